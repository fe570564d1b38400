"""All the sheets of a file that no feed file describes: their tables, and the layout of each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.binding import Header, NearMiss, RivalColumnsError, fit
from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.recognition import HEADING, Match, NoMatch, match_sheet
from pipeline.feeds.questions import Interview, Question, choices, slug
from pipeline.feeds.reshaping import Drawn, reshape
from pipeline.feeds.understanding.records import Understood, understand
from pipeline.feeds.understanding.study import Workspace
from pipeline.feeds.values import looks
from pipeline.feeds.values.titles import title_of

_FEW_SOURCES = 3  # values of a column that may tell where a file comes from


@dataclass
class Found:
    matches: list[Match] = field(default_factory=list)
    misses: list[NoMatch] = field(default_factory=list)
    understood: list[tuple[Understood, Sequence[Drawn]]] = field(default_factory=list)


def tables_in(
    sheet: Sheet, feed: NamedLayout, workspace: Workspace, interview: Interview, several: bool
) -> tuple[list[Drawn], NoMatch]:
    """Its tables, and why the standard titles would not do, should none of them hold records."""
    try:
        outcome = match_sheet(sheet, [feed], workspace.settings.limits)
    except RivalColumnsError:
        outcome = NoMatch(sheet)
    plain_table = outcome.table if isinstance(outcome, Match) else None
    tables = reshape(sheet, plain_table, workspace.names, interview, workspace.today, several)
    return tables, outcome if isinstance(outcome, NoMatch) else NoMatch(sheet, plain_table)


def understand_sheets(
    sheets: Sequence[Sheet], feed: NamedLayout, workspace: Workspace, interview: Interview
) -> Found:
    """A table that shows too little of what it holds is asked about only if nothing else is read."""
    alike: dict[tuple[str, ...], list[Drawn]] = defaultdict(list)
    missed, asked = {}, {}
    for sheet in sheets:
        asked[id(sheet)] = own = interview.apart()
        tables, missed[id(sheet)] = tables_in(sheet, feed, workspace, own, len(sheets) > 1)
        for table in tables:
            alike[tuple(map(folded, table.table.header))].append(table)
    judged = []
    for tables in alike.values():
        own = interview.apart()
        if understood := understand(tables, feed.layout, workspace, own):
            judged.append((understood, tables, own))
        elif own.settled or own.open:
            interview.include(own)
    found = Found()
    for understood, tables, own in [each for each in judged if not each[0].vague] or judged:
        for each in (*(asked[id(table.table.sheet)] for table in tables), own):
            interview.include(each)
        if not _only_sums_up(understood, tables[0], [each[0] for each in judged], interview):
            found.understood.append((understood, tables))
            found.matches += [_match(feed, understood, table, table is tables[0]) for table in tables]
        else:
            missed |= {id(table.table.sheet): NoMatch(table.table.sheet) for table in tables}
    read = {id(match.table.sheet) for match in found.matches}
    found.misses = [miss for key, miss in missed.items() if key not in read]
    return found


def _only_sums_up(
    table: Understood, drawn: Drawn, others: Sequence[Understood], interview: Interview
) -> bool:
    """Whether a table counts events that another one lists one by one."""
    listed = [each for each in others if each is not table and each.kinds and not each.counts_events]
    if not table.counts_events or not any(table.kinds & each.kinds or "" in each.kinds for each in listed):
        return False
    text = (
        f"{drawn.table.sheet.place}, row {drawn.table.header_row}: this table counts events, "
        "and another in the "
        "file lists them one by one. Is it a summary of that one?"
    )
    options = choices(yes="Leave it out, so that nothing counts twice.", no="They are further events.")
    topic = f"summary-{slug(drawn.table.sheet.name)}".strip("-")
    return interview.ask(Question(topic, text, options, "yes")) == "yes"


def _match(feed: NamedLayout, understood: Understood, drawn: Drawn, first: bool) -> Match:
    own = replace(feed, layout=understood.layout) if understood.layout else feed
    table = replace(drawn.table, header=list(understood.titles)) if understood.layout else drawn.table
    records = fit(own.layout, Header(table))
    assert not isinstance(records, NearMiss)
    match = Match(own, table, records)
    origin = {
        folded(column.title): sorted(map(plain, column.distinct))
        for column in drawn.columns
        if column.role in ("place", "operator")
        and column.at not in match.positions
        and 0 < len(column.distinct) <= _FEW_SOURCES
    }
    if "tail" not in understood.study.chosen and (names := _names_in(drawn.heading)):
        origin[HEADING] = names
    return replace(
        match,
        guessed=understood.guessed,
        own_layout=bool(understood.layout),
        titles=drawn.titles,
        origin=origin,
        notes=[*drawn.notes, *(understood.notes if first else ())],
        problems=drawn.problems,
    )


def _names_in(heading: str) -> list[str]:
    """Words that are no titles, months or marks of a version, and so may be a base or a region."""
    words = re.findall(r"[^\W\d_]{3,}", heading)
    return sorted({word for word in words if title_of(word).unknown and not looks.month_in(word)})[:20]
