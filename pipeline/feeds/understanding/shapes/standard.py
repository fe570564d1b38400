"""Valid rows under the standard titles are records, whatever their names and remarks say."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain
from pipeline.feeds.layouts.layout import FIELDS
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.layouts.roles import FIGURES, role_of
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping.block import Line
from pipeline.feeds.reshaping.crosstabs import labels_across
from pipeline.feeds.reshaping.engine import Held
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.rows.records import sort_rows
from pipeline.feeds.rows.register import UNPLACED, Register
from pipeline.feeds.understanding.study import Workspace
from pipeline.feeds.values import looks, words
from pipeline.feeds.values.codes import tail_key
from pipeline.feeds.values.titles import title_of


def has_only_fields(match: Match) -> bool:
    """Whether its titles are those of a standard file, to the letter."""
    return set(map(folded, match.table.header)) <= {"", *map(folded, FIELDS[match.records[0].type])}


def valid_rows(match: Match, lines: Sequence[Line], workspace: Workspace) -> frozenset[int]:
    header, record = match.table.header, match.records[0]
    unread = [title * (at not in match.positions) for at, title in enumerate(header)]
    body = [
        line._replace(cells=(line.cells + [""] * len(header))[: len(header)])
        for line in lines
        if line.number > match.table.header_row and not any(line.cells[len(header) :])
    ]
    dated_elsewhere = match.is_register and any(role_of(title_of(title))[0] in FIGURES for title in unread)
    if not body or dated_elsewhere or labels_across(unread, workspace.names):
        return frozenset()
    table = Held(match.table.sheet, match.table.separator, match.table.header_row, header, body)
    reader = FieldReader.of(replace(match, table=table), workspace.settings, {}, Interview())
    try:
        result = sort_rows(next(table.chunks()), reader, Register({}), workspace.today, {})
    except InputError:  # such as a second header
        return frozenset()
    places = {at for records in result.records for at in records.positions.tolist()}
    tail, *owners = (
        record.fields[name].at if name in record.fields else None for name in ("tail", "fleet", "operator")
    )
    places |= {
        at
        for at, fault in result.faults.items()
        if fault.reason == UNPLACED
        and (owners[0] is None or tail_key(body[at].cells[tail or 0]) in workspace.registered)
    }
    watched = [tail, *owners] if has_only_fields(match) else range(len(header))
    for column in (at for at in watched if at is not None):
        cells = {body[at].cells[column] for at in places}
        odd = {cell for cell in cells if not cell[-1:].isdigit() and looks.is_ditto(cell)}
        odd |= {cell for cell in cells if column == tail and _is_no_tail(cell, record.type == "usage")}
        places = {at for at in places if body[at].cells[column] not in odd} if odd else places
    return frozenset(body[at].number for at in places)


def _is_no_tail(cell: str, of_flying: bool) -> bool:
    """Flying that names no aircraft may be the sum of those that do."""
    if not plain(cell):
        return of_flying
    label = looks.is_total_label(cell) or looks.is_balance_label(cell)
    whole = words.bare(cell) in words.listed("totals") | words.listed("balances")
    title = title_of(cell).only("tail", "aircraft", "number") and not any(map(str.isdigit, cell))
    return whole or (label and " " in plain(cell)) or (title and not looks.is_registration(cell))
