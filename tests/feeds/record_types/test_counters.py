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
    intake.send("Month,Reg,Fleet,Total Hours\n" + rows)
    assert intake.live("usage", "hours") == [250, 240, 260, 230, 220, 210]


def test_monthly_totals_under_the_standard_title_of_counters_are_refused(intake):
    rows = "".join(f"2024-0{n},A1,F,{hours}\n" for n, hours in enumerate([250, 240, 260, 230, 220, 210], 1))
    assert "name it hours" in intake.refusal("date,tail,fleet,total_hours\n" + rows)


def readings(*pairs):
    return "date,tail,fleet,total_hours\n" + "".join(f"2025-{day},A1,F,{total}\n" for day, total in pairs)


def monthly_hours(intake):
    sums = "SELECT sum(hours) FROM usage WHERE superseded_by IS NULL GROUP BY month ORDER BY month"
    return [round(hours, 6) for (hours,) in intake.query(sums)]


@pytest.mark.parametrize(
    "swap",
    [
        [("02-28", 4300), ("03-01", 0), ("03-31", 100), ("04-30", 200)],
        [("02-28", 4300), ("03-15", 0), ("03-15", 4340), ("03-31", 60), ("04-30", 160)],
        [("02-28", 4300), ("03-15", 4340), ("03-15", 9000), ("03-31", 9060), ("04-30", 9160)],
    ],
)
def test_a_replaced_meter_costs_no_readings(intake, swap):
    intake.send(readings(("01-31", 4200), *swap))
    assert monthly_hours(intake) == [100, 100, 100]


def test_flying_that_a_replaced_meter_hides_is_named_and_not_invented(intake):
    swap = readings(("01-31", 4200), ("02-28", 4300), ("03-31", 40), ("04-30", 140))
    assert "31 days before is unknown" in intake.send(swap, code=3)["problems"][0]
    assert monthly_hours(intake) == [100, 100]


def test_a_reading_with_more_cycles_than_days_can_hold_is_set_aside(intake):
    rows = "".join(f"2025-01-0{n},A1,F,{total}\n" for n, total in enumerate([3120, 3124, 31280], 1))
    intake.send("date,tail,fleet,total_cycles\n" + rows, code=3)
    assert intake.total("usage", "cycles") == 4


def test_counted_cycles_stand_beside_the_hours_of_a_counter(intake):
    rows = "".join(f"2025-01-0{n},A1,F,{5000 + 6 * n},{n}\n" for n in range(1, 5))
    intake.send("Date,Reg,Type,TSN,Landings today\n" + rows.replace(",F,", ",Q400,"))
    assert [intake.total("usage", name) for name in ("hours", "cycles")] == [18, 10]
