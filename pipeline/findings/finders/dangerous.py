"""Each dangerous event. A report lists it once, but it stays open until a person has dealt with it."""

from collections.abc import Iterator

from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.review.data.events import dangerous_events
from pipeline.review.data.snapshot import months_of
from pipeline.store.reviewing import reviews

_PERIODS_OPEN = 12


def find(facts: Facts) -> Iterator[Finding]:
    snapshot, period = facts.snapshot, facts.period
    told = {
        key for key, by in dict(reviews.events_dealt_with(snapshot.connection, period.every)).items() if by
    }
    for key, event in dangerous_events(snapshot, months_of(period - _PERIODS_OPEN, period)).items():
        reported, kinds = event in facts.dangerous, event.kinds.split(";")
        if reported or key in told or mark("event", key) in facts.earlier:
            yield Finding(
                type="dangerous",
                fleet=event.fleet,
                operator=event.operator,
                tail=event.tail,
                ata=event.ata,
                part=event.part,
                kind=next(
                    kind for kind in kinds if getattr(snapshot.settings.kinds.get(kind), "dangerous", 0)
                ),
                since=event.day,
                severity=Severity.GRAVE,
                evidence=event,
                count=event.count,
                excess=(1, 0) if event.tail else None,
                days=((event.tail, event.day),),
                occurrence=True,
                reported=reported,
                keys=(mark("event", key),),
                covers=(
                    mark("row", event.file, event.sheet, event.row),
                    mark("day", event.tail or event.fleet, event.day),
                    *(
                        mark("aircraft", event.fleet, tail, kind)
                        for tail in ("", event.tail)
                        for kind in kinds
                    ),
                ),
            )


FINDER = Finder(10, "dangerous event", find)
