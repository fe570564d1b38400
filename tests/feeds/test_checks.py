"""Files that can be read without fault, and mean something else."""

import random

import pytest

from tests.feeds.intake import Intake
from tests.feeds.workbooks import xlsx

TAILS = ("OE-KAA", "OE-KAB", "OE-KAC")


@pytest.fixture
def airline(desk):
    intake = Intake(desk)
    intake.send("tail,fleet\n" + "".join(f"{tail},Q400\n" for tail in TAILS))
    return intake


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])


def flights(month=1):
    draw = random.Random(month)
    return [
        (f"2025-{month:02d}-{day:02d}", tail, draw.randint(8, 40) / 10)
        for tail in TAILS
        for day in (3, 14, 25)
    ]


def month(number, times=1, form="{hours},{cycles}"):
    figures = [
        {"hours": round((90.4 + 7 * n + number) * times, 1), "cycles": (60 + n) * times} for n in range(3)
    ]
    rows = [
        (f"2025-{number:02d}", tail, form.format(**own)) for tail, own in zip(TAILS, figures, strict=True)
    ]
    return table("Month,Reg,Flight time,Landings", rows)


HOURS = sum(hours for *_, hours in flights())


@pytest.mark.parametrize(
    ("title", "values", "question"),
    [
        ("Besatzungsmitglied", ("Huber", "Maier"), {"repeats": "once"}),
        ("Staff no", (1207, 1311), {"repeats": "once"}),
        ("Leg state", ("ARR", "CNL"), {"rows-by-leg-state": "no"}),
        ("Unit", ("Airframe", "Eng 1", "Eng 2"), {"rows-by-unit": "no"}),
        ("Scénario", ("Réel", "Prévu"), {"rows-by-scenario": "no"}),
    ],
)
def test_rows_that_repeat_a_flight_count_once(airline, title, values, question):
    log = table(f"Date,Reg,Flight hours,{title}", [(*row, value) for row in flights() for value in values])
    assert airline.questions(log) == question
    airline.send(log, "--accept")
    assert airline.total("usage", "hours") == pytest.approx(HOURS)
    airline.send(log.replace("2025-01", "2025-02"))
    assert airline.total("usage", "hours") == pytest.approx(2 * HOURS)


def test_legs_of_equal_length_are_no_repeats(airline):
    airline.send(
        table("Date,Reg,Flight hours,From", [(*row, place) for row in flights() for place in ("VIE", "GRZ")])
    )
    assert airline.total("usage", "hours") == pytest.approx(2 * HOURS)


def test_a_flight_with_a_row_for_each_defect_counts_once_and_keeps_them_all(airline):
    defects = (["Nil"], ["Nil"], ["Tyre worn", "Lamp out"])
    rows = [(*row, f"OS{at}", text) for at, row in enumerate(flights()) for text in defects[at % 3]]
    airline.send(table("Flown on,Reg,Air time,Flight no,Defect", rows), "--accept")
    assert airline.total("usage", "hours") == pytest.approx(HOURS)
    assert airline.total("events", "count") == 6


def test_steps_of_a_repair_are_one_failure_with_all_its_actions(airline):
    rows = [
        (*row[:2], 32, "Brake hot", step, done)
        for row in flights()
        for step, done in enumerate(("Checked", "Changed"), 1)
    ]
    airline.send(table("Date,Reg,ATA,Defect,Step,Action taken", rows), "--accept")
    assert airline.live("events", "action") == ["Checked; Changed"] * 9


def test_two_sets_of_rows_under_unknown_words_are_asked_about_with_no_suggestion(airline):
    rows = [
        (day[:7], tail, 80 + hours + more, name)
        for day, tail, hours in flights()[::3]
        for name, more in (("Tegelik", 0), ("Kava", 5))
    ]
    log = table("Month,Reg,Flight hours,Liik", rows)
    assert airline.questions(log, "--accept") == {"rows-by-liik": None}
    airline.send(log, "--answer rows-by-liik=tegelik")
    assert airline.total("usage", "hours") == pytest.approx(sum(row[2] for row in rows[::2]))


def test_kinds_of_flying_add_up_unasked(airline):
    rows = [
        ("2025-01", tail, hours, name) for tail in TAILS for name, hours in (("Line", 200.5), ("Charter", 30))
    ]
    airline.send(table("Month,Reg,Flight hours,Service", rows))
    assert airline.total("usage", "hours") == 691.5


def test_servicing_is_no_failure(airline):
    rows = [
        (*row[:2], 79, f"Entry {at}", "Servicing" if at % 3 else "Unscheduled")
        for at, row in enumerate(flights())
    ]
    airline.send(table("Date,Reg,ATA,Defect,Work class", rows), "--accept")
    assert airline.total("events", "count") == 3


def test_a_part_of_the_flying_is_added_to_the_rest(airline):
    airline.send(
        table("Month,Reg,Revenue hours,Ferry hours", [("2025-01", tail, 200.5, 4) for tail in TAILS]),
        "--accept",
    )
    assert airline.total("usage", "hours") == 613.5


def test_each_row_is_read_in_its_own_unit(airline):
    airline.send(
        "Date,Reg,Flight time,UoM\n2025-01-03,OE-KAA,2.5,h\n2025-01-04,OE-KAA,18,min\n2025-01-05,OE-KAA,3,h\n"
    )
    assert sorted(airline.live("usage", "hours")) == [0.3, 2.5, 3]


def test_delay_codes_beside_kinds_keep_the_weather_from_the_fleet(airline):
    rows = [
        ("2025-01-03", "OE-KAA", kind, code, minutes)
        for kind, code, minutes in (
            ("Delay", 41, 40),
            ("Delay", 72, 90),
            ("CNX", 43, ""),
            ("Diversion", 41, ""),
        )
    ]
    log = table("Date,Reg,Occurrence type,IATA code,Delay (min)", rows)
    assert airline.questions(log) == {"delays": "technical"}
    airline.send(log, "--accept")
    assert sorted(airline.live("events", "kinds")) == ["", "cancellation", "delay", "diversion"]


@pytest.mark.parametrize(("form", "answer"), [("{cycles},{hours}", "swapped"), ("5670,{cycles}", "minutes")])
def test_figures_in_another_form_than_last_month_s_are_asked_about(airline, form, answer):
    airline.send(month(1))
    assert answer in airline.questions(month(2, form=form)).values()
    airline.send(month(2, form=form), "--accept")
    assert airline.total("usage", "cycles") == 366
    assert airline.total("usage", "hours") == pytest.approx(295.2 + (298.2 if answer == "swapped" else 283.5))


def test_a_summer_season_is_not_asked_about(airline):
    for number, times in ((4, 1), (5, 1), (6, 3), (7, 4)):
        airline.send(month(number, times))
    assert airline.total("usage", "cycles") == 183 * 9


def test_months_that_become_totals_of_the_year_count_with_what_they_add(airline):
    airline.send(month(1))
    airline.send(month(2))
    assert airline.questions(month(3, 3)) == {"year-to-date": "yes"}
    airline.send(month(3, 3), "--accept")
    airline.send(month(4, 4))
    assert airline.live("usage", "cycles") == [60, 61, 62] * 4


def test_a_total_of_the_year_is_not_guessed_at_where_a_month_is_missing(airline):
    airline.send(month(2))
    assert airline.questions(month(3, 3), "--accept") == {"year-to-date": None}


def test_running_totals_of_a_year_start_from_nothing(airline):
    airline.send("Cumulative flight hours 2025\nReg,Jan,Feb,Mar\nOE-KAA,100,190,300\nOE-KAB,80,170,240\n")
    assert airline.live("usage", "hours") == [100, 90, 110, 80, 90, 70]


def test_a_title_that_was_not_updated_overwrites_nothing(airline):
    sheet = "Flying for February 2025\nReg,Flight hours\nOE-KAA,{}\nOE-KAB,{}\n"
    airline.send(sheet.format(100, 110), name="hours 2025-02.csv")
    assert airline.questions(sheet.format(90, 95), name="hours 2025-03.csv") == {"title": "2025-03"}
    airline.send(sheet.format(90, 95), "--accept", "hours 2025-03.csv")
    assert airline.live("usage", "hours") == [100, 110, 90, 95]


def test_a_kept_order_of_dates_is_asked_again_when_it_scatters_the_days(airline):
    log = "Date,Reg,Flight hours\n{},OE-KAA,2\n{},OE-KAA,3\n"
    airline.send(log.format("05/03/2025", "06/03/2025"), "--answer date-order=day-first")
    assert airline.questions(log.format("04/02/2025", "04/03/2025")) == {"date-order": "month-first"}


def test_a_date_that_fits_either_order_equally_has_no_suggestion(airline):
    assert airline.questions("date,tail,hours\n03/04/2025,OE-KAA,2\n", "--accept") == {"date-order": None}


def test_other_hours_for_days_that_have_theirs_are_not_taken_for_flying(airline):
    airline.send(table("date,tail,hours", flights()))
    log = table("Date,Reg,Hours,Pesuaine", [(day, tail, 4 * hours, "Zok") for day, tail, hours in flights()])
    assert airline.questions(log, "--accept")["flying"] is None


def test_a_person_overrules_the_type_the_columns_and_the_rows_and_that_is_kept(airline):
    log = "Päev,Lennuk,Liik,A,B\n2025-01-04,OE-KAA,Tegelik,2.5,9\n2025-01-04,OE-KAA,Kava,3,9\n"
    airline.send(log, "--as usage --use hours=#4 --use cycles= --only Liik=Tegelik")
    airline.send(log.replace("-01-", "-02-"))
    assert airline.live("usage", "hours, cycles") == [(2.5, None)] * 2
    assert "there is no column 'C'" in airline.refusal(log, "--use hours=C")


@pytest.mark.parametrize(
    "log",
    [
        "Date,Reg,Flight hours,Class\n2025-01-03,OE-KAA,2,Prop\n2025-01-03,OE-KAB,3,Jet\n",
        "Date,Reg,ATA,Defect,Fix type\n2025-01-03,OE-KAA,25,Dirt,Cleaning\n2025-01-03,OE-KAB,32,Leak,New\n",
        table("No.,Date,Reg,Flight hours", [(at, *row) for at, row in enumerate(sorted(flights() * 2), 1)]),
    ],
)
def test_ordinary_columns_raise_no_doubt(airline, log):
    assert airline.send(log)["added"] == log.count("\n") - 1


@pytest.mark.parametrize(
    "log",
    [
        "APU record\nDate,Reg,Hours,Cycles,Unit\n2025-01-03,OE-KAA,2.5,3,P-1\n",
        "Date,Reg,Description,Hours\n2025-01-03,OE-KAA,Carpets done,4\n2025-01-04,OE-KAB,Seats repaired,3\n",
    ],
)
def test_bare_hours_of_something_else_are_asked_about(airline, log):
    assert airline.questions(log, "--accept") == {"flying": None}


def test_the_time_in_the_air_is_preferred_to_bare_hours_beside_it(airline):
    airline.send("Date,Tail,Hours,Airborne\n2025-01-03,OE-KAA,3.5,3\n", "--accept")
    assert airline.live("usage", "hours") == [3]


def test_a_work_order_counts_once_though_its_steps_take_days(airline):
    rows = [
        (700 + order, f"2025-01-1{step}", "OE-KAA", 29, f"Leak {order}")
        for order in (1, 2)
        for step in (3, 4)
    ]
    airline.send(table("W/O,Date,Reg,ATA,Complaint", rows), "--accept")
    assert airline.live("events", "day") == ["2025-01-13"] * 2


def test_months_under_forecast_are_left_out(airline):
    airline.send("Flight hours 2025\n,Actual,,Forecast\nReg,Jan,Feb,Mar\nOE-KAA,100.5,90,250\n")
    assert airline.live("usage", "hours") == [100.5, 90]


def test_a_month_s_return_is_no_register_though_it_has_the_types(airline):
    sheet = "Utilisation, March 2025\nRegistration,Type,MSN,FH this month\nOE-KAA,Q400,4100,204.5\n\n"
    airline.send(f"{sheet}Prepared by the office\n")
    assert airline.live("usage", "day, hours") == [("2025-03-01", 204.5)]


def test_an_answer_on_totals_is_not_laid_on_months_that_are_plainly_none(airline):
    for number, times in ((1, 1), (2, 1), (3, 3)):
        airline.send(month(number, times), "--accept")
    airline.send(month(4))
    assert airline.live("usage", "cycles") == [60, 61, 62] * 4


def test_a_sheet_of_plans_is_not_added_to_the_flying(airline):
    def sheet(hours):
        return [["Month", "Reg", "FH"], *(["2025-01", tail, hours] for tail in TAILS)]

    book = xlsx({"Réalisé": sheet(100), "Budget": sheet(200)})
    assert airline.questions(book) == {"sheets": "realise"}
    airline.send(book, "--accept")
    assert airline.total("usage", "hours") == 300


def test_a_list_of_modifications_is_not_taken_for_defects(airline):
    log = "Date,Reg,ATA,Bulletin,Description\n2025-01-03,OE-KAA,27,84-27-11,Fit new seal\n"
    assert airline.questions(log, "--accept") == {"kind": None}


def test_a_quarter_among_months_is_their_total(airline):
    airline.send("Hours of OE-KAA, 2025\nMonth,Flight hours\nJan,10.5\nFeb,20\nMar,30\nQ1,60.5\n")
    assert airline.live("usage", "hours") == [10.5, 20, 30]


def test_a_row_for_each_unit_off_and_on_gives_removals_and_installations(airline):
    log = "Date,Reg,Movement,P/N,S/N,Removal reason\n2025-01-03,OE-KAA,Removal,P-1,S1,U\n"
    log += "2025-01-03,OE-KAA,Install,P-1,S2,\n"
    airline.send(log)
    assert sorted(airline.live("components", "serial, removed")) == [("S1", "2025-01-03"), ("S2", None)]


def test_small_figures_that_fall_are_no_counter_whatever_their_title(airline):
    airline.send(
        table("Date,Reg,Airframe hrs", [(f"2025-01-1{n}", "OE-KAA", h) for n, h in enumerate((5.5, 7, 4))])
    )
    assert airline.total("usage", "hours") == 16.5
