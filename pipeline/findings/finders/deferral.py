"""Each deferred defect that has passed its limit, even if it has since been closed."""

from collections.abc import Iterator

from pipeline.findings.facts import LATE_MONTHS, Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.periods import Period
from pipeline.review.deferrals import deferrals_between


def find(facts: Facts) -> Iterator[Finding]:
    period = facts.period
    first, day = (
        Period.of_month(period.first_month - LATE_MONTHS).first_day,
        min(period.last_day, facts.today),
    )
    items = deferrals_between(facts.snapshot, period, first, day)
    for item in sorted(items, key=lambda item: (not item.open, -item.days_overdue)):
        if not (item.days_overdue and item.due):
            continue
        key = mark("deferral", item.tail, item.raised, item.ref or mark(item.ata, item.description))
        earlier = facts.earlier.get(key)
        told = bool(earlier and earlier.first and earlier.first.last_day < period.first_day)
        ended = told and bool(item.closed and item.closed < period.first_day)
        yield Finding(
            type="deferral",
            fleet=item.fleet,
            operator=item.operator,
            tail=item.tail,
            ata=item.ata,
            since=item.due,
            severity=Severity.GRAVE if item.open else Severity.WATCH,
            evidence=item,
            occurrence=not item.open,
            ended=ended,
            reported=not ended,
            for_manufacturer=False,
            keys=(key,),
        )


FINDER = Finder(30, "overdue deferral", find, places=2)
