"""Settings for oil consumption and task intervals."""

from typing import Literal

from pydantic import Field, PositiveFloat

from pipeline.settings.toml import Section


class Oil(Section):
    """[Oil consumption](oil.md)."""

    unit: Literal["qt", "l"] = "qt"
    """US quarts or litres: of all figures, and of uplifts that name no unit."""
    limit: PositiveFloat | dict[str, PositiveFloat] | None = None
    """The most that an engine may use in an hour: a number, or a table by fleet."""


class Tasks(Section):
    """[Task intervals](tasks.md)."""

    acceptable: float = Field(default=0.1, gt=0, lt=1)
    """The share of a task's accomplishments that may have a significant finding."""
