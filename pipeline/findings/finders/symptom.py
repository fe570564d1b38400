"""Each symptom that has risen on a fleet, across its chapters."""

from collections.abc import Iterator

from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.review.symptoms import rising_symptoms
from pipeline.stats.repeats.words import stem

_ACCOUNTS_FOR = 0.75  # of the excess, in one chapter


def find(facts: Facts) -> Iterator[Finding]:
    symptoms = facts.snapshot.settings.symptoms
    for each in [] if facts.snapshot.empty else rising_symptoms(facts.snapshot, facts.period):
        names = (each.fleet, *facts.snapshot.settings.aliases.fleet.get(each.fleet, ()))
        own = [("named", each.name)] * bool(each.name) + [("word", stem(word)) for word in each.words]
        excess = each.observed - each.expected
        chapters = [
            ata for ata, count in each.chapters[:1] if count >= each.expected + _ACCOUNTS_FOR * excess
        ]
        yield Finding(
            type="symptom",
            fleet=each.fleet,
            ata="".join(chapters),
            symptom=each.name,
            since=each.since.first_day,
            severity=Severity.ALERT if each.name else Severity.WATCH,
            evidence=each,
            excess=(each.observed, each.expected),
            days=each.days,
            for_manufacturer=bool(each.name),  # the others are only words of the logs
            internal=bool(each.name) and symptoms[each.name].significant,
            keys=tuple(
                mark("symptom", fleet, *key) for fleet in names for key in own[: 1 if each.name else None]
            ),
            joins=tuple(mark("chapter", each.fleet, ata) for ata in chapters),
        )


FINDER = Finder(25, "rising symptom", find, places=2)
