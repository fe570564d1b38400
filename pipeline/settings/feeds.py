"""Settings for what comes in: feeds, the names they use, and limits on files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt, PositiveInt, field_validator

from pipeline.periods import Every
from pipeline.settings.review import PeriodText
from pipeline.settings.toml import Section
from pipeline.text import fits


class Conventions(Section):
    """What a file may not show of itself. The command line wins over the settings, and they over a layout."""

    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    period: Every | None = None  # each row is the total for the whole period that its date is in

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is no encoding. Write it like cp1250 or iso-8859-2.") from None
        return name


class Feed(Conventions):
    """A named source of files. Its layout is a feed file; without one it is the standard layout."""

    layout: Path | None = None
    fleet: str | None = None
    operator: str | None = None
    reports: list[str] = []
    replaces: bool = False
    inbox: Path | None = None
    expected: bool = False
    due_days: NonNegativeInt = 10
    until: PeriodText | None = None  # the last period that a retired feed covers


class Aliases(Section):
    """Each name to show, with the names that feeds use for it; `*` stands for any text."""

    fleet: dict[str, list[str]] = {}
    operator: dict[str, list[str]] = {}


def alias(name: str, table: Mapping[str, Sequence[str]]) -> str:
    """The name to show. An exact entry wins over a pattern, and a longer pattern over a shorter."""
    matches = [
        ("*" not in pattern, len(pattern), shown)
        for shown, patterns in table.items()
        for pattern in (shown, *patterns)
        if name and fits(pattern, name)
    ]
    return max(matches)[2] if matches else name


class Limits(Section):
    unpacked_bytes: PositiveInt = 4 * 2**30
    workbook_bytes: PositiveInt = 2**30  # a workbook is held in memory
    columns: PositiveInt = 2000
    cell_bytes: PositiveInt = 1_000_000
