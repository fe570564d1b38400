"""Nothing that a file says is lost, and a record counts once whichever columns its files have."""

import pytest

from pipeline.feeds import withdraw
from pipeline.feeds.formats.cells import TYPED
from pipeline.feeds.values.codes import parse_cost
from pipeline.units import factor
from tests.feeds.intake import NOW

FLOWN = "date,tail,fleet,hours,cycles\n2025-03-31,ZZ-K,E175,8,6\n"
LOG = """
    date,kind,tail,fleet,ata,description,Action taken,Station,Flight No,Cost,Signed by,,Shift
    2025-03-04,failure,ZZ-K,E175,29,Hose chafed,Hose renewed,KRK,ZZ 412,"€1,250",Insp 7,x,
    2025-03-09,failure,ZZ-K,E175,33,Beacon out,,,,under warranty,,,night
"""
BARE = "Date,Reg,Type,ATA,Defect\n2025-03-04,ZZ-K,E175,29,Hose chafed\n"


def with_column(text, title, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), (title, *cells), strict=True))


def events_shown(intake):
    rows = intake.desk.json("evidence 2025-03 --kind failure")
    return [row for row in rows if row["record"] == "event"]


def take_back(intake, load):
    withdraw(intake.database, intake.desk.settings, load, now=NOW)


def test_the_evidence_has_every_cell_of_an_event(any_intake):
    any_intake.send(FLOWN)
    any_intake.send(LOG)
    hose, beacon = events_shown(any_intake)
    assert [hose[name] for name in ("action", "station", "flight", "cost")] == [
        "Hose renewed",
        "KRK",
        "ZZ 412",
        1250,
    ]
    assert hose["extra"] == {"Signed by": "Insp 7", "(column 12)": "x"}
    assert (beacon["cost"], beacon["extra"]) == (None, {"Cost": "under warranty", "Shift": "night"})
    assert "Signed by" in any_intake.desk.run("evidence 2025-03 --kind failure --format csv").out


def test_a_row_that_waited_for_the_register_keeps_its_titles(intake):
    intake.send("date,kind,tail,Shift\n2025-03-04,failure,ZZ-K,night\n", code=3)
    intake.send("tail,fleet\nZZ-K,E175\n")
    intake.send(FLOWN)
    assert [row["extra"] for row in events_shown(intake)] == [{"Shift": "night"}]


@pytest.mark.parametrize(
    ("cell", "cost"),
    [
        ("1,250", 1250),
        ("1.250", 1250),
        ("1.250,50 €", 1250.5),
        ("US$ 99.5", 99.5),
        (TYPED + "1.125", 1.125),
        ("-", None),
    ],
)
def test_a_cost_needs_no_question(cell, cost):
    assert parse_cost(cell) == cost


def test_details_follow_the_latest_file_that_has_them(any_intake):
    any_intake.send(FLOWN)
    plain = "date,kind,tail,fleet\n2025-03-04,failure,ZZ-K,E175\n"
    any_intake.send(plain)
    assert "new details" in any_intake.send(with_column(plain, "action", "Deferred"))["notes"][0]
    last = any_intake.send(with_column(plain, "action", "Renewed"))["load"]
    any_intake.send(with_column(plain, "Shift", "night"))
    assert [(row["action"], row["extra"]) for row in events_shown(any_intake)] == [
        ("Renewed", {"Shift": "night"})
    ]
    take_back(any_intake, last)
    assert any_intake.live("events", "action") == ["Deferred"]


@pytest.mark.parametrize("gains_first", [False, True])
@pytest.mark.parametrize("of_a_release", [False, True])
def test_an_export_that_gains_or_loses_a_column_counts_once(any_intake, gains_first, of_a_release):
    first, second = (BARE, with_column(BARE, "Part No", "H-9"))[:: -1 if gains_first else 1]
    any_intake.send(first)
    if of_a_release:
        with any_intake.database.write("loads") as connection:
            connection.exec_driver_sql("UPDATE sheets SET lacks = NULL")
    for again in (second, second + "\n", first + "\n"):
        any_intake.send(again)
        assert any_intake.live("events", "part") == ["H-9"]


def test_equal_events_are_matched_one_for_one(intake):
    twice = BARE + BARE.splitlines()[1] + "\n"
    intake.send(BARE)
    for ending in ("", "\n"):
        intake.send(with_column(twice, "Part No", "H-9", "H-9") + ending, code=None)
        assert intake.live("events", "part") == ["H-9", "H-9"]


def test_a_numbered_event_gains_its_source_without_a_question(intake):
    numbered = with_column(BARE, "Report No", "R-100")
    intake.send(numbered)
    intake.send(with_column(numbered, "Source", "PIREP"))
    assert intake.live("events", "source") == ["PIREP"]


def test_two_logs_that_meet_by_chance_stay_apart(intake):
    intake.send(
        "date,kind,tail,fleet\n" + "".join(f"2025-03-0{day},failure,ZZ-K,E175\n" for day in (2, 4, 6))
    )
    intake.send(
        "date,kind,tail,fleet,ata\n" + "".join(f"2025-03-0{day},failure,ZZ-K,E175,25\n" for day in (1, 4, 7))
    )
    assert intake.total("events", "count") == 6


def test_a_deleted_row_is_noticed_although_the_rest_are_renumbered(intake):
    def log(days):
        rows = (f"2025-03-{day:02},failure,ZZ-K,E175,L{line}\n" for line, day in enumerate(days))
        return "date,kind,tail,fleet,Line\n" + "".join(rows)

    intake.send(log(range(1, 11)))
    assert intake.questions(log([1, *range(3, 11)])) == {"resend": "replace"}
    assert any(
        "lacks 1 row" in note
        for note in intake.send(log([1, *range(3, 11)]), "--answer resend=keep")["notes"]
    )


def test_a_correction_keeps_the_figures_that_it_has_no_column_for(any_intake):
    first = any_intake.send(FLOWN + "2025-03-31,ZZ-K,E175,1,2\n2025-03-30,ZZ-K,E175,9,7\n")["load"]
    any_intake.send("date,tail,fleet,hours\n2025-03-31,ZZ-K,E175,9.5\n2025-03-30,ZZ-K,E175,9.25\n")
    assert any_intake.live("usage", "hours, cycles") == [(9.5, 8), (9.25, 7)]
    take_back(any_intake, first)
    assert any_intake.live("usage", "hours, cycles") == [(9.5, None), (9.25, None)]


def test_an_empty_cell_in_a_correction_clears_its_field(intake):
    log = "date,kind,id,tail,fleet,part\n2025-03-04,failure,E-100,ZZ-K,E175,{}\n"
    intake.send(log.format("H-9"))
    intake.send(log.format(""))
    assert intake.live("events", "part") == [None]


def legs(*flights):
    return "date,tail,fleet,Flight No,hours\n" + "".join(f"2025-03-31,ZZ-K,E175,{each}\n" for each in flights)


def test_each_flight_of_a_day_is_a_record(any_intake):
    any_intake.send(legs("ZZ 11,2", "ZZ 12,2"))
    assert any_intake.counts(legs("ZZ 17,3")) == (1, 0, 0, 0)
    assert any_intake.counts(legs("012,2.5")) == (0, 0, 1, 0)
    assert any_intake.total("usage", "hours") == 7.5
    any_intake.send("date,tail,fleet,hours\n2025-03-31,ZZ-K,E175,7\n")
    assert any_intake.total("usage", "hours") == 7


def test_a_day_that_gains_its_flight_numbers_is_unchanged(intake):
    intake.send("date,tail,fleet,hours\n2025-03-31,ZZ-K,E175,2\n2025-03-31,ZZ-K,E175,3\n")
    assert intake.counts(legs("11,2", "12,3")) == (0, 2, 0, 0)
    intake.send(legs("17,1"))
    assert intake.total("usage", "hours") == 6


def test_a_measurement_is_converted_to_its_parameters_unit(intake):
    intake.desk.configure('[parts.T1.parameters.tread]\nunit = "mm"\nnominal = 12\nlimit_reading = 2\n')
    rows = ("05,tread,11,MM", "15,tread,0.31,inches", "20,tread,7,", "25,tread,6,psi")
    intake.send(
        "part,serial,date,parameter,value,unit\n" + "".join(f"t1,S1,2025-03-{r}\n" for r in rows), code=3
    )
    assert intake.live("measurements", "value") == [11, 7.874, 7]
    assert intake.aside() == [(5, "unit does not fit")]


@pytest.mark.parametrize(
    ("unit", "into", "times"),
    [('"', "mm", 25.4), ("µm", "mm", 0.001), ("bar", "psi", 14.50377), ("ohm", "Ohm", 1), ("ms", "mm", None)],
)
def test_units(unit, into, times):
    assert factor(unit, into) == pytest.approx(times)


@pytest.mark.parametrize(
    ("status", "closed"), [("Reopened", None), ("open", None), ("Extended", "2025-03-06")]
)
def test_a_deferral_that_is_said_to_be_open_is_open(intake, status, closed):
    intake.send(f"tail,raised,category,id,status,closed\nZZ-K,2025-03-04,C,7,{status},2025-03-06\n")
    assert intake.live("deferrals", "closed") == [closed]


@pytest.mark.parametrize(
    "log",
    [
        "Date,A/C,Fleet,Type,ATA,Complaint,Rectification\n{day},E175,PIREP,{first}\n{day},E175,MAREP,{second}\n",
        "date,tail,fleet,kind,ata,description,action\n{day},E175,PIREP,{first}\n{day},E175,MAREP,{second}\n",
        "Datum,Kennzeichen,Muster,Herkunft,ATA,Beanstandung,Behebung\n{day},E175,PIREP,{first}\n{day},E175,MAREP,{second}\n",
        "date,tail,fleet,kind,Log,ata,description,action\n"
        "{day},E175,failure,PIREP,{first}\n{day},E175,failure,MAREP,{second}\n",
    ],
    ids=["type", "kind", "german", "any title"],
)
def test_a_report_keeps_its_source_and_action(intake, log):
    intake.send(
        log.format(day="2025-03-14,ZZ-K", first="29,Hose chafed,Hose renewed", second="33,Lamp out,Relamped")
    )
    assert intake.live("events", "kinds, source, action") == [
        ("failure", "PIREP", "Hose renewed"),
        ("failure", "MAREP", "Relamped"),
    ]


def test_a_removal_keeps_its_parts_name_chapter_and_cost(intake):
    intake.send(
        "Removal date,Reg,Nomenclature,ATA,P/N off,S/N off,S/N on,Reason,Repair cost (EUR)\n"
        "2025-03-14,ZZ-K,Fuel pump,28-21,FP-1,A1,A2,U,4200\n"
    )
    assert intake.live("components", "name, ata, cost") == [
        ("Fuel pump", "28", 4200),
        ("Fuel pump", "28", None),
    ]


def test_a_reopened_item_in_an_offices_own_list_is_overdue(intake):
    intake.send(FLOWN)
    intake.send(
        "HIL No,A/C,Raised on,Cat,Defect,Status,Cleared on\n"
        "4,ZZ-K,2025-03-14,B,Fan inop,Re-opened,2025-03-16\n"
    )
    intake.desk.run("review 2025-03")
    assert [each["type"] for each in intake.desk.json("findings")] == ["deferral"]
