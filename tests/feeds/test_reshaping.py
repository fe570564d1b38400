"""The same flying, drawn as offices draw it."""

from calendar import month_abbr, month_name

import pytest

from tests.feeds.flights import CYCLES, FLIGHTS, HOURS, MONTHS, TAILS, flights, hours, monthly, text
from tests.feeds.workbooks import packed, xlsx

HEADER = ["Date", "Registration", "Flight hours", "Landings"]
ROWS = [[each.day, each.tail, round(each.hours, 2), 1] for each in FLIGHTS]


def grouped(mark):
    firsts = {flights(tail=tail)[0].day for tail in TAILS}
    rows = [[tail if day in firsts else mark, day, *rest] for day, tail, *rest in ROWS]
    return text([["A/C", "Date", "FH", "FC"], *rows])


def of(rows, month=None, tail=None):
    return [row for row in rows if month in (None, row[0].month) and tail in (None, row[1])]


def markup(table, row, cell):
    lines = (row.format("".join(cell.format(value) for value in each)) for each in [HEADER, *ROWS])
    return table.format("".join(lines)).encode()


def with_subtotals(label):
    rows = [HEADER]
    for month in MONTHS:
        rows += [*of(ROWS, month), [*label, hours(month), 12]]
    return text(rows)


WITH_CYCLES = {
    "two figures under each month": lambda: xlsx(
        {
            "Sheet1": [
                ["Utilisation 2025"],
                [],
                ["Aircraft", *(title for m in MONTHS for title in (month_name[m], "")), "Total", ""],
                ["", *["Hours", "Cycles"] * 4],
                *([t, *(x for m in MONTHS for x in (hours(m, t), 4)), hours(tail=t), 12] for t in TAILS),
            ]
        }
    ),
    "a header of two rows": lambda: xlsx(
        {"Log": [["", "Aircraft", "Flight", ""], ["Date", "reg.", "hours", "cycles"], *ROWS]}
    ),
    "a row of units": lambda: text(
        [
            ["Day of flight", "Tail", "Air time", "Landings"],
            ["", "", "min", "no."],
            *([each.day, each.tail, each.minutes, 1] for each in FLIGHTS),
        ]
    ),
    "a sheet for each month": lambda: xlsx(
        {
            f"{month_abbr[m]} 2025": [["Reg", "Hours", "Cycles"], *([t, hours(m, t), 4] for t in TAILS)]
            for m in MONTHS
        }
    ),
    "a sheet for each aircraft": lambda: xlsx(
        {t: [["Date", "Hrs", "Ldgs"], *([day, *rest] for day, _, *rest in of(ROWS, tail=t))] for t in TAILS}
    ),
    "heading rows": lambda: text(
        [
            ["Date", "Hours", "Cycles"],
            *(
                row
                for t in TAILS
                for row in ([f"Aircraft: {t}", "", ""], *([d, *rest] for d, _, *rest in of(ROWS, tail=t)))
            ),
        ]
    ),
    "tables one below the other": lambda: text(
        row
        for m in MONTHS
        for row in (
            [f"Flying in {month_name[m]} 2025"],
            ["Reg", "FH", "FC"],
            *([t, hours(m, t), 4] for t in TAILS),
            [],
        )
    ),
    "tables side by side": lambda: xlsx(
        {"S": [[*HEADER, "", *HEADER], *([*a, "", *b] for a, b in zip(ROWS[:18], ROWS[18:], strict=True))]}
    ),
    "a tail written once": lambda: grouped(""),
    "ditto marks": lambda: grouped("〃"),
    "a word for ditto": lambda: grouped("do."),
    "an opening balance": lambda: text([HEADER, ["2025-01-01", "B/F", 18234.5, 9120], *ROWS]),
    "subtotals": lambda: with_subtotals(["Month total", ""]),
    "subtotals under any name": lambda: with_subtotals(["", "Whole fleet"]),
    "a row for each parameter": lambda: text(
        [
            ["Date", "Reg", "Counter", "Value"],
            *([d, t, name, x] for d, t, h, c in ROWS for name, x in (("Flight hours", h), ("Cycles", c))),
        ]
    ),
    "Roman months over two columns each": lambda: xlsx(
        {
            "2025": [
                ["Samolot", "I", "", "II", "", "III", ""],
                ["", *["nalot", "cykle"] * 3],
                *([t, *(x for m in MONTHS for x in (hours(m, t), 4))] for t in TAILS),
            ]
        }
    ),
    "a pivot table": lambda: text(
        [
            ["Row Labels", "Sum of FH", "Sum of FC"],
            *(
                row
                for m in MONTHS
                for row in ([f"2025-0{m}", hours(m), 12], *([t, hours(m, t), 4] for t in TAILS))
            ),
        ]
    ),
    "a caption above each aircraft's table": lambda: text(
        row
        for t in TAILS
        for row in (
            ["Registration:", t, "Model:", "AT72"],
            ["Date", "Hrs flown", "Landings", "Total hrs"],
            *([d, h, c, 7000 + 9 * n] for n, (d, _, h, c) in enumerate(of(ROWS, tail=t))),
        )
    ),
    "two figures in one cell": lambda: text(
        [
            ["Flown (FH / FC)"],
            ["Month", *TAILS],
            *([f"2025-0{m}", *(f"{hours(m, t)} / 4" for t in TAILS)] for m in MONTHS),
        ]
    ),
    "titles cut short, and Roman months": lambda: text(
        [
            ["FLT_DT", "Rejestr.", "T. vuelo", "LNDNGS"],
            *([f"{d.day} {'I' * d.month} 2025", *rest] for d, *rest in ROWS),
        ]
    ),
    "French": lambda: text(
        [
            ["Date du vol", "Immatriculation", "Heures de vol", "Atterrissages"],
            *([f"{each.day:%d/%m/%Y}", each.tail, each.clock("h"), 1] for each in FLIGHTS),
        ],
        ";",
    ),
    "German": lambda: text([["Flugdatum", "Kennzeichen", "Flugstunden", "Landungen"], *ROWS], ";"),
    "Spanish": lambda: text([["Fecha", "Matrícula", "Horas de vuelo", "Ciclos"], *ROWS], ";"),
    "Polish": lambda: text([["Data lotu", "Znaki rejestracyjne", "Nalot", "Liczba lądowań"], *ROWS], ";"),
    "a web page": lambda: markup("<html><body><table>{}</table></html>", "<tr>{}</tr>", "<td>{}</td>"),
    "an XML spreadsheet": lambda: markup(
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
        'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">'
        '<Worksheet ss:Name="S"><Table>{}</Table></Worksheet></Workbook>',
        "<Row>{}</Row>",
        '<Cell><Data ss:Type="String">{}</Data></Cell>',
    ),
}
MONTHS_ACROSS = [
    ["Reg", *(f"{month_abbr[m]}-25" for m in MONTHS)],
    *([t, *(hours(m, t) for m in MONTHS)] for t in TAILS),
]
TAILS_ACROSS = [["Month", *TAILS], *([f"2025-0{m}", *(hours(m, t) for t in TAILS)] for m in MONTHS)]


@pytest.mark.parametrize("layout", WITH_CYCLES)
def test_a_drawn_sheet_gives_the_flying_unaided(airline, layout):
    airline.send(WITH_CYCLES[layout](), name="export.xls")
    assert (monthly(airline, "hours"), monthly(airline, "cycles")) == (HOURS, CYCLES)
    assert sorted(set(airline.live("usage", "tail"))) == ["OEKAA", "OEKAB", "OEKAC"]


@pytest.mark.parametrize("rows", [MONTHS_ACROSS, TAILS_ACROSS])
def test_a_crosstab_takes_what_its_figures_are_from_its_title_or_else_asks(airline, rows):
    assert airline.questions(text(rows)) == {"figures": "hours"}
    airline.send(text([["Hours flown"], *rows]))
    assert monthly(airline, "hours") == HOURS


def test_each_record_of_a_crosstab_leads_back_to_its_cell(any_airline):
    rows = [["Hours flown"], *MONTHS_ACROSS]
    rows[3] = [rows[3][0], rows[3][1], -4, rows[3][3]]
    any_airline.send(xlsx({"S": rows}), code=3)
    assert any_airline.live("usage", '"row"') == [3, 3, 3, 4, 4, 5, 5, 5]
    assert "C4" in any_airline.query("SELECT cells FROM set_aside")[0][0]


def test_flying_and_defects_on_one_sheet_are_read_each_by_its_header(airline):
    defects = [[each.day, each.tail, 32, "Brake worn"] for each in FLIGHTS[:5]]
    airline.send(xlsx({"S": [HEADER, *ROWS, [], ["Defects"], ["Date", "Reg", "ATA", "Defect"], *defects]}))
    assert (monthly(airline, "hours"), monthly(airline, "count", "events")) == (HOURS, [4, 1])


def test_a_stated_total_that_the_rows_do_not_give_needs_a_person(airline):
    rows = [["Hours flown"], [*MONTHS_ACROSS[0], "Total"], *([*row, 99.5] for row in MONTHS_ACROSS[1:])]
    assert "Row 3 states a total of 99.5" in airline.send(text(rows), code=3)["problems"][0]


def test_figures_and_days_that_have_not_come_are_never_filled_down(airline):
    fitted = [["P-1", n, "OE-KAA", f"2025-0{n}-01", "2025-01-20" * (n == 1)] for n in range(1, 7)]
    airline.send(text([["part", "serial", "tail", "installed", "removed"], *fitted]))
    assert airline.live("components", "removed") == ["2025-01-20", *[None] * 5]
    airline.send(text([HEADER, *([*row[:3], "" if n else 1] for n, row in enumerate(ROWS))]))
    assert airline.total("usage", "cycles") == 1


def test_a_defect_in_merged_cells_with_a_row_for_each_part_is_one_event(airline):
    def merge(book):
        for column, value in enumerate(["2025-01-09", "OE-KAA", "29", "Pump leaking"]):
            book.worksheets()[0].merge_range(1, column, 3, column, value)

    rows = [
        ["Date", "Reg", "ATA", "Defect", "Part used", "Qty"],
        *(["", "", "", "", part, 2] for part in "ABC"),
    ]
    airline.send(xlsx({"S": [*rows, ["2025-01-12", "OE-KAB", "32", "Tyre cut", "D"]]}, merge))
    assert airline.live("events", "ata") == ["29", "32"]


def test_a_hidden_row_counts_with_a_note_and_a_struck_one_is_a_question(airline):
    def hide(book):
        book.worksheets()[0].set_row(2, options={"hidden": True})

    def strike(book):
        book.worksheets()[0].write_row(
            2, 0, ["2025-01-11", *ROWS[1][1:]], book.add_format({"font_strikeout": 1})
        )

    assert "hidden" in " ".join(airline.send(xlsx({"S": [HEADER, *ROWS]}, hide))["notes"])
    assert monthly(airline, "hours") == HOURS
    airline.desk.run("withdraw 2")
    struck = xlsx({"S": [HEADER, *ROWS]}, strike)
    assert airline.questions(struck) == {"struck-rows": "leave-out"}
    airline.send(struck, "--accept")
    assert monthly(airline, "cycles") == [11, 12, 12]


def test_a_member_of_a_zip_that_is_not_read_is_named(airline):
    result = airline.send(
        packed({"flying.csv": text([HEADER, *ROWS]), "scan.pdf": b"%PDF-1.4"}), name="a.zip"
    )
    assert "scan.pdf" in " ".join(result["notes"])


def test_a_word_among_a_crosstabs_figures_costs_only_its_cell(airline):
    rows = [["Hours flown"], MONTHS_ACROSS[0], [TAILS[0], "in check", 5, 6], *MONTHS_ACROSS[2:]]
    airline.send(text(rows), code=3)
    assert len(airline.live("usage", "id")) == 8


def test_groups_that_say_nothing_blur_no_title(airline):
    airline.send(xlsx({"S": [["Hours flown"], [], ["Details", "Values", "", ""], *MONTHS_ACROSS]}))
    assert monthly(airline, "hours") == HOURS


def test_a_quiet_months_log_of_titles_alone_asks_nothing(airline):
    assert airline.send("Date,Reg,ATA,Defect\n")["summary"] == "No records."


def test_a_first_row_with_two_dates_is_no_part_of_the_header(intake):
    rows = "Aircraft,MEL cat,Date raised,Date closed,Defect\nK7,C,2025-01-03,2025-01-08,Fault\n"
    assert intake.send(rows, "--accept")["added"] == 1
