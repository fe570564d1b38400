"""Settings for the experts' cases."""

from pipeline.settings.toml import Section


class Cases(Section):
    pass
