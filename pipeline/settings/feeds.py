"""Settings for what comes in: feeds, the names they use, and limits on files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeInt, PositiveInt, field_validator

from pipeline.periods import Every
from pipeline.settings.review import PeriodText
from pipeline.settings.toml import Section
from pipeline.text import fits

CONFIRMED = "confirmed-events"  # the feed of the significant events that people have confirmed


class Conventions(Section):
    """What a file may not show of itself. The command line wins over the settings, and they over a layout."""

    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    """For dates that could be read in more than one way. Default: as the file shows, else a question."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. Default: as the file shows, else a question."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as `cp1250`. Default: Windows-1252."""
    period: Every | None = None
    """Each row is the total of the whole period that its date is in."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is no encoding. Write it like cp1250 or iso-8859-2.") from None
        return name


class Feed(Conventions):
    """The [files of one sender](feeds.md).

    For `date_order`, `decimal`, `encoding` and `period`, the command line wins over these settings, and they
    over the feed file.
    """

    layout: Path | None = None
    """A [feed file](feeds.md#feed-files), or another feed's name. Default: `feeds/NAME.toml`,
    else the shipped feed of that name, else the standard layout.
    """
    fleet: str | None = None
    """The fleet of rows that name none. It replaces a feed file's constant."""
    operator: str | None = None
    """The operator of rows that name none. It replaces a feed file's constant."""
    reports: list[str] = []
    """The kinds that the source records, so that having none of one counts as zero."""
    replaces: bool = False
    """Load every file as with `--replace`, from the inbox too."""
    inbox: Path | None = None
    """A further folder to collect its files from, beside `inbox/NAME`."""
    expected: bool = False
    """Reviews wait for this feed. Any file of events sent after a month speaks for that month."""
    due_days: NonNegativeInt = 10
    """It is overdue so many days after the month ends; after the quarter or year, if it sends such totals."""
    until: PeriodText | None = None
    """The last period of a feed that has ended."""


class Aliases(Section):
    """Each name to show, with the names that feeds use for it.

    `*` stands for any text. An exact entry wins over a pattern, and a longer pattern over a shorter. Aliases
    apply to data already loaded, and a renamed fleet or operator keeps its alerts and cases.
    """

    fleet: dict[str, list[str]] = {}
    """Such as `B737 = ["737*", "614"]`."""
    operator: dict[str, list[str]] = {}
    """Such as `AA = ["AALA"]`."""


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
    """A file past one of these is refused."""

    unpacked_bytes: PositiveInt = 4 * 2**30
    """The size of a file once it is unpacked."""
    workbook_bytes: PositiveInt = 2**30
    """The same for a workbook, which is held in memory."""
    columns: PositiveInt = 2000
    """The columns of one sheet."""
    cell_bytes: PositiveInt = 1_000_000
    """The size of one cell."""
