from datetime import date
from pathlib import Path

from pipeline.store.loading import set_aside_counts
from tests.feeds.workbooks import xlsx

FLIGHTS = """
    date;tail;fleet;hours
    25/03/2024;A1;F;2,5
    03/04/2024;A1;F;1
    03/04/2024;A1;F;-3
    05/04/2024;A1;F;two
"""


def exported(intake):
    (path,) = intake.desk.run("set-aside export").out.splitlines()
    return Path(path)


def fix(path, old, new):
    head, found, tail = path.read_text("utf-8").rpartition(old)
    assert found
    path.write_text(head + new + tail, "utf-8")
    return path


def test_rows_are_listed_and_counted_by_reason(any_intake):
    any_intake.send(FLIGHTS, name="april.csv", code=3)
    assert "column 'hours': 'two': not a number" in any_intake.desk.run("set-aside list").out
    with any_intake.desk.database() as database, database.read() as connection:
        assert set_aside_counts(connection).values.tolist() == [
            ["standard", 1, "april.csv", "negative hours", 1],
            ["standard", 1, "april.csv", "not a number", 1],
        ]


def test_a_fixed_row_adds_to_its_day_in_the_date_order_of_its_file(any_intake):
    any_intake.send(FLIGHTS, code=3)
    path = exported(any_intake)
    assert any_intake.counts(fix(path, "'-3", "3"), code=3) == (1, 0, 0, 1)
    assert any_intake.total("usage", "hours", "day = '2024-04-03'") == 4
    assert any_intake.counts(fix(path, "two", "2")) == (1, 0, 0, 0)
    assert any_intake.total("usage", "hours") == 8.5
    assert any_intake.aside() == []


def test_an_export_runs_no_formula_and_overwrites_no_earlier_one(intake):
    intake.send(FLIGHTS.replace("two", "=1+1"), code=3)
    first = exported(intake)
    assert first.read_text("utf-8").endswith(",'=1+1\n")
    assert exported(intake) != first


def test_a_fix_does_not_outrank_a_later_file(intake):
    intake.send(FLIGHTS, code=3)
    path = fix(exported(intake), "'-3", "3")
    intake.send("date,tail,fleet,hours\n2024-04-03,A1,F,7\n", code=3)
    intake.send(path, code=3)
    assert intake.total("usage", "hours", "day = '2024-04-03'") == 7


def test_withdrawing_a_fix_opens_its_rows_again_and_a_fix_goes_with_its_file(any_intake):
    any_intake.send(FLIGHTS, code=3)
    path = fix(fix(exported(any_intake), "'-3", "3"), "two", "2")
    any_intake.send(path)
    any_intake.desk.run("withdraw 2")
    assert len(any_intake.aside()) == 2
    any_intake.send(path)
    assert "Load 3" in any_intake.desk.run("withdraw 1").out
    assert any_intake.live("usage", "hours") == []


def test_the_whole_file_sent_again_mended_settles_its_rows(any_intake):
    any_intake.send(FLIGHTS.replace("05/04", "55/04"), code=3)
    any_intake.send(FLIGHTS.replace("-3", "3").replace("two", "2"))
    assert any_intake.aside() == []
    assert any_intake.total("usage", "hours") == 8.5


def test_another_months_file_settles_nothing(intake):
    intake.send(FLIGHTS, name="usage.csv", code=3)
    intake.send("date,tail,fleet,hours\n" + "2024-05-01,A1,F,1\n" * 5, name="usage.csv")
    assert len(intake.aside()) == 2


def test_a_row_with_too_many_cells_stays_aside_until_it_is_fixed(intake):
    intake.send("date,fleet,hours\n2024-03-05,F,1\n2024-03-06,F,2,5\n2024-03-07,F,1\n", code=3)
    intake.desk.run("set-aside retry", code=3)
    intake.send(path := exported(intake), code=3)
    intake.send(fix(path, "2,5", "2.5"))
    assert intake.total("usage", "hours") == 4.5


def test_a_row_shifted_into_its_empty_last_cell_is_not_let_in_by_a_retry_or_an_export(intake):
    intake.send("date,fleet,hours,cycles\n2024-03-05,F,1,\n2024-03-06,F,2,5,\n2024-03-07,F,1,\n", code=3)
    intake.desk.run("set-aside retry", code=3)
    header, row = exported(intake).read_text("utf-8").splitlines()
    intake.send(f"{header},\n{row}\n", code=3)  # as a spreadsheet saves it
    assert intake.live("usage", "hours") == [1, 1]


def test_a_swapped_date_cell_is_swapped_back_only_once(intake):
    rows = [["date", "tail", "hours"], [date(2024, 5, 3), "A1", 1.125], ["3/25/2024", "A1", 1]]
    intake.send(xlsx({"S": rows}), "--date-order month-first", code=3)
    assert ",2024-03-05,A1,1.1250" in exported(intake).read_text("utf-8")
    intake.send("tail,fleet\nA1,F\n")
    assert intake.live("usage", "day, hours") == [("2024-03-05", 1.125), ("2024-03-25", 1)]


def test_a_new_or_doubled_row_in_an_export_is_refused(intake):
    intake.send(FLIGHTS, code=3)
    text = fix(exported(intake), "two", "2").read_text("utf-8")
    assert "set_aside_id" in intake.refusal(text + ",,06/04/2024,A1,F,1\n")
    assert "set_aside_id" in intake.refusal(text + text.splitlines()[-1] + "\n")


def test_dismissed_rows_ask_for_no_more_attention(any_intake):
    any_intake.send(FLIGHTS, code=3)
    any_intake.desk.run("set-aside dismiss", code=2)
    any_intake.desk.run("set-aside dismiss 1")
    assert any_intake.aside() == [(5, "not a number")]
    assert any_intake.desk.run("set-aside dismiss --load 1").out == "Dismissed 1 row.\n"
    assert any_intake.counts(FLIGHTS) == (0, 2, 0, 0)
    assert any_intake.counts(FLIGHTS + "    06/04/2024;A1;F;1\n") == (1, 2, 0, 0)
