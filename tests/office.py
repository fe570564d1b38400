"""A workspace that runs unattended: a desk with a mail server, an inbox, and a clock that tests set."""

import itertools
import os
from datetime import UTC, datetime
from importlib import import_module
from textwrap import dedent
from types import SimpleNamespace

import pytest

from pipeline.periods import Period
from tests.mailserver import MailServer

TEAM, MAKER, ADMIN = "team@example.org", "support@example.com", "admin@example.org"
QUIET = [9, 11, 10, 8, 12, 10, 11, 9, 10, 10, 12, 8, 10, 10]  # 2023-01 to 2024-02


class Office:
    def __init__(self, desk, server, monkeypatch):
        self.desk, self.server, self.folder = desk, server, desk.folder
        self.now = datetime(2024, 3, 6, tzinfo=UTC)
        self.files = itertools.count(1)
        clock = SimpleNamespace(now=lambda zone: self.now)
        monkeypatch.setattr(import_module("pipeline.cli.app"), "datetime", clock)
        self.configure()

    def configure(self, more="", schedule="", top="", by='[["fleet"]]', settle=0, review=""):
        settings = f"""
            {top}
            [review]
            by = {by}
            {review}
            [schedule]
            settle_seconds = {settle}
            {schedule}
            [mail]
            host = "127.0.0.1"
            port = {self.server.port}
            security = "none"
            sender = "reliability@example.org"
            admin = ["{ADMIN}"]
            [audiences.experts]
            to = ["{TEAM}"]
            """
        self.desk.configure(dedent(settings) + dedent(more))

    def at(self, moment):
        self.now = datetime.fromisoformat(moment).replace(tzinfo=UTC)
        return self

    def run(self, moment=None, code=0):
        return (self.at(moment) if moment else self).desk.run("run", code=code)

    def drop(self, header, rows, name=None, feed=""):
        """Each file is younger than the one before."""
        number = next(self.files)
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        path = self.desk.write(f"inbox/{feed}/{name or f'file-{number}.csv'}", "\n".join(lines) + "\n")
        os.utime(path, (1_700_000_000 + number,) * 2)
        return path

    def months(self, first, failures, fleet="Q400", operator="Coastal", feed=""):
        """Usage of 1,000 hours and so many failures, for each month from `first` on."""
        months = [Period.parse(first) + at for at in range(len(failures))]
        self.drop(
            "date,fleet,operator,hours", [(month, fleet, operator, 1000) for month in months], feed=feed
        )
        self.failures(dict(zip(months, failures, strict=True)), fleet, operator, feed)

    def failures(self, counts, fleet="Q400", operator="Coastal", feed=""):
        """Sent again for a month, its count is corrected."""
        rows = [
            (f"{fleet}-{month}", f"{month}-15", fleet, operator, "failure", n) for month, n in counts.items()
        ]
        self.drop("id,date,fleet,operator,kind,count", rows, feed=feed)

    def accident(
        self, day, ref="A1", fleet="Q400", operator="Coastal", tail="SP-EQA", text="Runway excursion"
    ):
        row = (ref, day, fleet, operator, tail, "accident", text)
        self.drop("id,date,fleet,operator,tail,kind,description", [row])

    def start(self, failures=QUIET):
        """A first run, which mails February 2024. That mail is cleared away."""
        self.months("2023-01", failures)
        self.run()
        assert len(self.subjects()) == 1
        self.server.received.clear()

    def subjects(self, recipient=TEAM):
        return self.server.subjects(recipient)

    def periods(self, recipient=TEAM):
        """What each mail on a review is about: `March 2024 (provisional)`."""
        titles = (subject.partition(":")[0] for subject in self.subjects(recipient))
        return [title.removeprefix("Reliability, ") for title in titles if title.startswith("Reliability, ")]

    def total(self, kind="failure"):
        return sum(row["events"] or 0 for row in self.desk.json(f"rates --kind {kind}"))

    def files_in(self, folder):
        return sorted(path.name for path in (self.folder / folder).rglob("*") if path.is_file())


@pytest.fixture
def server():
    with MailServer() as running:
        yield running


@pytest.fixture
def office(desk, server, monkeypatch):
    return Office(desk, server, monkeypatch)


@pytest.fixture
def any_office(any_desk, server, monkeypatch):
    """The same, once on each engine."""
    return Office(any_desk, server, monkeypatch)
