"""Each part that needs action on a fleet."""

from collections.abc import Iterator

from pipeline.components import PartFinding
from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.periods import Period


def find(facts: Facts) -> Iterator[Finding]:
    for part in (part for part in facts.parts if part.needs_action):
        names = (part.fleet, *facts.snapshot.settings.aliases.fleet.get(part.fleet, ()))
        own, ata = mark("part", part.fleet, part.part), part.rise.ata if part.rise else ""
        earlier = facts.earlier.get(own)
        since = earlier.since if earlier and not earlier.ended else facts.period.first_day
        yield Finding(
            type="component",
            fleet=part.fleet,
            ata=ata,
            part=part.part,
            since=Period.parse(part.rise.since).first_day if part.rise else since,
            severity=Severity.WATCH,
            evidence=part,
            excess=(part.rise.removals, part.rise.expected) if part.rise else None,
            keys=tuple(mark("part", name, part.part) for name in names),
            covers=(own,),
            # Units at their limit need action of their own, whatever becomes of the alert.
            joins=() if any(worn.likely for worn in part.wear) else (own, mark("chapter", part.fleet, ata)),
            signs=tuple(_signs(part)),
        )


def _signs(part: PartFinding) -> Iterator[str]:
    for worn in part.wear:
        due = (unit for unit in worn.due if unit.past_limit or unit.chance > 0.5)
        yield from (mark(worn.parameter, unit.serial, unit.past_limit) for unit in due)
    yield from (mark("rogue", unit.serial) for unit in part.rogues)
    if part.rise:
        yield "rise"
    if part.life and part.life.pattern != "no conclusion":
        yield part.life.pattern
    if part.guarantee and part.guarantee.standing == "missed":
        yield "guarantee"


FINDER = Finder(60, "component", find)
