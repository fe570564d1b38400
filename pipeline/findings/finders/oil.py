"""Each engine whose oil consumption rises against its own past, or is over the limit."""

from collections.abc import Iterator
from datetime import date

from pipeline.feeds.record_types.oil import APU
from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder, up_to_today
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.maintenance.oil import CURRENT, Engine, engines_on


def finding_of(engine: Engine) -> Finding:
    return Finding(
        type="oil",
        fleet=engine.fleet,
        operator=engine.operator,
        tail=engine.tail,
        ata="49" if engine.position == APU else "79",
        since=engine.since or engine.last,
        severity=Severity.ALERT,
        evidence=engine,
        persists=True,
        for_manufacturer=False,
        keys=(mark("oil", engine.key),),
        signs=(mark("oil", engine.state),),
    )


def _on(facts: Facts, day: date) -> Iterator[Finding]:
    engines = engines_on(facts.snapshot, day)
    return (finding_of(e) for e in engines if e.needs_action and e.last + CURRENT >= facts.period.first_day)


FINDER = Finder(22, "engine using more oil", up_to_today(_on), plural="engines using more oil", places=3)
