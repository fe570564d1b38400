"""A file matched to its feed, sheet by sheet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from pipeline.errors import FleetrelError, InputError, SettingsError
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import possible_tables
from pipeline.feeds.layouts.answers import kept_answers
from pipeline.feeds.layouts.binding import RivalColumnsError
from pipeline.feeds.layouts.catalog import STANDARD, NamedLayout, feed_names, find_feed
from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.layouts.recognition import Match, NoMatch, match_sheet, unrecognised
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.loads.known import workspace_of
from pipeline.feeds.loads.set_aside import as_read
from pipeline.feeds.loads.sheet_marks import heeding_marks
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.settling.loading import ENTRY_COLUMN, entry_id
from pipeline.feeds.understanding import Workspace, tables_in, understand_sheets
from pipeline.feeds.values.titles import title_of
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import aside, journal
from pipeline.text import listing

_SMALL_BYTES = 5 * 2**20


@dataclass(frozen=True)
class Opened:
    feed: NamedLayout
    conventions: Mapping[str, Any]
    matches: Sequence[Match]  # registers first, since the other sheets need them
    misses: Sequence[NoMatch]
    hidden: Sequence[Sheet]  # and the members of an archive that are no tables
    mends: journal.Entry | None  # for an export of rows set aside: the sheet that they came from
    keeper: str = ""  # the feed that holds the answers for such files
    notes: Sequence[str] = ()

    @property
    def header(self) -> Sequence[str]:
        """By which later files are known. That of a register, which many workbooks have, says least."""
        return self.matches[-1].titles or self.matches[-1].table.header


@contextmanager
def open_for_feed(
    connection: Connection,
    settings: Settings,
    path: Path,
    name: str | None,
    conventions: Mapping[str, Any],
    interview: Interview | None = None,
    today: date = date.max,
    ignoring: int = 0,
) -> Iterator[Opened]:
    """A `name` that is no feed yet has the standard layout. `ignoring` is a load that is read anew."""
    opening = _Opening(
        connection, settings, conventions, interview or Interview(patient=False), today, ignoring
    )
    encoding = opening.feed(name or STANDARD).layout.encoding
    with open_sheets(path, encoding, settings.limits) as sheets:
        mends = _mended_sheet(connection, sheets, settings)
        if mends:
            opening = replace(opening, conventions={**mends["conventions"], **conventions})
            opening.interview.kept.update(mends["answers"] or {})
        keeper = mends["feed"] if mends else opening.keeper(sheets, name)
        feed = opening.feed(keeper)
        if feed.layout.undecided:
            points = "".join(f"\n- {point}" for point in feed.layout.undecided)
            raise SettingsError(
                f"{feed.file} is still a draft. Settle these, then delete 'undecided':{points}"
            )
        feed = as_read(feed, mends) if mends else replace(feed, name=feed.layout.loads_as or feed.name)
        if feed.layout.encoding == encoding:
            yield replace(opening.matched(sheets, feed, mends), keeper=keeper)
            return
    with open_sheets(path, feed.layout.encoding, settings.limits) as sheets:
        yield replace(opening.matched(sheets, feed, mends), keeper=keeper)


@dataclass(frozen=True)
class _Opening:
    connection: Connection
    settings: Settings
    conventions: Mapping[str, Any]
    interview: Interview
    today: date
    ignoring: int

    def feed(self, name: str) -> NamedLayout:
        if name in feed_names(self.settings):
            return find_feed(self.settings, name, self.conventions)
        return replace(find_feed(self.settings, STANDARD, self.conventions), name=name)

    def workspace(self, feed: str) -> Workspace:
        return workspace_of(self.connection, self.settings, self.today, feed, self.ignoring)

    def keeper(self, sheets: Sequence[Sheet], name: str | None) -> str:
        """The feed that is named, or that the header points to. Its answers join the interview."""
        visible = [sheet for sheet in sheets if not sheet.unread]
        feed = (
            self.feed(name)
            if name
            else _described(visible, _recognisable(self.settings, self.conventions), self.settings)
        )
        kept = [
            each
            for each in kept_answers(self.settings, feed.name if feed else None)
            if (each.feed == feed.name if feed else each.points_to_feed or each.feed == STANDARD)
        ]
        if kept:
            headers = self._headers(visible, feed or self.feed(STANDARD))
            kept = [each for each in kept if each.fits(headers)]
        pointed = sorted({each.feed for each in kept if each.points_to_feed})
        if not feed and len(pointed) > 1:
            raise InputError(
                f"{sheets[0].file}: the header fits the feeds {listing(pointed)}. Choose with --feed."
            )
        feed = feed or self.feed(pointed[0] if pointed else STANDARD)
        own = [
            feed.layout.answers,
            *(each.answers for each in kept if each.feed == feed.name),
            dict(self.interview.kept),
        ]
        for answers in own:
            self.interview.kept.update(answers)
        return feed.name

    def _headers(self, sheets: Sequence[Sheet], feed: NamedLayout) -> list[Sequence[str]]:
        if feed.distinct:
            outcomes = (match_sheet(sheet, [feed], self.settings.limits) for sheet in sheets)
            return [each.table.header for each in outcomes if isinstance(each, Match)]
        workspace = self.workspace(feed.name)
        found = (tables_in(sheet, feed, workspace, Interview(), len(sheets) > 1)[0] for sheet in sheets)
        return [table.titles for tables in found for table in tables]

    def matched(self, sheets: Sequence[Sheet], feed: NamedLayout, mends: journal.Entry | None) -> Opened:
        marked = [heeding_marks(sheet, self.interview) for sheet in sheets if not sheet.unread]
        visible = [sheet for sheet, _ in marked]
        if feed.distinct or mends:
            outcomes = [match_sheet(sheet, [feed], self.settings.limits) for sheet in visible]
            matches = [
                replace(each, own_layout=bool(mends and mends["layout"]))
                for each in outcomes
                if isinstance(each, Match)
            ]
            misses = [each for each in outcomes if isinstance(each, NoMatch)]
        else:
            found = understand_sheets(visible, feed, self.workspace(feed.name), self.interview)
            matches, misses = found.matches, found.misses
        if not matches:
            raise unrecognised(
                sheets, misses, feed.name if feed.name in feed_names(self.settings) else STANDARD
            )
        notes = [
            f"Sheet '{sheet.name}': {note}" if len(sheets) > 1 else note
            for sheet, own in marked
            for note in own
        ]
        matches.sort(key=lambda match: not _is_register(match))
        return Opened(
            feed,
            self.conventions,
            matches,
            misses,
            [sheet for sheet in sheets if sheet.unread],
            mends,
            notes=notes,
        )


def _described(
    sheets: Sequence[Sheet], feeds: Sequence[NamedLayout], settings: Settings
) -> NamedLayout | None:
    """The feed whose own records fit the first sheet that fits any."""
    for sheet in sheets:
        with suppress(RivalColumnsError):
            if isinstance(outcome := match_sheet(sheet, feeds, settings.limits), Match):
                return outcome.feed if outcome.feed.distinct else None
    return None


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
        return bool(outcomes) and all(map(_seems_a_register, outcomes))

    return sorted(paths, key=lambda path: not is_register(path)) if len(paths) > 1 else list(paths)


def _recognisable(settings: Settings, conventions: Mapping[str, Any]) -> list[NamedLayout]:
    feeds = [find_feed(settings, name, conventions) for name in feed_names(settings)]
    return [feed for feed in feeds if feed.distinct or feed.name == STANDARD]


def _is_register(match: Match) -> bool:
    return any(record.type == "aircraft" for record in match.records)


def _seems_a_register(outcome: Match | NoMatch) -> bool:
    if isinstance(outcome, Match):
        return _is_register(outcome) and not labels_across(outcome.table.header, Names())
    roles = {role_of(title_of(title))[0] for title in outcome.table.header} if outcome.table else set()
    return {"tail", "fleet"} <= roles and roles.isdisjoint(("date", "month", "year", "hours", "cycles"))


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
