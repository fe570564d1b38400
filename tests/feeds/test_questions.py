"""Questions as data: listed, answered by a script or at a terminal, and kept for the next file."""

import tomllib

import pytest

from pipeline.api import Workspace
from pipeline.feeds.questions import OpenQuestions
from tests.feeds.flights import HOURS, flights, monthly, text


def dotted(month):
    return text([["Date", "Reg", "Air time"], *([f.day, f.tail, f.clock(".")] for f in flights(month))])


def test_a_question_stops_the_file_and_is_listed_with_what_each_choice_gives(any_airline):
    (listed,) = any_airline.desk.json("ingest", any_airline.file(dotted(1)), code=1)
    (question,) = listed["questions"]
    assert [choice["id"] for choice in question["choices"]] == ["h.mm", "decimal"]
    assert question["suggested"] == "h.mm" and flights(1)[0].clock(".") in question["text"]
    assert f"{HOURS[0]:.2f}" in question["choices"][0]["text"]
    assert (listed["added"], any_airline.live("usage", "id")) == (0, [])


@pytest.mark.parametrize(
    ("options", "feed"), [("--accept", "january"), ("--answer hours-air-time=h.mm --feed ops", "ops")]
)
def test_answers_are_kept_as_a_feed_so_that_next_months_file_just_loads(any_airline, options, feed):
    desk = any_airline.desk
    desk.run(f"ingest {options}", any_airline.file(dotted(1), "January.csv"))
    (listed,) = desk.json("ingest", any_airline.file(dotted(2), "February.csv"))
    assert (listed["feed"], listed["questions"]) == (feed, [])
    assert monthly(any_airline, "hours") == HOURS[:2]


def test_a_dry_run_keeps_no_answer(airline):
    airline.desk.run("ingest --accept --dry-run", airline.file(dotted(1)))
    assert airline.questions(dotted(1))


def test_another_answer_reads_the_file_anew_in_its_place(airline):
    airline.send(dotted(1), "--answer hours-air-time=decimal")
    airline.send(dotted(1), "--answer hours-air-time=h.mm")
    assert monthly(airline, "hours") == HOURS[:1]


def test_a_mistyped_answer_is_refused_with_the_nearest(airline):
    assert "'h.mm'" in airline.refusal(dotted(1), "--answer hours-air-time=hmm")
    airline.desk.run("ingest --answer h.mm", airline.file(dotted(1)), code=2)


def test_an_answer_to_no_question_is_never_passed_over(airline):
    refused = airline.desk.run(
        "ingest --accept --answer hours-airtime=decimal", airline.file(dotted(1)), code=1
    )
    assert "hours-air-time" in refused.err
    assert airline.live("usage", "id") == []


def test_a_terminal_asks_until_it_has_an_answer(airline, monkeypatch):
    typed = iter(["7", ""])
    monkeypatch.setattr("pipeline.cli.loading.questions.sys.stdin.isatty", lambda: True, raising=False)
    monkeypatch.setattr("pipeline.cli.loading.questions.sys.stderr.isatty", lambda: True, raising=False)
    monkeypatch.setattr("typer.prompt", lambda _, default, err: next(typed) or default)
    assert "1. h.mm" in airline.desk.run("ingest", airline.file(dotted(1))).err
    assert monthly(airline, "hours") == HOURS[:1]


def test_a_file_that_waits_says_which_dangerous_events_it_seems_to_hold(airline):
    file = airline.file("date,tail,kind\n03/04/2025,OE-KAA,failure\n05/04/2025,OE-KAB,accident\n")
    (outcome,) = Workspace().ingest_files([file])
    assert isinstance(outcome, OpenQuestions)
    assert outcome.dangerous == [f"{file}, row 3: 05/04/2025, OE-KAB, accident"]


def test_a_draft_of_a_drawn_sheet_is_its_whole_layout(airline):
    draft = airline.desk.run("feeds draft", airline.file("Reg,Jan-25,Feb-25\nOE-KAA,101.5,88.25\n")).out
    (table,) = tomllib.loads(draft)["tables"]
    assert (table["unpivot"], table["context"]) == ({"across": ["date"], "keep": "Reg"}, {"figures": "hours"})
    airline.desk.write(
        "feeds/ops.toml", draft[: draft.index("# Settle")] + draft[draft.index("[[tables]]") :]
    )
    assert airline.send("Our flying\n\nReg,Jan-25,Feb-25,Mar-25\nOE-KAA,101.5,88.25,90\n")["feed"] == "ops"
    assert airline.live("usage", "hours") == [101.5, 88.25, 90]
