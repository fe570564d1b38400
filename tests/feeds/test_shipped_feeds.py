"""Public data through the shipped feeds. The expected values were computed independently with pandas."""

from collections import Counter
from datetime import date

from python_calamine import CalamineWorkbook

SDR = "difficulty-reports/FAA_SDR_Boeing737_ATA32_2024_2025.xlsx"


def month(year, number):
    return f"month = {year * 12 + number - 1}"


def test_the_houston_flights(any_intake, public_data):
    result = any_intake.send(public_data / "flights/hflights_2011.csv.gz", "--feed bts-on-time")
    assert any_intake.query('SELECT "rows", reports FROM sheets') == [(227_496, "cancellation;diversion")]
    totals = result["readings"][0]["totals"]
    assert (totals["cycles"], totals["cancellation"], totals["diversion"]) == (224_523, 1202, 649)
    ((hours, cycles, timed),) = any_intake.query("SELECT sum(hours), sum(cycles), count(hours) FROM usage")
    assert (round(hours, 2), cycles, cycles - timed) == (403_504.28, 224_523, 649)
    april = f"fleet = 'WN' AND operator = 'WN' AND {month(2011, 4)}"
    assert any_intake.total("events", "count", f"kinds = 'cancellation' AND {april}") == 125
    assert round(any_intake.total("usage", "hours", april), 2) == 5361.82
    assert any_intake.query("SELECT count(*) FROM events WHERE tail = ''")[0][0] > 0


def test_on_time_data_under_its_other_column_names(any_intake, public_data):
    result = any_intake.send(public_data / "flights/T_ONTIME_REPORTING_2021-04.csv")
    assert (result["feed"], result["filtered"]) == ("bts-on-time", 16)
    assert (any_intake.total("usage", "cycles"), round(any_intake.total("usage", "hours"), 2)) == (
        3586,
        5607.35,
    )
    assert any_intake.live("events", "kinds") == []
    assert any_intake.query("SELECT reports FROM sheets") == [("cancellation",)]


def test_the_register_outranks_the_carrier_as_fleet_and_long_carrier_delays_count(intake):
    intake.send("""
        FlightDate,Reporting_Airline,Tail_Number,Cancelled,AirTime,CarrierDelay
        2021-04-01,AA,N1,0.00,60,16.00
        2021-04-01,AA,N2,0.00,60,15.00
    """)
    intake.send("tail,fleet\nN1,A321\n")
    assert intake.live("usage", "fleet, operator") == [("A321", "AA"), ("AA", "AA")]
    assert intake.live("events", "fleet, kinds, minutes") == [("A321", "delay", 16)]


def test_monthly_totals_for_chicago(any_intake, public_data):
    any_intake.send(public_data / "flights/Airline_Delay_Cause_ORD_2003-2022.csv", "--feed bts-delay-cause")
    march = f"operator = 'UA' AND grain = 1 AND {month(2020, 3)}"
    assert any_intake.total("events", "count", f"kinds = 'cancellation' AND {march}") == 1461
    assert (any_intake.total("usage", "cycles", march), any_intake.total("usage", "hours")) == (6276, None)


def test_yearly_accidents_and_hours_come_from_one_row(any_intake, public_data):
    path = public_data / "accidents/accidentsFatalitiesRates_airlines.csv"
    assert any_intake.counts(path) == (64, 0, 0, 0)
    assert any_intake.live("usage", "day, grain, fleet, hours")[0] == (
        "1983-01-01",
        12,
        "US airlines",
        7_298_799,
    )
    assert any_intake.live("events", "day, kinds, count")[-1] == ("2014-01-01", "accident", 28)
    assert any_intake.counts(path) == (0, 64, 0, 0)


def test_a_year_or_a_figure_may_carry_the_mark_of_a_footnote(intake):
    text = 'Year,"Accidents, All",Flight Hours\n2000,5,"1,000"\n2001*,4*,"2,000 †"\n* See the note.\n'
    assert intake.counts(text, "--feed ntsb-annual") == (4, 0, 0, 0)
    assert intake.live("events", "day, count")[1] == ("2001-01-01", 4)
    assert intake.live("usage", "hours") == [1000, 2000]


def test_difficulty_reports_have_their_dates_swapped_back(any_intake, public_data):
    result = any_intake.send(public_data / SDR, code=3)
    assert (result["feed"], result["added"], result["set_aside"]) == ("faa-sdr", 484, 7)
    assert "swapped back" in result["notes"][0]
    reports = any_intake.live("events", "row, day, operator, tail, ata")
    assert sum(operator == "" for _, _, operator, _, _ in reports) == 6
    assert {(tail[:1], ata) for *_, tail, ata in reports} == {("N", "32"), ("", "32")}
    quarters = Counter(
        (day[:4], (int(day[5:7]) + 2) // 3) for _, day, operator, *_ in reports if operator == "AALA"
    )
    assert [quarters[key] for key in sorted(quarters)] == [20, 29, 34, 4, 31, 67, 33, 9]
    rows = CalamineWorkbook.from_path(public_data / SDR).get_sheet_by_index(0).to_python()
    assert all(day <= submitted(rows[row - 1][2]).isoformat() for row, day, *_ in reports)


def submitted(cell):
    if isinstance(cell, date):
        return date(cell.year, cell.day, cell.month)
    month, day, year = map(int, cell.split()[0].split("/"))
    return date(year, month, day)


def test_quarterly_hours_count_only_the_class_that_sums_the_others(any_intake, public_data):
    any_intake.desk.run("ingest --feed bts-t2", public_data / "difficulty-reports/T_SCHEDULE_T2_*.csv")
    boeings = f"operator = 'AA' AND fleet IN ('614', '838') AND grain = 3 AND {month(2025, 4)}"
    assert any_intake.total("usage", "hours", boeings) == 286_188
    assert any_intake.total("usage", "hours", "month % 12 = 9") is None
