"""Corrections as offices make them, and what must never overwrite the figures that are stored."""

import os

import pytest

from tests.feeds.flights import FLIGHTS, text

HEADER = ["date", "tail", "kind", "ata", "description"]
JANUARY = [[f"2025-01-{day:02d}", "OE-KAA", "failure", 32, f"Defect {day}"] for day in range(1, 11)]
FEBRUARY = [["2025-02-03", "OE-KAB", "failure", 21, "Pack trips"]]
DELAY = [["2025-01-04", "OE-KAA", "delay", 36, "Bleed leak"]]
RECODED = [*JANUARY[:3], [*JANUARY[3][:3], 29, JANUARY[3][4]], *JANUARY[5:]]


def log(*rows):
    return text([HEADER, *rows])


def test_a_replacement_removes_only_what_it_reports_until_it_is_withdrawn(any_airline):
    any_airline.send(log(*JANUARY, *FEBRUARY, *DELAY))
    before = any_airline.live("events", "day, kinds, ata")
    result = any_airline.send(log(*RECODED), "--replace")
    assert (result["added"], result["removed"]) == (1, 2)
    assert sorted(any_airline.live("events", "ata")) == ["21", "29", *["32"] * 8, "36"]
    any_airline.desk.run(f"withdraw {result['load']}")
    assert sorted(any_airline.live("events", "day, kinds, ata")) == sorted(before)


def test_a_file_that_looks_like_a_resend_is_a_question_unless_its_feed_replaces(airline):
    airline.send(log(*JANUARY))
    assert airline.questions(log(*RECODED)) == {"resend": "replace"}
    airline.desk.configure("[feeds.standard]\nreplaces = true")
    airline.send(log(*RECODED))
    assert airline.total("events", "count") == 9


def test_a_replacement_that_changes_a_month_by_over_a_fifth_shows_before_and_after(airline):
    airline.send(log(*JANUARY))
    (problem,) = airline.send(log(*JANUARY[:6]), "--replace", code=3)["problems"]
    assert "January 2025, AT72: failures from 10 to 6" in problem


NUMBERED = "id,date,fleet,kind,ata,description\n"
OLD = NUMBERED + "1,2024-12-03,AT72,accident,32,Gear collapsed\n2,2024-12-09,AT72,failure,21,Pack trips\n"


@pytest.mark.parametrize("new", ["2025-01-02,AT72", "2024-12-03,E190"])
def test_numbers_that_start_again_for_a_year_or_a_fleet_overwrite_nothing(any_intake, new):
    any_intake.send(OLD)
    later = f"{NUMBERED}1,{new},failure,34,Radar fails\n"
    assert "Both are kept" in " ".join(any_intake.send(later)["notes"])
    assert any_intake.counts(later + "\n") == (0, 1, 0, 0)
    assert any_intake.counts(later.replace("34", "23")) == (0, 0, 1, 0)
    assert any_intake.live("events", "ata") == ["32", "21", "23"]


def test_a_number_of_another_year_with_nothing_to_tell_it_by_is_a_question(intake):
    intake.send("id,date,fleet,kind\n1,2024-12-03,F,failure\n")
    assert intake.questions("id,date,fleet,kind\n1,2025-01-02,F,failure\n") == {"same-id": "others"}


def test_the_same_id_date_and_description_is_a_correction_whatever_the_fleet(intake):
    intake.send(OLD)
    intake.send(NUMBERED + "2,2024-12-09,E190,failure,21,Pack trips\n", code=3)
    assert intake.live("events", "fleet") == ["AT72", "E190"]


def test_the_totals_of_another_region_supersede_nothing_unasked(any_intake):
    totals = "month,fleet,region,hours\n2025-01,A330,{},{}\n"
    any_intake.send(totals.format("Atlantic", 900))
    assert any_intake.questions(totals.format("Pacific", 400)) == {"other-source": "add"}
    any_intake.send(totals.format("Pacific", 400), "--accept")
    assert any_intake.total("usage", "hours") == 1300


def test_a_guessed_layout_supersedes_nothing_unasked(airline):
    airline.send(text([["date", "tail", "hours"], *([f.day, f.tail, f.hours] for f in FLIGHTS)]))
    other = text([["Datum", "Kennzeichen", "Blockzeit"], *([f.day, f.tail, "4:00"] for f in FLIGHTS)])
    assert list(airline.questions(other)) == ["supersede"]


def test_an_aircraft_that_is_registered_anew_keeps_its_history(any_intake):
    any_intake.send("tail,fleet,msn,from,to\nOE-KAA,AT72,0712,,2025-01-19\nD-ANEW,AT72,712,2025-01-20,\n")
    any_intake.send("date,tail,hours\n2025-01-05,OE-KAA,7\n2025-01-25,D-ANEW,5\n")
    any_intake.send("date,tail,kind\n2025-01-05,OE-KAA,failure\n2025-01-25,D-ANEW,failure\n")
    (row,) = any_intake.desk.json("rates --by tail --kind failure")
    assert (row["tail"], row["events"], row["exposure"]) == ("D-ANEW", 2, 12)


def test_a_placeholder_for_an_msn_joins_no_aircraft(intake):
    intake.send("tail,fleet,msn\nOE-KAA,AT72,TBD\nOE-KAB,AT72,TBD\n")
    intake.send("date,tail,hours\n2025-01-05,OE-KAA,7\n2025-01-25,OE-KAB,5\n")
    assert [row["exposure"] for row in intake.desk.json("rates --by tail --kind failure")] == [7, 5]


def test_counts_may_add_up_past_32_bits(any_intake):
    any_intake.send("date,fleet,hours\n2025-01,F,1000\n")
    rows = [[f"2025-01-0{1 + n % 9}", "F", "failure", 90_000_000 - n] for n in range(60)]
    any_intake.send(text([["date", "fleet", "kind", "count"], *rows]))
    assert any_intake.desk.json("rates --kind failure")[0]["events"] == 5_400_000_000 - 1770
    any_intake.desk.run("withdraw 2")


def test_a_file_name_need_not_be_utf_8(any_intake):
    name = os.fsdecode(b"m\xe4rz.csv")
    any_intake.desk.run("ingest --accept", any_intake.file(b"date,fleet,hours\n23/04/2025,F,2\n", name))
    assert any_intake.desk.json("loads")[0]["file"].endswith("rz.csv")


def test_a_delay_log_never_removes_the_failure_whose_words_it_has(airline):
    airline.send(log(*JANUARY))
    delays = "Date,Reg,Delay code,Delay (min),Remarks\n2025-01-04,OE-KAA,{},40,Defect 4\n"
    airline.send(delays.format(93))
    airline.send(delays.format(41), "--replace")
    assert airline.live("events", "kinds") == [*["failure"] * 10, "delay"]


def test_a_replacement_removes_the_only_row_of_a_kind_that_it_has_recoded(airline):
    airline.send(log(*JANUARY, ["2025-01-20", "OE-KAA", "accident", 32, "Hard landing"]))
    airline.send(log(*JANUARY, ["2025-01-20", "OE-KAA", "incident", 32, "Hard landing"]), "--replace", code=3)
    assert airline.live("events", "kinds") == [*["failure"] * 10, "incident"]


def test_a_file_of_cycles_leaves_the_hours_of_its_months_alone(any_airline):
    any_airline.send("month,tail,hours\n2025-01,OE-KAA,180\n")
    any_airline.send("month,tail,cycles\n2025-01,OE-KAA,95\n")
    assert [any_airline.total("usage", name) for name in ("hours", "cycles")] == [180, 95]


def test_a_base_that_only_the_heading_names_is_another_source(airline):
    totals = "Alpine, {} base: January 2025\n\nType,Flight hours\nAT72,{}\n"
    airline.send(totals.format("Graz", 400))
    assert airline.questions(totals.format("Linz", 300)) == {"other-source": "add"}
