"""The evidence on a task's interval, from files to the verdict, the finding and the dossier."""

import io
from datetime import date, timedelta

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from pipeline.api import Workspace
from tests.web.site import site_of

LIST = "task,fleet,interval,unit,title,ata,category\nT-1,E175,600,hours,Check <b>cables</b>,27,{}\n"
START = date(2024, 1, 1)


def results(*groups, start=0):
    """Each group is a number of results, their finding and their hours."""
    rows = [(finding, since) for number, finding, since in groups for _ in range(number)]
    lines = (f"{START + timedelta(n)},ZZ-{n % 7}K,T-1,{a},{b}\n" for n, (a, b) in enumerate(rows, start))
    return "date,tail,task,finding,since\n" + "".join(lines)


def judged(intake, *names, options=""):
    (task,) = intake.desk.json(f"tasks {options}")
    return tuple(task[name] for name in names)


def reasons(intake):
    return [row["left_out"] for row in intake.desk.json("tasks show T-1")["results"]]


def test_an_early_clean_result_is_no_evidence_and_an_early_finding_is(any_intake):
    any_intake.send(LIST.format(6))
    any_intake.send(results((119, "none", 570), (30, "none", 470), (1, "minor", 570)))
    names = ("done", "counted", "significant", "mean_yield", "upper_extended", "verdict", "more_needed")
    assert judged(any_intake, *names) == (
        150,
        120,
        0,
        pytest.approx(0.95),
        pytest.approx(0.04907, abs=1e-6),
        "extend",
        0,
    )
    assert judged(any_intake, "verdict", options="--extend 2") == ("too_few",)
    any_intake.send(results((1, "yes", 60), start=200))
    assert judged(any_intake, "counted", "significant") == (121, 1)


@pytest.mark.parametrize("category", ["8", "FEC 5", "6/8"])
def test_a_safety_task_is_never_extended(intake, category):
    intake.send(LIST.format(category))
    intake.send(results((120, "none", 570)))
    assert judged(intake, "verdict") == ("restricted",)


def test_the_usage_between_results_stands_in_for_what_a_row_does_not_say(intake):
    intake.send(LIST.format("") + "T-2,E175,2,months,,,\n")
    intake.send(
        "date,tail,fleet,hours\n" + "".join(f"{START + timedelta(n)},ZZ-K,E175,10\n" for n in range(300))
    )
    days = (0, 57, 117, 140, 260)
    intake.send(
        "date,tail,task,finding\n"
        + "".join(f"{START + timedelta(n)},ZZ-K,t-{k},no\n" for n in days for k in (1, 2))
    )
    assert judged(intake, "counted", "mean_yield", options="--task T-1") == (2, pytest.approx(0.975))
    assert judged(intake, "counted", "mean_yield", options="--task T-2") == (2, pytest.approx(58.5 / 60.875))
    assert [reason[:9] for reason in reasons(intake)] == ["the usage", "", "", "it was cl", "the resul"]


def test_cards_are_the_findings_of_results_that_state_none(intake):
    intake.send(LIST.format(""))
    cards = (
        "NRC No,Date,Reg,Defect,Parent task\nN1,2024-01-03,ZZ-0K,Frayed,T-1\nN2,2024-01-03,ZZ-0K,Slack,T-1\n"
    )
    load = intake.send(cards)["load"]
    assert judged(intake, "done", "counted", "verdict") == (0, 0, "too_few")
    rows = "".join(f"2024-01-0{n + 1},ZZ-{n}K,T-1,590\n" for n in range(5))
    intake.send(f"Date done,Reg,MPD task,FH since last\n{rows}")
    assert judged(intake, "done", "counted", "significant") == (5, 5, 1)
    intake.desk.run(f"withdraw {load}")
    assert judged(intake, "done", "counted") == (5, 0)


def test_a_task_that_finds_too_much_is_a_finding_until_an_engineer_classes_them(intake):
    intake.send(LIST.format(""))
    intake.send("date,tail,fleet,hours\n2024-01-31,ZZ-0K,E175,5\n")
    intake.send(file := results((3, "yes", 570), (5, "none", 570)))
    intake.desk.run("review 2024-01")
    assert [(each["type"], each["ata"]) for each in intake.desk.json("findings")] == [("task", "27")]
    with site_of(intake.desk) as site:
        person = site.person("Planning")
        person.open("/findings").follow("Task intervals")
        person.follow("T-1")
        page = person.send("class-1", {"finding": "unrelated", "note": "Tool damage"})
        assert "Classed by Planning" in page.text
        book = CalamineWorkbook.from_filelike(io.BytesIO(person.follow("As a workbook").answer.data))
        person.open("/task?task=T-1")
        assert len(book.get_sheet_by_name("Results that count").to_python()) == 9
        assert "Check <b>cables</b>" in person.follow("Dossier for the authority").text
    assert intake.desk.json("findings") == []
    intake.send(file + "\n")
    assert judged(intake, "significant", "verdict") == (2, "keep")


def test_an_adopted_interval_is_watched_against_the_results_before_it(intake):
    intake.send(LIST.format(""))
    intake.send("date,tail,fleet,hours\n2024-12-31,ZZ-0K,E175,5\n")
    intake.send(results((120, "none", 570)))
    intake.desk.run("tasks adopt T-1 --interval 720 --from 2024-06-01 --by Planning")
    assert judged(intake, "interval", "done", "counted") == (720, 120, 0)
    intake.send(results((4, "significant", 700), (26, "none", 700), start=200))
    intake.desk.run("review 2024-12")
    (finding,) = intake.desk.json("findings")
    assert "4 of 30" in finding["text"] and "0 of 120: a rise" in finding["text"]
    intake.desk.run("tasks undo T-1 --by Planning")
    assert judged(intake, "interval", "counted") == (600, 150)


def test_the_dossier_has_a_fitted_life_only_where_the_ages_vary(intake):
    intake.send(LIST.format(""))
    random = np.random.default_rng(3)
    ages = random.uniform(150, 750, 330).round()
    found = random.random(330) < 1 - np.exp(-((ages / 700) ** 3))
    load = intake.send(
        results(*((1, "yes" if each else "no", age) for each, age in zip(found, ages, strict=True)))
    )["load"]

    def life():
        with Workspace() as workspace:
            return workspace.task_dossier("T-1").life

    assert life().shape[1] < 3 < life().shape[2]
    assert life().age.lower < 700 * 0.10536 ** (1 / 3) < life().age.upper
    intake.desk.run(f"withdraw {load}")
    intake.send(results((14, "yes", 570), (46, "no", 570)))
    assert life() is None


@pytest.mark.parametrize(
    "command", ["tasks --extend 0.5", "tasks --extend nan", "tasks --task T-9", "tasks class 9 minor"]
)
def test_what_cannot_be_asked(intake, command):
    intake.send(LIST.format(""))
    ran = intake.desk.run(command, code=None)
    assert ran.code in (1, 2) and "fault of its own" not in ran.err


@pytest.mark.slow
def test_an_alert_on_its_chapter_keeps_a_task_as_it_is(demo_desk):
    demo_desk.write("t.csv", "task,fleet,interval,unit,ata\n252100-01,Q400,600,hours,32\n")
    assert demo_desk.json("tasks --task 252100-01")[0]["verdict"] == "extend"
    demo_desk.run("ingest t.csv")
    assert demo_desk.json("tasks --task 252100-01")[0]["verdict"] == "keep"
