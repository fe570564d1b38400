"""Rows that could not be used: listing, exporting, retrying, dismissing and restoring them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from pipeline import feeds
from pipeline.errors import InputError, Remedy, UsageError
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
    held: bool = False  # it is stored, and at odds with other rows


@dataclass(frozen=True)
class SetAside:
    rows: list[RowSetAside]
    more: bool  # than were asked for
    reasons: dict[str, int]  # all the rows by reason, commonest first
    token: str = ""  # stands for all of them


def set_aside(
    context: Context,
    *,
    feed: str | None = None,
    load: int | None = None,
    most: int | None = None,
    dismissed: bool = False,
) -> SetAside:
    """The rows that wait for a person, or were `dismissed`, each with its file, row and reason."""
    which = _which(feed, load) | {"dismissed": dismissed}
    with context.database.read() as connection:
        entries = aside.open_entries(connection, **which)
        names = ("id", "load_id", "file", "sheet", "row", "detail", "feed", "reason", "rows", "held")
        rows = [RowSetAside(*(entry[name] for name in names)) for entry in islice(entries, most)]
        more, counts = next(entries, None) is not None, aside.set_aside_counts(connection, **which)
        token = aside.token_of(connection, **which)
    reasons = counts.groupby("reason")["rows"].sum().sort_values(ascending=False)
    return SetAside(rows, more, {str(reason): int(number) for reason, number in reasons.items()}, token)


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
    seen: str | None = None,
) -> int:
    """Give rows up, and count them. With the token of a list that was `seen`, they must still be its rows."""
    which = _chosen(ids, feed, load, everything)
    with context.database.write("loads") as connection:
        if seen not in (None, aside.token_of(connection, **which)):
            raise InputError(
                "Nothing was dismissed, since the rows have changed meanwhile. Look at them again."
            )
        return aside.dismiss_entries(connection, context.now(), **which)


def restore_set_aside(
    context: Context,
    ids: Sequence[int] = (),
    *,
    feed: str | None = None,
    load: int | None = None,
    everything: bool = False,
) -> int:
    """Set dismissed rows aside again, and count them."""
    which = _chosen(ids, feed, load, everything)
    with context.database.write("loads") as connection:
        return aside.dismiss_entries(connection, None, **which, dismissed=True)


def _chosen(ids: Sequence[int], feed: str | None, load: int | None, everything: bool) -> dict[str, Any]:
    if not (ids or feed or load or everything):
        raise UsageError("Say which rows.", Remedy("Give their ids, {}, --feed or --all.", "--load"))
    return _which(feed, load) | {"id": [number_of(each, "a row set aside", 2**62) for each in ids]}


def _which(feed: str | None, load: int | None) -> dict[str, Any]:
    return {"feed": feed, "load_id": None if load is None else number_of(load, "a load")}
