"""A simulated office: what its senders send, what its people change, and what is then owed to whom."""

import os
import shutil
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, time, timedelta
from pathlib import Path

from pipeline.periods import Period
from tests.office import ADMIN, MAKER, TEAM
from tests.soak.streams import Streams

SECOND, LESSOR, TYPO = "second@example.org", "lessor@example.net", "suport@example.com"
FLEETS = {"Q400": ("Kestrel", "SP-KQX"), "E190": ("Zephyr", "SP-ZQX")}  # an operator and a tail of its own
BOTH = "Meridian"  # flies both fleets, and reports only accidents
SEES = {TEAM: set(FLEETS), SECOND: set(FLEETS), MAKER: {"Q400"}, LESSOR: {"E190"}}
BAD_FILES = {
    "fruit": b"colour,taste\nred,sweet\n",
    "noise": bytes(range(256)) * 8 + b"\n",
    "empty": b"",
    "cut": b"date,fleet,operator,hours\n" + b"2001-01-05,Q400,Kestrel,10\n" * 4 + b"2001-01-06,Q4",
    "fatal": b"date,fleet,operator,hours\n2001-01-05,Q400,Kestrel,10\n",  # the test ends its reader
}
MAIL_FAULTS = [
    {"refuse": {"MAIL": "421 4.3.2 Shutting down"}},
    {"refuse": {"DATA": "550 5.4.5 Daily user sending limit exceeded"}},
    {"refuse": {"DATA": "554 5.2.2 The sender's mailbox is full"}},
    {"refuse": {SECOND: "451 4.7.1 Greylisted", MAKER: "450 4.2.0 Busy"}},
    {"drop": "before"},
    {"drop": "after"},
    {"size": 30_000},
    {"most_recipients": 1},
]


@dataclass(frozen=True)
class Choices:
    anonymise: bool = False
    approval: bool = False
    mistyped: bool = False

    def text(self, port):
        return f"""
            review = {{ by = [["fleet"]], approval = {str(self.approval).lower()} }}
            schedule = {{ settle_seconds = 0, stall_minutes = 0, silent_hours = 9999, revise_months = 2 }}
            [mail]
            host = "127.0.0.1"
            port = {port}
            security = "none"
            sender = "reliability@example.org"
            admin = ["{ADMIN}"]
            [audiences]
            experts.to = ["{TEAM}", "{SECOND}"]
            lessor = {{ report = "experts", to = ["{LESSOR}"], fleets = ["E190"] }}
            [audiences.manufacturer]
            to = ["{TYPO if self.mistyped else MAKER}"]
            fleets = ["Q400"]
            anonymise = {str(self.anonymise).lower()}
            """


@dataclass
class World:
    office: object
    random: object
    choices: Choices = field(default_factory=Choices)
    broken: bool = False  # the settings file
    failures: dict = field(default_factory=dict)  # by fleet and month, as last sent
    months: list = field(default_factory=list)  # that have been sent, and are owed a report
    accidents: dict = field(default_factory=dict)  # by day, the fleet
    good: list = field(default_factory=list)
    bad: list = field(default_factory=list)
    happened: Counter = field(default_factory=Counter)
    answers: dict = field(default_factory=dict)  # by the name of each file of the streams

    def __post_init__(self):
        self.streams = Streams(self.random)

    def send_month(self, month):
        rows = [(month, fleet, each, 500) for fleet, own in FLEETS.items() for each in (own[0], BOTH)]
        self._send("date,fleet,operator,hours", rows)
        self._send_failures({(fleet, month): self.random.randint(8, 13) for fleet in FLEETS})
        self.months.append(month)
        if month == FIRST:
            self._send_stream(self.streams.register())
        for file in self.streams.month(month) if month >= FIRST else ():
            self._send_stream(file)

    def resend(self):
        """Nobody corrects a file that still waits."""
        if self.answers and self.answers.keys().isdisjoint(self.office.files_in("inbox")):
            self._send_stream(self.streams.happening())

    def correct_a_month(self):
        key = self.random.choice(list(self.failures)[-6:])
        self._send_failures({key: self.failures[key] + self.random.choice([1, 2, 30])})

    def accident(self):
        """Now and then it is the last one again, put right to the other fleet."""
        day, fleet = self.office.now.date() - timedelta(days=1), self.random.choice(list(FLEETS))
        if self.accidents and self.random.random() < 0.3:
            day = max(self.accidents)
            (fleet,) = set(FLEETS) - {self.accidents[day]}
        self.accidents[day] = fleet
        row = (f"A{day}", day, fleet, BOTH, "accident", f"Seen by {' and '.join(sum(FLEETS.values(), ()))}")
        # The same bytes again would be a repeat of the first file, and no correction of the second.
        self._send("id,date,fleet,operator,kind,description,export", [(*row, f"run {len(self.good)}")])

    def bad_file(self):
        kind = self.random.choice(list(BAD_FILES))
        file = self.office.drop("", [], f"{kind}-{len(self.bad)}.csv")
        stamp = file.stat().st_mtime
        file.write_bytes(BAD_FILES[kind])
        os.utime(file, (stamp, stamp))
        self.bad.append(file.name)

    def doubtful_file(self):
        """Only the first is held, since its answer is kept."""
        day = self.months[-1].first_day
        row = (
            f"I{len(self.good)}",
            f"{day.replace(day=day.month % 12 + 1):%d/%m/%Y}",
            "Q400",
            "Kestrel",
            "incident",
        )
        self._send("id,date,fleet,operator,kind", [row], feed="standard")

    def stray_folder(self):
        self.office.desk.write("inbox/old/exports/file.csv", "date,fleet,hours\n")

    def change_settings(self):
        name = self.random.choice(list(vars(self.choices)))
        self.choices = replace(self.choices, **{name: not getattr(self.choices, name)})
        self.write_settings()

    def break_settings(self):
        file, content = self.office.folder / "fleetrel.toml", self.random.choice([None, "", "[mail", "x = 1"])
        file.unlink(missing_ok=True) if content is None else file.write_text(content)
        self.broken = True

    def write_settings(self):
        self.office.desk.configure(self.choices.text(self.office.server.port))
        self.broken = False

    def set_server(self, fault):
        server = self.office.server
        vars(server).update({"refuse": {}, "drop": None, "size": None, "most_recipients": None, **fault})
        server.refuse = {**server.refuse, TYPO: "550 5.1.1 No such user"}

    def tidy_up(self):
        """What the administrator and the experts do when `status` asks for it."""
        office, desk = self.office, self.office.desk
        self.choices = replace(self.choices, mistyped=False)
        self.write_settings()
        shutil.rmtree(office.folder / "inbox/old", ignore_errors=True)
        (office.folder / "seen").mkdir(exist_ok=True)
        for file in [each for each in (office.folder / "refused").rglob("*") if each.is_file()]:
            if not (office.folder / "inbox" / file.name.removesuffix(".why.txt")).exists():
                file.replace(office.folder / "seen" / file.name)
        status = desk.json("status", code=None)
        for file in status["held"]:
            if (answers := self.answers.get(Path(file).name)) is None:
                desk.run("ingest --feed standard --answer date-order=day-first", file)
            else:
                said = [f"--answer={name}={answer}" for name, answer in answers.items()]
                assert desk.run("ingest", *said, Path(file), code=None).code in (0, 3)
            self.happened["answer"] += 1
        for draft in (each for each in status["drafts"] if each["since"]):
            if desk.run("release", draft["period"], code=None).code == 1:
                desk.run("review", draft["period"], code=None)
                assert desk.run("release", draft["period"], code=None).code != 1
            self.happened["release"] += 1

    def reports_due(self):
        """The first run mailed the last month of its history. A review is due on the 5th."""
        due = {m: datetime.combine((m + 1).first_day.replace(day=5), time(6), UTC) for m in self.months}
        return [month for month in self.months[2:] if due[month] <= self.office.now]

    def _send_stream(self, file):
        self.answers[file.name] = file.answers
        self.good.append(self.office.drop(",".join(file.header), file.rows, file.name).name)

    def _send_failures(self, counts):
        self.failures |= counts
        rows = [(f"{f}-{m}", f"{m}-15", f, *FLEETS[f], "failure", n) for (f, m), n in counts.items()]
        self._send("id,date,fleet,operator,tail,kind,count", rows)

    def _send(self, header, rows, feed=""):
        name = f"good-{len(self.good)}" + self.random.choice(["", "", " ä", os.fsdecode(b" \xe4")]) * (
            not feed
        )
        self.good.append(self.office.drop(header, rows, f"{name}.csv", feed).name)


FIRST = Period.parse("2024-01")
