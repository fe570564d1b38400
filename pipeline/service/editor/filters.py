"""Which rows count, and what a column's values are read as."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded, plain, quoted
from pipeline.feeds.layouts.layout import Condition, Record
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.values import looks
from pipeline.service.editor.columns import fields_of
from pipeline.service.editor.place import Form, Options, Place, Values
from pipeline.text import listing

TESTS = {
    "equals": "is",
    "differs": "is not",
    "contains": "contains",
    "lacks": "does not contain",
    "above": "is above",
    "below": "is below",
    "filled": "is filled",
    "empty": "is empty",
}
_MOST_VALUES = 40


@dataclass(frozen=True)
class Listed:
    """The values of a column that has few."""

    values: Sequence[tuple[str, int]]  # each with its rows
    mapped: bool  # it holds a field, so they can be read as others
    words: Options  # all that they can be read as, if not any text


@dataclass(frozen=True)
class View:
    tests: Sequence[str]
    lists: dict[int, Listed]  # by column
    values: Values


def view(place: Place) -> View:
    record, lists = place.record, {}
    if not record:
        return View([], {}, {})
    values = {"tests": [str(at) for at in range(len(record.where))]}
    for at, (title, column) in enumerate(place.columns.items()):
        if not (found := _values_of(column)):
            continue
        name = _field_of(record, title)
        words = (
            [*place.workspace.settings.kinds] if name == "kind" else name and fields_of(record)[name].words
        )
        mapped = {folded(old): new for old, new in record.columns[name].map.items()} if name else {}
        options = dict.fromkeys([*words, *mapped.values()]) if words else {}
        lists[at] = Listed(found, bool(name), [(each, each.replace("_", " ")) for each in options])
        values[f"count-{at}"] = [
            str(n) for n, (value, _) in enumerate(found) if _counts(record, title, value)
        ]
        values |= {
            f"map-{at}-{n}": [mapped.get(folded(value), "")] for n, (value, _) in enumerate(found) if name
        }
    return View([_sentence(test) for test in record.where], lists, values)


def _values_of(column: Profile) -> list[tuple[str, int]]:
    found: dict[str, int] = {}
    for cell in column.rows if len(column.distinct) <= _MOST_VALUES else ():
        found[plain(cell)] = found.get(plain(cell), 0) + 1
    return sorted(found.items()) if column.cells else []


def _field_of(record: Record, title: str) -> str:
    return next((name for name, source in record.columns.items() if source.column == [title]), "")


def _counts(record: Record, title: str, value: str) -> bool:
    def among(texts: Sequence[str]) -> bool:
        return value.casefold() in [each.casefold() for each in texts]

    tests = [test for test in record.where if test.column == [title]]
    return all(
        (test.equals is None or among(test.equals)) and not among(test.differs or ()) for test in tests
    )


def _sentence(test: Condition) -> str:
    said = test.model_dump(exclude={"column"}, exclude_none=True)
    parts = [TESTS["filled" if said.pop("filled") else "empty"]] if "filled" in said else []
    for name, value in said.items():
        shown = (
            listing([quoted(each) for each in value], 8, "or") if isinstance(value, list) else f"{value:g}"
        )
        parts.append(f"{TESTS[name]} {shown}")
    return f"{quoted(test.column[0])} {' and '.join(parts)}"


def apply(place: Place, form: Form) -> Place:
    if not (record := place.record):
        return place
    where = [test for at, test in enumerate(record.where) if at in form.numbers("tests")]
    columns = dict(record.columns)
    for at, (title, column) in enumerate(place.columns.items()):
        found = [value for value, _ in _values_of(column)]
        if form.changed(f"count-{at}"):
            where = [*_without_values(where, title), *_counting(title, found, form.numbers(f"count-{at}"))]
        typed = {
            value: form.text(f"map-{at}-{n}")
            for n, value in enumerate(found)
            if form.changed(f"map-{at}-{n}")
        }
        if typed and (name := _field_of(record, title)):
            kept = {
                old: new for old, new in columns[name].map.items() if folded(old) not in map(folded, typed)
            }
            columns[name] = columns[name].model_copy(
                update={"map": kept | {k: v for k, v in typed.items() if v}}
            )
    return place.with_record(where=[*where, *_typed_test(place, form)], columns=columns)


def _without_values(tests: Sequence[Condition], title: str) -> list[Condition]:
    bare = (
        t.model_dump(exclude={"equals", "differs"} if t.column == [title] else None, exclude_none=True)
        for t in tests
    )
    return [Condition.model_validate(each) for each in bare if len(each) > 1]


def _counting(title: str, values: Sequence[str], ticked: Sequence[int]) -> list[Condition]:
    """A value that is new next month goes with the larger part."""
    taken, left = ([each for n, each in enumerate(values) if (n in ticked) == side] for side in (True, False))
    if 0 < len(taken) < len(left):
        return [Condition(column=[title], equals=taken)]
    return [Condition(column=[title], differs=left)] if left else []


def _typed_test(place: Place, form: Form) -> list[Condition]:
    title, name, text = form.text("test_column"), form.text("test"), form.text("test_value")
    if title not in place.columns or name not in TESTS or not (text or name in ("filled", "empty")):
        return []
    value: object = [each.strip() for each in text.split(";") if each.strip()]
    if name in ("above", "below") and (value := looks.figure_in(text)) is None:
        raise InputError(f"{quoted(text)} is no number. Write it like 15 or 2.5.")
    said = {"filled": name == "filled"} if name in ("filled", "empty") else {name: value}
    return [Condition.model_validate({"column": [title], **said})]
