"""Rows that could not be used: listing, exporting, retrying and dismissing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pipeline import feeds
from pipeline.errors import Remedy, UsageError
from pipeline.feeds.loads.set_aside import export
from pipeline.service.arguments import number_of
from pipeline.service.context import Context
from pipeline.store.loading import aside


@dataclass(frozen=True, slots=True)
class RowSetAside:
    id: int
    load: int
    file: str
    sheet: str
    row: int
    detail: str
    feed: str
    reason: str
    rows: int  # above 1 for all the rows of a tail that left the register


@dataclass(frozen=True)
class SetAside:
    rows: list[RowSetAside]
    more: bool  # than were asked for
    reasons: dict[str, int]  # all the rows by reason, commonest first


def set_aside(
    context: Context, *, feed: str | None = None, load: int | None = None, most: int | None = None
) -> SetAside:
    """The rows that wait for a person, each with its file, row and reason."""
    which = _which(feed, load)
    with context.database.read() as connection:
        entries = aside.open_entries(connection, **which)
        names = ("id", "load_id", "file", "sheet", "row", "detail", "feed", "reason", "rows")
        rows = [RowSetAside(*(entry[name] for name in names)) for entry in islice(entries, most)]
        more, counts = next(entries, None) is not None, aside.set_aside_counts(connection, **which)
    reasons = counts.groupby("reason")["rows"].sum().sort_values(ascending=False)
    return SetAside(rows, more, {str(reason): int(number) for reason, number in reasons.items()})


def export_set_aside(
    context: Context, folder: Path | str = "set-aside", *, feed: str | None = None, load: int | None = None
) -> dict[Path, int]:
    """Write them to CSV files, to be fixed and ingested. Gives the rows in each file."""
    with context.database.read() as connection:
        return export(connection, Path(folder), **_which(feed, load))


def retry_set_aside(
    context: Context, *, feed: str | None = None, load: int | None = None
) -> list[feeds.Loaded]:
    """Read them again, after a change to the settings, a feed file or the register."""
    return feeds.retry(context.database, context.settings, now=context.now(), **_which(feed, load))


def dismiss_set_aside(
    context: Context,
    ids: Sequence[int] = (),
    *,
    feed: str | None = None,
    load: int | None = None,
    everything: bool = False,
) -> int:
    """Give rows up, and count them."""
    which = _which(feed, load) | {"id": [number_of(each, "a row set aside", 2**62) for each in ids]}
    if not (ids or feed or load or everything):
        raise UsageError("Say which rows.", Remedy("Give their ids, {}, --feed or --all.", "--load"))
    with context.database.write("loads") as connection:
        return aside.dismiss_entries(connection, context.now(), **which)


def _which(feed: str | None, load: int | None) -> dict[str, Any]:
    return {"feed": feed, "load_id": None if load is None else number_of(load, "a load")}
