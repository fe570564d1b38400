from datetime import date

import pytest

from tests.feeds.workbooks import xlsx


def usage(dates=(), hours=(), title="date"):
    dates = dates or [f"{2000 + n}" for n in range(len(hours))]
    rows = (f"{day};B737;{amount}\n" for day, amount in zip(dates, hours or [1] * len(dates), strict=True))
    return f"{title};fleet;hours\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("dates", "first"),
    [
        (["03/04/2024", "25/04/2024"], "2024-04-03"),
        (["3/4/2024 12:00:00 AM", "3/25/2024 12:00:00 AM"], "2024-03-04"),
        (["05.03.2024"], "2024-03-05"),
        (["03/03/2024"], "2024-03-03"),
        (["3/4/24", "3/25/24"], "2024-03-04"),
    ],
)
def test_the_order_of_a_date_is_decided_from_its_column(intake, dates, first):
    intake.send(usage(dates))
    assert intake.live("usage", "day")[0] == first


def test_the_last_row_of_a_streamed_file_decides_for_the_first(intake, monkeypatch):
    monkeypatch.setattr("pipeline.feeds.formats.table._CHUNK_CELLS", 6)
    intake.send(usage([*(f"0{n}/04/2024" for n in range(1, 9)), "04/25/2024"], ["1,250"] * 8 + ["2,5"]))
    assert intake.live("usage", "day, hours")[0] == ("2024-01-04", 1.25)


def test_dates_that_fit_both_orders_are_refused_until_the_order_is_stated(intake):
    text = usage(["03/04/2024", "05/04/2024"])
    message = intake.refusal(text, name="april.csv")
    assert message.startswith("april.csv, row 2, column 'date': '03/04/2024'")
    assert "date_order" in message
    intake.desk.configure('[feeds.us]\ndate_order = "month-first"')
    intake.send(text, "--feed us")
    assert intake.live("usage", "day") == ["2024-03-04", "2024-05-04"]


def test_a_title_can_state_the_order(intake):
    intake.send(usage(["03/04/2024"], title="Date (MM/DD/YYYY)"))
    assert intake.live("usage", "day") == ["2024-03-04"]


def test_a_column_in_both_orders_is_refused_naming_both_rows(intake):
    message = intake.refusal(usage(["25/03/2024", "03/04/2024", "03/26/2024"]))
    assert "row 2" in message
    assert "row 4" in message


def test_dates_that_may_start_with_a_short_year_are_not_read_as_day_first(intake):
    text = usage(["24-03-05", "24-03-06", "24-03-17"])
    assert "year-first" in intake.refusal(text)
    intake.send(text, "--date-order year-first")
    assert intake.live("usage", "day")[0] == "2024-03-05"


def workbook(*dates):
    return xlsx({"S": [["date", "fleet", "hours"], *([day, "B737", 1] for day in dates)]})


def test_date_cells_that_excel_swapped_are_refused_or_swapped_back(intake):
    swapped = workbook(date(2024, 5, 3), "3/25/2024")
    assert "Excel has swapped day and month" in intake.refusal(swapped)
    assert "swapped back" in intake.send(swapped, "--date-order month-first")["notes"][0]
    assert intake.live("usage", "day") == ["2024-03-05", "2024-03-25"]


def test_sound_date_cells_are_left_as_they_are(intake):
    intake.send(workbook(date(2024, 5, 3), date(2024, 5, 20), "3/25/2024"), "--date-order month-first")
    assert intake.live("usage", "day") == ["2024-05-03", "2024-05-20", "2024-03-25"]


@pytest.mark.parametrize(("other", "first"), [("2,5", 1.234), ("2.5", 1234), ("7,298,799", 1234)])
def test_the_decimal_mark_is_decided_from_the_column(intake, other, first):
    intake.send(usage(hours=["1,234", other]))
    assert intake.live("usage", "hours")[0] == first


@pytest.mark.parametrize("value", ["1,234", "1.234"])
def test_a_number_that_fits_both_marks_is_refused_until_the_mark_is_stated(intake, value):
    message = intake.refusal(usage(hours=["7", value]))
    assert f"row 3, column 'hours': '{value}'" in message
    assert "decimal =" in message
    intake.send(usage(hours=["7", value]), f"--decimal {value[1]}")
    assert intake.live("usage", "hours") == [7, 1.234]


def test_in_a_file_separated_by_commas_a_point_is_the_decimal_mark(intake):
    intake.send("date,fleet,hours\n2024-03-05,B737,2.125\n")
    assert intake.live("usage", "hours") == [2.125]


def test_a_decimal_among_hours_and_minutes_is_set_aside(intake):
    intake.send(usage(hours=["30:03", "186.32", "12:30", "7"]), code=3)
    assert intake.aside() == [(3, "decimal, or hours and minutes?")]
    intake.desk.run("set-aside retry", code=3)
    assert intake.live("usage", "hours") == [30.05, 12.5, 7]
