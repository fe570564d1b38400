import gzip
from datetime import date

import pytest

from pipeline.feeds import is_temporary
from tests.feeds.workbooks import ods, packed, xls, xlsx

HEADER = ["date", "fleet", "operator", "hours"]
ROWS = [HEADER, ["2024-03-05", "B737", "Öre Air", 2.5], ["2024-03-06", "B737", "Öre Air", 4]]
READ = [("2024-03-05", "Öre Air", 2.5), ("2024-03-06", "Öre Air", 4)]


def lines(separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in ROWS)


FORMS = {
    "utf-8": lines().encode(),
    "utf-8 with a mark": lines().encode("utf-8-sig"),
    "utf-16": lines("\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lines().encode("utf-16-be"),
    "windows-1252": lines(";", "\r\n").encode("cp1252"),
    "old mac line ends": lines(end="\r").encode(),
    "bars": lines("|").encode(),
    "excel's sep line": f"sep=;\n{lines(';')}".encode(),
    "no last line end": lines().rstrip().encode(),
    "a trailing separator": lines(end=",\n").encode(),
    "a trailing separator below the header": lines(end=",\n").replace(",\n", "\n", 1).encode(),
    "spaces after separators": lines(", ").encode(),
    "a nul byte": lines().replace("B737", "B7\x0037", 1).encode(),
    "gzip": gzip.compress(lines().encode()),
    "zip": packed({"a/usage.csv": lines(), "__MACOSX/._usage.csv": b"\0\5", "readme.html": "<p>"}),
    "xlsx": xlsx({"Data": ROWS}),
    "xlsx in a zip": packed({"usage.xlsx": xlsx({"Data": ROWS})}),
    "xls": xls(ROWS),
    "ods": ods(ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_rows(intake, form):
    intake.send(FORMS[form])
    assert intake.live("usage", "day, operator, hours") == READ


def test_another_code_page_is_named_by_the_feed(intake):
    intake.desk.configure('[feeds.east]\nencoding = "cp1250"')
    intake.send("date,fleet,operator,hours\n2024-03-05,B737,Łódź,2\n".encode("cp1250"), "--feed east")
    assert intake.live("usage", "operator") == ["Łódź"]


def test_text_that_windows_1252_would_garble_is_refused(intake):
    assert "encoding" in intake.refusal(lines().replace("Öre", "Полёт").encode("cp1251"))
    assert "encoding" in intake.refusal(lines().encode() + "2024-03-07,B737,Öre Air,1\n".encode("cp1252"))


def test_titles_blanks_totals_and_footers_are_skipped_and_counted(intake):
    result = intake.send(
        """
        Flying report, March
        ,,,

        date,tail,fleet,hours
        2024-03-05,A1,B737,2

        2024-03-05,Total,B737,2
        date,tail,fleet,hours
        2024-03-06,A1,B737,3
        ,,Subtotal,5
        Total,,,5
        SOURCE: operations, unaudited
        (2 rows affected)
    """.rstrip(" ")
    )
    assert (result["skipped"], result["set_aside"]) == (10, 0)
    assert intake.live("usage", "row, hours") == [(5, 2), (9, 3)]


def test_a_total_labelled_in_a_column_that_is_not_read_is_not_added(intake):
    intake.send("line,date,tail,fleet,hours\n1,2024-03,A1,B737,200\nTotal,2024-03,,B737,200\n")
    assert intake.live("usage", "hours") == [200]


def test_a_second_header_in_another_order_begins_another_table(intake):
    text = "date,fleet,hours,cycles\n2024-03-05,B737,2,1\ndate,fleet,cycles,hours\n2024-03-06,B737,1,2\n"
    intake.send(text)
    assert intake.live("usage", "hours, cycles") == [(2, 1), (2, 1)]


def test_each_sheet_is_read_by_its_own_header_and_the_register_first(any_intake):
    sheets = {
        "Flying": [[], ["", "FH", "REG", "Date"], ["", 3, "sp lwa", date(2024, 3, 5)]],
        "About": [["Compiled by the records office"]],
        "Empty": [],
        "Log": [["kind", "tail", "date"], ["Failure", "SPLWA", date(2024, 3, 25)]],
        "Fleet": [["tail", "fleet"], ["SP-LWA", "B737"]],
        "Old": [["date", "fleet", "hours"], ["2020-01-01", "B737", 9]],
    }
    result = any_intake.send(xlsx(sheets, lambda book: book.get_worksheet_by_name("Old").hide()))
    assert any_intake.live("usage", "row, fleet, hours") == [(3, "B737", 3)]
    assert any_intake.live("events", "day, kinds") == [("2024-03-25", "failure")]
    assert [note.split(" was")[0] for note in result["notes"]] == ["Sheet 'About'", "Sheet 'Old'"]


def test_a_sheet_of_data_that_cannot_be_read_needs_a_person(intake):
    result = intake.send(
        xlsx({"A": ROWS, "B": [["date", "fleet", "hors"], ["2024-03-07", "B737", 1]]}), code=3
    )
    assert "Sheet 'B' was not read" in result["problems"][0]


def test_files_in_an_archive_that_overlap_count_once(intake):
    intake.send(packed({"week1.csv": lines(), "week2.csv": lines() + "2024-03-07,B737,Öre Air,1\n"}))
    assert intake.total("usage", "hours") == 7.5


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_a_duration_cell_has_its_true_length(intake, form, date_1904):
    hours = [0, 2.5, 24, 25.5, 1500, 36000.25]
    rows = [[f"2024-0{n}", "B737", (h / 24, form)] for n, h in enumerate(hours, 1)]
    intake.send(xlsx({"S": [["date", "fleet", "hours"], *rows]}, date_1904=date_1904))
    assert intake.live("usage", "hours") == hours


def test_an_error_cell_is_set_aside_and_not_read_as_empty(intake):
    def spoil(book):
        book.worksheets()[0].write_formula(3, 3, "=X1", None, "#REF!")

    intake.send(xlsx({"S": [*ROWS, ["2024-03-07", "B737", "Öre Air"]]}, spoil), code=3)
    assert intake.aside() == [(4, "spreadsheet error")]


def test_a_merged_label_belongs_to_each_row_but_a_merged_amount_counts_once(intake):
    def merge(book):
        book.worksheets()[0].merge_range(1, 1, 2, 1, "B737")
        book.worksheets()[0].merge_range(1, 2, 2, 2, 5)

    rows = [["date", "fleet", "hours", "cycles"], ["2024-03-05", "", "", 1], ["2024-03-06", "", "", 2]]
    intake.send(xlsx({"S": rows}, merge))
    assert intake.live("usage", "fleet, hours, cycles") == [("B737", 5, 1), ("B737", None, 2)]


@pytest.mark.parametrize("extra", ["2024-03-07,B737,2,5,1", "2024-03-07,B737,2,5,"])
def test_a_row_with_more_cells_than_the_header_is_set_aside_and_never_shifted(intake, extra):
    intake.send(f"date,fleet,hours,cycles\n2024-03-05,B737,2,1\n{extra}\n2024-03-06,B737,3,\n", code=3)
    assert intake.aside() == [(3, "more cells than the header")]
    assert intake.live("usage", "hours") == [2, 3]


def test_a_cell_may_hold_several_lines_and_rows_are_numbered_as_a_spreadsheet_does(intake):
    intake.send(
        b'date,fleet,kind,description\n2024-03-05,F,failure,"a, b\nc ""d"""\n2024-03-06,F,delay,5" gap\n'
    )
    assert intake.live("events", "row, description") == [(2, 'a, b\nc "d"'), (3, '5" gap')]


def test_a_long_file_reads_alike_in_chunks_of_any_size(intake, monkeypatch):
    odd = {
        40: "",
        99: "2024-01-01,F,delay,x,y",
        130: '2024-01-01,F,delay,"two\nlines"',
        170: "2024-01-01,F,delay",
    }
    rows = [odd.get(n, f'2024-02-{n % 28 + 1:02d},F,failure," no. {n}, ""é"""') for n in range(300)]
    seen = []
    for load, cells in enumerate((200_000, 4 * 33, 4), 1):
        monkeypatch.setattr("pipeline.feeds.formats.table._CHUNK_CELLS", cells)
        intake.send(
            "\n".join(["date,fleet,kind,description", *rows[: 300 if cells > 4 else 180], ""]), code=3
        )
        seen.append((intake.live("events", "row, day, description")[:170], intake.aside()))
        intake.desk.run(f"withdraw {load}")
    assert seen[0] == seen[1] == seen[2]
    assert seen[0][1] == [(101, "more cells than the header")]


EVENTS = "date,fleet,kind,description\n"
BROKEN = {
    "empty": (b"", "empty"),
    "only spaces": (b" \n\n", "empty"),
    "binary": (bytes(range(1, 128)) * 9, "neither text nor a workbook"),
    "a web page": (b"<html><p>Please sign in</p></html>", "web page"),
    "cut inside a row": (lines().encode()[:-14], "cut off"),
    "cut inside quotes": (f'{EVENTS}2024-03-05,F,failure,"seal le'.encode(), "cut off"),
    "a stray quote": (
        f'{EVENTS}2024-03-05,F,delay,"5 in\n2024-03-06,F,delay,6" gap\n'.encode(),
        "row 2: a quote",
    ),
    "cut gzip": (FORMS["gzip"][:-12], "cut off"),
    "cut workbook": (FORMS["xlsx"][:2000], "cut off"),
    "cut old workbook": (FORMS["xls"][:700], "cut off"),
    "an archive of nothing": (packed({"photo.jpg": "x"}), "must hold"),
    "too many columns": (b"x," * 2001 + b"\n", "limits.columns"),
    "a huge cell": (f"{EVENTS}2024-03-05,F,failure,{'x' * 1_000_001}\n".encode(), "limits.cell_bytes"),
    "one endless line": (gzip.compress(b"x" * 20_000_000, 1), "limits.cell_bytes"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_file_is_refused_and_nothing_is_stored(intake, fault):
    content, words = BROKEN[fault]
    assert words in intake.refusal(content)


@pytest.mark.parametrize("form", ["utf-8", "gzip", "zip", "xlsx"])
def test_the_limit_on_size_is_a_setting_and_counts_unpacked_bytes(intake, form):
    intake.desk.configure("[limits]\nunpacked_bytes = 50")
    assert "limits.unpacked_bytes" in intake.refusal(FORMS[form])


def test_lock_files_and_unfinished_copies_are_known_by_name():
    assert all(map(is_temporary, ["~$usage.xlsx", ".~lock.usage.ods#", "usage.csv.part", "in/A.TMP"]))
    assert not any(map(is_temporary, ["usage.csv", "parts.xlsx", ".inbox/usage.csv"]))


@pytest.mark.parametrize(
    ("last", "hours"),
    [
        ("2024-04-01,SP-LWA,2,", 182),
        ("Total,,180,", 180),
        (",SP-LWA,180,", 180),
        ("2024-04-01,SP-LWA,5000,Carried forward", 180),
        ('2024-04-01,"""",2,', 182),
    ],
)
def test_a_long_table_is_tidied_although_its_first_rows_need_nothing(intake, last, hours):
    days = (f"2024-0{month}-{day + 1:02d}" for month in (1, 2, 3) for day in range(20))
    rows = "".join(f"{day},SP-LWA,3,\n" for day in days)
    intake.send("tail,fleet\nSP-LWA,B737\n")
    intake.send(f"date,tail,hours,remarks\n{rows}{last}\n")
    assert intake.total("usage", "hours") == hours
