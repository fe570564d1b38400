"""Oil uplifts, tasks and their results, as offices word them."""

import pytest

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.record_types.oil import parse_position
from pipeline.feeds.record_types.tasks import parse_finding

TASKS = "task,fleet,interval,unit\n27-100,E175,600,hours\n25-200,E175,6,months\n"


def nothing_else(intake):
    return intake.live("usage", "id") == intake.live("events", "id") == intake.live("aircraft", "id") == []


@pytest.mark.parametrize(
    ("file", "rest"),
    [
        (
            "date,tail,position,quantity,unit,serial,hours\n{d},1,2,qt,S7,9\n{d},2,1.5,quarts,S8,9\n",
            ("qt", "S7", 9),
        ),
        (
            "Day,Reg,Engine,Engine S/N,Oil added (L),Hrs since last\n{d},#1,S7,2,9\n{d},#2,S8,1.5,9\n",
            ("l", "S7", 9),
        ),
        ("Date,A/C,Pos,Oil top-up,TSN\n{d},LH,2 ltr,18200\n{d},RH,1.5 ltr,9100\n", ("l", None, None)),
        ("Datum,Kennzeichen,Triebwerk,Öl nachgefüllt (Liter)\n{d},1,2\n{d},2,1.5\n", ("l", None, None)),
        ("Date,Reg,Oil #1 (qts),Oil #2 (qts),Oil APU (qts),Oil total\n{d},2,1.5,0,3.5\n", ("qt", None, None)),
        ("Date,Reg,Engine,ESN,Uplift (quarts)\n{d},1,S7,2\n{d},2,S8,1.5\n", ("qt", "S7", None)),
        ("Date,Reg,Oil L,Oil R\n{d},2,1.5\n", ("qt", None, None)),
    ],
    ids=["standard", "by row", "unit in cell", "german", "by column", "no word of oil", "sides"],
)
def test_oil_is_no_flying(intake, file, rest):
    intake.send(file.format(d="2025-03-14,ZZ-K"))
    assert intake.live("oil", "position, quantity") == [("1", 2), ("2", 1.5)]
    assert intake.live("oil", "unit, serial, hours")[0] == rest
    assert nothing_else(intake)


def test_a_sheet_that_is_called_oil_may_have_just_engines_and_quantities(intake):
    intake.send("Date,Reg,Eng 1,Eng 2,APU\n2025-03-14,ZZ-K,2,,1\n2025-03-15,ZZ-K,,3,\n", name="oil.csv")
    intake.send("Date,Reg,Engine,Qty\n2025-03-17,ZZ-K,1,4\n", name="oil-log.csv")
    assert intake.live("oil", "position, quantity") == [("1", 2), ("2", 3), ("APU", 1), ("1", 4)]


@pytest.mark.parametrize("titles", ["Date,Reg,Type,Flight Hours,Landings", "Day,A/C,Model,Air time,Ldgs"])
def test_a_journey_log_gives_its_flying_and_its_oil(any_intake, titles):
    rows = (
        "2025-03-14,ZZ-K,E175,8,4,2,,62\n2025-03-15,ZZ-K,E175,7,4,0,1,61\n2025-03-16,ZZ-K,E175,6,3,nil,,60\n"
    )
    any_intake.send(f"{titles},Eng 1 oil,Eng 2 oil,Oil pressure 1\n{rows}")
    assert any_intake.total("usage", "hours") == 21
    assert any_intake.live("oil", "day, position, quantity") == [
        ("2025-03-14", "1", 2),
        ("2025-03-15", "2", 1),
    ]
    any_intake.send("date,tail,position,quantity\n2025-03-14,ZZ-K,1,2\n")
    assert any_intake.total("oil", "quantity") == 3


def test_the_level_in_the_tank_is_no_uplift(intake):
    intake.send(
        "Date,Reg,Type,Flight Hours,Oil qty 1\n2025-03-14,ZZ-K,E175,8,17\n2025-03-15,ZZ-K,E175,7,16\n"
    )
    assert intake.live("oil", "id") == []


def test_impossible_uplifts_are_set_aside(intake):
    intake.send("tail,fleet,engines\nZZ-K,E175,2\n")
    bad = ["1,-2,qt", "1,400,qt", "3,1,qt", "nose,1,qt", "1,1,kg"]
    rows = "".join(f"2025-03-{day:02},ZZ-K,{row}\n" for day, row in enumerate([*bad, *["1,1,l"] * 9], 1))
    intake.send(f"date,tail,position,quantity,unit\n{rows}", code=3)
    reasons = ["negative amount", "more oil than a tank holds", *["unknown position"] * 2, "unknown unit"]
    assert [reason for _, reason in intake.aside()] == reasons


@pytest.mark.parametrize(
    ("cell", "position"),
    [("2.0", "2"), ("Eng #3", "3"), ("No. 1", "1"), ("E2", "2"), ("RH", "2"), ("apu", "APU")],
)
def test_positions(cell, position):
    assert parse_position(cell) == position


@pytest.mark.parametrize(
    "file",
    [
        "task,fleet,interval,unit,title,category\n"
        "27-100,E175,1500,FH,Check cables,8\n25-200,E175,2,years,Vests,\n",
        "MPD task,A/C type,Description,Interval,FEC\n"
        '27-100,E175,Check cables,"1,500 FH",8\n25-200,E175,Vests,24 MO,\n',
        "Task No,Fleet,Task title,Interval FH,Interval months,Cat\n"
        "27-100,E175,Check cables,1500,,8\n25-200,E175,Vests,,24,\n",
        "Task Number,Task Description,Interval,Interval Unit,Applicability,FEC\n"
        "27-100,Check cables,1500,FH,E175,8\n25-200,Vests,24,MO,E175,\n",
    ],
    ids=["standard", "unit in cell", "unit in title", "unit beside"],
)
def test_a_task_list(any_intake, file):
    any_intake.send(file)
    assert any_intake.live("tasks", 'task, fleet, "interval", unit, title, category') == [
        ("27-100", "E175", 1500, "hours", "Check cables", "8"),
        ("25-200", "E175", 24, "months", "Vests", None),
    ]


@pytest.mark.parametrize(
    ("titles", "clean", "found"),
    [
        ("date,tail,task,finding,description", "none,", "significant,Cable frayed"),
        ("Date,A/C,AMP task,Check,Defect found?,ATA,Findings", "1A,N,27,Nil", "1A,Y,27,Cable frayed"),
        ("Date performed,Reg,Task card,Result", "Nil findings", "Cable frayed"),
        ("Completed,Reg,Task No,FH since last,NRC No,Remarks", "590,,", "580,NR-77,Cable frayed"),
        ("Datum,Kennzeichen,Aufgabe,Befund", "ohne Befund", "Cable frayed"),
    ],
    ids=["standard", "yes or no", "in words", "card number", "german"],
)
def test_results_are_no_failures(intake, titles, clean, found):
    intake.send(f"{titles}\n2025-03-14,ZZ-K,27-100,{clean}\n2025-03-15,ZZ-L,27-100,{found}\n")
    assert intake.live("task_results", "task, finding") == [("27-100", "none"), ("27-100", "significant")]
    assert intake.live("task_results", "description")[1] == "Cable frayed"
    assert nothing_else(intake)


def test_a_card_names_its_parent_task(intake):
    intake.send(
        "NRC No,Date raised,Reg,ATA,Defect,Originating task\nN1,2025-03-14,ZZ-K,27,Cable frayed,27-100\n"
    )
    assert intake.live("task_results", "item, task, finding, description") == [
        ("N1", "27-100", "significant", "Cable frayed")
    ]
    assert nothing_else(intake)


@pytest.mark.parametrize(
    ("file", "table"),
    [
        ("Date,Reg,Type,ATA,Defect,Action,AMM task\n{d},27,Cable frayed,Renewed,27-10-00\n", "events"),
        ("Date,Reg,Type,ATA,Defect,Task card\n{d},27,Cable frayed,T-1\n", "events"),
        ("Date,Reg,Type,Task,Flight Hours\n{d},Training,2\n", "usage"),
    ],
)
def test_a_log_that_only_cites_a_task_stays_what_it_is(intake, file, table):
    intake.send(file.format(d="2025-03-14,ZZ-K,E175"))
    assert (len(intake.live(table, "id")), intake.live("task_results", "id")) == (1, [])


def test_a_result_that_does_not_fit_the_list_waits(intake):
    intake.send(TASKS)
    rows = ["99-1,none,500 FH", "27-100,none,400 FC", "27-100,not done,", *["25-200,none,180 days"] * 6]
    lines = "".join(f"2025-03-{day:02},ZZ-K,{row}\n" for day, row in enumerate(rows, 1))
    intake.send(f"date,tail,task,finding,since\n{lines}", code=3)
    assert [reason for _, reason in intake.aside()] == [
        "unknown task",
        "interval in another unit",
        "task not done",
    ]
    assert (
        "waiting for the task list"
        in intake.send("task,fleet,interval,unit\n99-1,E175,500,hours\n")["notes"][-1]
    )
    assert len(intake.aside()) == 2


@pytest.mark.parametrize(
    ("finding", "cells"),
    [
        ("none", ["N", "0", "NIL FINDINGS", "Checked, no defects found.", "C/W satis", "Within limits"]),
        (
            "significant",
            ["Y", "2", "NRC 1182", "No 2 tyre worn", "No continuity", "Cracked, no damage", "Not OK"],
        ),
        ("minor", ["Minor", "not significant"]),
    ],
)
def test_findings_in_words(finding, cells):
    assert set(map(parse_finding, cells)) == {finding}


def test_an_unknown_word_is_no_finding():
    assert isinstance(parse_finding("maybe"), Refusal)


def test_a_task_list_by_aircraft_is_that_of_their_fleet_and_binds_no_other(intake):
    rows = "".join(f"ZZ-AA{tail},27-100,2025-03-14,6 M,2025-09-14\n" for tail in "KL")
    intake.send(f"Aircraft,Task No,Last Done,Interval,Next Due\n{rows}", code=3)
    intake.send("tail,fleet\nZZ-AAK,E175\nZZ-AAL,E175\nZZ-AAM,B737\n")
    assert intake.live("tasks", "task, fleet, unit") == [("27-100", "E175", "months")]
    intake.send("date,tail,task,finding\n2025-03-14,ZZ-AAM,32-1,none\n")
    intake.send("date,tail,task,finding\n2025-03-14,ZZ-AAK,32-1,none\n", code=3)
    assert (intake.live("task_results", "tail"), intake.aside()) == (["ZZAAM"], [(2, "unknown task")])
