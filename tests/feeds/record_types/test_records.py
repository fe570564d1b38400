import pytest

from tests.feeds.intake import REGISTER

GOOD = "2024-03-01,SP-LWA,1\n2024-03-02,SP-LWA,1\n2024-03-03,SP-LWA,1\n"


@pytest.mark.parametrize(
    "header",
    ["DATE,Tail Number,Flight Hours,Landings", "Flight date,REG,FH,FC", " date ,A/C,Hours (h),flight_cycles"],
)
def test_usual_titles_are_matched_to_the_standard_columns(intake, header):
    intake.send(REGISTER)
    intake.send(f"{header}\n2024-03-05,SP-LWA,2.5,2\n")
    assert intake.live("usage", "fleet, operator, hours, cycles") == [("B737", "Alpha", 2.5, 2)]


def test_a_unit_in_a_title_is_obeyed(intake):
    intake.send("date,fleet,Flight time (min)\n2024-03-05,B737,90\n")
    assert intake.live("usage", "hours") == [1.5]
    intake.send("date,fleet,Hours (x1000)\n2023,B737,90\n")
    assert intake.live("usage", "hours") == [1.5, 90_000]


def test_two_candidates_for_one_column_are_refused_naming_both(intake):
    assert "'Landings' and 'FC'" in intake.refusal("date,fleet,Landings,FC\n2024-03-05,B737,1,1\n")


def test_a_log_without_kinds_is_taken_neither_for_a_register_nor_for_usage(intake):
    intake.send("date,tail,fleet,ata,hours\n2024-03-05,A1,B737,32,9\n")
    assert [intake.live(table, "tail") for table in ("events", "usage", "aircraft")] == [["A1"], [], []]


def test_type_means_the_kind_in_a_log_and_the_fleet_elsewhere(intake):
    intake.send("Registration,Type\nA1,B737\n")
    intake.send("Date,Aircraft,Type\n2024-03-05,A1,Delay\n")
    assert intake.live("events", "fleet, kinds") == [("B737", "delay")]


@pytest.mark.parametrize(
    ("titles", "cells", "day", "grain"),
    [
        ("Year,Month,Day", "2024,3,5", "2024-03-05", 0),
        ("Year,Month", "2024,March", "2024-03-01", 1),
        ("Year,Quarter", "2024,Q2", "2024-04-01", 3),
        ("Month", "2024-03-31", "2024-03-01", 1),
        ("Month,Date", "3,2024-03-05", "2024-03-05", 0),
        ("Year", "2024", "2024-01-01", 12),
    ],
)
def test_a_date_may_come_in_parts(intake, titles, cells, day, grain):
    intake.send(f"{titles},fleet,hours\n{cells},B737,20\n")
    assert intake.live("usage", "day, grain") == [(day, grain)]


def test_a_short_year_among_the_parts_is_not_taken_for_the_day(intake):
    assert "not a date" in intake.refusal("Year,Month,Day,fleet,hours\n24,3,5,B737,2\n")


def test_monthly_totals_dated_by_a_day_need_the_period_stated(intake):
    text = "date,tail,fleet,hours\n2024-03-31,A1,B737,250\n"
    assert "period-of-rows=month" in intake.refusal(text)
    intake.send(text, "--period month")
    assert intake.live("usage", "day, grain") == [("2024-03-01", 1)]


def test_codes_stay_text(any_intake):
    any_intake.send("""
        date,kind,fleet,operator,part,serial,cause,ATA Chapter,description
        2024-03-05,failure,B737,NA,00123,1E5,None,510,'); DROP TABLE events; -- \\N
    """)
    assert any_intake.live("events", "operator, part, serial, cause, ata, section, description") == [
        ("NA", "00123", "1E5", "None", "05", "0510", "'); DROP TABLE events; -- \\N")
    ]


def test_missing_hours_are_not_zero(any_intake):
    any_intake.send("date,fleet,hours,cycles\n2021,F,,1\n2022,F,-,1\n2023,F,N/A,1\n2024,F,0,1\n")
    assert any_intake.live("usage", "hours") == [None, None, None, 0]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2024-03-05,SP-LWA,-1", "negative hours"),
        ("2024-03-05,SP-LWA,24.5", "over 24 hours in a day"),
        ("2024-02,SP-LWA,700", "more hours than the period has"),
        ("2099-03-05,SP-LWA,1", "date in the future"),
        ("2024-02-30,SP-LWA,1", "not a date"),
        (",SP-LWA,1", "no date"),
        ("2024-03-05,,1", "no tail or fleet"),
        ("2024-03-05,SP-LWA,#REF!", "spreadsheet error"),
        ("2024-03-05,SP-LWA,lots", "not a number"),
        ("2024-03-05,SP-XXX,1", "tail not in the register"),
    ],
)
def test_an_impossible_row_is_set_aside_with_its_reason(intake, row, reason):
    intake.send(REGISTER)
    assert intake.counts(f"date,tail,hours\n{GOOD}{row}\n", code=3) == (3, 0, 0, 1)
    assert intake.aside() == [(5, reason)]


def test_over_24_hours_in_a_day_is_tested_on_the_sum(any_intake):
    any_intake.send(REGISTER)
    any_intake.send(f"date,tail,hours\n2024-03-05,SP-LWA,13\n{GOOD}2024-03-05,splwa,12\n", code=3)
    assert any_intake.aside() == [(2, "over 24 hours in a day"), (6, "over 24 hours in a day")]
    assert any_intake.total("usage", "hours") == 3


def test_flights_with_ids_are_summed_across_files_for_that_test(intake):
    intake.send("id,date,tail,fleet,hours\n1,2024-03-05,A1,F,13\n")
    intake.send("id,date,tail,fleet,hours\n2,2024-03-05,A1,F,13\n3,2024-03-06,A1,F,1\n", code=3)
    assert intake.live("usage", "ref") == ["1", "3"]


def test_a_file_that_is_mostly_bad_is_refused_whole(any_intake):
    message = any_intake.refusal("date,fleet,hours\n2024-03-05,F,a\n2024-03-06,F,b\n2024-03-07,F,1\n")
    assert "2 of 3 rows" in message
    assert "row 2, column 'hours': 'a'" in message
    assert any_intake.live("usage", "hours") == []


def test_an_unknown_kind_is_set_aside_until_the_settings_name_it(any_intake):
    any_intake.send("date,fleet,kind\n2024-03-05,F,failure\n2024-03-05,F,Bird hit\n", code=3)
    assert any_intake.aside() == [(3, "unknown kind")]
    any_intake.desk.configure('[kinds.bird_strike]\naliases = ["bird hit"]')
    assert any_intake.desk.json("set-aside retry")[0]["added"] == 1
    assert any_intake.live("events", "row, kinds") == [(2, "failure"), (3, "bird_strike")]


def test_a_total_of_zero_is_kept_and_an_empty_count_is_one(intake):
    intake.send("date,fleet,kind,count\n2022,F,accident,0\n2023,F,accident,\n2024,F,accident,1.5\n", code=3)
    assert intake.live("events", "count, grain") == [(0, 12), (1, 12)]


def test_an_empty_template_loads_nothing(intake):
    assert intake.counts("date,id,tail,fleet,operator,hours,cycles\n") == (0, 0, 0, 0)


def test_a_removal_completes_its_installation_in_any_spelling(any_intake):
    header = "P/N,S/N,Reg,Installed,Position,Removed,Reason,Finding,Hours at install"
    any_intake.send(f"{header}\nHP-1,a001,SP-LWA,2023-01-05,1,,,,120:30\n")
    later = f"{header}\nhp-1,A001,sp lwa,2023-01-05,1,2024-03-05,UNSCHED,NFF,120:30\n"
    assert any_intake.counts(later) == (0, 0, 1, 0)
    assert any_intake.live(
        "components", "part, serial, tail, removed, reason, finding, hours_at_install"
    ) == [("HP-1", "a001", "SPLWA", "2024-03-05", "unscheduled", "no_fault_found", 120.5)]


@pytest.mark.parametrize(
    ("ending", "reason"),
    [
        ("2022-01-01,", "removed before it was installed"),
        (",scheduled", "removal without a date"),
        ("2024-03,", "not a single day"),
        ("2024-03-05,because", "unknown reason"),
    ],
)
def test_an_impossible_removal_is_set_aside(intake, ending, reason):
    intake.send(
        f"part,serial,tail,installed,removed,reason\nP,1,A1,2023-01-05,,\nP,2,A1,2023-01-05,{ending}\n",
        code=3,
    )
    assert intake.aside() == [(3, reason)]


def test_measurements_may_be_negative_and_are_corrected_by_their_day(any_intake):
    any_intake.send("part;serial;date;parameter;value;age\nT;1;05.03.2024;Drift;-0,25;100\n")
    later = "part,serial,date,parameter,value\nT,1,2024-03-05,drift,-0.5\nT,1,2024-03-06,drift,1\n"
    assert any_intake.counts(later) == (1, 0, 1, 0)
    assert any_intake.live("measurements", "parameter, value") == [("Drift", -0.5), ("Drift", 1)]
