"""The tasks of the maintenance programme, and the result of each time that one was done."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pipeline.feeds.formats.cells import Refusal, is_nothing, plain, simple
from pipeline.feeds.record_types import shared
from pipeline.feeds.record_types.aircraft import UNPLACED
from pipeline.feeds.record_types.declaration import Declaration, Field, Finding, Known
from pipeline.feeds.record_types.keys import Hashes, Keys
from pipeline.feeds.values import codes
from pipeline.feeds.values.amounts import Amount, parse_amount
from pipeline.feeds.values.column import Column, Fields, objects
from pipeline.feeds.values.words import bare, meanings
from pipeline.settings.feeds import alias
from pipeline.units import CALENDAR_DAYS

UNITS = ("hours", "cycles", "days", "months")
CLASSES = ("none", "unrelated", "minor", "significant")
UNKNOWN_TASK = Refusal("unknown task", "Add it to the task list, or correct its number.")
_LONGER = {"weeks": Amount(7, "days"), "years": Amount(12, "months")}
_TITLED = {"hours": "hours", "cycles": "cycles", "days": "day", "months": "month"}


def _parse_unit(cell: str) -> str | Refusal | None:
    unknown = Refusal("unknown unit", "Write hours, cycles, days or months.")
    return None if is_nothing(simple(cell)) else meanings("interval_unit").get(bare(cell), unknown)


def _parse_span(cell: str) -> Amount | Refusal | None:
    """Of `750 FH or 6 MO`, the first."""
    first = re.split(r"(?i)(?<=[a-z])(?: or | ?[/;,] ?)(?=\d)", cell)[0]
    return parse_amount(first, _parse_unit, thousands=True)


def parse_finding(cell: str) -> str | Refusal | None:
    """A yes, a card's number and a description are all significant, until a person says otherwise."""
    known, text = meanings("result"), simple(cell)
    if text in ("", "-", "–"):
        return None
    if (meant := known.get(bare(text))) in CLASSES:
        return meant
    if meant == "undone" or bare(text) == "na":
        return Refusal("task not done", "Remove the row, or write what was found.")
    if re.fullmatch(r"0[.,]0+", text) or _says_none(text):
        return "none"
    if re.search(r"\d|\w\W+\w", text):
        return "significant"
    return Refusal("unknown finding", "Write none, unrelated, minor or significant.")


def _says_none(text: str) -> bool:
    """`Checked, no defects found` does. `No 2 tyre worn` and `Cracked, no damage` do not."""
    rest = re.sub(r"(?i)\b(?:no|nil|without) (?:findings?|defects?|leaks?|cracks?|corrosion)\b", "nil", text)
    rest = re.sub(r"(?i)\bwithin limits\b", "ok", rest)
    meant = {meanings("result").get(bare(word)) for word in re.findall(r"[^\W_]+", rest)}
    return "none" in meant and meant <= {"none", "filler"}


def _spans(name: str, label: str, titled: str) -> list[Field]:
    """A span in the unit that its cell or row names, and one for each unit that a title may name."""
    own = Field(name, label, "number", _parse_span, titled=(f"{titled} -hours -cycles -day -month",))
    alone = name == "interval"  # a task list may have just `FH`, `FC` and `Months`
    return [
        own,
        *(
            replace(
                own,
                name=f"{name}_{unit}",
                label=f"{label}, in {unit}",
                titled=(f"{titled} {word}", *[f"{word} flight .", f"{word} ."] * alone),
            )
            for unit, word in _TITLED.items()
        ),
    ]


def _stated(fields: Fields, name: str) -> Column:
    """Takes the spans out of the fields. Each row's are by unit, which is None where nothing names it."""
    units = [fields.pop("unit", fields["unit"]), *(Column.constant(unit, fields.length) for unit in UNITS)]
    spans = [fields.pop(each, fields[each]) for each in (name, *(f"{name}_{unit}" for unit in UNITS))]
    found: list[dict[str | None, float]] = [{} for _ in range(fields.length)]
    for column, named in zip(spans, units, strict=True):
        for row in np.flatnonzero(~column.empty).tolist():
            unit = column[row].unit or named[row]
            times, unit = _LONGER.get(unit, Amount(1, unit))
            found[row].setdefault(unit, column[row].value * times)
    return Column(objects(found), np.arange(fields.length))


def _fleets(fields: Fields, known: Known) -> Column:
    """By the register, or else as the row says."""
    register = known.stored.get("aircraft")
    by_tail = {} if register is None else dict(zip(register["tail"], register["fleet"], strict=True))
    return fields["tail"].map(by_tail.get).otherwise(fields["fleet"])


def _adjust_task(fields: Fields, known: Known) -> Iterator[Finding]:
    """Of several limits, the first is its interval. A list by aircraft is that of their fleets."""
    fields["fleet"] = fields["fleet"].otherwise(_fleets(fields, known))
    unplaced = Refusal(UNPLACED, "Add the aircraft to the register, or give the row a fleet.")
    yield fields["fleet"].empty & ~fields.pop("tail", fields["tail"]).empty, "tail", unplaced
    limits = _stated(fields, "interval").map(
        lambda own: [Amount(n, unit) for unit, n in own.items() if n] or None
    )
    fields["interval"] = limits.map(lambda own: own[0].value)
    fields["unit"] = limits.map(lambda own: own[0].unit)
    yield limits.empty, "interval", Refusal("no interval", "Fill it in, as in 750 FH.")


def _adjust_result(fields: Fields, known: Known) -> Iterator[Finding]:
    spans = _stated(fields, "since")
    fields["since"] = spans.map(lambda own: own.get(None))
    fields |= {f"since_{unit}": spans.map(partial(_in_unit, unit)) for unit in UNITS[:3]}
    if "finding" in fields:
        yield fields["finding"].empty, "finding", Refusal("no finding", "Write none if nothing was found.")
    listed, units = known.stored.get("tasks"), defaultdict(set)
    if listed is None or listed.empty:
        return
    for task, unit in zip(listed["task"], listed["unit"], strict=True):
        units[codes.task_key(task)].add(unit)
    wanted = fields["task"].map(lambda task: units.get(codes.task_key(task)))

    def shown(fleet: str) -> str:
        return alias(fleet, known.settings.aliases.fleet).casefold()

    having = set(map(shown, listed["fleet"]))
    without_list = _fleets(fields, known).test(lambda fleet: shown(fleet) not in having)
    wanted = wanted.blanked(without_list)
    yield wanted.empty & ~fields["task"].empty & ~without_list, "task", UNKNOWN_TASK
    unfit = [
        bool(own and asked) and None not in own and all(_in_unit(unit, own) is None for unit in asked)
        for own, asked in zip(spans.rows, wanted.rows, strict=True)
    ]
    advice = "Give the usage since it was last done in the unit of its interval, or leave it empty."
    yield np.array(unfit, dtype=bool), "task", Refusal("interval in another unit", advice)


def _in_unit(unit: str, spans: dict[str | None, float]) -> float | None:
    """Any span of the calendar is given in days."""
    if unit not in CALENDAR_DAYS:
        return spans.get(unit)
    return next((spans[each] * days for each, days in CALENDAR_DAYS.items() if each in spans), None)


def _key_of_result(hashes: Hashes) -> Keys:
    scope = hashes.same("tail", "task", "card")
    return hashes.by_id(scope, scope + hashes.of("date"))


def _flag(name: str, label: str, *titled: str) -> Field:
    def parse(cell: str) -> bool | Refusal | None:
        said = bare(cell) in ("ad", "ali", "awl", "cmr", name) or codes.parse_flag(cell, name)
        return said or None

    return Field(name, label, "word", parse, ("yes", "no"), titled=titled)


def _parse_category(cell: str) -> str | None:
    return None if is_nothing(simple(cell)) else re.sub(r"^(\d)\.0+$", r"\1", plain(cell))


_TASK = Field(
    "task",
    "Task number",
    "code",
    codes.parse_id,
    is_name=True,
    inherited=False,
    titled=(
        "task parent",
        *(
            f"task {also} -description -name -type -manual -card -interval -finding"
            for also in ("number", "")
        ),
    ),
)
_UNIT = Field(
    "unit", "Unit", "word", _parse_unit, UNITS, inherited=False, titled=("measure", "interval type")
)
_INTERVAL, *_INTERVALS = _spans("interval", "Interval", "interval")
_SINCE, *_SINCES = _spans("since", "Since it was last done", "since")

TASKS = Declaration(
    name="tasks",
    title="Maintenance tasks and their intervals",
    noun="task",
    table="tasks",
    standard=(
        _TASK,
        shared.FLEET,
        _INTERVAL,
        _UNIT,
        Field("title", "Title", titled=("description", "name", "task")),
        replace(shared.ATA, titled=("ata",)),
        Field("category", "Failure effect category", "code", _parse_category, titled=("effect", "type .")),
        _flag("restricted", "Its interval may not be extended", "restricted"),
    ),
    further=(shared.TAIL, *_INTERVALS, *shared.WITHDRAWAL),
    needs=(("task",), ("fleet", "tail"), tuple(each.name for each in (_INTERVAL, *_INTERVALS))),
    required=("task", "fleet", "unit"),
    key=lambda hashes: hashes.same("task", "fleet"),
    adjust=_adjust_task,
    consults=("aircraft",),
    store=shared.chapter_alone,
    awaited_by=UNKNOWN_TASK.reason,
    replaces_within=("fleet",),
    identified_by="task and fleet",
)
TASK_RESULTS = Declaration(
    name="task_results",
    title="Results of maintenance tasks",
    noun="task result",
    table="task_results",
    standard=(
        shared.DATE,
        shared.TAIL,
        _TASK,
        Field(
            "finding",
            "Finding",
            "word",
            parse_finding,
            CLASSES,
            titled=("finding type", "finding", "failure report", "card", "failure"),
        ),
        replace(shared.ID, column="item"),
        _SINCE,
        replace(shared.DESCRIPTION, titled=("finding", "failure", "description -task", "remarks")),
    ),
    further=(
        shared.FLEET,
        shared.OPERATOR,
        _UNIT,
        *_SINCES,
        replace(_flag("card", "It is a non-routine card, raised from the task"), inherited=False),
        *shared.DATE_PARTS,
        *shared.WITHDRAWAL,
    ),
    needs=(shared.WHEN, ("tail",), ("task",)),
    required=("date", "tail", "task"),
    key=_key_of_result,
    adjust=_adjust_result,
    consults=("tasks", "aircraft"),
    same_in=("tail", "day", "task", "card"),
    numbered_by=("item",),
    within_id=("task", "card"),
)
