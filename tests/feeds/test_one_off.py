"""Files for life, wear and growth as other programs and offices write them. All are simulated."""

import json

import pytest
from pytest import approx

from pipeline.errors import InputError
from pipeline.feeds.one_off import OneOff, UnsettledFile, read_failures, read_lives, read_wear
from tests.feeds.workbooks import xlsx

# Age, event, count and last good inspection.
LIVES = [(410, 1, 1, None), (620, 1, 2, None), (1000, 0, 3, None)]
INSPECTED = [(500, 1, 1, 0), (1000, 1, 2, 500), (1500, 0, 3, None)]


@pytest.fixture
def file(tmp_path):
    def write(text, accept=False, **answers):
        (path := tmp_path / "own.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
        return OneOff(path, {name.replace("_", "-"): said for name, said in answers.items()}, accept)

    return write


def summed(read):
    totals = {}
    for time, event, count, after in zip(read.time, read.event, read.count, read.after, strict=True):
        key = time, event, after if event and after < time else None
        totals[key] = totals.get(key, 0) + count
    return sorted((time, event, count, after) for (time, event, after), count in totals.items())


def questions(read, *arguments):
    with pytest.raises(UnsettledFile) as stopped:
        read(*arguments)
    return {each.id: each.suggested for each in stopped.value.questions}


@pytest.mark.parametrize(
    "text",
    [
        "Time,Censor,Freq|410,F,1|620,F,2|1000,C,3",
        "Hours,Failed?,No. of units|410,yes,1|620,yes,2|1000,no,3",
        "Number in State,State F or S,Time to F or S,Subset ID|1,F,410,|2,F,620,|3,S,1000,",
        "Pumps|Rig: 7||Age (h);Outcome;Qty|410;failed;1|620;Failure;2|1000;still running;3|Total;;6",
        "Lebensdauer;Zustand;Anzahl|410;ausgefallen;1|620;ausgefallen;2|1000;intakt;3",
        "Durée de vie;Censuré;Effectif|410;non;1|620;non;2|1000;oui;3",
        "Horas;Estado;Cantidad|410;fallo;1|620;fallo;2|1000;suspendido;3",
        "Czas pracy;Stan;Liczba|410;uszkodzony;1|620;uszkodzony;2|1000;sprawny;3",
        "Life,Status,Quantity|(hours),,(units)|410,F,1|620,F,2|1000,S,3",
        "Hours,Failures,Suspensions|410,1,0|620,2,|1000,0,3",
        "Cycles,Cracked,Not cracked|410,1,0|620,2,0|1000,0,3",
        ",survtime,status,n|0,410,1,1|1,620,1,2|2,1000,0,3",
        "Failure times,Suspension times|410,1000|620,1000|620,1000",
        "Failures,Suspensions|410,1000|620,1000|620,1000",
        "hours|410|620|620|1000+|1000+|>1000",
        "Time,Failure mode,n|410,seal,1|620,bearing,2|1000,Censored,3",
        "time,event,censored,count|410,1,0,1|620,1,0,2|1000,0,1,3",
        "No,Serial,TTF,Result,Qty|1,A1,410,Fail,1|2,A2,620,Fail,2|3,A3,1000,Pass,3",
        "time,censored,count|410,F,1|620,F,2|1000,T,3",
        "Horas;Fallo;Cantidad|410;S;1|620;S;2|1000;N;3",
        "after,before,count|410,410,1|620,620,2|1000,,3",
    ],
)
def test_lives_are_understood_unaided(file, text):
    assert summed(read_lives(file(text))) == LIVES


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Time,Censor,Freq|410,0,1|620,0,2|1000,1,3", {"status-censor": "working"}),
        ("Time,cens,Freq|410,1,1|620,1,2|1000,0,3", {"status-cens": "failed"}),
        ("x,c,n|410,0,1|620,0,2|1000,1,3", {"age-column": "x", "status-c": "working"}),
        (
            "time,status,count|410,2,1|620,2,2|1000,1,3",
            {"status-status-2": "failed", "status-status-1": "working"},
        ),
        ("time,status,count|410,F,1|620,F,2|1000,R,3", {"status-status-r": "working"}),
        ("time,failed,count|410,x,1|620,x,2|1000,,3", {"status-failed-empty": "working"}),
        ("time,kaputt,count|410,1,1|620,1,2|1000,0,3", {"status-kaputt": "1"}),
        ("time,Q,count|410,A,1|620,A,2|1000,Z,3", {"status-q": "a"}),
        ("time,event,tally|410,1,1|620,1,2|1000,0,3", {"count-tally": "count"}),
        ("time,count,Remarks|410,1,leak|620,2,|1000,3,still on wing", {"status-remarks": "working"}),
        ("time,mode,count|410,seal,1|620,seal,2|1000,,3", {"no-mode": "working"}),
        ("hours,cycles,event,count|410,200,1,1|620,700,1,2|1000,900,0,3", {"age-cycles": "unused"}),
        ("TSI,Reason,Finding,Qty|410,U,Confirmed,1|620,U,,2|1000,U,NFF,3", {"status-finding": "both"}),
        ("hours,failures,at risk|410,1,6|620,2,5|1000,0,3", {"count-at-risk": "at-risk"}),
        ("410,F,1|620,F,2|1000,S,3", {"age-column": "column-a", "count-column-c": "count"}),
    ],
)
def test_what_may_be_a_status_a_count_or_an_age_is_asked_and_rightly_suggested(file, text, asked):
    assert questions(read_lives, file(text)) == asked
    assert summed(read := read_lives(file(text, accept=True))) == LIVES
    assert sum(note.startswith("Took the suggested answer") for note in read.notes) == len(asked)


@pytest.mark.parametrize(
    "text",
    [
        "after,before,count|,500,1|500,1000,2|1500,,3",
        "Start,End,Frequency|*,500,1|500,1000,2|1500,*,3",
        "Inspection start,Inspection end,Units|0,500,1|500,1000,2|1500,,3",
        "left,right,n|0,500,1|500,1000,2|1500,Inf,3",
        "last inspected,time,event,count|0,500,1,1|500,1000,1,2|1500,1500,0,3",
        "Last Inspected,State End Time,State,Number in State|0,500,F,1|500,1000,F,2|1500,1500,S,3",
        "lower,upper,censoring,count|500,500,left,1|500,1000,interval,2|1500,1500,right,3",
    ],
)
def test_failures_found_at_inspections_keep_their_intervals(file, text):
    assert summed(read_lives(file(text))) == INSPECTED


def test_a_start_may_be_an_entry_or_an_inspection(file):
    text = "start,stop,event|0,500,1|500,1000,1|700,1500,0"
    assert questions(read_lives, file(text)) == {"age-start": "entry"}
    assert list(read_lives(file(text, accept=True)).entry) == [0, 500, 700]
    assert list(read_lives(file(text, age_start="last-inspection")).after) == [0, 500, 700]
    assert list(read_lives(file("Age at entry,Age,Failed|30,50,1|,70,0")).entry) == [30, 0]


def test_other_columns_are_named_or_offered_as_groups(file):
    read = read_lives(file("time,event,base,Cost,Notes|1,1,D,500,a|2,1,d,700,b|3,0,E,900,|4,1,E,50,", x="y"))
    assert {name: list(labels) for name, labels in read.groups.items()} == {"base": list("DDEE")}
    assert read.notes == ["Columns not used: 'Cost' and 'Notes'.", "No question 'x' came up."]
    with pytest.raises(InputError, match=r"no column 'bass'.*base"):
        read_lives(file("time,base|1,D"), "bass")


def test_a_list_of_removals_is_known_to_lack_the_units_still_fitted(file):
    assert read_lives(file("S/N off,TSI,Reason|A,410,U|B,620,S|C,700,U")).only_removals
    assert not read_lives(file("S/N,TSI,Status|A,410,Failed|B,620,Fitted")).only_removals


def test_sheets_with_one_header_are_read_together_if_a_person_says_so(tmp_path):
    rows = [["Hours", "Status"], [410.5, "F"], [900, "S"]]
    (path := tmp_path / "lives.xlsx").write_bytes(
        xlsx({"Sheet": [["Read me"]], "North": rows, "South": rows})
    )
    assert questions(read_lives, OneOff(path)) == {"sheets": "all"}
    read = read_lives(OneOff(path, accept=True))
    assert list(read.time) == [410.5, 900] * 2 and list(read.groups["sheet"][1:3]) == ["North", "South"]
    assert "'Sheet' and 'South'" in read_lives(OneOff(path, {"sheets": "first"})).notes[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("after,before|1,2|,|,x", "row 4, column 'before'"),
        ("after,before,count|1,2,1|,,4", "row 3: both 'after' and 'before' are empty"),
        ("Hours,Status|10,F|soon,F|30,S|40,S", "row 3, column 'Hours'"),
        ("hours,failures,units|10,5,3", "row 2, column 'failures': it exceeds 'units'"),
        ("serial,installed,removed|A,2024-01-05,2024-03-01", "Give the ages a column time"),
        ("time,event", "no rows below the header"),
    ],
)
def test_bad_lives_get_their_row_and_the_way_out(file, text, words):
    with pytest.raises(InputError, match=words):
        read_lives(file(text))


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Tail,Airframe hours,Type|A,100,Failure|A,250,Failure|A,400,End|B,300,End", {}),
        ("System,Time,Event|A,100,F|,250,F|,400,S|B,300,S", {}),
        ("unit,time between failures,event|A,100,1|A,150,1|A,150,0|B,300,0", {}),
        ("unit,order,interval,time,event|A,1,100,100,1|A,2,150,250,1|A,3,150,400,0|B,1,300,300,0", {}),
        ("Rig,time,event|A,100,1|A,250,1|A,400,0|B,300,0", {"unit-rig": "unit"}),
    ],
)
def test_repeated_failures_are_understood(file, text, asked):
    assert not asked or questions(read_failures, file(text)) == asked
    read = read_failures(file(text, accept=bool(asked)))
    assert (read.unit, list(read.time), list(read.event)) == (
        list("AAAB"),
        [100, 250, 400, 300],
        [1, 1, 0, 0],
    )


def test_a_window_of_observation_may_stand_beside_each_failure(file):
    text = "unit,start,end,hours,Number of failures|A,50,400,100,2|A,50,400,250,1"
    assert questions(read_failures, file(text)) == {"age-start": "entry", "age-end": "end"}
    read = read_failures(file(text, accept=True))
    assert (list(read.time), list(read.count * read.event)) == ([100, 250, 400, 400], [2, 1, 0, 0])
    assert set(read.entry) == {50}


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("S/N,Landings,Tread wear (mm),Inspector|A,100,1.5,K|A,200,3.5,L|B,100,1.8,K", {}),
        ("Prüfling;Zyklen;Verschleiß|A;100;1,5|;200;3,5|B;100;1,8", {}),
        ("Specimen,Kilocycles,Inches|A,100,1.5|A,200,3.5|B,100,1.8", {}),
        ("Unit,100,200|A,1.5,3.5|B,1.8,", {}),
        ("Hours,A,B|100,1.5,1.8|200,3.5,", {"columns": "units"}),
        (
            "unit,parameter,time,value|A,tread,100,1.5|A,psi,100,99|A,tread,200,3.5|B,tread,100,1.8",
            {"parameter": "tread"},
        ),
    ],
)
def test_measurements_are_understood(file, text, asked):
    assert not asked or questions(read_wear, file(text), None, 7) == asked
    read = read_wear(file(text, accept=bool(asked)), None, 7)
    assert (read.unit, list(read.time), list(read.value)) == (list("AAB"), [100, 200, 100], [1.5, 3.5, 1.8])


@pytest.mark.parametrize("new", [0, 12])
def test_a_part_changed_under_its_name_is_a_question(desk, new):
    worn = {"A": [0, 1.6, 3.3, 5.0, 0.3, 1.9], "B": [0, 1.7, 3.3, 5.1]}
    rows = (f"{u},{100 * n},{abs(new - z):g}" for u, path in worn.items() for n, z in enumerate(path))
    desk.write("tyres.csv", "\n".join(["unit,time,value", *rows]))
    stopped = desk.run("wear tyres.csv --limit 7 --format json", code=1)
    assert "row 6: unit 'A'" in stopped.err and "--answer changed=new-part" in stopped.err
    assert json.loads(stopped.out)["questions"][0]["suggested"] == "new-part"
    result = desk.json("wear tyres.csv --limit 7 --accept --reliability 0.5")
    assert (result["drift"], result["age_at_reliability"][0]["age"]) == approx((0.0167, 419), rel=3e-3)
    assert [each["unit"] for each in result["remaining"]] == ["B", "A (2)"]
    assert desk.json("wear tyres.csv --limit 7 --answer changed=leave-out")["drift"] == approx(10.1 / 600)
    assert "no answer" in desk.run("wear tyres.csv --limit 7 --answer changed=maybe", code=1).err


def test_answers_and_steps_are_kept_for_the_next_file(desk):
    desk.write("fleetrel.toml", "")
    desk.write("a.csv", "Tunnid,Olek\n410,1\n620,1\n1000,0\n")
    first = desk.json("life a.csv --accept")
    desk.write("b.csv", "Tunnid,Olek\n410,1\n620,1\n9999,7\n1000,0\n")
    with (desk.folder / "feeds/answers/analysis-life.toml").open("a") as kept:
        kept.write('skip = [{ column = "Olek", matches = "7" }]\n')
    second = desk.json("life b.csv")
    assert "earlier answer" in " ".join(second.pop("notes"))
    assert second == {name: value for name, value in first.items() if name != "notes"}
