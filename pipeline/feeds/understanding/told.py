"""A record of the type that a person names, with each field that a title or its values point to."""

from pipeline.feeds.layouts.binding import Header
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import DATE_PARTS, Record, Source
from pipeline.feeds.record_types import RECORD_TYPES
from pipeline.feeds.understanding import durations, logs, whose
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.understanding.titled import take

_ALSO = {  # further roles of a field's column
    "part": ("part_off",),
    "serial": ("serial_off",),
    "description": ("remarks",),
    "raised": ("date",),
    "installed": ("date",),
}


def record_as(study: Study, name: str) -> Record:
    """It may lack fields that it needs, for the person to add."""
    fields, header, standard = RECORD_TYPES[name].fields, Header(study.table), standard_layout().columns
    study.chosen |= {c.said: c for c in study.columns if c.said in fields}
    found: Sources = whose.dates_of(study) if "date" in fields else {}
    if RECORD_TYPES[name].placed:
        found |= whose.owners_of(study)
    take(study, (each for each in fields.values() if each.titled))
    for field in (each for each in fields if each not in (*found, *DATE_PARTS, *study.said)):
        source = standard.get(field, Source())
        titled = [study.columns[at] for at in header.find(source.column) or header.find(source.otherwise)]
        titled = [column for column in titled if column not in study.chosen.values() and not column.said]
        if field in ("kind", "fleet", "id", "count") and not header.find(source.column):
            titled = []  # their looser titles have other meanings too
        if candidates := titled or [c for c in study.free(field, *_ALSO.get(field, ())) if c.cells]:
            study.pick(field, candidates[:1])
    for field in (each for each in fields if each in study.chosen and each not in found):
        timed = fields[field].sort == "duration" and fields[field].unit == "hours"
        found[field] = study.source(
            field, **durations.form_of_hours(study, field, field == "hours") if timed else {}
        )
    if "kind" in fields and not found.keys() & {"kind", "delay_code", "technical"}:
        return logs.without_kinds(study, found) or Record(type=name, columns=found)
    return Record(type=name, columns=found)


def likeliest_type(fields: set[str]) -> str | None:
    """The first that has these fields, and needs the most of them."""
    having = [each for each in RECORD_TYPES.values() if fields <= set(each.fields) and not each.is_register]
    needed = {each.name: sum(not fields.isdisjoint(group) for group in each.needs) for each in having}
    return max(needed, key=needed.__getitem__, default=None)
