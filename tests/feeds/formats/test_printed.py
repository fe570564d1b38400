import io
import zipfile
from random import Random

import pytest

from pipeline.errors import InputError
from pipeline.feeds.formats.files import open_sheets
from pipeline.feeds.formats.printed import is_printed
from pipeline.settings.feeds import Limits

REPORT = """\
Island Air   Aircraft utilisation             Page 1 of 2

                           Flight
Flight date  Aircraft       hours   Landings
=============================================
04 MAR 2025  OE-KAA          2:30          2
05 MAR 2025  OE-KAA         10:15         11
05 MAR 2025  OE-KAB          1:00          1
                            -----        ---
Total for this page         13:45         14

Printed 02 APR 2025   10:32
\fIsland Air   Aircraft utilisation             Page 2 of 2

                           Flight
Flight date  Aircraft       hours   Landings
=============================================
06 MAR 2025  OE-KAB          3:00          2
07 MAR 2025  OE-KAA          0:45          1
                            -----        ---
Total for this page          3:45          3

        *** End of report ***
"""
DEFECTS = """\
DATE       REG    ATA DEFECT DESCRIPTION
---------- ------ --- ------------------------
2025-03-04 OE-KAA  32 Brake 2 drags, and gets
                      hot on taxi
2025-03-05 OE-KAB  21 Pack trips
                      Seat torn
2025-03-06 OE-KAB     Lamp out, see page 12
"""


@pytest.fixture
def read(tmp_path):
    def rows(text, **limits):
        """By their numbers, those that are not empty."""
        (tmp_path / "report.txt").write_bytes(text.encode())
        with open_sheets(tmp_path / "report.txt", None, Limits(**limits)) as (sheet,):
            found = (row for batch in sheet.batches("", 3) for row in batch)
            return {number: row for number, row in enumerate(found, 1) if any(row)}

    return rows


@pytest.mark.parametrize(
    "text", [REPORT, REPORT.replace("\f", ""), REPORT.replace("\n", "\r\n")], ids=range(3)
)
def test_pages_become_one_table_whose_rows_keep_their_line_numbers(read, text):
    rows = {number: row for number, row in read(text).items() if not row[0].startswith("Printed")}
    assert rows == {
        1: ["Island Air Aircraft utilisation", "", "", ""],
        4: ["Flight date", "Aircraft", "Flight hours", "Landings"],
        6: ["04 MAR 2025", "OE-KAA", "2:30", "2"],
        7: ["05 MAR 2025", "OE-KAA", "10:15", "11"],
        8: ["05 MAR 2025", "OE-KAB", "1:00", "1"],
        10: ["Total for this page", "", "13:45", "14"],
        18: ["06 MAR 2025", "OE-KAB", "3:00", "2"],
        19: ["07 MAR 2025", "OE-KAA", "0:45", "1"],
        21: ["Total for this page", "", "3:45", "3"],
        23: ["End of report", "", "", ""],
    }


def test_a_rule_shows_columns_one_blank_apart_and_only_a_text_that_had_no_room_goes_on(read):
    assert list(read(DEFECTS).values()) == [
        ["DATE", "REG", "ATA", "DEFECT DESCRIPTION"],
        ["2025-03-04", "OE-KAA", "32", "Brake 2 drags, and gets hot on taxi"],
        ["2025-03-05", "OE-KAB", "21", "Pack trips"],
        ["", "", "", "Seat torn"],
        ["2025-03-06", "OE-KAB", "", "Lamp out, see page 12"],
    ]


@pytest.mark.parametrize("seed", range(60))
def test_any_widths_alignments_and_pages_give_back_what_was_printed(read, seed):
    chance = Random(seed)
    values = {
        "Flight date": lambda: f"{chance.randint(1, 28):02} MAR 2025",
        "Aircraft reg": lambda: chance.choice(["OE-KAA", "N12", "ZZ-ABCD"]),
        "Air time": lambda: f"{chance.uniform(0, 12) ** 3:,.1f}",
        "FC": lambda: str(chance.randint(1, 200)),
        "Remark of the crew": lambda: " ".join(
            chance.sample(["pack", "no", "2", "trips,", "reset"], chance.randint(0, 4))
        ),
    }
    titles = chance.sample(list(values), len(values))
    rows = [[values[title]() for title in titles] for _ in range(chance.randint(12, 40))]
    widths = [max(map(len, column)) + chance.randint(0, 5) for column in zip(titles, *rows, strict=True)]
    sides = [">" if title in ("Air time", "FC") else "<" for title in titles]
    title_sides = chance.choice([sides, "<" * 5, "^" * 5])

    def line(cells, aligned):
        return "  ".join(
            f"{cell:{side}{width}}" for cell, side, width in zip(cells, aligned, widths, strict=True)
        )

    rule = chance.choice(["", "-" * 70 + "\n", "  ".join("=" * width for width in widths) + "\n"])
    length = chance.randint(5, 40)
    pages = [
        f"FLYING      RUN 02APR25     PAGE {start + 1}\n\n{line(titles, title_sides)}\n{rule}"
        + "".join(line(row, sides) + "\n" for row in rows[start : start + length])
        for start in range(0, len(rows), length)
    ]
    assert list(read(chance.choice(["\f", "\n\n", "\f\n"]).join(pages)).values())[1:] == [titles, *rows]


def test_footers_of_every_page_go_and_rows_stay_whatever_they_begin_with(read):
    rows = [
        [defect, "OE-KAA", "4"] for defect in ("Forward door stiff", "Generated no power", "Pack", "Lamp")
    ]
    page = "".join(f"{a:20}{b:9}{c:>3}\n" for a, b, c in [["Defect", "Reg", "Day"], *rows])
    text = "\f".join(f"{page}\nCompany confidential\n          - {number} -\n" for number in (1, 2))
    assert list(read(text).values()) == [["Defect", "Reg", "Day"], *rows, *rows]


def test_a_title_that_changes_between_pages_says_whose_rows_follow(airline):
    pages = [
        f"Utilisation    Aircraft: {tail}    Page {number}\n\nDate          Hours   Cycles\n{'-' * 28}\n"
        f"2025-03-{day}      {hours}        1\n2025-03-{day + 1}      {hours}        1\n"
        for number, (tail, day, hours) in enumerate(
            [("OE-KAA", 11, 1.5), ("OE-KAA", 13, 2.5), ("OE-KAB", 11, 3.5)], 1
        )
    ]
    airline.send("\f".join(pages).encode(), name="report.prn")
    assert airline.live("usage", "tail, hours")[::2] == [("OEKAA", 1.5), ("OEKAA", 2.5), ("OEKAB", 3.5)]


def test_a_report_loads_without_its_totals_also_from_an_archive(airline):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("march.rpt", REPORT)
    airline.send(packed.getvalue(), name="march.zip")
    assert (airline.total("usage", "hours"), airline.total("usage", "cycles")) == (17.5, 17)


@pytest.mark.parametrize(
    "text",
    [
        "date,        tail,    hours\n2025-03-04,  OE-KAA,  2\n2025-03-05,  OE-KAB,  3\n",
        "date       | tail    | hours\n2025-03-04 | OE-KAA  | 2\n2025-03-05 | OE-KAB  | 3\n",
        "Flying      Alpha\nMarch       2025\ndate,tail,hours\n2025-03-04,OE-KAA,2\n2025-03-05,OE-KAB,3\n",
        "Pump lives      Alpha\n\ntime\n100\n250\n300\n",
        "Dear all,  here is the report.\nIt has 2  parts.\nMore follows on 4 March,  or later.\n",
    ],
)
def test_other_text_is_no_printed_report(text):
    assert not is_printed(text)


@pytest.mark.parametrize(
    ("text", "limits", "said"),
    [
        (REPORT[: REPORT.index("0:45") + 3], {}, "row 19: the file stops inside this row"),
        (REPORT, {"columns": 3}, "limits.columns"),
        (REPORT + "x" * 200 + "\n", {"cell_bytes": 100}, "row 24: .*limits.cell_bytes"),
        (REPORT, {"workbook_bytes": 2000}, "limits.workbook_bytes"),
    ],
    ids=range(4),
)
def test_a_cut_or_oversized_report_is_refused_with_its_place(read, text, limits, said):
    with pytest.raises(InputError, match=f"^report.txt.*{said}"):
        read(text, **limits)
