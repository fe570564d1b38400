"""A file that leaves a question open waits in the inbox."""

import os
import sys

import pytest

from pipeline.feeds import OpenQuestions, Question
from pipeline.feeds.questions import choices
from pipeline.jobs.inbox import collecting
from tests.mailserver import everything_in, text_of
from tests.office import ADMIN, MAKER, TEAM

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the question is put into a fork")

QUESTION = Question("unit", "Is 5.45 five and three quarters? " * 60, choices(yes="5:45", no="5:27"), "yes")
OTHERS = f"""
    [audiences.manufacturer]
    to = ["{MAKER}"]
    [audiences.partner]
    report = "experts"
    fleets = ["E190"]
    to = ["partner@example.net"]
    """


@pytest.fixture
def asking(any_office, monkeypatch):
    """Files called `ask…` are read only once there is an answer among the feeds. Each reading is counted."""
    load, folder = collecting.load_file, any_office.folder

    def load_or_ask(connection, settings, path, *more):
        with (folder / "readings").open("a") as readings:
            readings.write("x")
        if path.name.startswith("ask") and not (folder / "feeds/answers/unit").exists():
            raise OpenQuestions(
                path.name, [QUESTION], ["accident of SP-EQA"] * ("accident" in path.read_text())
            )
        return load(connection, settings, path, *more)

    monkeypatch.setattr(collecting, "load_file", load_or_ask)
    any_office.configure(OTHERS, schedule="reviews = []")
    return any_office


def test_it_is_told_once_shown_in_status_and_read_again_only_when_something_changes(asking):
    def readings():
        asking.run(code=None)
        return len((asking.folder / "readings").read_text())

    file = asking.drop("date,fleet,hours", [("2024-02", "Q400", 5.45)], "ask.csv", feed="standard")
    assert [readings(), readings()] == [1, 1]
    asking.configure(schedule="reviews = []")
    assert readings() == 2
    status = asking.desk.json("status", code=3)
    assert (status["held"], status["refused"], asking.desk.json("loads")) == ([str(file)], [], [])
    (message,) = asking.server.to(ADMIN)
    assert f'fleetrel ingest "{file}" --feed standard --accept' in message.get_body(("plain",)).get_content()
    assert "unit=no: 5:27" in text_of(message) and asking.subjects() == []
    asking.drop("date,fleet,hours", [("2024-02", "Q400", 6.45)], "ask.csv", feed="standard")
    assert readings() == 3
    asking.desk.write("feeds/answers/unit", "yes")
    assert (readings(), asking.files_in("archive")) == (4, ["ask.csv"])
    asking.desk.run("status")


def test_the_experts_alone_hear_at_once_of_an_accident_that_it_seems_to_hold(asking):
    asking.drop("date,fleet,kind", [("2024-03-05", "Q400", "accident")], os.fsdecode(b"ask-m\xe4rz.csv"))
    asking.run(code=3)
    asking.run("2024-03-07", code=3)
    (message,) = asking.server.to(TEAM)
    assert message["Subject"] == "Possible dangerous event in ask-märz.csv, which is not loaded yet"
    assert "accident of SP-EQA" in everything_in(message)
    assert {name for name, _ in asking.server.received} == {TEAM, ADMIN}
    assert asking.files_in("inbox") == ["ask-märz.csv"]
    asking.desk.write("feeds/answers/unit", "yes")
    asking.run()
    assert (
        asking.subjects()[1:] == asking.subjects(MAKER) == ["Dangerous event: Q400: accident on 2024-03-05"]
    )
