"""A record belongs to its airframe, whichever tail a file gives it."""

from datetime import date

import pytest

from pipeline.components.ageing.installations import installations_at
from pipeline.feeds import withdraw
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records.airframes import Airframes, Entry
from tests.feeds.intake import NOW

HEADER = "tail,fleet,operator,msn,from,to\n"
RENAMED = HEADER + "ZZ-K,E175,Alpha,170,2019-01-01,2025-03-31\nYY-P,E175,Beta,0170,2025-04-01,\n"
REUSED = HEADER + "ZZ-K,E175,Alpha,170,2019-01-01,2025-03-31\nZZ-K,E175,Alpha,955,2025-05-01,\n"


def entry(tail, msn, first=None, last=None):
    return Entry(tail, "E175", msn, first and date(first, 1, 1), last and date(last, 1, 1))


@pytest.mark.parametrize(
    ("entries", "airframes"),
    [
        ([entry("A", "1", 2010, 2020), entry("B", "01", 2020)], ["B", "B", "B"]),
        ([entry("A", "1", 2010, 2020), entry("A", "2", 2021)], ["A/1", "A", "B"]),
        ([entry("A", "1", 2010, 2020), entry("B", "1", 2020), entry("A", "2", 2021)], ["B", "A", "B"]),
        ([entry("A", "1", 2010, 2022), entry("B", "1", 2020)], ["A", "A", "B"]),
        ([entry("A", "TBD", 2010, 2020), entry("B", "TBD", 2020)], ["A", "A", "B"]),
    ],
    ids=["renamed", "reused", "both", "one msn at once", "placeholder"],
)
def test_which_airframe_a_tail_means(entries, airframes):
    days = [date(2005, 1, 1), date(2024, 1, 1), date(2015, 1, 1)]
    assert Airframes.of(entries).on(["A", "A", "B"], days).tolist() == airframes


def history(tail):
    yield f"Date,Reg,Type,Flight Hours,Landings\n2025-03-10,{tail},E175,6,5\n"
    yield f"Date,Reg,Type,ATA,Defect\n2025-03-10,{tail},E175,29,Hose chafed\n"
    yield f"tail,raised,category,id,closed\n{tail},2025-03-28,C,7,{'2025-04-02' * (tail == 'YY-P')}\n"


def counted(intake):
    return intake.total("usage", "hours"), intake.total("events", "count"), intake.live("deferrals", "closed")


@pytest.mark.parametrize("register_first", [True, False])
def test_history_under_a_new_tail_counts_once(any_intake, register_first):
    files = [*history("ZZ-K"), *history("YY-P")]
    for file in [RENAMED, *files] if register_first else [*files, RENAMED]:
        any_intake.send(file, code=None)
    assert counted(any_intake) == (6, 1, ["2025-04-02"])


def test_two_tails_part_again_when_the_register_is_withdrawn(intake):
    for file in (RENAMED, *history("ZZ-K"), *history("YY-P")):
        intake.send(file)
    withdraw(intake.database, intake.desk.settings, 1, now=NOW)
    assert counted(intake) == (12, 2, [None, "2025-04-02"])


def test_history_under_a_new_tail_stays_with_the_operator_of_its_day(intake):
    intake.send(RENAMED)
    intake.send("date,tail,hours\n2025-03,YY-P,200\n2025-04,YY-P,150\n")
    assert intake.live("usage", "operator, hours") == [("Alpha", 200), ("Beta", 150)]


def readings(*rows):
    return "date,tail,fleet,total_hours\n" + "".join(
        f"2025-{day},{tail},E175,{hours}\n" for day, tail, hours in rows
    )


@pytest.mark.parametrize("register_first", [True, False])
def test_a_reused_tail_starts_its_counter_afresh(intake, register_first):
    file = readings(("03-31", "ZZ-K", 8000), ("05-01", "ZZ-K", 8400), ("05-31", "ZZ-K", 8550))
    for each in (REUSED, file) if register_first else (file, REUSED):
        intake.send(each)
    assert intake.total("usage", "hours") == pytest.approx(150)


def test_a_counter_runs_on_under_a_new_tail(intake):
    intake.send(RENAMED)
    intake.send(readings(("02-28", "ZZ-K", 7900), ("03-21", "ZZ-K", 8000)))
    intake.send(readings(("04-30", "YY-P", 8200)))
    assert intake.total("usage", "hours") == pytest.approx(300)
    assert intake.total("usage", "hours", "operator = 'Beta'") == pytest.approx(150)


def test_each_airframe_of_a_tail_numbers_its_own_deferrals(intake):
    intake.send(REUSED)
    intake.send("tail,raised,category,id,closed\nZZ-K,2025-03-02,C,1,2025-03-05\n")
    intake.send("tail,raised,category,id,closed\nZZ-K,2025-05-02,B,1,\n")
    assert intake.live("deferrals", "category") == ["C", "B"]


def test_a_serial_number_without_its_zeros_is_the_same_unit(any_intake):
    header = "part,serial,tail,position,installed,removed,reason\n"
    any_intake.send(header + "V-2,0071,ZZ-K,1,2025-01-05,,\nF-8,71,ZZ-K,1,2025-01-05,,\n")
    any_intake.send(header + "V-2,71,ZZ-K,1,2025-01-05,2025-02-01,U\nV-2,71,YY-P,2,2025-03-01,,\n")
    any_intake.send(header + "V-2,0071,YY-P,2,2025-03-01,2025-04-01,S\n")
    assert any_intake.live("components", "part, serial, removed") == [
        ("F-8", "71", None),
        ("V-2", "0071", "2025-02-01"),
        ("V-2", "0071", "2025-04-01"),
    ]


LEFT = HEADER + "ZZ-K,E175,Alpha,170,2019-01-01,2025-03-31\nZZ-L,E175,Alpha,171,2019-01-01,\n"


def on_april(intake, work_out):
    with intake.database.read() as connection:
        return work_out(Snapshot(connection, intake.desk.settings), Period.parse("2025-04"))


@pytest.mark.parametrize(
    "register", [LEFT, HEADER + "ZZ-K,E175,Alpha,170,2019-01-01,\nZZ-K,E175,Alpha,955,2025-04-01,\n"]
)
def test_an_aircraft_that_has_left_needs_no_action(intake, register):
    intake.send(register)
    intake.send("date,tail,fleet,hours\n2025-04-30,ZZ-L,E175,5\n")
    intake.send("tail,raised,category,id\nZZ-K,2025-03-27,C,1\nZZ-L,2025-03-27,C,1\n")
    intake.desk.run("review 2025-04")
    assert [each["tail"] for each in intake.desk.json("findings")] == ["ZZ-L"]


def units_of(intake):
    rows = on_april(intake, lambda snapshot, april: installations_at(snapshot, april, {"V-2": "V-2"}))
    return [(row.serial, row.fitted, str(row.ended.date())) for row in rows.itertuples()]


def test_a_unit_leaves_with_its_airframe(intake):
    intake.send(HEADER + "ZZ-K,E175,Alpha,170,2019-01-01,2025-02-28\nZZ-K,E175,Alpha,955,2025-04-01,\n")
    intake.send("part,serial,tail,installed\nV-2,A,ZZ-K,2025-01-05\nV-2,B,ZZ-K,2025-04-01\n")
    assert units_of(intake) == [("A", False, "2025-02-28"), ("B", True, "2025-04-30")]


def test_two_units_cannot_hold_one_position(intake):
    intake.send("part,serial,tail,position,installed\nV-2,A,ZZ-K,1,2025-01-05\nV-2,B,ZZ-K,1,2025-03-02\n")
    assert units_of(intake) == [("A", False, "2025-03-02"), ("B", True, "2025-04-30")]
