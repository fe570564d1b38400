"""A programme's figures, against counts made by hand."""

from datetime import date

import pytest
from pytest import approx

from pipeline.briefing.programme import flying_of
from pipeline.briefing.programme.engines import engine_rates
from pipeline.briefing.programme.interruptions import Interruptions, Toll
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.deferrals import deferrals_of
from tests.history import load, month

MARCH = Period.parse("2021-03")
AIRCRAFT = [("SP-A", "Q400", 2), ("SP-B", "Q400", 4), ("SP-C", "E190", "")]


def fly(desk, settings=""):
    desk.configure(settings)
    load(desk, "aircraft.csv", "tail,fleet,engines", AIRCRAFT)
    usage = [(month(at), tail, 100, 50 + at) for at in range(15) for tail, *_ in AIRCRAFT]
    load(desk, "usage.csv", "date,tail,hours,cycles", usage)


def figures(desk, work_out, *more):
    with desk.database() as database, database.read() as connection:
        return work_out(Snapshot(connection, desk.settings), MARCH, *more)


def test_dispatch_its_drivers_and_rates_per_engine_hour(any_desk):
    fly(
        any_desk,
        """
        feeds.standard.reports = ["delay", "cancellation", "engine_shutdown"]
        programme.dispatch_target = { q400 = 0.98 }
        """,
    )
    events = [
        ("2020-03-02", "SP-A", "delay", 32, 40),
        ("2020-03-09", "SP-A", "engine_shutdown", 72, ""),
        ("2020-04-09", "SP-A", "engine_shutdown", 72, ""),
        ("2020-09-02", "SP-B", "delay", 21, 100),
        ("2021-03-01", "SP-A", "delay", 32, 20),
        ("2021-03-02", "SP-A", "delay", 32, ""),
        ("2021-03-03", "SP-A", "delay", 21, 15),
        ("2021-03-04", "SP-B", "delay;cancellation", 21, 300),
        ("2021-03-05", "SP-B", "delay", "", 16),
        ("2021-03-06", "SP-B", "engine_shutdown", 72, ""),
        ("2021-03-06", "SP-C", "engine_shutdown", 72, ""),
    ]
    load(any_desk, "events.csv", "date,tail,kind,ata,minutes", events)

    jets, props = figures(any_desk, flying_of)
    assert [each.reliability for each in props.course] == approx(
        [1 - 1 / 104, *[1] * 5, 1 - 1 / 116, *[1] * 5, 1 - 4 / 128]
    )
    assert (props.dispatch_year_before, props.cycles_year_before) == (props.course[0], 104)
    assert (props.shortfall, jets.target, jets.shortfall) == (approx(0.98 - 124 / 128), None, 0)

    (drivers,) = figures(any_desk, Interruptions.of).drivers()
    assert [(each.ata, each.now, each.year) for each in drivers.rows] == [
        ("32", Toll(2, 20, 1, 0), Toll(2, 20, 1, 0)),
        ("21", Toll(0, 0, 0, 1), Toll(1, 100, 1, 1)),
        ("", Toll(1, 16, 1, 0), Toll(1, 16, 1, 0)),
    ]

    unknown, known = figures(any_desk, engine_rates)
    assert (known.latest, known.events, known.engine_hours) == (1, 2, 12 * 100 * (2 + 4))
    assert known.rate == approx(2 / 7.2)
    assert (unknown.events, unknown.rate) == (1, approx(float("nan"), nan_ok=True))


def test_an_operator_that_reports_no_cancellations_has_no_part_in_dispatch(desk):
    load(desk, "usage.csv", "date,fleet,operator,cycles", [("2021-03", "Q400", name, 100) for name in "AB"])
    events = [("A", "delay", 3), ("A", "cancellation", 1), ("B", "delay", 10)]
    load(
        desk, "events.csv", "date,fleet,operator,kind,count", [("2021-03-05", "Q400", *row) for row in events]
    )
    windows, _ = figures(desk, Interruptions.of).dispatch()["Q400"]
    assert (windows[1].departures, windows[1].reliability) == (100, approx(0.96))


def test_engine_hours_are_unknown_while_one_aircraft_of_a_mixed_fleet_has_no_number_of_engines(desk):
    load(desk, "aircraft.csv", "tail,fleet,engines", [*AIRCRAFT[:2], ("SP-C", "Q400", "")])
    load(desk, "usage.csv", "date,tail,hours", [("2021-03", tail, 100) for tail, *_ in AIRCRAFT])
    load(desk, "events.csv", "date,tail,kind", [("2021-03-06", "SP-C", "engine_shutdown")])
    (found,) = figures(desk, engine_rates)
    assert (found.events, found.rate) == (1, approx(float("nan"), nan_ok=True))


def test_a_deferral_is_overdue_after_its_days_or_its_stated_date(any_desk):
    fly(any_desk)
    items = {  # raised, category, due, closed: the days overdue on 31 March, or when it was closed
        ("2021-03-28", "B", "", ""): 0,
        ("2021-03-27", "B", "", ""): 1,
        ("2021-03-21", "C", "", ""): 0,
        ("2021-03-20", "C", "", "2021-04-02"): 1,
        ("2021-03-01", "C", "2021-04-10", ""): 0,
        ("2021-03-02", "C", "", "2021-03-31"): 19,
        ("2020-12-01", "D", "", ""): 0,
        ("2020-11-30", "D", "", ""): 1,
        ("2020-01-01", "A", "", ""): 0,
        ("2021-03-24", "A", "2021-03-26", ""): 5,
    }
    others = [("SP-A", "2021-02-01", "C", "", "2021-02-05"), ("SP-A", "2021-04-01", "B", "", "")]
    rows = [*(("SP-A", *item) for item in items), *others, ("XX-NEW", "2021-03-30", "C", "", "")]
    load(any_desk, "mel.csv", "tail,raised,category,due,closed", rows)

    unplaced, props = figures(any_desk, deferrals_of, date(2021, 4, 5))
    assert {str(item.raised): item.days_overdue for item in props.items} == {
        item[0]: days for item, days in items.items()
    }
    assert [(t.category, t.raised, t.closed, t.closed_late, t.open, t.overdue) for t in props.categories] == [
        *(("A", 1, 0, 0, 2, 1), ("B", 2, 0, 0, 2, 1), ("C", 4, 1, 1, 3, 1), ("D", 0, 0, 0, 2, 1))
    ]
    assert (unplaced.fleet, unplaced.total.open) == ("", 1)
    (running,) = figures(any_desk, deferrals_of, date(2021, 3, 15))
    assert [str(item.raised) for item in running.overdue] == ["2021-03-02"]


def test_a_deferral_closed_on_its_last_day_is_in_time_and_an_extension_moves_that_day(desk):
    fly(desk)
    rows = [
        ("SP-A", "2021-03-01", "C", "", "", "2021-03-11"),
        ("SP-A", "2021-03-02", "C", "2021-03-12", "2021-03-22", "2021-03-22"),
        ("SP-A", "2021-03-03", "C", "2021-03-13", "2021-03-23", "2021-03-24"),
    ]
    load(desk, "mel.csv", "tail,raised,category,due,extended until,closed", rows, "--accept")
    (props,) = figures(desk, deferrals_of, date(2021, 4, 5))
    assert {item.raised.day: item.days_overdue for item in props.items} == {1: 0, 2: 0, 3: 1}
    assert (props.total.closed, props.total.closed_late) == (3, 1)


@pytest.mark.parametrize("target", ["99", "{ Q400 = 0 }", '"high"'])
def test_a_target_that_is_no_share_is_refused(desk, target):
    desk.configure(f"programme.dispatch_target = {target}")
    assert "Write 0.99 for 99%" in desk.run("alerts", code=1).err
