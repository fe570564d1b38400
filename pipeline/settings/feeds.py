"""Settings for what comes in: feeds, the names they use, and limits on files."""

from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt, PositiveInt

from pipeline.settings.review import PeriodText
from pipeline.settings.toml import Section


class Feed(Section):
    """A named source of files. Its layout is a feed file; without one it is the standard layout."""

    layout: Path | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    fleet: str | None = None
    operator: str | None = None
    reports: list[str] = []
    inbox: Path | None = None
    expected: bool = False
    due_days: NonNegativeInt = 10
    until: PeriodText | None = None  # the last period that a retired feed covers


class Aliases(Section):
    """Each name to show, with the names that feeds use for it; `*` stands for any text."""

    fleet: dict[str, list[str]] = {}
    operator: dict[str, list[str]] = {}


class Limits(Section):
    unpacked_bytes: PositiveInt = 4 * 2**30
    columns: PositiveInt = 2000
    cell_bytes: PositiveInt = 1_000_000
