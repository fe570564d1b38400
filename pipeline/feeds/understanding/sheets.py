"""All the tables of a file, each with its whole layout: the one that was kept or told, or else a proposal."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.binding import NearMiss, RivalColumnsError
from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.layout import TableLayout, in_order
from pipeline.feeds.layouts.recognition import HEADING, Match, NoMatch, match_sheet
from pipeline.feeds.layouts.told import Told
from pipeline.feeds.questions import Interview, Question, choices, slug
from pipeline.feeds.reshaping import match_of
from pipeline.feeds.reshaping.anchors import anchor_of
from pipeline.feeds.understanding.checks import checked
from pipeline.feeds.understanding.drawn import Drawn, drawn_tables
from pipeline.feeds.understanding.records import Understood, understand
from pipeline.feeds.understanding.study import Workspace
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of
from pipeline.text import count, listing

_FEW_SOURCES = 3  # values of a column that may tell where a file comes from


@dataclass
class Found:
    tables: list[Drawn] = field(default_factory=list)  # each with its layout, whether it is read or not
    matches: list[Match] = field(default_factory=list)
    misses: list[NoMatch] = field(default_factory=list)
    understood: list[tuple[Understood, Sequence[Drawn]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def layouts(self) -> list[TableLayout]:
        return in_order(each.tidy.layout for each in self.tables)


@dataclass
class _Group:
    """Tables with one header, which are judged together."""

    tables: list[Drawn]
    interview: Interview
    layout: TableLayout  # what they share, beside their shapes
    understood: Understood | None = None


def understand_sheets(
    sheets: Sequence[Sheet],
    feed: NamedLayout,
    workspace: Workspace,
    interview: Interview,
    told: Told | None = None,
) -> Found:
    """A table that shows too little of what it holds is asked about only if nothing else is read."""
    told, asked = told or Told(), {id(sheet): interview.apart() for sheet in sheets}
    alike: dict[tuple[str, ...], list[Drawn]] = defaultdict(list)
    for drawn in drawn_tables(sheets, feed, workspace, asked):
        alike[repr(drawn.tidy.layout.records), drawn.tidy.fault, *map(folded, drawn.table.header)].append(
            drawn
        )
    groups = [_proposed(tables, feed, workspace, interview.apart(), told) for tables in alike.values()]
    clear = any(each.layout.records and not (each.understood and each.understood.vague) for each in groups)
    found = Found()
    for group in groups:
        if not (passed_over := clear and group.understood and group.understood.vague):
            interview.include(group.interview)
        if passed_over or _only_sums_up(group, groups, interview):
            group.layout = group.layout.model_copy(update={"records": []})
        if group.layout.records or group.tables[0].tidy.layout.records is not None:
            for drawn in group.tables:
                interview.include(asked[id(drawn.table.sheet)])
        _read(group, feed, workspace, interview, found, bool(told.layout))
    read, missed = (
        {id(match.table.sheet) for match in found.matches},
        {id(each.sheet) for each in found.misses},
    )
    found.misses += [_unread(sheet, feed, workspace) for sheet in sheets if id(sheet) not in read | missed]
    found.notes += [
        _left_over(each)
        for each in found.tables
        if not each.tidy.layout.records and id(each.table.sheet) in read
    ]
    return found


def _proposed(
    tables: list[Drawn], feed: NamedLayout, workspace: Workspace, interview: Interview, told: Told
) -> _Group:
    first = tables[0]
    layout = first.tidy.layout
    holds = told.holds or layout.holds
    records = layout.records and [each for each in layout.records if holds in (None, each.type)]
    if records or first.tidy.fault or (layout.records == [] and not told.holds):
        return _Group(
            tables, interview, told.laid_over(layout.model_copy(update={"records": records}), first.titles)
        )
    understood = understand(tables, feed.layout, workspace, interview, holds, told.used_in(first.titles))
    proposal = layout.model_copy(update={"records": []} | (understood.parts if understood else {}))
    before = workspace.drawn_before(layout.header)
    if (
        before
        and not (told.overrules or interview.given or holds)
        and _reads_less(proposal, before, first, feed)
    ):
        return _Group(tables, interview.apart(), before)
    return _Group(tables, interview, told.laid_over(proposal, first.titles), understood)


def _reads_less(proposal: TableLayout, before: TableLayout, drawn: Drawn, feed: NamedLayout) -> bool:
    """Whether it passes over a column that was read last time. Then last time's layout stays."""
    now, then = (match_of(feed, replace(drawn.tidy, layout=each)) for each in (proposal, before))
    if isinstance(then, NearMiss) or isinstance(now, NearMiss):
        return isinstance(then, Match)
    same = {each.type for each in now.records} & {each.type for each in then.records}
    return bool(same) and any(
        each.cells for each in drawn.columns if each.at in then.positions - now.positions
    )


def _only_sums_up(group: _Group, others: Sequence[_Group], interview: Interview) -> bool:
    """Whether a table counts events that another one lists one by one."""
    own, table = group.understood, group.tables[0].table
    listed = [each.understood for each in others if each.understood and not each.understood.counts_events]
    if not (own and own.counts_events and any(own.kinds & each.kinds or "" in each.kinds for each in listed)):
        return False
    text = (
        f"{table.sheet.place}, row {table.header_row}: this table counts events, and another in the file "
        "lists them one by one. Is it a summary of that one?"
    )
    options = choices(yes="Leave it out, so that nothing counts twice.", no="They are further events.")
    return (
        interview.ask(Question(f"summary-{slug(table.sheet.name)}".strip("-"), text, options, "yes")) == "yes"
    )


def _read(
    group: _Group,
    feed: NamedLayout,
    workspace: Workspace,
    interview: Interview,
    found: Found,
    confirmed: bool,
) -> None:
    understood = group.understood if group.layout.records else None
    shared = {
        name: getattr(group.layout, name) for name in ("records", "only", "period", "reports", "fleets")
    }
    tables = [each.with_layout(**shared, holds=None, header=_anchor(each)) for each in group.tables]
    tables, notes = checked(tables, feed, workspace, interview, confirmed=confirmed)
    found.tables += tables
    found.understood += [(understood, tables)] if understood else []
    notes = [*(understood.notes if understood else ()), *notes]
    for drawn in (each for each in tables if each.tidy.layout.records or each.tidy.fault):
        match = NearMiss(2, {}) if drawn.tidy.fault else match_of(feed, drawn.tidy)
        if isinstance(match, NearMiss):
            found.misses.append(NoMatch(drawn.table.sheet, drawn.table, match, fault=drawn.tidy.fault))
            continue
        layout = drawn.tidy.layout
        if (
            understood
            and layout.records == [understood.standard]
            and not (layout.only or layout.once_per or layout.year_to_date)
        ):
            match = replace(match, feed=feed, table=drawn.table, own_layout=False)
        guessed = understood.guessed if understood else not feed.layout.tables
        match = replace(match, guessed=guessed, titles=drawn.signature, notes=[*match.notes, *notes])
        found.matches.append(replace(match, origin=dict(_origin(match, drawn))))
        notes = []


def _anchor(drawn: Drawn) -> list[str]:
    return anchor_of(drawn.tidy.block.main, drawn.tidy.block.names)


def _origin(match: Match, drawn: Drawn) -> Iterator[tuple[str, list[str]]]:
    """What may tell the file's base or region: unread columns with few values, and the words of its title."""
    for column in (each for each in drawn.columns if each.at not in match.positions):
        if column.role in ("place", "operator") and 0 < len(column.distinct) <= _FEW_SOURCES:
            yield folded(column.title), sorted(map(plain, column.distinct))
    words = re.findall(r"[^\W\d_]{3,}", drawn.heading)
    names = sorted({word for word in words if title_of(word).unknown and not looks.month_in(word)})
    if names:
        yield HEADING, names[:20]


def _unread(sheet: Sheet, feed: NamedLayout, workspace: Workspace) -> NoMatch:
    """With how near the standard titles come."""
    with suppress(RivalColumnsError):
        outcome = match_sheet(sheet, [feed], workspace.settings.limits)
        if isinstance(outcome, NoMatch):
            return outcome
        if feed.layout.tables:
            return NoMatch(sheet, outcome.table, NearMiss(2, {}), fault="the layout does not read it")
        return NoMatch(sheet, outcome.table)
    return NoMatch(sheet)


def _left_over(drawn: Drawn) -> str:
    table, rows = drawn.table, count(len({line.number for line in drawn.tidy.block.lines}), "row")
    titles = listing([quoted(title) for title in table.header if title], most=4)
    return f"{table.sheet.place}, row {table.header_row}: the table with {titles} and {rows} was not read."
