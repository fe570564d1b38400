"""Giving free columns to the fields that declare what their titles mean."""

import re
from collections.abc import Iterable
from itertools import islice
from pathlib import PurePosixPath

from pipeline.feeds.formats.cells import Refusal, folded
from pipeline.feeds.layouts.layout import DATE_PARTS, Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.record_types import RECORD_TYPES, Field
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values.titles import title_of
from pipeline.feeds.values.words import bare, meanings

_REPORT = re.compile("rep|meldung", re.IGNORECASE)  # `Crew` or `Maintenance` alone may be a cause


def means(text: str, *patterns: str) -> bool:
    """Whether a title fits a pattern: meanings that it has, `-` before one that it lacks, `.` for no more."""
    title = title_of(text, "record_titles")

    def fits(words: list[str]) -> bool:
        wanted = [word for word in words if word[0].isalpha()]
        unwanted = (word[1:] for word in words if word[0] == "-")
        only = "." not in words or title.only(*wanted)
        return title.meanings >= set(wanted) and not title.has(*unwanted) and only

    return any(fits(pattern.split()) for pattern in patterns)


def is_called(study: Study, *patterns: str) -> bool:
    """The table as a whole: by a person, by its sheet and the lines above it, or by its file."""
    names = (study.holds or "", study.heading, PurePosixPath(study.table.sheet.file).stem)
    return any(means(name, *patterns) for name in names)


def columns_for(study: Study, field: Field) -> list[Profile]:
    """The free columns whose titles and values fit, the best first."""

    def holds_it(column: Profile) -> bool:
        if not column.cells or (column.holds_dates and field.sort != "code"):
            return not column.cells
        if field.by_notation:
            return column.holds_numbers
        return column.mostly(lambda cell: not isinstance(field.parse(cell), Refusal), 0.5)

    if field.name in study.said:
        return [column for column in study.columns if column.said == field.name]
    free = [c for c in study.columns if c not in study.chosen.values() and not c.said]
    named = (column for column in free if folded(column.title) == folded(field.name))
    found = (c for pattern in field.titled for c in free if means(c.title, pattern))
    return list(filter(holds_it, dict.fromkeys([*named, *found])))


def take(study: Study, fields: Iterable[Field]) -> Sources:
    """Each field keeps the column that it has, or takes its best."""
    names = []
    for field in (each for each in fields if each.name not in DATE_PARTS):
        if field.name not in study.chosen and (found := columns_for(study, field)):
            study.chosen[field.name] = found[0]
        names.append(field.name)
    return study.sources(*names)


def with_details(study: Study, record: Record) -> Record:
    """With the columns that change no count, such as the action taken, and who reported a defect."""
    fields = RECORD_TYPES[record.type].fields
    found = take(study, (field for field in fields.values() if field.is_detail and field.titled))
    if "source" in fields and "source" not in record.columns:
        found |= _source(study, record)
    return record.model_copy(update={"columns": found | record.columns})


def _source(study: Study, record: Record) -> Sources:
    """By its values, under any title: in a column of its own, in that of the kinds, or in a count's title."""
    known = meanings("source")
    for column in study.columns:
        telling = any(_REPORT.search(cell) and bare(cell) in known for cell in islice(column.distinct, 50))
        free = column not in study.chosen.values() and not column.said and "source" not in study.said
        if (telling and column is study.chosen.get("kind")) or (
            telling and free and column.mostly(lambda cell: bare(cell) in known, 0.5)
        ):
            return {"source": Source(column=[study.titles[column.at]])}
    counted = bare("".join(record.columns.get("count", Source()).column))
    return {"source": Source(value=known[counted])} if counted in known else {}
