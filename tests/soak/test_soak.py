"""Simulated months of `run`, with random kills, outages, bad files and changes of settings.

`make soak` runs whole years: FLEETREL_SEEDS of them from FLEETREL_FIRST_SEED on, the odd ones on PostgreSQL.
"""

import json
import os
import re
import sys
from collections import Counter, defaultdict
from functools import cache
from random import Random

import pytest

from pipeline.jobs.inbox import collecting
from tests.mailserver import everything_in, parsed, text_of
from tests.office import ADMIN, MAKER, TEAM
from tests.processes import die
from tests.soak.streams import figures
from tests.soak.world import BOTH, FIRST, FLEETS, MAIL_FAULTS, SEES, World

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it forks and sends signals")

MONTHS = int(os.environ.get("FLEETREL_SOAK_MONTHS", "1"))
FIRST_SEED = int(os.environ.get("FLEETREL_FIRST_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("FLEETREL_SEEDS", "1")))
CHANCES = {
    World.correct_a_month: 0.12,
    World.resend: 0.5,
    World.accident: 0.2,
    World.bad_file: 0.15,
    World.doubtful_file: 0.06,
    World.stray_folder: 0.04,
    World.change_settings: 0.25,
    World.break_settings: 0.08,
}


@cache
def read(content):
    message = parsed(content)
    return message["Message-ID"], str(message["Subject"]), text_of(message)


class Soak:
    def __init__(self, office, random, cluster):
        self.office, self.random, self.cluster = office, random, cluster
        self.world, self.received = World(office, random), office.server.received
        self.in_doubt, self.checked = Counter(), 0

    def live(self, months):
        world, random = self.world, self.random
        world.write_settings()
        for month in (FIRST - 3, FIRST - 2, FIRST - 1):
            world.send_month(month)
        self.office.run(f"{FIRST}-06")
        self.check_mail()
        for month in (FIRST + number for number in range(months)):
            arrives = random.choice([2, 2, 2, 7, 19])
            for day in sorted({arrives, 7, 19, random.randint(2, 28)}):
                self.office.at(f"{month + 1}-{day:02} 12:00")
                if random.random() < 0.4:
                    world.tidy_up()
                    self.check_mail()
                if day == arrives:
                    world.send_month(month)
                for happening in (each for each, chance in CHANCES.items() if random.random() < chance):
                    world.happened[happening.__name__] += 1
                    happening(world)
                self.run()

    def run(self):
        from tests.soak import faults

        world, random, office, before = self.world, self.random, self.office, len(self.received)
        world.set_server(random.choice(MAIL_FAULTS) if random.random() < 0.3 else {})
        harms = {"kill": faults.kill, "kill one": faults.kill_one}
        if self.cluster:
            harms["dropped"] = lambda _: faults.drop_connections(os.environ["FLEETREL_DB"])
            harms["restart"] = lambda _: (self.cluster.stop(), self.cluster.start())
        fate = random.choice(["none"] * 5 + ["kill"] * 2 + [*harms, "down" if self.cluster else "full disk"])
        if fate in harms:
            outcome = faults.stricken(office.folder, random, harms[fate])
        elif fate == "full disk":
            outcome = faults.on_a_full_disk(random)
        else:
            fate == "down" and self.cluster.stop()
            outcome = faults.Outcome(office.run(code=None).code)
            fate == "down" and self.cluster.start()
        world.happened.update(["run", fate, *["died"] * (outcome.code < 0)])
        new = self.received[before:]
        last = [each for each in new if read(each[1])[0] == read(new[-1][1])[0]]
        for recipient, content in new if office.server.drop else last if outcome.in_doubt else ():
            self.in_doubt[recipient, read(content)[0]] += 1
        world.set_server({})
        self.check_mail()
        if outcome.began and office.desk.run("status --format json", code=None).code == 0:
            world.happened["all is well"] += 1
            assert outcome.code in (0, 3), "The run failed, and status says nothing."
            self.check_all_is_well()

    def check_mail(self):
        """Each new message, against the settings that were in force when it went."""
        file = "fleetrel.toml" if not self.world.broken else ".fleetrel/fleetrel.toml.last-good"
        settings = (self.office.folder / file).read_text("utf-8")
        for recipient, content in self.received[self.checked :]:
            hidden = [
                name
                for f, own in FLEETS.items()
                if f not in SEES.get(recipient, FLEETS)
                for name in (f, *own)
            ]
            hidden += (*FLEETS["Q400"], BOTH) * (recipient == MAKER and "anonymise = true" in settings)
            whole, (_, subject, text) = everything_in(parsed(content)), read(content)
            assert not [name for name in hidden if name in whole], (recipient, subject)
            if len(SEES.get(recipient, FLEETS)) == 1 and subject.startswith("Reliability"):
                assert "(draft" not in subject and ("Released by" in text or "approval = false" in settings)
        self.checked = len(self.received)

    def check_all_is_well(self):
        world, office = self.world, self.office
        assert not world.answers or figures(office.desk) == world.streams.truth()
        assert not world.broken and office.files_in("inbox") == office.files_in("refused") == []
        for recipient, fleets in SEES.items():
            mails = [read(content) for name, content in self.received if name == recipient]
            for month in world.reports_due():
                assert any(s.startswith(f"Reliability, {month.title}") for _, s, _ in mails), (
                    recipient,
                    month,
                )
            for day, fleet in world.accidents.items():
                # Who sees both fleets is not told again when it is corrected from one to the other.
                named = rf"(?:{'|'.join(fleets)})[^:]*: accident on {day}"
                told = any(re.search(named, text) for *_, text in mails)
                assert told or fleet not in fleets, (recipient, day)
        for period, revision in {r["period"]: r["revision"] for r in office.desk.json("reviews")}.items():
            if (page := office.folder / f"out/{period}/experts.html").exists():
                assert int(re.search(r"revision (\d+)", page.read_text("utf-8"))[1]) <= revision

    def recover(self):
        for hour in ("06", "12", "18"):
            self.office.at(f"{self.office.now:%Y-%m}-29 {hour}:00")
            self.office.run(code=None)
            self.check_mail()
            self.world.tidy_up()
            self.check_mail()
        assert self.office.desk.json("status", code=None)["problems"] == []
        self.check_all_is_well()

    def check_the_end(self):
        world, office = self.world, self.office
        assert office.files_in("archive") == sorted(world.good)
        stored = [row for row in office.desk.json("rates --kind failure") if row["fleet"] in FLEETS]
        assert {(r["fleet"], r["period"]): (r["events"], r["exposure"]) for r in stored if r["exposure"]} == {
            (fleet, str(month)): (events, 500) for (fleet, month), events in world.failures.items()
        }
        assert office.total("accident") == len(world.accidents)
        assert office.files_in("seen") == sorted(name + end for name in world.bad for end in ("", ".why.txt"))
        notices = " ".join(read(content)[2] for name, content in self.received if name == ADMIN)
        assert [name for name in world.bad if f"{name} was refused" not in notices] == []

        copies = Counter((recipient, read(content)[0]) for recipient, content in self.received)
        assert {key: n for key, n in copies.items() if n > 1 + self.in_doubt[key]} == {}
        world.happened["copy sent again"] = copies.total() - len(copies)
        ids, last = defaultdict(set), {}
        for recipient, (name, subject, text) in ((to, read(content)) for to, content in self.received):
            if about := re.match(r"Reliability, (\w+ \d+)", subject):
                last[recipient, about[1]] = subject
                ids[recipient, about[1], re.search(r"revision \d+|too large", text)[0], text].add(name)
            elif subject.startswith("Dangerous") and recipient == TEAM:
                for day in re.findall(r"accident on ([\d-]+)", text):
                    ids[day].add(name)
        assert [key for key, names in ids.items() if len(names) > 1] == []
        owed = {month.title for month in world.reports_due()}
        assert [each for (_, month), each in last.items() if month in owed and "provisional" in each] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_leaked_or_sent_twice(office, request, monkeypatch, seed):
    cluster, load = request.getfixturevalue("postgres") if seed % 2 else None, collecting.load_file
    if cluster:
        monkeypatch.setenv("FLEETREL_DB", cluster.new_database())

    def load_or_abort(connection, settings, path, *more):
        return die() if path.name.startswith("fatal") else load(connection, settings, path, *more)

    monkeypatch.setattr(collecting, "load_file", load_or_abort)
    soak = Soak(office, Random(seed), cluster)
    read.cache_clear()
    soak.live(MONTHS)
    soak.recover()
    soak.check_the_end()
    print(json.dumps(soak.world.happened, sort_keys=True))
