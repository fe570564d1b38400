"""Columns judged by their values as well as their titles, and values that cannot be what they seem."""

from datetime import datetime, timedelta
from itertools import accumulate

import pytest

from tests.feeds.flights import CYCLES, FLIGHTS, HOURS, MONTHS, TAILS, flights, hours, monthly, text
from tests.feeds.workbooks import xlsx


def table(titles, figures):
    return text([["Date", "Reg", *titles], *([each.day, each.tail, *figures(each)] for each in FLIGHTS)])


def times(flight, form="%H:%M"):
    off = datetime(2025, 1, 1, 22, 35)
    return f"{off:{form}}", f"{off + timedelta(minutes=flight.minutes):{form}}"


FORMS = {
    "hours beside minutes": (["Hours", "Mins"], lambda each: divmod(each.minutes, 60)),
    "German hours beside minutes": (
        ["Flugzeit Std.", "Flugzeit Min."],
        lambda each: divmod(each.minutes, 60),
    ),
    "out, off, on and in": (["OUT", "OFF", "ON", "IN"], lambda each: ["2220", *times(each, "%H%M"), "0359"]),
    "French clock times": (["Heure décollage", "Heure atterrissage"], lambda each: times(each, "%Hh%M")),
    "airborne and landed": (["Airborne", "Landed"], times),
    "the total beside a departure and the night's share": (
        ["Flight departure time", "Total time", "Night time"],
        lambda each: ["12:25", each.clock(), "0:10"],
    ),
    "hhmm": (["Flight time"], lambda each: [each.clock("", 2)]),
    "minutes": (["Airborne (min)"], lambda each: [each.minutes]),
    "clock times across midnight": (["Take-off", "Landing"], times),
    "the total time of each flight": (["Total time"], lambda each: [each.clock()]),
    "a meter before and after": (["Hobbs out", "Hobbs in"], lambda each: [2000, round(2000 + each.hours, 2)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_time_gives_its_true_length(airline, form):
    airline.send(table(*FORMS[form]))
    assert monthly(airline, "hours") == HOURS


def test_hours_that_may_have_minutes_after_the_point_are_asked_about(airline):
    dotted = table(["Flight hours"], lambda each: [each.clock(".")])
    assert airline.questions(dotted) == {"hours-flight-hours": "h.mm"}
    airline.send(dotted, "--accept")
    assert monthly(airline, "hours") == HOURS


def test_a_day_of_the_year_is_that_day(airline):
    rows = [[f"{each.day:%y%j}", each.tail, each.clock()] for each in FLIGHTS]
    airline.send(text([["Julian date", "Reg", "Hours"], *rows]))
    assert airline.live("usage", "day") == [str(each.day) for each in FLIGHTS]


def test_a_total_is_a_counter_only_if_it_behaves_as_one(airline):
    rows = [
        [each.day, tail, round(total, 2)]
        for tail in TAILS
        for each, total in zip(
            flights(tail=tail),
            accumulate((each.hours for each in flights(tail=tail)[1:]), initial=8000),
            strict=True,
        )
    ]
    airline.send(text([["Date", "Reg", "Total hours"], *rows]))
    unseen = sum(flights(tail=tail)[0].hours for tail in TAILS)
    assert airline.total("usage", "hours") == pytest.approx(hours() - unseen)


def test_monthly_totals_that_are_called_total_are_flying(airline):
    rows = [[f"2025-0{m}", t, hours(m, t), 4] for m in MONTHS for t in TAILS]
    airline.send(text([["Month", "Reg", "Total hours", "Total cycles"], *rows]))
    assert (monthly(airline, "hours"), monthly(airline, "cycles")) == (HOURS, CYCLES)


def test_one_total_for_each_aircraft_is_a_question(airline):
    rows = [["2025-01", tail, hours(1, tail) + 0.7] for tail in TAILS]
    assert airline.questions(text([["Month", "Reg", "Total hours"], *rows])) == {"total-total-hours": "flown"}


def test_an_unknown_column_that_looks_like_the_lacking_hours_is_a_question(airline):
    asked = airline.questions(table(["Landings", "Xq"], lambda each: [1, round(each.hours, 2)]))
    assert asked == {"hours-in-xq": "yes"}


def test_a_column_that_counts_events_is_read_under_another_name(airline):
    airline.send(
        "month,fleet,kind,number\n2025-01,AT72,failure,7\n2025-02,AT72,failure,0\n2025-03,AT72,failure,3\n"
    )
    assert airline.live("events", "count") == [7, 0, 3]


def test_landings_by_night_are_added_where_they_are_no_part_of_the_others(airline):
    airline.send(table(["Hours", "Day landings", "Night landings"], lambda each: [each.clock(), 1, 2]))
    assert monthly(airline, "cycles") == [36, 36, 36]


def test_the_day_of_the_event_is_preferred_to_the_day_of_its_entry(airline):
    airline.send("Entered,Occurrence date,Event type,Reg\n2025-03-02,2025-02-27,Incident,OE-KAA\n")
    airline.send("Resolved date,Reported date,Reg,ATA,Defect\n2025-04-01,2025-03-30,OE-KAA,32,Worn\n")
    assert airline.live("events", "day") == ["2025-02-27", "2025-03-30"]


def test_a_column_that_is_all_midnight_utc_holds_dates(intake):
    intake.desk.configure('timezone = "America/Denver"')
    intake.send("date,fleet,kind\n2025-03-01T00:00:00Z,F,failure\n2025-03-09T00:00:00Z,F,failure\n")
    assert intake.live("events", "day") == ["2025-03-01", "2025-03-09"]


def test_a_range_of_time_is_no_offset(intake):
    intake.send("date,fleet,hours\n2025-03-31 17:10-19:00,F,1.8\n2025-03-31 20:15-21:45,F,1.5\n")
    assert intake.live("usage", "day") == ["2025-03-31"] * 2


def test_cycles_that_a_day_cannot_hold_are_set_aside(airline):
    airline.send(table(["Hours", "Cycles"], lambda f: [f.clock(), 18450 if f == FLIGHTS[0] else 1]), code=3)
    assert airline.total("usage", "cycles") == 35


def test_a_chapter_that_excel_made_a_date_is_never_another_chapter(airline):
    cells = ["21", "32", "29", "36", "10/21/2025", "45951"]
    airline.send(
        text([["date", "tail", "kind", "ata"], *(["2025-01-05", "OE-KAA", "failure", c] for c in cells)]),
        code=None,
    )
    assert set(airline.live("events", "ata")) == {"21", "32", "29", "36"}


@pytest.mark.parametrize("stored", ["", 0])
def test_a_formula_that_was_never_calculated_is_neither_empty_nor_zero(airline, stored):
    def formula(book):
        book.worksheets()[0].write_formula(1, 2, "=1.5+2", None, stored)

    rows = [["date", "tail", "hours"], *([each.day, each.tail, each.hours] for each in FLIGHTS)]
    assert "save" in airline.send(xlsx({"S": rows}, formula), code=3)["problems"][0]
    assert len(airline.live("usage", "hours")) == 35


def test_a_huge_number_in_the_format_of_a_date_stops_nothing(airline):
    rows = [["date", "tail", "hours", "memo"], ["2025-01-05", "OE-KAA", 6, (-1e300, "yyyy-mm-dd")]]
    airline.send(xlsx({"S": rows}))
    assert airline.live("usage", "hours") == [6]


def test_one_tail_under_two_fleets_is_a_question(intake):
    rows = "date,tail,fleet,hours\n2025-01-05,N7AB,PA28,3\n2025-01-06,N7AB,PA28,2\n2025-01-07,N7AB,P28A,4\n"
    assert intake.questions(rows) == {"fleet-of-n7ab": "PA28"}
    intake.send(rows, "--accept")
    assert intake.live("usage", "fleet") == ["PA28"] * 3


def test_totals_that_name_no_fleet_ask_for_one_and_borrow_no_shipped_feeds(intake):
    totals = 'Year,"Accidents, All",Flight Hours\n2023,2,51000\n'
    assert list(intake.questions(totals)) == ["fleet"]
    intake.send(totals, "--answer fleet=Trainers")
    assert intake.live("usage", "fleet, hours") == [("Trainers", 51000)]


def test_a_whole_column_of_formulas_without_results_is_not_left_unread(airline):
    rows = [["Date", "Reg", "Cycles", "Horas de vuelo"], *([f.day, f.tail, 1, "=90/60"] for f in FLIGHTS)]
    assert "save" in airline.refusal(xlsx({"S": rows}))


def test_parallel_columns_of_hours_are_a_question(airline):
    split = table(["Stunden Wien", "Stunden Graz"], lambda f: [f.clock(), "2:00"])
    assert airline.questions(split)["further-hours"] == "yes"


def test_the_time_and_year_of_an_event_are_neither_flying_nor_a_count(airline):
    rows = [[f.day, f.day.month, 2025, "07:45", f.tail, 700] for f in FLIGHTS]
    airline.send(
        text([["INCIDENT_DATE", "INCIDENT_MONTH", "INCIDENT_YEAR", "TIME", "REG", "HEIGHT"], *rows]),
        "--accept",
    )
    assert (airline.total("events", "count", "kinds = 'incident'"), airline.live("usage", "id")) == (36, [])


def test_a_fleets_time_that_its_flights_cannot_hold_is_in_minutes(intake):
    rows = [[f"2025-0{n}", "A320", 100, 9000 + 87 * n] for n in range(1, 7)]
    intake.send(text([["Month", "Fleet", "Departures", "Air time"], *rows]))
    assert intake.total("usage", "hours") == pytest.approx((54000 + 87 * 21) / 60)


def test_counters_take_their_day_from_the_title_of_a_fleets_status(intake):
    status = "Fleet status as at {}\n\nReg,Type,TSN,CSN\nOE-KAA,AT72,{},{}\nOE-KAB,AT72,{},{}\n"
    intake.send(status.format("31 January 2025", 8000, 7000, 9000, 8100))
    intake.send(status.format("28 February 2025", 8150, 7120, 9100, 8190))
    assert (monthly(intake, "hours"), monthly(intake, "cycles")) == ([250], [210])
    assert intake.live("aircraft", "tail") == ["OEKAA", "OEKAB"]
