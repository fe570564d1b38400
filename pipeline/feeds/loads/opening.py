"""A file matched to its feed, sheet by sheet."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import Any

from pipeline.errors import FleetrelError, InputError, Remedy, SettingsError, suggest
from pipeline.feeds.formats.files import name_of, open_sheets
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import possible_tables
from pipeline.feeds.layouts.catalog import STANDARD, NamedLayout, feed_names
from pipeline.feeds.layouts.layout import FIELDS, Layout
from pipeline.feeds.layouts.recognition import Match, NoMatch, match_sheet, unrecognised
from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.layouts.told import Told, title_among
from pipeline.feeds.loads.choosing import Choosing, recognisable
from pipeline.feeds.loads.known import workspace_of
from pipeline.feeds.loads.set_aside import as_read
from pipeline.feeds.loads.sheet_marks import heeding_marks
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping import tidy_tables
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.settling.loading import ENTRY_COLUMN, entry_id
from pipeline.feeds.understanding import Found, Workspace, understand_sheets
from pipeline.feeds.understanding.checks import AGAINST_THE_PAST, checked
from pipeline.feeds.understanding.drawn import Drawn
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions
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
    tables: Sequence[Drawn] = ()  # all that were found, each with its layout
    layout: Layout = field(default_factory=Layout)  # of the whole file, as it is read
    kept: Layout | None = None  # what its feed had for such files
    sheets: Sequence[Sheet] = ()  # those that are not hidden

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
    told: Told | None = None,
    *,
    refusing: bool = True,
) -> Iterator[Opened]:
    """`ignoring` is a load that is read anew. Unless `refusing`, a file may come without any match."""
    told, interview = told or Told(), interview or Interview(patient=False)
    workspace = cache(partial(workspace_of, connection, settings, today, ignoring=ignoring))
    choosing = Choosing(settings, conventions, interview, workspace)
    encoding = choosing.feed(name or STANDARD).with_tables(told.layout, conventions).layout.encoding
    with ExitStack() as stack:
        sheets = stack.enter_context(open_sheets(path, encoding, settings.limits))
        if mends := _mended_sheet(connection, sheets, settings):
            choosing = replace(choosing, conventions={**mends["conventions"], **conventions})
            interview.kept.update(mends["answers"] or {})
        feed = (
            choosing.feed(mends["feed"])
            if mends
            else choosing.chosen([s for s in sheets if not s.unread], name)
        )
        keeper, kept = feed.name, feed.layout
        if kept.undecided:
            points = "".join(f"\n- {point}" for point in kept.undecided)
            raise SettingsError(
                f"{feed.file} is still a draft. Settle these, then delete 'undecided':{points}"
            )
        feed = as_read(feed, mends) if mends else replace(feed, name=kept.loads_as or feed.name)
        feed = feed.with_tables(told.layout, conventions) if told.layout and not mends else feed
        if feed.layout.encoding != encoding:
            sheets = stack.enter_context(open_sheets(path, feed.layout.encoding, settings.limits))
        marked = [heeding_marks(sheet, interview) for sheet in sheets if not sheet.unread]
        visible = [sheet for sheet, _ in marked]
        if mends or (feed.distinct and not feed.layout.tables):
            found = _as_described(visible, feed, workspace(feed.name), bool(mends and mends["layout"]))
            before = found.layouts
            for at, drawn in enumerate(found.tables if not (mends or told.overrules) else ()):
                (found.tables[at],), _ = checked(
                    [drawn], feed, workspace(feed.name), interview, AGAINST_THE_PAST
                )
            if not mends and (told.overrules or found.layouts != before):
                feed = feed.with_tables(Layout(tables=found.layouts))
        if not mends and (feed.layout.tables or not feed.distinct):
            found = understand_sheets(visible, feed, workspace(feed.name), interview, told)
            _refuse_what_is_not_there(name_of(path), told, found)
        if not found.matches and (refusing or not visible):
            raise unrecognised(
                sheets, found.misses, feed.name if feed.name in feed_names(settings) else STANDARD
            )
        notes = [
            f"Sheet '{sheet.name}': " * (len(sheets) > 1) + note for sheet, own in marked for note in own
        ]
        stated = feed.layout.model_dump(include=set(Conventions.model_fields))
        yield Opened(
            feed,
            choosing.conventions,
            sorted(found.matches, key=lambda match: not match.is_register),  # the other sheets need them
            found.misses,
            [sheet for sheet in sheets if sheet.unread],
            mends,
            keeper,
            [*notes, *found.notes],
            found.tables,
            Layout(**stated, tables=[] if mends else found.layouts),
            kept,
            visible,
        )


def _as_described(
    sheets: Sequence[Sheet], feed: NamedLayout, workspace: Workspace, own_layout: bool
) -> Found:
    """By a feed file's records, which find their header themselves."""
    found = Found()
    for outcome in (match_sheet(sheet, [feed], workspace.settings.limits) for sheet in sheets):
        if isinstance(outcome, NoMatch):
            found.misses.append(outcome)
            continue
        found.matches.append(replace(outcome, own_layout=own_layout))
        named = any(record.sheet for record in feed.layout.records)
        layout = outcome.as_table().model_copy(update={"sheets": [outcome.table.sheet.name]} if named else {})
        found.tables += map(Drawn, tidy_tables(outcome.table.sheet, [layout], workspace.names)[:1])
    return found


def _refuse_what_is_not_there(file: str, told: Told, found: Found) -> None:
    titles = [title for each in found.tables for title in each.titles]
    for column in filter(None, (*told.use.values(), *told.only)):
        if not any(title_among(each.titles, column) for each in found.tables):
            raise InputError(f"{file}: there is no column '{column}'. {suggest(column, titles)}")
    types = Layout(tables=found.layouts).types
    for name in (name for name in told.use if types and not any(name in FIELDS[each] for each in types)):
        raise InputError(
            f"{file}: it is read as {listing(types)}, and that has no field '{name}'.",
            Remedy("Say what it holds with {}.", "--as", "RECORD"),
        )


def registers_first(settings: Settings, paths: Sequence[Path]) -> list[Path]:
    """The order that sets no row aside for want of a register that is among the files."""

    def is_register(path: Path) -> bool:
        try:
            if path.stat().st_size > _SMALL_BYTES:
                return False
            feeds = recognisable(settings, {})
            with open_sheets(path, None, settings.limits) as sheets:
                outcomes = [match_sheet(sheet, feeds, settings.limits) for sheet in sheets]
        except (FleetrelError, OSError):
            return False  # its own load will say what is wrong
        return bool(outcomes) and all(map(_seems_a_register, outcomes))

    return sorted(paths, key=lambda path: not is_register(path)) if len(paths) > 1 else list(paths)


def _seems_a_register(outcome: Match | NoMatch) -> bool:
    if isinstance(outcome, Match):
        return outcome.is_register and not labels_across(outcome.table.header, Names())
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
                f"{sheet.place}: its first row is not one that is set aside here; "
                "its file may have been withdrawn.",
                Remedy("Export the rows again: {}", "set-aside export"),
            )
        return origin[0]
    return None
