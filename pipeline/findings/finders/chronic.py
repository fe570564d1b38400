"""Each aircraft with a defect that keeps coming back."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from pipeline.ata import chapter_of
from pipeline.feeds.values.codes import tail_key
from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.review.data.aircraft import fleets_at


def find(facts: Facts) -> Iterator[Finding]:
    by_aircraft = defaultdict(list)
    for defect in facts.chronic:
        if not fleets_at(facts.snapshot, facts.period).aircraft(tail_key(defect.tail), defect.first).left:
            by_aircraft[defect.fleet, defect.tail].append(defect)
    for (fleet, tail), defects in by_aircraft.items():
        chapters = Counter(map(chapter_of, defects[0].sections))
        yield Finding(
            type="chronic",
            fleet=fleet,
            operator=defects[0].operator,
            tail=tail,
            ata=max(chapters, key=chapters.__getitem__, default=""),
            kind="failure",
            since=defects[0].first,
            severity=Severity.WATCH,
            evidence=defects,
            excess=(defects[0].reports, 0),
            keys=(mark("chronic", tail),),
            covers=(mark("aircraft", fleet, tail, "failure"),),
            joins=tuple(mark("defect", tail, chapter) for chapter in chapters if len(defects) == 1),
            signs=tuple(mark("chronic", defect.chronic_since) for defect in defects),
        )


FINDER = Finder(40, "chronic aircraft", find, plural="chronic aircraft", places=3)
