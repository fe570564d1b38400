"""What an action is aimed at: a chapter or section, a part, some aircraft, or several of these."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.ata import ata_code, chapter_of
from pipeline.errors import InputError, Remedy, suggest
from pipeline.feeds.formats.cells import folded
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.store.records import components, evidence
from pipeline.store.reviewing import pseudonyms
from pipeline.store.reviewing.alerts import Alert


@dataclass(frozen=True)
class Aim:
    """What is empty does not narrow it."""

    ata: str = ""
    part: str = ""
    tails: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.ata or self.part or self.tails)

    def inside(self, alert: Alert) -> "Aim":
        """With the case's own limits where it states none."""
        return Aim(
            self.ata or alert.ata, self.part or alert.part, self.tails or (alert.tail,) * bool(alert.tail)
        )

    def meets(self, other: "Aim") -> bool:
        """An event could belong to both."""
        return (
            (self.ata.startswith(other.ata) or other.ata.startswith(self.ata))
            and (not self.part or other.part in ("", self.part))
            and (not self.tails or not other.tails or bool({*self.tails} & {*other.tails}))
        )


def aim_of(snapshot: Snapshot, alert: Alert, ata: str, part: str, tails: Sequence[str]) -> Aim:
    """From what a user typed. A slip would be judged on no events at all, so each name must be known."""
    code = ata_code(ata) if ata.strip() else ""
    if code and alert.ata and chapter_of(code) != chapter_of(alert.ata):
        raise InputError(
            f"The case is on ATA {alert.ata}, and {code} lies outside that chapter.",
            Remedy(
                "Check the code, or open a case for it: {}",
                "case open",
                "--title T --fleet F --from PERIOD --ata",
                code,
            ),
        )
    if not alert.kind and alert.part and (code or part.strip()):
        raise InputError(
            f"The case counts the removals of part {alert.part}. Aim at aircraft only, or at nothing."
        )
    own = aircraft_of(snapshot, alert) if tails else []
    found = tuple(sorted({tail_among(own, typed, alert) for typed in tails}))
    return Aim(code, _part(snapshot, part) if part.strip() else "", found)


def aircraft_of(snapshot: Snapshot, alert: Alert) -> list[str]:
    """All that the register, the usage or the events have ever had in the alert's fleet."""
    if alert.tail:
        return [alert.tail]
    names, stored = snapshot.names, snapshot.names.stored("fleet", alert.fleet)
    keys = {tail for fleet, tail, _ in pseudonyms.carriers(snapshot.connection) if tail and fleet in stored}
    return sorted(names.tails.get(key, key) for key in keys)


def tail_among(aircraft: Sequence[str], typed: str, alert: Alert) -> str:
    for tail in aircraft:
        if folded(tail) == folded(typed):
            return tail
    if alert.tail:
        raise InputError(f"The case is on {alert.tail} alone, and not on '{typed}'.")
    advice = suggest(typed, aircraft) if aircraft else "Its data name no aircraft."
    raise InputError(f"'{typed}' is no aircraft of the fleet {alert.fleet}. {advice}")


def flying_lately(snapshot: Snapshot, alert: Alert, months: range) -> set[str]:
    """The alert's aircraft that have usage or events in those months."""
    key = SeriesKey(alert.fleet, alert.operator, tail=alert.tail)
    rows = snapshot.usage_rows(months, key), snapshot.event_rows(months, key, columns=["count"])
    return {tail for each in rows for tail in each["tail"].unique()} - {""}


def _part(snapshot: Snapshot, typed: str) -> str:
    connection = snapshot.connection
    known = sorted({*evidence.parts_named(connection), *components.part_numbers(connection)})
    known += components.part_numbers(connection, measured=True)
    for alike in (str.casefold, folded):
        if found := [part for part in known if alike(part) == alike(typed.strip())]:
            return found[0]
    raise InputError(f"No row names the part '{typed}'. {suggest(typed, known) if known else ''}".rstrip())
