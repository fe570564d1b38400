"""Each significant event, until a person has confirmed it as a kind or dismissed it."""

from collections import Counter
from collections.abc import Iterator

from pipeline.findings.facts import LATE_MONTHS, Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.periods import month_number
from pipeline.review.significant import KINDS, LONG_DELAY, Occurrence

_MOST_A_MONTH = 100  # the gravest. The workbook has all


def find(facts: Facts) -> Iterator[Finding]:
    recent, listed = facts.period.first_month - LATE_MONTHS, Counter[int]()
    for each in sorted(facts.occurrences, key=lambda each: (each.gravity, -each.day.toordinal())):
        listed[month := month_number(each.day)] += 1
        is_new = month >= recent and listed[month] <= _MOST_A_MONTH
        if is_new or any(key in facts.earlier for key in keys_of(each)):
            event = each.events[0]
            yield Finding(
                type="significant",
                fleet=each.fleet,
                operator=each.operator,
                tail=each.tail,
                ata=event.ata,
                since=each.day,
                severity=Severity.WATCH if each.reasons[0] in ("diversion", LONG_DELAY) else Severity.ALERT,
                evidence=each,
                excess=(1, 0) if each.tail else None,
                days=tuple((each.tail, event.day) for event in each.events),
                occurrence=True,
                internal=True,
                suggested=tuple(dict.fromkeys(KINDS.get(reason, "incident") for reason in each.reasons)),
                keys=keys_of(each),
                joins=(mark("day", each.tail or each.fleet, each.day),),
            )


def keys_of(occurrence: Occurrence) -> tuple[str, ...]:
    """A row that is corrected or sent again keeps its key."""
    return tuple(
        mark(
            "occurrence",
            *(
                (each.tail, each.day, each.flight)
                if each.tail
                else (each.fleet, each.day, each.ref or each.flight or (each.file, each.row))
            ),
        )
        for each in occurrence.events
    )


FINDER = Finder(15, "significant event", find, places=2)
