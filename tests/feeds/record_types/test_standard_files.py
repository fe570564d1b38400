"""Valid rows under the standard titles are records, whatever their names, remarks and order.

The files are made from the declarations, so a new type of record is tested as soon as it is declared.
"""

import csv
import io
import os
from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest

from pipeline.feeds.record_types import RECORD_TYPES
from pipeline.feeds.values.codes import tail_key

SEEDS = range(int(os.environ.get("FLEETREL_SEEDS", 6)))
# Each is valid, and looks like something else: a title, a total, a month, a unit or a note.
TAILS = ["ZZ-AAA", "ZZ-ABA", "ZZ-MAY", "G-TOTL", "D-ASUM", "N12345", "9H-AVG", "EI-REG", "4012", "C-FHRS"]
NAMES = ["JET", "Q400", "737", "Total Air", "Summit", "May Air", "Fleet 2", "NA", "Average Jet", "Date Line"]
CODES = ["2", "4", "21", "32", "49", "A-100", "TOTAL-7", "SUM12", "MAR-24", "Hours", "77310042"]
REMARKS = [
    "Total loss of pressure",
    "Sum of two leaks",
    "Subtotal on the display frozen",
    "Carried forward to the next check",
    "Page 2 of 3 missing from the checklist",
    "Note: see ZZ-ABA, 12/03/2024",
    "Cancelled take-off, warning light",
    "Duplicate inspection done",
    "Void in the panel",
    "Date",
    "Average",
    "January",
    'Says "no data"; reset',
    "Łożysko głośne",
]


def as_csv(columns, rows):
    csv.writer(text := io.StringIO()).writerows([columns, *([row[name] for name in columns] for row in rows)])
    return text.getvalue().encode()


def any_value(field, random):
    if field.sort == "word":
        words = field.words or ("failure", "delay", "cancellation")
        return random.choice([word for word in words if field.parse(word) == word] or [None])
    if field.is_figure:
        return random.randint(1, 9) + random.choice([0, 0.5]) * (field.unit == "hours")
    texts = {"text": REMARKS, "code": NAMES if field.name == "operator" else CODES}[field.sort]
    return random.choice([text for text in texts if str(field.parse(text)) == text])


def any_row(declared, columns, needed, number, aircraft, random):
    """Its dates rise from column to column, and lie before those of the next number."""
    row, day, dated = {}, date(2023, 1, 1) + timedelta(20 * number), True
    for field in declared.standard:
        given = field.name in needed or (field.name in columns and random.random() < 0.7)
        if field.sort == "date":
            day, dated = day + timedelta(random.randint(1, 4)), given
            value = day.isoformat()
        elif field.name == "id":
            value = f"R{number}"
        else:
            value = aircraft.get(field.name) or any_value(field, random)
            given &= dated or field.sort != "word" or field.name in needed  # no reason without a removal
        row[field.name] = value if given else None
    return row


def any_file(declared, register, random):
    names = [field.name for field in declared.standard]
    needed = {
        *declared.required,
        *(next(name for name in group if name in names) for group in declared.needs),
    }
    share = random.random()
    columns = [name for name in names if name in needed or random.random() < share]
    needed |= {"id", "count", "fleet", "operator", "from", "unit"} & set(columns)
    needed |= {"finding"} & set(columns) if "task" in names else set()
    rows = [
        any_row(declared, columns, needed, number, random.choice(register), random)
        for number in range(random.choice([1, 2, 3, 7, 12, 40]))
    ]
    identity = ("task", "fleet") if declared.name == "tasks" else sorted(needed)
    rows = list({tuple(row[name] for name in identity): row for row in rows}.values())
    if declared.is_register and "from" not in columns:
        rows = list({row["tail"]: row for row in rows}.values())
    for each in (columns, rows):
        if random.random() < 0.6:
            random.shuffle(each)
    return columns, rows


def comparable(columns, values):
    return tuple(
        tail_key(value) if name == "tail" else str(value or "").removesuffix(".0")
        for name, value in zip(columns, values, strict=True)
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", [name for name, declared in RECORD_TYPES.items() if declared.standard])
def test_a_valid_file_loads_to_exactly_its_own_records(intake, name, seed):
    declared, random = RECORD_TYPES[name], Random(f"{name} {seed}")
    register = [
        {"tail": tail, "fleet": random.choice(NAMES), "operator": random.choice(NAMES)}
        for tail in random.sample(TAILS, random.randint(1, len(TAILS)))
    ]
    if declared.is_register:
        register = [each | {"operator": None} for each in register]  # it may change with each lease
    else:
        assert intake.send(as_csv(list(register[0]), register))["added"] == len(register)
    columns, rows = any_file(declared, register, random)
    print((file := as_csv(columns, rows)).decode())

    intake.send(file, code=None)

    assert intake.aside() == []
    selected = ", ".join(f'"{declared.fields[name].column or name}"' for name in columns)
    stored = intake.query(f"SELECT {selected} FROM {declared.table} WHERE superseded_by IS NULL")
    sent = [[row[name] for name in columns] for row in rows]
    assert Counter(comparable(columns, row) for row in stored) == Counter(
        comparable(columns, row) for row in sent
    )
