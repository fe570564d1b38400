"""Settings for the parts whose life and wear each review follows."""

from pipeline.settings.toml import Section


class Part(Section):
    name: str | None = None
