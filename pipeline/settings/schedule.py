"""Settings for running unattended."""

from pipeline.settings.toml import Section


class Schedule(Section):
    pass
