"""A file matched to its feed, sheet by sheet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.errors import FleetrelError, InputError, SettingsError
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import possible_tables
from pipeline.feeds.layouts.catalog import STANDARD, NamedLayout, feed_names, find_feed
from pipeline.feeds.layouts.recognition import Match, NoMatch, choose_feed, match_sheet, unrecognised
from pipeline.feeds.loads.loading import ENTRY_COLUMN, entry_id
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import aside, journal

_SMALL_BYTES = 5 * 2**20


@dataclass(frozen=True)
class Opened:
    feed: NamedLayout
    conventions: Mapping[str, Any]
    matches: Sequence[Match]  # registers first, since the other sheets need them
    misses: Sequence[NoMatch]
    hidden: Sequence[Sheet]
    mends: journal.Entry | None  # for an export of rows set aside: the sheet that they came from


@contextmanager
def open_for_feed(
    connection: Connection, settings: Settings, path: Path, name: str | None, conventions: Mapping[str, Any]
) -> Iterator[Opened]:
    encoding = find_feed(settings, name or STANDARD, conventions).layout.encoding
    with open_sheets(path, encoding, settings.limits) as sheets:
        mends = _mended_sheet(connection, sheets, settings)
        if mends:
            name, conventions = mends["feed"], {**mends["conventions"], **conventions}
        name = name or choose_feed(sheets, _recognisable(settings, conventions), settings.limits).name
        feed = find_feed(settings, name, conventions)
        if mends:
            feed = replace(feed, layout=feed.layout.for_sheet(mends["name"]))
        if feed.layout.undecided:
            points = "".join(f"\n- {point}" for point in feed.layout.undecided)
            raise SettingsError(
                f"{feed.file} is still a draft. Settle these, then delete 'undecided':{points}"
            )
        if feed.layout.encoding == encoding:
            yield _matched(sheets, feed, conventions, mends, settings)
            return
    with open_sheets(path, feed.layout.encoding, settings.limits) as sheets:
        yield _matched(sheets, feed, conventions, mends, settings)


def registers_first(settings: Settings, paths: Sequence[Path]) -> list[Path]:
    """The order that sets no row aside for want of a register that is among the files."""

    def is_register(path: Path) -> bool:
        try:
            if path.stat().st_size > _SMALL_BYTES:
                return False
            feeds = _recognisable(settings, {})
            with open_sheets(path, None, settings.limits) as sheets:
                outcomes = [match_sheet(sheet, feeds, settings.limits) for sheet in sheets]
        except (FleetrelError, OSError):
            return False  # its own load will say what is wrong
        return bool(outcomes) and all(isinstance(each, Match) and _is_register(each) for each in outcomes)

    return sorted(paths, key=lambda path: not is_register(path)) if len(paths) > 1 else list(paths)


def _recognisable(settings: Settings, conventions: Mapping[str, Any]) -> list[NamedLayout]:
    feeds = [find_feed(settings, name, conventions) for name in feed_names(settings)]
    return [feed for feed in feeds if feed.distinct or feed.name == STANDARD]


def _is_register(match: Match) -> bool:
    return any(record.type == "aircraft" for record in match.records)


def _matched(
    sheets: Sequence[Sheet],
    feed: NamedLayout,
    conventions: Mapping[str, Any],
    mends: journal.Entry | None,
    settings: Settings,
) -> Opened:
    outcomes = [match_sheet(sheet, [feed], settings.limits) for sheet in sheets if not sheet.hidden]
    matches = sorted(
        (each for each in outcomes if isinstance(each, Match)), key=lambda m: not _is_register(m)
    )
    misses = [each for each in outcomes if isinstance(each, NoMatch)]
    if not matches:
        raise unrecognised(sheets, misses, feed.name)
    return Opened(feed, conventions, matches, misses, [sheet for sheet in sheets if sheet.hidden], mends)


def _mended_sheet(
    connection: Connection, sheets: Sequence[Sheet], settings: Settings
) -> journal.Entry | None:
    for sheet in sheets:
        table = next(possible_tables(sheet, settings.limits), None)
        if table is None or ENTRY_COLUMN not in table.header:
            continue
        if table.header[0] != ENTRY_COLUMN or len(sheets) > 1:
            raise InputError(
                f"{sheet.place}: send fixed rows in a file of their own, with {ENTRY_COLUMN} first."
            )
        first = next((entry_id(row[0]) for chunk in table.chunks() for row in chunk.cells), 0)
        entry = aside.entries_by_id(connection, [first]).get(first)
        origin = entry and journal.list_sheets(connection, id=entry["sheet_id"], standing=True)
        if not origin:
            raise InputError(
                f"{sheet.place}: its first row is not one that is set aside here; its file may have been "
                "withdrawn. Export the rows again: fleetrel set-aside export"
            )
        return origin[0]
    return None
