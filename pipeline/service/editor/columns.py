"""What a table holds, and above each column its field and its unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import DATE_PARTS, DELAY_FIELDS, Record, Source, YearToDate
from pipeline.feeds.layouts.told import with_column
from pipeline.feeds.questions import Interview
from pipeline.feeds.record_types import RECORD_TYPES, Field
from pipeline.feeds.understanding.records import understand
from pipeline.service.editor.place import Form, Options, Place, Values, unassumed

UNITS: Options = [
    ("", "1.5 or 1:30"),
    ("hours", "hours"),
    ("minutes", "minutes"),
    ("h.mm", "1.30 is 1 h 30 min"),
    ("hhmm", "130 is 1 h 30 min"),
    ("seconds", "seconds"),
    ("days", "parts of a day"),
    ("time of day", "a time of day"),
]
_START = "-"  # before a field: the column has the reading at the start, which is subtracted
_JOINED = ("ata", "delay_code")  # beside figures and texts, fields that may be spread over columns


@dataclass(frozen=True)
class View:
    titles: Sequence[str]
    records: Sequence[str]  # what each is of
    types: Options
    fields: Options
    timed: Sequence[int]  # the columns that have a unit
    constants: Options  # the fields that are the same in all rows
    lacking: Sequence[str]
    values: Values


def fields_of(record: Record | None) -> dict[str, Field]:
    return RECORD_TYPES[record.type].fields if record else {}


def terms_of(record: Record | None) -> Iterator[tuple[str, str, Source]]:
    """Each column that it reads: its title, its field as the form has it, and its source."""
    for name, source in record.columns.items() if record else ():
        signed = [
            (name, source),
            *((name, s) for s in source.plus),
            *((_START + name, s) for s in source.minus),
        ]
        yield from ((term.column[0], field, term) for field, term in signed if term.column)


def view(place: Place) -> View:
    record, fields, titles = place.record, fields_of(place.record), list(place.columns)
    read = {folded(title) or title: (name, term) for title, name, term in reversed(list(terms_of(record)))}
    found = [read.get(folded(title) or title, ("", Source())) for title in titles]
    timed = [
        at for at, (name, _) in enumerate(found) if name and fields[name.lstrip(_START)].sort == "duration"
    ]
    constants = {name: s.value for name, s in record.columns.items() if s.value} if record else {}
    if record and "kind" in fields and record.columns.keys().isdisjoint(("kind", *DELAY_FIELDS)):
        constants["kind"] = ""
    values = {f"field-{at}": [name] for at, (name, _) in enumerate(found)}
    values |= {f"unit-{at}": [found[at][1].unit or ""] for at in timed}
    values |= {f"always-{name}": [value] for name, value in constants.items()}
    totals = place.layout.year_to_date
    values |= {
        "holds": [record.type if record else ""],
        "year_starts": [str(totals.starts if totals else "")],
    }
    for name in ("fill_down", "once_per"):
        values[name] = [str(at) for at, title in enumerate(titles) if title in getattr(place.layout, name)]
    options = [(name, each.label) for name, each in fields.items()]
    options += [
        (_START + name, f"{each.label}: the start, to subtract")
        for name, each in fields.items()
        if _is_amount(name, each)
    ]
    needs = RECORD_TYPES[record.type].needs if record else ()
    lacking = [
        " or ".join(fields[name].label.lower() for name in group[: 1 if group[0] in ("date", "kind") else 2])
        for group in needs
        if record and record.columns.keys().isdisjoint(group)
    ]
    return View(
        titles,
        [RECORD_TYPES[each.type].title for each in place.records],
        [(name, each.title) for name, each in RECORD_TYPES.items()],
        options,
        timed,
        [(name, fields[name].label) for name in constants],
        lacking,
        values,
    )


def _is_amount(name: str, field: Field) -> bool:
    return name in ("hours", "cycles", "minutes") and field.is_figure


def apply(place: Place, form: Form) -> Place:
    titles = list(place.columns)
    for name in filter(form.changed, ("fill_down", "once_per")):
        unseen = [title for title in getattr(place.layout, name) if title not in titles]
        place = place.changed(
            **{name: [*unseen, *(t for at, t in enumerate(titles) if at in form.numbers(name))]}
        )
    if form.changed("year_starts"):
        place = place.changed(
            year_to_date=YearToDate(starts=n) if (n := form.number("year_starts")) else None
        )
    if record := place.record:
        for at, title in enumerate(titles):
            if form.changed(f"field-{at}"):
                record = _with_field(_without(record, title), form.text(f"field-{at}"), title)
            elif form.changed(f"unit-{at}"):
                record = _with_unit(record, title, form.text(f"unit-{at}"))
        place = place.with_record(columns=_with_constants(record, form).columns)
    if form.changed("holds"):
        return _holding(place, form.text("holds"))
    return _holding(replace(place, at=len(place.records)), form.text("also")) if form.text("also") else place


def _holding(place: Place, name: str) -> Place:
    """Its record gives way to one that is proposed for this type, or to none."""
    new = [proposed(place, name)] if name in RECORD_TYPES else []
    records = [*place.records[: place.at], *new, *place.records[place.at + 1 :]]
    return (place if records else place.alone()).changed(records=records)


def proposed(place: Place, name: str) -> Record:
    asked = Interview()
    found = place.drawn and understand([place.drawn], standard_layout(), place.workspace, asked, name)
    return unassumed(found.records[0], asked) if found else Record(type=name)


def _without(record: Record, title: str) -> Record:
    def others(terms: Sequence[Source]) -> list[Source]:
        return [each for each in terms if each.column != [title]]

    columns = {}
    for name, source in record.columns.items():
        if added := others([source, *source.plus]):
            columns[name] = added[0].model_copy(update={"plus": added[1:], "minus": others(source.minus)})
    where = [test for test in record.where if test.column != [title] or test.equals or test.differs]
    return record.model_copy(update={"columns": columns, "where": where})


def _with_field(record: Record, chosen: str, title: str) -> Record:
    """A second column for a figure or a text is added to the first. Of other fields it takes its place."""
    name, fields = chosen.lstrip(_START), fields_of(record)
    if name not in fields:
        return record
    source, field = record.columns.get(name, Source()), fields[name]
    adds = (
        field.is_figure or name in _JOINED or (field.sort == "text" and not field.is_name)
    ) and name not in DATE_PARTS
    if not (source.column and adds):
        return with_column(record, name, title)
    side = "minus" if chosen.startswith(_START) else "plus"
    more = source.model_copy(
        update={side: [*getattr(source, side), Source(column=[title], unit=source.unit)]}
    )
    return record.model_copy(update={"columns": record.columns | {name: more}})


def _with_unit(record: Record, title: str, unit: str) -> Record:
    """The start and the end of a difference have one unit."""

    def changed(source: Source, both: bool = False) -> Source:
        both = both or (bool(source.minus) and [title] in [each.column for each in (source, *source.minus)])
        own = {"unit": unit or None} if both or source.column == [title] else {}
        terms = {
            "plus": list(map(changed, source.plus)),
            "minus": [changed(each, both) for each in source.minus],
        }
        return source.model_copy(update=own | terms)

    timed = {name for name, each in fields_of(record).items() if each.sort == "duration"}
    return record.model_copy(
        update={"columns": {n: changed(s) if n in timed else s for n, s in record.columns.items()}}
    )


def _with_constants(record: Record, form: Form) -> Record:
    typed = {
        name: form.text(f"always-{name}") for name in fields_of(record) if form.changed(f"always-{name}")
    }
    if form.text("always_field") in fields_of(record) and form.text("always_value"):
        typed[form.text("always_field")] = form.text("always_value")
    columns = {name: source for name, source in record.columns.items() if name not in typed}
    return record.model_copy(
        update={"columns": columns | {n: Source(value=v) for n, v in typed.items() if v}}
    )
