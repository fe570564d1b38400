"""Each engine's consumption, from files to the finding and its mail."""

from datetime import date, timedelta

import pytest

from tests.web.site import site_of

START = date(2024, 1, 1)
HEADER = "date,tail,position,quantity,serial"


def day(number):
    return START + timedelta(number)


def flying(days, tail="ZZ-K"):
    return [(day(n), tail, "E175", 8) for n in days]


def cans(days, quantity=2, tail="ZZ-K", position=1, serial=""):
    return [(day(n), tail, position, quantity, serial) for n in days]


def send(intake, flown, uplifts):
    for header, rows in (("date,tail,fleet,hours", flown), (HEADER, uplifts)):
        intake.send(
            "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n", "--accept", code=None
        )


def shown(intake, *names):
    return [tuple(row[name] for name in names) for row in intake.desk.json("oil")]


def test_a_doubling_is_a_finding_with_the_usual_of_before(any_intake):
    leak = cans(range(50), serial="A") + cans(range(50, 60), 4, serial="A")
    send(any_intake, flying(range(60)), leak + cans(range(60), position=2) + cans([5, 40], 1, position="APU"))
    assert shown(any_intake, "position", "serial", "recent", "usual", "state", "since") == [
        ("1", "A", 0.5, 0.25, "rising", "2024-02-20"),
        ("2", None, 0.25, 0.25, "normal", None),
        ("APU", None, None, None, "too_few", None),
    ]
    any_intake.desk.run("review 2024-02")
    (finding,) = any_intake.desk.json("findings")
    assert (finding["type"], finding["tail"], finding["since"]) == ("oil", "ZZ-K", "2024-02-20")
    assert "2.0 times its usual" in finding["text"]
    report = next(any_intake.desk.folder.rglob("experts.html")).read_text("utf-8")
    assert '<h2 id="oil">' in report
    assert "Oil consumption" not in next(any_intake.desk.folder.rglob("manufacturer.html")).read_text("utf-8")


def test_the_limit_is_in_the_unit_of_the_settings_and_by_fleet(intake):
    send(intake, flying(range(8)), cans(range(8)))
    intake.desk.configure('[oil]\nunit = "l"\nlimit = { e175 = 0.23 }\n')
    assert shown(intake, "unit", "recent", "usual", "state") == [
        ("l", pytest.approx(0.25 * 0.946353), None, "over_limit")
    ]
    intake.desk.configure('[oil]\nunit = "l"\nlimit = { e175 = 0.24, B737 = 0.1 }\n')
    assert shown(intake, "state") == [("too_few",)]


def test_another_serial_number_starts_a_past_of_its_own(intake):
    send(intake, flying(range(80)), cans(range(40), serial="A") + cans(range(40, 80), 5, serial="B"))
    assert shown(intake, "serial", "usual", "state") == [("B", 0.625, "normal")]


def test_a_change_of_engine_in_the_components_does_too(intake):
    intake.send("part,name,serial,tail,position,installed\nCF34,Engine,B,ZZ-K,1,2024-02-09\n")
    send(intake, flying(range(80)), cans(range(40)) + cans(range(40, 80), 5))
    assert shown(intake, "serial", "state") == [("B", "normal")]


def test_an_engine_takes_its_past_to_another_aircraft(intake):
    moved = cans(range(40), serial="007") + cans(range(50, 60), 4, "ZZ-L", 2, "7")
    send(intake, flying(range(60)) + flying(range(60), "ZZ-L"), moved)
    assert shown(intake, "tail", "position", "usual", "state") == [("ZZ-L", "2", 0.25, "rising")]


@pytest.mark.parametrize(
    ("flown", "uplifts"),
    [
        (range(50), cans(range(60))),
        ([*range(45), *range(56, 60)], cans(range(60))),
        (range(90), cans([*range(15), *range(75, 90)])),
        (range(60), cans(range(59)) + cans([59], 18)),
    ],
    ids=["flying not yet in", "a gap in the flying", "a gap in the oil log", "an oil change"],
)
def test_what_is_no_rise(intake, flown, uplifts):
    send(intake, flying(flown), uplifts)
    assert shown(intake, "usual", "state") == [(0.25, "normal")]


def test_a_repaired_leak_ends(intake):
    send(intake, flying(range(75)), cans(range(50)) + cans(range(50, 60), 4) + cans(range(60, 75)))
    assert shown(intake, "state", "since") == [("normal", None)]


def test_a_rise_is_mailed_once_before_its_month_is_reviewed(office):
    def oil_mail():
        return [each for each in office.subjects() if "oil consumption" in each]

    office.drop("date,tail,fleet,hours", flying(range(80)))
    office.drop(HEADER, cans(range(65)))
    office.run("2024-03-21")
    assert oil_mail() == []
    for moment, days in (("2024-03-22", range(65, 72)), ("2024-03-23", range(72, 80))):
        office.drop(HEADER, cans(days, 4))
        office.run(moment)
        (mail,) = oil_mail()
    assert mail == "E175 ZZ-K, engine 1: oil consumption is rising"
    assert [each["type"] for each in office.desk.json("findings")] == ["oil"]


def test_uplifts_that_state_their_hours_need_no_flying(office):
    office.drop(
        "date,tail,position,quantity,hours", [(day(n), "ZZ-K", 1, 2 + 2 * (n > 49), 8) for n in range(60)]
    )
    office.run("2024-03-02")
    assert office.subjects() == ["ZZ-K, engine 1: oil consumption is rising"]


def test_monthly_hours_are_shared_out_and_a_rise_has_to_last(intake):
    months = [(f"2024-0{n}", "ZZ-K", "E175", 8 * days) for n, days in ((1, 31), (2, 29), (3, 31))]
    send(intake, months, cans(range(84)) + cans(range(84, 91), 4))
    assert shown(intake, "usual", "state") == [(0.25, "normal")]


def test_an_engine_stays_itself_under_a_new_tail(intake):
    intake.send("tail,fleet,msn,from,to\nZZ-K,E175,7,2020-01-01,2024-02-09\nYY-P,E175,7,2024-02-10,\n")
    send(intake, flying(range(40)), cans(range(40)))
    send(intake, flying(range(40, 60), "YY-P"), cans(range(30, 60), tail="YY-P"))
    assert shown(intake, "tail", "recent", "usual") == [("YY-P", 0.25, 0.25)]


def test_the_list_of_engines_leads_to_each_ones_chart(intake):
    send(intake, flying(range(30)), cans(range(30), serial="E-77"))
    with site_of(intake.desk) as site:
        page = site.person().open("/findings").follow("Oil").follow("E-77")
    assert 'aria-label="Oil consumption of ZZ-K, engine 1"' in page.html
    assert "It took 0.250 qt an hour: 14 qt in 56 hours" in page.text
