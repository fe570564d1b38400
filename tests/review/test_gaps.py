"""Data with holes in them: what counts as zero, what as missing, and which events meet which usage."""

import pytest
from pytest import approx

from tests.history import STEADY, load, load_months, month, one

USAGE = "date,fleet,operator,hours,cycles"
EVENTS = "date,fleet,operator,kind,count"
DECLARED = '[feeds.standard]\nreports = ["failure", "incident"]\n'


def two_operators(desk, months=1):
    rows = [
        (month(at), "Q400", operator, hours, 100)
        for at in range(months)
        for operator, hours in (("A", 600), ("B", 400))
    ]
    load(desk, "usage.csv", USAGE, rows)


def test_an_outbreak_of_a_declared_kind_is_an_alert_and_stays_one_as_it_goes_on(desk):
    desk.configure(DECLARED)
    load_months(desk, [10] * 30)
    for at in range(24, 30):
        load(desk, f"{at}.csv", EVENTS, [(f"{month(at)}-10", "Q400", "Coastal", "incident", 25)])
        desk.run(f"review {month(at)} --no-report")
        assert one(desk.json("alerts"), kind="incident", operator=None, ata=None)["opened"] == month(24)
    assert desk.json("rates --kind incident")[0]["events"] == 0


def test_a_rare_kind_that_stops_is_zero_and_not_doubted(desk):
    desk.configure(DECLARED)
    load_months(desk, [10] * 36)
    (log,) = (each["name"] for each in desk.json("sources") if "events" in each["name"])
    rows = [(f"{month(at)}-{day}", "Q400", "Coastal", "incident") for at in range(12) for day in (11, 12, 13)]
    load(desk, "incidents.csv", "date,fleet,operator,kind", rows, "--source", log)
    last = desk.json("rates --kind incident")[-1]
    assert (last["period"], last["events"], last["doubtful"]) == (month(35), 0, False)


def test_a_declared_log_that_goes_silent_is_doubted_until_its_feed_is_retired(desk):
    desk.configure(DECLARED)
    load_months(desk, [20] * 12 + [None] * 16)
    last = desk.json("rates --kind failure")[-1]
    assert (last["doubtful"], last["tendency"]) == (True, None)
    desk.configure(f'{DECLARED}until = "{month(11)}"')
    assert desk.json("rates --kind failure")[-1]["events"] is None


def test_events_that_name_no_operator_count_for_the_fleet_and_for_no_operator(any_desk):
    two_operators(any_desk)
    load(any_desk, "e.csv", EVENTS, [("2020-01-05", "Q400", "", "failure", 8)])
    (fleet,) = any_desk.json("rates --kind failure")
    assert (fleet["events"], fleet["exposure"], fleet["unmatched"]) == (8, 1000, 0)
    operators = any_desk.json("rates --by fleet,operator --kind failure")
    assert [one(operators, operator=name)["events"] for name in "AB"] == [None, None]


def test_a_few_events_without_an_operator_do_not_hide_the_operators_rates(desk):
    two_operators(desk)
    named = [(f"2020-01-0{day}", "Q400", operator, "failure", 1) for day in (1, 2) for operator in "AB"]
    load(desk, "e.csv", EVENTS, [*named, ("2020-01-05", "Q400", "", "failure", 1)])
    assert desk.json("rates --kind failure")[0]["observed"] == approx(5)
    assert one(desk.json("rates --by fleet,operator --kind failure"), operator="B")["observed"] == approx(5)


def test_events_without_an_operator_stay_out_while_one_operator_has_sent_no_usage(desk):
    two_operators(desk)
    rows = [("2020-01-05", "Q400", operator, "failure", 2) for operator in ("A", "B", "Late", "")]
    load(desk, "e.csv", EVENTS, rows)
    (fleet,) = desk.json("rates --kind failure")
    assert (fleet["events"], fleet["unmatched"]) == (4, 4)


def test_a_whole_fleets_usage_covers_the_events_of_its_named_operators(desk):
    load(desk, "u.csv", USAGE, [("2020-01", "Q400", "", 1000, 100)])
    load(desk, "e.csv", EVENTS, [("2020-01-05", "Q400", operator, "failure", 3) for operator in "AB"])
    assert desk.json("rates --kind failure")[0]["observed"] == approx(6)


def test_picking_an_operator_keeps_its_own_reference(desk):
    desk.configure('[[references]]\nkind = "failure"\noperator = "Small"\nrate = 2')
    load_months(desk, [5], operator="Small")
    load_months(desk, [9], operator="Large")
    (row,) = desk.json("rates --kind failure --operator Small")
    assert (row["events"], row["reference"]) == (5, 2)


def test_a_fleet_rated_per_cycle_keeps_its_history_when_hours_begin_to_come(desk):
    usage = [(month(at), "Q400", "A", 900 if at == 17 else "", 500) for at in range(18)]
    load(desk, "u.csv", USAGE, usage)
    load(desk, "e.csv", EVENTS, [(month(at), "Q400", "A", "failure", n) for at, n in enumerate(STEADY)])
    rows = desk.json("rates --kind failure")
    assert {row["basis"] for row in rows} == {"cycles"}
    assert [row["observed"] for row in rows] == approx([2 * n for n in STEADY])


def test_events_of_an_operator_with_zero_hours_are_not_laid_on_the_hours_of_others(desk):
    load_months(desk, [4])
    load_months(desk, [30], operator="Grounded", hours=0)
    (fleet,) = desk.json("rates --kind failure")
    assert (fleet["events"], fleet["exposure"], fleet["unmatched"]) == (4, 1000, 30)


def test_a_chapter_has_its_zero_whichever_periods_are_asked_for(desk):
    load_months(desk, [1] * 30)
    load_months(desk, [1], ata="21")
    rows = desk.json(f"rates --by fleet,ata --kind failure --from {month(29)}")
    assert [(row["ata"], row["events"]) for row in rows] == [("21", 0), ("32", 1)]


def test_a_review_passes_over_a_last_month_of_stray_events_and_says_so(desk):
    load_months(desk, [3, 4])
    load(desk, "e.csv", EVENTS, [("2020-03-02", "Q400", "Coastal", "failure", 1)])
    ran = desk.run("review")
    assert (desk.folder / "out/2020-02/experts.html").exists()
    assert "fleetrel review 2020-03" in ran.out + ran.err


def test_a_requirement_that_would_be_read_both_per_hour_and_per_cycle_is_pointed_out(desk):
    desk.configure('[[references]]\nkind = "failure"\nrate = 9')
    load_months(desk, [3])
    assert "no unit" not in desk.run("review").out
    load(desk, "u.csv", "date,fleet,cycles", [("2020-01", "E190", 400)])
    assert "taken per cycle for E190" in desk.run("review").out


def handed_over(desk, register=True):
    desk.configure('[feeds.a]\noperator = "A"\n[feeds.b]\noperator = "B"')
    if register:
        entries = [("T1", "Q400", "A", ""), ("T1", "Q400", "B", "2020-01-15")]
        load(desk, "aircraft.csv", "tail,fleet,operator,from", entries)
    load(desk, "b.csv", "date,tail,fleet,hours", [("2020-01", "T1", "Q400", 120)], "--feed", "b")


@pytest.mark.parametrize("dates", [["2020-01"], ["2020-01-03", "2020-01-09"]])
def test_each_operator_keeps_its_part_of_the_month_of_a_transfer(any_desk, dates):
    handed_over(any_desk)
    rows = [(date, "T1", "Q400", 20 / len(dates)) for date in dates]
    load(any_desk, "a.csv", "date,tail,fleet,hours", rows, "--feed", "a")
    found = any_desk.json("rates --by fleet,operator --kind failure")
    assert [(row["operator"], row["exposure"]) for row in found] == [("A", 20), ("B", 120)]
    counted = [row["exposure"] for row in any_desk.json("evidence 2020-01 --kind failure")]
    assert sum(counted) == 140


def test_a_total_that_names_no_operator_is_the_whole_month_of_a_transfer(desk):
    handed_over(desk)
    load(desk, "all.csv", "date,tail,hours", [("2020-01", "T1", 140)])
    assert desk.json("rates --kind failure")[0]["exposure"] == 140


def test_two_operators_totals_for_one_aircraft_need_a_look_until_the_register_explains_them(desk):
    handed_over(desk, register=False)
    load(desk, "a.csv", "date,tail,fleet,hours", [("2020-01", "T1", "Q400", 20)], "--feed", "a")
    assert "They name different operators" in desk.run("review").out
    handed_over(desk)
    assert "different operators" not in desk.run("review").out
    assert one(desk.json("reviews 2020-01"), kind="failure", operator=None)["exposure"] == 140


def test_a_rate_from_some_of_a_fleets_operators_says_so(desk):
    load_months(desk, [4])
    load_months(desk, [None], operator="Other")
    assert "of 2 operators that flew, failures are reported only by Coastal" in desk.run("status", code=3).out


def test_an_operator_whose_log_has_collapsed_does_not_thin_the_fleets_rate(desk):
    load_months(desk, [60] * 13, operator="A")
    load_months(desk, [60] * 12 + [2], operator="B")
    last = desk.json("rates --kind failure")[-1]
    assert (last["events"], last["exposure"], last["tendency"]) == (60, 1000, "none")


def test_a_doubtful_month_is_no_part_of_a_later_reference(desk):
    load_months(desk, [60] * 12 + [2, 60])
    *_, thin, last = desk.json("rates --kind failure")
    assert (thin["doubtful"], last["reference"]) == (True, approx((11 * 60 + 1) / 11))


def test_a_quarters_events_are_not_laid_on_the_hours_of_two_of_its_months(desk):
    usage = [(month(at), "Q400", operator, 100, 50) for at in range(3) for operator in "AB"]
    load(desk, "usage.csv", USAGE, usage[:-1])
    load(
        desk,
        "e.csv",
        EVENTS,
        [("2020-Q1", "Q400", "A", "failure", 3), ("2020-Q1", "Q400", "B", "failure", 30)],
    )
    (fleet,) = desk.json("rates --every quarter --kind failure")
    assert (fleet["events"], fleet["exposure"], fleet["unmatched"]) == (3, 300, 30)
