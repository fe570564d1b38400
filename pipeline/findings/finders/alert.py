"""Each group of alerts with one cause."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.ata import chapter_of
from pipeline.findings.alert_groups import AlertGroup
from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.review.alerts.listing import listed_findings
from pipeline.review.alerts.timeline import key_of
from pipeline.store.reviewing.alerts import Alert


def find(facts: Facts) -> Iterator[Finding]:
    """Those that have cleared, or are of reviews of another length, have only the figures they opened on."""
    listed = listed_findings(facts.snapshot.connection, facts.snapshot.settings, everything=True)
    others = {each.id: each for each in listed}
    for group in facts.alert_groups:
        lead, dated = group.lead, [event for event in group.events if event in facts.dangerous]
        finding = _of_alerts(group.alerts, others.pop(lead.alert.finding or lead.alert.id).alerts)
        yield replace(
            finding,
            since=lead.since.first_day,
            severity=Severity.EASING if lead.easing else Severity.ALERT,
            evidence=group,
            excess=(lead.observed, lead.expected),
            new=group.new,
            persists=lead.high_now,
            covers=(*finding.covers, *_causes(group)),
            joins=tuple(mark("row", e.file, e.sheet, e.row) for e in dated if len(dated) == group.rows),
        )
    for each in others.values():
        finding = _of_alerts(each.alerts, each.alerts)
        yield replace(
            finding,
            evidence=each.alerts,
            ended=bool(each.cleared),
            reported=False,
            last=each.cleared and each.cleared - 1,
            joins=finding.covers,
        )


def _of_alerts(alerts: Sequence[Alert], whole: Sequence[Alert]) -> Finding:
    """`whole` also has the alerts of the same cause that are not open in this period."""
    lead = alerts[0]
    return Finding(
        type="alert",
        **key_of(lead)._asdict(),
        since=lead.began.first_day,
        severity=Severity.ALERT,
        new=False,
        alerts=tuple(alert.id for alert in alerts),
        keys=tuple(mark("alert", alert.id) for alert in whole),
        covers=tuple(mark("series", *key_of(alert)) for alert in alerts),
    )


def _causes(group: AlertGroup) -> Iterator[str]:
    """The parts and chapters that carry the rise, and an aircraft that has most of its events."""
    yield from (mark("part", group.fleet, part) for part in group.standing_out("part"))
    chapters = {chapter_of(alert.ata) for alert in group.alerts if alert.ata} or group.standing_out("ata")
    tails = Counter(event.tail for event in group.events)
    for chapter in chapters:
        yield mark("chapter", group.fleet, chapter)
        yield from (mark("defect", tail, chapter) for tail in tails if 2 * tails[tail] > len(group.events))


FINDER = Finder(20, "alert", find)
