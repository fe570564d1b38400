"""A simulated operator's sources, what they send, and the truth that the figures must then equal."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import count

FLEET, TOTALS = "ATR 72", ("Dash 8", "CRJ900")  # the first is kept by aircraft, the others by month
LOGS = {"techlog": "failure", "cabin log": "failure", "delays": "delay"}
TITLES = {
    "day": ["Date", "Occurred"],
    "tail": ["Reg", "Aircraft"],
    "ata": ["ATA", "Chapter"],
    "words": ["Description", "Remarks"],
    "kind": ["Kind"],
}


@dataclass(frozen=True)
class File:
    name: str
    header: list
    rows: list
    answers: dict = field(default_factory=dict)  # the true ones, to whatever it may be asked


class Streams:
    def __init__(self, random):
        self.random, self.numbers = random, count(1)
        self.tails = {1: ["EI-AAA"], 2: ["EI-AAB"]}  # by airframe, the latest last
        self.since = {}  # by later tail, its first day
        self.columns = {log: [(name, titles[0]) for name, titles in TITLES.items()] for log in LOGS}
        self.events, self.hours = {}, {}  # by log or fleet, and month
        self.outdated, self.latest = [], {}  # files that have been corrected; and those that have not

    def truth(self):
        """By fleet and month: failures, delays and hours."""
        counts = Counter()
        for (log, month), rows in self.events.items():
            counts[month, LOGS[log]] += len(rows)
        return {
            (fleet, str(month)): (*(counts[month, k] * (fleet == FLEET) for k in ("failure", "delay")), hours)
            for (fleet, month), hours in self.hours.items()
        }

    def register(self):
        rows = []
        for msn, tails in self.tails.items():
            starts = [self.since.get(tail) for tail in tails]
            for tail, start, following in zip(tails, starts, [*starts[1:], None], strict=True):
                rows.append(
                    [
                        tail,
                        FLEET,
                        msn,
                        start.first_day if start else "",
                        (following - 1).last_day if following else "",
                    ]
                )
        rows += [[f"EI-ZZ{fleet[0]}", fleet, 9, "", ""] for fleet in TOTALS]
        return File(f"aircraft {next(self.numbers):04}.csv", ["tail", "fleet", "msn", "from", "to"], rows)

    def month(self, month):
        """Now and then an aircraft has a new tail, or an export other columns."""
        if self.hours and self.random.random() < 0.3:
            self.tails[self.random.choice([1, 2])].append(tail := f"EI-N{next(self.numbers)}")
            self.since[tail] = month
            yield self.register()
        for fleet in (FLEET, *TOTALS):
            yield self._hours(fleet, month)
        for log in LOGS:
            days = [*self.random.sample(range(1, 27), self.random.randint(7, 11)), 28]
            self.events[log, month] = [self._event(log, month, day) for day in sorted(days)]
            yield self._log(log, month)

    def happening(self):
        """One file about an earlier month."""
        log, month = self.random.choice(list(self.events)[-9:])
        return self.random.choice([self.late_entry, self.corrected, self.resent, self.new_hours, self.stale])(
            log, month
        )

    def late_entry(self, log, month):
        self.events[log, month].append(row := self._event(log, month, self.random.randint(1, 28)))
        return self._file(log, f"{log} {month} late entry", [row])

    def corrected(self, log, month):
        rows = self.events[log, month]
        for row in self.random.sample(rows[1:], self.random.randint(1, 2) * (len(rows) > 4)):
            rows.remove(row) if row["day"][-2:] != "28" else None
        rows[0] = rows[0] | {"ata": rows[0]["ata"] + 1}
        self.outdated.append(self.latest[log, month])
        return self._log(log, month, " corrected")

    def resent(self, log, month):
        return self._log(log, month, " copy")

    def new_hours(self, _, month):
        return self._hours(self.random.choice([FLEET, *TOTALS]), month, " corrected")

    def stale(self, log, month):
        if not self.outdated:
            return self.resent(log, month)
        old = self.random.choice(self.outdated)
        return File(f"again {next(self.numbers):04}.csv", old.header, old.rows, {"go-back": "no"})

    def _event(self, log, month, day):
        words = f"{log} item {next(self.numbers)}"
        about = {"airframe": self.random.choice([1, 2]), "ata": self.random.randint(21, 36)}
        return {"day": f"{month}-{day:02}", "words": words, "kind": LOGS[log], **about}

    def _log(self, log, month, suffix=""):
        columns, change = self.columns[log], self.random.random()
        if change < 0.1:
            self.random.shuffle(columns)
        elif change < 0.2:
            columns.append(("", f"Zone {chr(65 + len(columns) % 26)}"))
        elif change < 0.3 and (name := columns[at := self.random.randrange(len(columns))][0]):
            columns[at] = name, self.random.choice(TITLES[name])
        self.latest[log, month] = self._file(log, f"{log} {month}{suffix}", self.events[log, month])
        return self.latest[log, month]

    def _file(self, log, name, events):
        """An export names each aircraft by the tail that it has now."""
        rows = [
            [(row | {"tail": self.tails[row["airframe"]][-1]}).get(name, "") for name, _ in self.columns[log]]
            for row in events
        ]
        header = [title for _, title in self.columns[log]]
        return File(
            f"{name} {next(self.numbers):04}.csv", header, rows, {"resend": "replace", "go-back": "yes"}
        )

    def _hours(self, fleet, month, suffix=""):
        flown = [self.random.randint(180, 220) + 0.25 for _ in self.tails]
        self.hours[fleet, month] = sum(flown)
        name, answers = (
            f"{fleet} hours {month}{suffix} {next(self.numbers):04}.csv",
            {"supersede": "correct", "go-back": "yes"},
        )
        if fleet in TOTALS:
            return File(name, ["Month", "Total FH flown"], [[month, sum(flown)]], answers | {"fleet": fleet})
        rows = [[month, tails[-1], hours] for tails, hours in zip(self.tails.values(), flown, strict=True)]
        return File(name, ["date", "tail", "hours"], rows, answers)


def figures(desk):
    """As `Streams.truth` has them."""
    rates = {(r["fleet"], r["period"], r["kind"]): r for r in desk.json("rates --kind failure --kind delay")}
    return {
        (fleet, month): (
            *(rates[fleet, month, k]["events"] or 0 for k in ("failure", "delay")),
            row["exposure"],
        )
        for (fleet, month, kind), row in rates.items()
        if kind == "failure" and fleet in (FLEET, *TOTALS) and row["exposure"]
    }
