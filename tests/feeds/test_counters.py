from itertools import permutations

import pytest

HEADER = "date,tail,fleet,total_hours,total_cycles\n"
READINGS = ["2024-01-21,A1,F,1000,500\n", "2024-02-10,A1,F,1100,540\n", "2024-03-01,A1,F,1300,560\n"]
JANUARY = 2024 * 12


def by_month(intake, column="hours"):
    return [intake.total("usage", column, f"month = {JANUARY + n}") for n in range(3)]


def test_the_gain_between_readings_is_shared_by_day(any_intake):
    any_intake.send(HEADER + "".join(READINGS))
    assert by_month(any_intake) == [50, 50 + 190, 10]
    assert by_month(any_intake, "cycles") == [20, 20 + 19, 1]
    assert set(any_intake.live("usage", "row, spread")) == {(3, 20), (4, 20)}


@pytest.mark.parametrize("order", list(permutations(READINGS)))
def test_readings_may_come_in_any_order(intake, order):
    for reading in order:
        intake.send(HEADER + reading)
    assert by_month(intake) == [50, 240, 10]


@pytest.mark.parametrize("wrong", [900, 11000])
def test_one_wrong_reading_is_set_aside_and_a_right_one_replaces_it(any_intake, wrong):
    any_intake.send(HEADER + "".join(READINGS).replace("1100", str(wrong)), code=3)
    assert any_intake.aside() == [(3, "counter runs backwards")]
    assert any_intake.total("usage", "hours") == 300
    any_intake.send(HEADER + READINGS[1])
    assert any_intake.aside() == []
    assert by_month(any_intake) == [50, 240, 10]


def test_later_readings_show_that_an_earlier_one_was_the_wrong_one(intake):
    intake.send(HEADER + "2024-01-01,A1,F,100,\n2024-01-31,A1,F,500,\n")
    intake.send(HEADER + "2024-02-29,A1,F,200,\n", code=3)
    intake.send(HEADER + "2024-03-31,A1,F,300,\n", code=None)
    assert intake.aside() == [(3, "counter runs backwards")]
    assert intake.total("usage", "hours") == pytest.approx(200)


def test_a_months_reading_is_the_one_at_its_end_and_a_missing_one_is_bridged(intake):
    intake.send(HEADER + "2023-12,A1,F,0,0\n2024-01,A1,F,62,\n2024-02,A1,F,120,60\n")
    assert by_month(intake) == [62, 58, None]
    assert by_month(intake, "cycles") == [31, 29, None]


def test_withdrawing_a_reading_takes_its_usage_away(any_intake):
    any_intake.send(HEADER + "".join(READINGS[:2]))
    any_intake.send(HEADER + READINGS[2])
    any_intake.desk.run("withdraw 2")
    assert by_month(any_intake) == [50, 50, None]


def test_a_day_with_a_row_of_its_own_takes_no_share(intake):
    intake.send(HEADER + "".join(READINGS[:2]))
    intake.send("date,tail,fleet,hours\n2024-01-25,A1,F,6\n")
    assert by_month(intake)[0] == 51


def test_shares_follow_a_change_of_operator(intake):
    intake.send(HEADER + "".join(READINGS[:2]))
    intake.send("tail,fleet,operator,from\nA1,F,Alpha,\nA1,F,Beta,2024-01-26\n")
    assert [intake.total("usage", "hours", f"operator = '{name}'") for name in ("Alpha", "Beta")] == [20, 80]


def test_monthly_totals_under_the_title_total_hours_are_not_taken_for_counters(intake):
    rows = "".join(f"2024-0{n},A1,F,{hours}\n" for n, hours in enumerate([250, 240, 260, 230, 220, 210], 1))
    assert "name it hours" in intake.refusal("Month,Reg,Fleet,Total Hours\n" + rows)
