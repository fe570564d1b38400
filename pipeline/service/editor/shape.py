"""The sheet as it is, with what was made of each row; and how its table is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.sheet import column_letters
from pipeline.feeds.layouts.layout import Record, Source, TableLayout
from pipeline.feeds.layouts.shape import ASK, FILE_NAME, TITLE, Dates, Skip, Unpivot
from pipeline.feeds.layouts.told import with_column
from pipeline.feeds.reshaping import tidy_tables
from pipeline.feeds.reshaping.anchors import anchor_of
from pipeline.feeds.reshaping.block import Block, Line, lines_of
from pipeline.feeds.reshaping.context import completed, stated
from pipeline.feeds.reshaping.engine import blocks_in
from pipeline.feeds.reshaping.rows import address, skipped_by
from pipeline.feeds.understanding.drawn import Drawn
from pipeline.feeds.understanding.shapes import FIRST_ROWS, completed_shape
from pipeline.feeds.values.looks import month_in
from pipeline.service.editor.columns import proposed
from pipeline.service.editor.place import Form, Options, Place, Values

ACROSS: Options = [
    ("date", "months or dates"),
    ("month", "months, by their numbers"),
    ("day", "days of a month"),
    ("tail", "aircraft"),
    ("fleet", "fleets"),
    ("ata", "ATA chapters"),
]
_STEPS = {  # that can be switched on and off
    "tail": "A row that only names an aircraft stands for the rows below it",
    "date": "A row that only names a date or month stands for the rows below it",
    "side_by_side": "Several tables stand side by side",
    "form": "It is a form: each title stands before its value",
}
_FOUND = {  # that can only be switched off
    "split": "A cell such as 141.9 / 146 has two figures",
    "outline": "One column has both periods and aircraft, as in a pivot table",
    "pivot": "A column says what each row's figure is, such as hours or cycles",
    "dates": "A column of dates lacks its month or year",
}
_CONTEXT = {
    "tail": "Aircraft",
    "fleet": "Fleet",
    "period": "Month",
    "month": "Month",
    "year": "Year",
    "day": "Day",
}
_WHY = {"balance": "brought forward", "continued": "continues the row above", "other": "left out"}
_SHOWN_ROWS, _SHOWN_COLUMNS = 25, 40


class Row(NamedTuple):
    number: int
    cells: Sequence[str]
    fate: str
    in_table: bool


@dataclass(frozen=True)
class View:
    letters: Sequence[str]
    rows: Sequence[Row]
    titles: Sequence[str]  # as they stand in the sheet
    steps: Options
    context: Sequence[tuple[str, str, Options]]  # each with its label
    values: Values


def _lines(place: Place) -> list[Line]:
    return lines_of(
        place.sheet, place.drawn.table.separator if place.drawn else place.sheet.separators[0], FIRST_ROWS
    )


def _block(place: Place) -> Block | None:
    """Before any step."""
    found = (
        blocks_in(place.sheet, _lines(place), [place.layout], place.workspace.names) if place.is_table else []
    )
    return found[0][0] if found else None


def view(place: Place, fates: Mapping[int, str]) -> View:
    """`fates` says by row what came of it."""
    layout, block, tidy = place.layout, _block(place), place.drawn and place.drawn.tidy.block
    fates = dict(fates)
    if tidy:
        fates |= {line.number: "above the table" for line in tidy.above}
        fates |= {row: _WHY.get(why, why) for row, why in tidy.skipped.items()}
        fates |= {line.number: "titles" for line in tidy.head}
    lines, outside = _lines(place), ("not read", "above the table", "titles", "heading")
    odd = [line for line in lines[_SHOWN_ROWS:-3] if fates.get(line.number) != "read"][:_SHOWN_ROWS]
    rows = [
        Row(line.number, [plain(cell) for cell in line.cells[:_SHOWN_COLUMNS]], fate, fate not in outside)
        for line in (*lines[:_SHOWN_ROWS], *odd, *lines[_SHOWN_ROWS:][-3:])
        if (fate := fates.get(line.number, "not read"))
    ]
    titles, across = block.titles if block else [], layout.unpivot
    run = [at for at, title in enumerate(titles) if across and title not in (*across.keep, *across.leave_out)]
    on = [*layout.headings, *(name for name in (*_STEPS, *_FOUND) if getattr(layout, name, None))]
    values: dict[str, Sequence[str]] = {
        "header_row": [str(tidy.head[0].number if tidy.head else 0)] if tidy else [],
        "header_rows": [str(layout.rows_above + layout.rows_below + 1)],
        "across": across.across[:1] if across else [],
        "across_from": [str(min(run))] if run else [],
        "across_to": [str(max(run))]
        if run and across and set(across.leave_out) & set(titles[max(run) :])
        else [],
        "steps": on,
        "skip": [str(row.number) for row in rows if row.in_table and tidy and row.number in tidy.skipped],
    }
    times = [name for name in ("month", "year", "day", "period") if name in layout.context] or ["period"]
    context = [(name, _CONTEXT[name], _origins(place, name)) for name in (*times, "tail", "fleet") if tidy]
    values |= {
        f"context-{name}": [dict[str, str](layout.context.items()).get(name, "")] for name, *_ in context
    }
    width = max((len(row.cells) for row in rows), default=0)
    steps = [*_STEPS.items(), *((name, text) for name, text in _FOUND.items() if name in on)]
    letters = [column_letters(at + 1 + place.sheet.marks.left) for at in range(width)]
    return View(letters, rows, titles, steps, context, values)


def _origins(place: Place, name: str) -> Options:
    assert place.drawn
    context = dict[str, str](place.layout.context.items())
    options = {"": "in a column, or none"}
    for how, words in ((TITLE, "the title or sheet"), (FILE_NAME, "the file's name")):
        value = stated(place.drawn.tidy.block, place.changed(context=context | {name: how}).layout, name)[0]
        options |= {how: f"from {words}: {value or 'nothing'}"} if value or context.get(name) == how else {}
    if (own := context.get(name, "")) not in options:
        options[own] = "not known yet: type it" if own == ASK else own
    return list(options.items())


def apply(place: Place, form: Form) -> Place:
    if form.changed("header_row", "header_rows") and form.text("header_row"):
        return _drawn_anew(_with_header(place, form.number("header_row"), form.number("header_rows")), ())
    if form.changed("skip") and (block := _block(place)):
        place = place.changed(skip=_skips(place.layout.skip, block, form))
    if form.changed("across", "across_from", "across_to"):
        return _drawn_anew(_with_across(place, form), ("unpivot", "skip", "fill_down"))
    if form.changed("steps"):
        on = form.texts("steps")
        steps: dict[str, Any] = {name: name in on for name in ("side_by_side", "form")}
        steps |= {name: TableLayout.model_fields[name].default for name in _FOUND if name not in on}
        headings = {name: place.layout.headings.get(name, name) for name in ("tail", "date") if name in on}
        return _drawn_anew(
            place.changed(**steps, headings=headings), (*_FOUND, "headings", "unpivot", "skip")
        )
    for name in _CONTEXT:
        if form.text(f"typed-{name}") or form.changed(f"context-{name}"):
            place = _with_context(place, name, form.text(f"typed-{name}") or form.text(f"context-{name}"))
    return _with_whole_dates(place)


def _with_header(place: Place, row: int, depth: int) -> Place:
    """It is found by the fullest of its rows."""
    head = [line for line in _lines(place) if row and row <= line.number < row + max(depth, 1)]
    if not head:
        return replace(
            place, layout=TableLayout(header_row=0, sheets=[place.sheet.name or "*"], records=place.records)
        )
    anchors = [anchor_of(line, place.workspace.names) for line in head]
    at = anchors.index(max(anchors, key=len))
    found = {
        "header": anchors[at],
        "header_row": head[at].number,
        "rows_above": at,
        "rows_below": len(head) - at - 1,
    }
    return replace(place, layout=TableLayout.model_validate(found | {"records": place.records}))


def _with_across(place: Place, form: Form) -> Place:
    block = _block(place)
    if not (block and form.text("across")):
        return place.changed(unpivot=None)
    first, last = form.number("across_from") or 1, form.number("across_to") or len(block.titles)
    said = {
        "across": form.text("across").split(),
        "keep": block.titles[:first],
        "leave_out": block.titles[last + 1 :],
    }
    return place.changed(unpivot=Unpivot.model_validate(said))


def _drawn_anew(place: Place, fixed: Sequence[str]) -> Place:
    """The other steps are proposed again; and so are the records, unless their columns are still there."""
    layout = completed_shape(place.sheet, _lines(place), place.layout, fixed, place.workspace)
    found = tidy_tables(place.sheet, [layout], place.workspace.names)
    if not found:
        raise InputError("No table was found in that way. Pick the row that has the columns' titles.")
    before, place = set(place.columns), replace(place, layout=layout, drawn=Drawn(found[0]))
    if set(place.columns) == before or not place.records:
        return place.changed(records=place.records or None)
    return place.changed(records=[proposed(place, place.records[0].type)]).at_record(0)


def _skips(rules: Sequence[Skip], block: Block, form: Form) -> list[Skip]:
    """A row with a label of its own, such as a total, is known by that in later files too."""
    ticked, before = set(form.numbers("skip")), set(map(int, form.was["skip"]))
    rules = [rule for rule in rules if not skipped_by(block, rule) & (before - ticked)]
    for line in (line for line in block.lines if line.number in ticked - before):
        labels = [
            (title, " ".join(plain(c).split()))
            for title, c in zip(block.titles, line.cells, strict=True)
            if plain(c)
        ]
        rule = Skip(column=labels[0][0], matches=labels[0][1]) if labels else Skip()
        lasting = labels and not any(map(str.isdigit, rule.matches)) and not block.names.is_tail(rule.matches)
        rules.append(rule if lasting else Skip(rows=[address(block, line.number)]))
    return rules


def _with_context(place: Place, name: str, how: str) -> Place:
    """The column that it adds gets its field."""
    context = {key: value for key, value in place.layout.context.items() if key != name}
    place = (place if how in ("", TITLE, FILE_NAME) else place.alone()).changed(
        context=context | ({name: how} if how else {})
    )
    field = {"period": "date", "day": "date", "tail": "tail", "fleet": "fleet"}.get(name)
    if not field:
        return place
    title = "date" if name == "day" else name
    return place.changed(records=[_pointed(each, field, title, bool(how)) for each in place.records])


def _pointed(record: Record, field: str, title: str, added: bool) -> Record:
    if added or record.columns.get(field, Source()).column == [title]:
        return with_column(record, field, title * added)
    return record


def _with_whole_dates(place: Place) -> Place:
    """Days without a column of months, or months without years, get those from around the table."""
    columns = place.record.columns if place.record else {}
    for part, outer in (("day", "month"), ("month", "year"), ("date", "year")):
        own = place.columns.get(next(iter(columns.get(part, Source()).column), ""))
        if own and place.drawn and outer not in columns and not (own.holds_dates or place.layout.dates):
            if part == "date" and not own.mostly(lambda cell: completed(cell, "2000", False)):
                continue
            holds = (
                "day and month"
                if part == "date" and not own.mostly(month_in)
                else part.replace("date", "month")
            )
            dates = Dates.model_validate({"column": columns[part].column[0], "holds": holds})
            said = stated(place.drawn.tidy.block, place.changed(context={outer: TITLE}).layout, outer)[0]
            place = place.changed(dates=dates, context=place.layout.context | {outer: TITLE if said else ASK})
            return place.changed(
                records=[with_column(with_column(r, part, ""), "date", "date") for r in place.records]
            )
    return place
