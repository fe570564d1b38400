"""The simulated files of a third fleet, as an office draws them. Most raise questions."""

import io
from datetime import date
from random import Random

import xlsxwriter

from tests.released.freezing.simulated import table

TAILS = ("SP-ATA", "SP-ATB", "SP-ATC")
REGISTER = table(
    "tail,fleet,operator,from",
    [(tail, "ATR", "Island", "2025-09-01") for tail in TAILS],
)


def files(month):
    """By name. Those of different months are alike."""
    return {
        f"ATR hours {month}.xlsx": hours(month),
        f"ATR landings {month}.xlsx": landings(month),
        f"snags {month}.csv": snags(month),
        f"delays {month}.csv": delays(month),
        f"MEL list {month}.csv": deferrals(month),
    }


def _first(month):
    return date.fromisoformat(f"{month}-01")


def _workbook(sheets):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        book.set_properties({"created": date(2025, 9, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return packed.getvalue()


def hours(month):
    """A sheet for each aircraft, with the month in its title, and hours and minutes written as 5.45."""
    chance, sheets = Random(f"hours {month}"), {}
    for tail in TAILS:
        days = [(day, f"{chance.randint(4, 9)}.{chance.choice([10, 25, 40, 55])}") for day in range(1, 29, 3)]
        sheets[tail] = [[f"Utilisation {_first(month):%B %Y}"], [], ["Day", "Flight hours"], *days]
    return _workbook(sheets)


def landings(month):
    """Aircraft across the top, with totals, and nothing that says what the figures are."""
    chance = Random(f"landings {month}")
    rows = [[f"{month}-{day:02}", *(chance.randint(4, 9) for _ in TAILS)] for day in range(1, 29, 3)]
    rows.append(["Total", *(sum(column) for column in list(zip(*rows, strict=True))[1:])])
    return _workbook(
        {"Sheet1": [["Island Air"], [], ["Date", *TAILS, "Total"], *([*r, sum(r[1:])] for r in rows)]}
    )


def snags(month):
    """Each tail is written once, and no day is above 12. One defect keeps coming back."""
    chance, rows = Random(f"snags {month}"), []
    for tail in TAILS:
        for number, day in enumerate(sorted(chance.sample(range(1, 13), 4))):
            again = tail == TAILS[0]
            defect = ("34-41", "Weather radar blank") if again else (f"{25 + day}-10", f"Placard {day} loose")
            rows.append(("" if number else tail, f"{day:02}/{_first(month):%m/%Y}", *defect))
    return table("Reg;Date;ATA;Snag", rows)


def delays(month):
    chance = Random(f"delays {month}")
    rows = [
        (f"{month}-{day}", f"IS{day}1", chance.choice(TAILS), code, chance.randint(25, 90))
        for day, code in ((13, 41), (16, 93), (19, 46), (22, 71))
    ]
    return table("Date,Flight,Reg,Delay code,Delay minutes", rows)


def deferrals(month):
    """The open items only."""
    rows = [
        (tail, f"{month}-{14 + number}", f"21-5{number}-01", "BCD"[number], f"Item {month}/{number}")
        for number, tail in enumerate(TAILS)
    ]
    return table("Reg,Date raised,MEL Ref,Cat,Defect", rows)
