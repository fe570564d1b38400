import pytest
from pytest import approx

from pipeline.components.single import part_lives, part_records

# Ages are worked by hand: days after the installation, up to and with the removal, times the daily hours.


def lives(hangar, period="2023-12"):
    """The (entry, time, failed) of each life, and the notes as one text."""
    found, notes = hangar.ask(lambda snapshot, at: part_lives(part_records(snapshot, "p1", None, at)), period)
    rows = zip(found.entry.round(6), found.time.round(6), found.failed, strict=True)
    return sorted((float(entry), float(time), bool(failed)) for entry, time, failed in rows), " ".join(notes)


def test_only_a_failure_ends_a_life_and_a_stated_age_is_late_entry(any_hangar):
    any_hangar.fly("SP-A")
    any_hangar.fit("""
        S1,SP-A,1,2023-01-10,2023-02-09,unscheduled,confirmed
        S2,sp a,1,2023-02-09,2023-03-01,scheduled
        S3,SP-A,1,2023-03-01,2023-03-11,unscheduled,no fault found
        S4,SP-A,1,2023-03-11,2023-03-16,unscheduled
        S5,SP-A,1,2023-12-01,,,,700
    """)
    expected = [(0, 50, True), (0, 100, False), (0, 200, False), (0, 300, True), (700, 1000, False)]
    assert lives(any_hangar) == (expected, "")


@pytest.mark.parametrize(
    ("renewed_by", "expected"),
    [
        ("repair", [(0, 100, False), (0, 150, True)]),
        ("removal", [(0, 50, True), (0, 100, False), (0, 100, False)]),
        ("nothing", [(0, 150, True), (150, 250, False)]),
    ],
)
def test_age_is_carried_from_aircraft_to_aircraft_until_the_unit_is_renewed(hangar, renewed_by, expected):
    hangar.desk.configure(f"[parts.P1]\nrenewed_by = '{renewed_by}'")
    hangar.fly("A")
    hangar.fly("B", hours=5)
    hangar.fit("""
        S1,A,1,2023-01-10,2023-01-20,scheduled
        S1,B,1,2023-03-01,2023-03-11,unscheduled,confirmed
        S1,A,1,2023-12-21
    """)
    assert lives(hangar)[0] == expected


def test_an_uneven_month_is_counted_by_its_days_and_a_months_total_evenly(hangar):
    hangar.fly("A", "2023-04-01", "2023-04-10", hours=20)
    hangar.load(
        "date,tail,fleet,operator,hours", "\n".join(f"2023-04-{day},A,Q400,North,1" for day in range(11, 31))
    )
    hangar.load("date,tail,fleet,operator,hours", "2023-04,B,Q400,North,300")
    hangar.fit("S1,A,1,2023-04-05,2023-04-15,unscheduled\nS2,B,1,2023-04-05,2023-04-17,unscheduled")
    assert lives(hangar, "2023-04")[0] == [(0, 105, True), (0, 120, True)]


def test_a_months_total_and_a_second_feed_are_not_added_to_the_daily_rows(any_hangar):
    any_hangar.desk.configure("[feeds.tower]")
    any_hangar.fly("A", last="2023-02-28")
    any_hangar.load("date,tail,fleet,operator,hours", "2023-01,A,Q400,North,310")
    twice = "\n".join(f"2023-02-{day:02d},A,Q400,North,9" for day in range(1, 8))
    any_hangar.load("date,tail,fleet,operator,hours", twice, "--feed", "tower")
    any_hangar.fit("S1,A,1,2023-01-10,2023-02-09,unscheduled")
    assert lives(any_hangar, "2023-02")[0] == [(0, 300, True)]


def test_a_unit_is_one_unit_however_its_files_spell_it_and_a_repeated_row_counts_once(hangar):
    hangar.fly("A", last="2023-01-31")
    hangar.fit("S1,A,1,2023-01-01,2023-01-11,scheduled\nS1,A,1,2023-01-01,2023-01-11,scheduled")
    hangar.fit("s1,A,2,2023-01-15,2023-01-20,unscheduled", part="p1")
    assert lives(hangar, "2023-01") == ([(0, 150, True)], "")


def test_missing_usage_is_not_zero(hangar):
    hangar.fly("A", last="2023-02-28")
    hangar.fly("A", first="2023-04-01")
    hangar.fit("""
        S1,A,1,2022-06-01,2023-01-29,unscheduled
        S2,A,1,2023-01-29,2023-05-01,unscheduled
        S3,A,1,2023-05-01,2023-05-11,unscheduled
    """)
    found, notes = lives(hangar)
    assert found == [(0, 100, True), (0, 300, False)]
    assert "2 of 3 installations could not be aged" in notes and "2 failures" in notes


def test_a_month_on_the_ground_is_zero_but_a_month_of_empty_hours_is_missing(hangar):
    hangar.fly("A")
    hangar.fly("B C", last="2023-02-28")
    hangar.fly("B C", first="2023-04-01")
    hangar.fly("C", "2023-03-01", "2023-03-31", hours="")
    hangar.fit("S1,B,1,2023-02-18,2023-04-05,unscheduled\nS2,C,1,2023-02-18,2023-04-05,unscheduled")
    found, notes = lives(hangar)
    assert found == [(0, 100, False), (0, 150, True)]
    assert "1 of 2 installations" in notes and "not flown: 1 month" in notes


def test_nothing_after_the_period_is_looked_at(hangar):
    hangar.fly("A")
    hangar.fit("S1,A,1,2023-01-01,2023-02-10,unscheduled,confirmed\nS2,A,1,2023-02-10")
    assert lives(hangar, "2023-01")[0] == [(0, 300, False)]
    (finding,) = hangar.findings("2023-01")
    assert (finding.fitted, finding.removals.unscheduled, finding.removals.exposure) == (1, 0, 310)
    assert hangar.findings("2022-12") == []


def test_a_unit_fitted_again_without_a_removal_is_not_aged_twice(hangar):
    hangar.fly("A B")
    hangar.fit("S1,A,1,2023-01-01\nS1,B,1,2023-06-01\nS2,A,2,2023-12-21")
    found, notes = lives(hangar)
    assert found == [(0, 100, False)] and "1 replaced or fitted again" in notes
    assert hangar.findings()[0].fitted == 2


def test_a_unit_whose_position_was_refilled_is_gone_unless_positions_are_shared(hangar):
    hangar.fly("A")
    hangar.fit("\n".join(f"S{n},A,1,2023-0{n}-01,2023-0{n + 1}-01,scheduled" for n in range(1, 6)))
    hangar.fit("S6,A,1,2023-06-01\nS7,A,1,2023-07-01")
    hangar.fit("S1,A,main,2023-06-01\nS2,A,main,2023-07-01", part="P2")
    assert {finding.part: finding.fitted for finding in hangar.findings()} == {"P1": 1, "P2": 2}


def test_a_failure_on_the_day_of_fitting_counts_at_half_a_days_usage(hangar):
    hangar.fly("A")
    hangar.fit("S1,A,1,2023-05-05,2023-05-05,unscheduled,confirmed")
    assert lives(hangar)[0] == [(0, approx(5, rel=0.03), True)]


def test_service_before_removals_were_recorded_is_late_entry(hangar):
    hangar.desk.configure("[parts.P1]\nremovals_from = 2023-02-01")
    hangar.fly("A")
    hangar.fit("S1,A,1,2023-01-11,2023-02-10,unscheduled\nS2,A,2,2023-01-01,2023-01-20,unscheduled")
    assert lives(hangar)[0] == [(200, 300, True)]


def test_a_fleet_without_hours_is_aged_in_cycles(hangar):
    hangar.fly("A", hours="")
    hangar.fit("S1,A,1,2023-01-10,2023-01-20,unscheduled")
    assert lives(hangar)[0] == [(0, 40, True)]
    assert hangar.findings()[0].basis == "cycles"


def test_quarterly_totals_age_units_under_a_quarterly_review(hangar):
    hangar.load("date,tail,fleet,hours", "2023-Q1,A,Q400,900\n2023-Q2,A,Q400,600")
    hangar.fit("S1,A,1,2023-01-31,2023-04-30,unscheduled")
    assert lives(hangar, "2023-Q2")[0] == [(0, 800, True)]
    assert hangar.findings("2023-Q2")[0].removals.exposure == 1500
