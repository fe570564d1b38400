"""A file that leaves a question open waits in the inbox; one that changes much is loaded, and told."""

import os
import re
import sys

import pytest

from pipeline.jobs.inbox import collecting
from tests.mailserver import everything_in, text_of
from tests.office import ADMIN, MAKER, TEAM

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="readings are counted in a fork")

OTHERS = f"""
    [audiences.manufacturer]
    to = ["{MAKER}"]
    [audiences.partner]
    report = "experts"
    fleets = ["E190"]
    to = ["partner@example.net"]
    """


def command_in(message):
    found = re.search(r"yourself: +fleetrel (.*\S)", message.get_body(("plain",)).get_content())
    return found[1].replace("CHOICE", "day-first")


def test_it_is_told_once_shown_in_status_and_read_again_only_when_something_changes(any_office, monkeypatch):
    office, load = any_office, collecting.load_file

    def counted(*arguments):
        with (office.folder / "readings").open("a") as readings:
            readings.write("x")
        return load(*arguments)

    def readings():
        office.run(code=3)
        return len((office.folder / "readings").read_text("utf-8"))

    monkeypatch.setattr(collecting, "load_file", counted)
    file = office.drop("date,fleet,hours", [("03/02/2024", "Q400", 5)], "ask.csv", feed="standard")
    assert [readings(), readings()] == [1, 1]
    office.configure(schedule="reviews = []")
    assert readings() == 2
    office.desk.write("feeds/answers/notes.txt", "Not an answer, but it might have been.")
    assert readings() == 3
    status = office.desk.json("status", code=3)
    assert (status["held"], status["refused"], office.desk.json("loads")) == ([str(file)], [], [])
    (message,) = office.server.to(ADMIN)
    assert command_in(message) == f'ingest "{file}" --feed standard --answer date-order=day-first'
    assert "date-order=month-first: That is 2 March 2024" in text_of(message) and office.subjects() == []
    office.drop("date,fleet,hours", [("03/02/2024", "Q400", 6)], "ask.csv", feed="standard")
    assert readings() == 4
    office.desk.run(command_in(message))
    assert office.desk.json("status")["held"] == []
    office.drop("date,fleet,hours", [("04/02/2024", "Q400", 7)], "next.csv", feed="standard")
    office.run()
    assert office.files_in("archive") == ["ask.csv", "next.csv"]
    assert [row["exposure"] for row in office.desk.json("rates --kind failure")] == [13]


def test_the_experts_alone_hear_at_once_of_an_accident_that_it_seems_to_hold(any_office):
    office = any_office
    office.configure(OTHERS)
    office.months("2024-01", [10, 10])
    name = os.fsdecode(b"m\xe4rz $(date).csv")
    office.drop("date,fleet,tail,kind", [("02/03/2024", "Q400", "SP-EQA", "accident")], name)
    office.run(code=3)
    office.run("2024-03-07", code=3)
    warning, review = office.server.to(TEAM)
    assert warning["Subject"] == "Possible dangerous event in märz _(date).csv, which is not loaded yet"
    assert "SP-EQA, accident" in everything_in(warning) and "Not counted here: 1 file" in text_of(review)
    assert len(office.subjects(MAKER)) == 1 and office.files_in("inbox") == ["märz _(date).csv"]
    office.desk.run(command_in(warning))
    office.run()
    told = "Dangerous event: Q400"
    assert [each[: len(told)] for each in office.subjects()[2:] + office.subjects(MAKER)[1:]] == [told] * 2
    assert office.files_in("inbox") == [] and office.total("accident") == 1


def test_a_feed_that_replaces_does_so_in_the_inbox_and_a_great_change_is_told(any_office):
    office, rows = any_office, [(f"2024-02-{day:02}", "Q400", "failure") for day in range(1, 29)]
    office.configure("[feeds.log]\nreplaces = true", schedule="reviews = []")
    office.drop("date,fleet,kind", rows, feed="log")
    office.drop("date,fleet,kind", rows[:27], feed="log")
    assert "It removes 1 stored record" in office.run().out
    assert (office.total(), office.subjects(ADMIN)) == (27, [])
    office.drop("date,fleet,kind", rows[:9], "short.csv", feed="log")
    office.drop("date,fleet,cycles", [("2024-01", "E190", 20)])
    office.drop("date,fleet,kind,count", [("2024-01", "E190", "cancellation", 50)], "many.csv")
    office.run(code=3)
    (message,) = office.server.to(ADMIN)
    short, many = (text_of(message).partition(f"Loaded {name}")[2] for name in ("short.csv", "many.csv"))
    assert re.search(r"\b27\b.*\b9\b", short) and re.search(r"\b50 cancellations.*\b20\b", many)
    assert office.total() == 9
