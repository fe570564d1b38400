"""Write the tutorial's files: two simulated years of a small airline, laid out as its office would.

They are kept in docs/tutorial, so that a reader needs nothing but a browser. The tutorial quotes their
totals, and its test says which to change if these do.
"""

import csv
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import xlsxwriter

FOLDER = Path(__file__).parent.parent / "docs" / "tutorial"
TAILS = [f"ZZ-TA{letter}" for letter in "ABCDEF"]
MONTHS = [date(year, month, 1) for year in (2024, 2025) for month in range(1, 13)]
# ATA section, failures per 1,000 hours, and what the log says.
DEFECTS = [
    ("21-51", 1.6, "Pack outlet temperature high"),
    ("24-21", 1.2, "Generator drops off line"),
    ("25-21", 2.4, "Seat does not recline"),
    ("27-51", 1.0, "Flap position disagrees"),
    ("32-42", 1.3, "Anti-skid caution on landing"),
    ("32-61", 0.9, "Gear position light flickers"),
    ("33-42", 1.8, "Landing light out"),
    ("34-41", 1.1, "Weather radar fault"),
    ("61-21", 0.9, "Propeller speed fluctuates"),
]
RISE = ("32-42", date(2025, 10, 1), 6.0)  # the section, the first month and the factor
DELAYING = 0.25  # the share of defects that delay a flight
OTHER_DELAYS = [("71", "Fog"), ("81", "Air traffic control"), ("93", "Aircraft came in late")]

Flying = dict[tuple[str, date], tuple[int, int]]  # minutes and cycles


def write_csv(name: str, header: str, rows: list[list[object]]) -> None:
    with (FOLDER / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";", lineterminator="\n").writerows([header.split(";"), *rows])


def write_utilisation(flying: Flying) -> None:
    """A sheet for each year, two columns for each aircraft, a row of totals, and 1:36 typed as 1.36."""
    with xlsxwriter.Workbook(FOLDER / "Utilisation.xlsx") as book:
        book.set_properties({"created": datetime(2026, 1, 5)})
        bold, hours = book.add_format({"bold": True}), book.add_format({"num_format": "0.00"})
        for year in sorted({month.year for month in MONTHS}):
            sheet, months = book.add_worksheet(str(year)), [each for each in MONTHS if each.year == year]
            sheet.write(0, 0, f"Aircraft utilisation {year} (simulated)", bold)
            sheet.write_column(3, 0, ["Month", *(f"{month:%b %Y}" for month in months), "Total"], bold)
            for at, tail in enumerate(TAILS):
                minutes, cycles = zip(*(flying[tail, month] for month in months), strict=True)
                typed = [each // 60 + each % 60 / 100 for each in (*minutes, sum(minutes))]
                sheet.merge_range(2, 1 + 2 * at, 2, 2 + 2 * at, tail, bold)
                sheet.write_row(3, 1 + 2 * at, ["FH", "FC"], bold)
                sheet.write_column(4, 1 + 2 * at, [round(each, 2) for each in typed], hours)
                sheet.write_column(4, 2 + 2 * at, [*cycles, sum(cycles)])


def main() -> None:
    random = np.random.default_rng(1)
    flying: Flying = {}
    defects, delays = [], []
    for month in MONTHS:
        for tail in TAILS:
            cycles = int(random.normal(190, 12))
            flying[tail, month] = minutes, _ = int(cycles * random.normal(66, 2)), cycles
            for ata, rate, text in DEFECTS:
                factor = RISE[2] if ata == RISE[0] and month >= RISE[1] else 1
                for day in random.integers(28, size=random.poisson(rate * factor * minutes / 60_000)):
                    defects.append((found := month + timedelta(int(day)), tail, ata, text))
                    if random.random() < DELAYING:
                        delays.append((found, tail, "41", int(random.integers(10, 120)), ata, text))
            code, text = OTHER_DELAYS[random.integers(len(OTHER_DELAYS))]
            day = month + timedelta(int(random.integers(28)))
            delays.append((day, tail, code, int(random.integers(10, 60)), "", text))

    log = [[1001 + at, f"{day:%d.%m.%Y}", *rest] for at, (day, *rest) in enumerate(sorted(defects))]
    next(row for row in reversed(log) if row[1].endswith(".11.2025"))[1] = "82.11.2025"  # a slip of the hand
    write_csv("Aircraft.csv", "Reg;Type;Operator", [[tail, "Q400", "Tutorial Air"] for tail in TAILS])
    write_utilisation(flying)
    write_csv("Tech log.csv", "Log no;Date;Reg;ATA;Defect", log)
    late = [[f"{day:%d.%m.%Y}", *rest] for day, *rest in sorted(delays)]
    write_csv("Delays.csv", "Date;Reg;Delay code;Minutes;ATA;Remarks", late)


if __name__ == "__main__":
    main()
