"""Files that would make something count twice, or for too much, although each row of them is sound."""

from datetime import date

from tests.feeds.workbooks import xlsx

HEADER = ["date", "tail", "fleet", "hours"]
MARCH = [[date(2024, 3, day), "SP-A", "Q400", 5] for day in range(1, 21)]


def as_csv(rows, header=HEADER):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def test_a_copy_of_a_sheet_is_refused_even_with_an_edit(any_intake):
    edited = [*MARCH[1:], [MARCH[0][0], "SP-A", "Q400", 6]]
    message = any_intake.refusal(xlsx({"Flying": [HEADER, *MARCH], "Flying (2)": [HEADER, *edited]}))
    assert "'Flying (2)': it repeats 19 rows of the sheet 'Flying'" in message


def test_sheets_that_share_a_few_rows_add_up(intake):
    intake.send(xlsx({"Early": [HEADER, *MARCH[:11]], "Late": [HEADER, *MARCH[9:]]}))
    assert intake.total("usage", "hours") == 110


def test_a_row_missing_from_a_file_sent_again_is_named_until_it_is_withdrawn(any_intake):
    desk, moved = any_intake.desk, [[MARCH[4][0], "SP-B", "Q400", 5]]
    any_intake.send(as_csv(MARCH), name="first.csv")
    (note,) = any_intake.send(as_csv(MARCH[:4] + moved + MARCH[5:]), "--answer resend=keep")["notes"]
    assert "lacks 1 row of them, first first.csv, row 6" in note
    assert "A file sent again lacks some rows" in desk.run("review").out

    any_intake.send(as_csv([[*MARCH[4], "withdrawn"]], [*HEADER, "status"]))
    assert any_intake.total("usage", "hours") == 100
    assert "lacks" not in desk.run("review").out


def test_an_overlapping_export_and_an_extract_lack_nothing(intake):
    intake.send(as_csv(MARCH))
    assert intake.send(as_csv(MARCH[5:]))["notes"] == []
    assert intake.send(as_csv(MARCH[::2]))["notes"] == []


def test_hours_and_minutes_around_a_point_are_suspected_and_read_once_the_title_says_so(intake):
    rows = [[day, "SP-A", "Q400", f"{at % 4 + 1}.{at * 3:02d}"] for at, (day, *_) in enumerate(MARCH)]
    assert intake.questions(as_csv(rows)) == {"hours-hours": "h.mm"}
    rows.append([date(2024, 3, 21), "SP-A", "Q400", "2.75"])
    intake.send(as_csv(rows, [*HEADER[:3], "Hours (hh.mm)"]), code=3)
    assert round(intake.total("usage", "hours"), 6) == 50 + 570 / 60
    assert intake.aside() == [(22, "over 59 minutes")]
