"""Giving each alert its finding, once, from the data up to the period in which it opened."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from pipeline.ata import chapter_of, code_of, is_section
from pipeline.periods import Period
from pipeline.review.alerts.evaluate import blocks
from pipeline.review.alerts.excess import Rise, rises_in_totals
from pipeline.review.alerts.grouping import group_rises
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.series import Series
from pipeline.review.repeats.apart import ApartRows, stored_apart
from pipeline.stats.detection import Reason
from pipeline.store.reviewing.alerts import Alert


def with_findings(snapshot: Snapshot, alerts: Sequence[Alert]) -> list[Alert]:
    """The same alerts, none of them retracted. Those without a finding get one."""
    found = {alert.id: alert for alert in alerts}
    for every in {alert.opened.every for alert in alerts if not alert.finding} if not snapshot.empty else ():
        waiting = {alert.opened for alert in alerts if alert.opened.every == every and not alert.finding}
        for figures, periods in blocks(snapshot, min(waiting), max(waiting)):
            apart = stored_apart(snapshot, figures.series.first, periods[-1])
            for period in sorted(waiting.intersection(periods)):
                so_far = [a for a in found.values() if a.opened.every == every and a.opened <= period]
                found |= {a.id: a for a in placed(snapshot, figures.series, apart, so_far, period)}
    return [alert if alert.finding else replace(alert, finding=alert.id) for alert in found.values()]


def placed(
    snapshot: Snapshot, series: Series, apart: ApartRows, alerts: Sequence[Alert], period: Period
) -> list[Alert]:
    """Those alerts open in `period` that had no finding, each with one: the number of its first alert."""
    standing = [alert for alert in alerts if alert.open_in(period)]
    fleets = {alert.fleet for alert in standing if not alert.finding}
    rises = rises_in_totals(snapshot, [a for a in standing if a.fleet in fleets], series, period, apart)
    by_fleet = defaultdict(list)
    for rise in rises:
        by_fleet[rise.alert.fleet].append(rise)
    found = {alert.id: replace(alert, finding=alert.id) for alert in standing if not alert.finding}
    for groups in map(group_rises, by_fleet.values()):
        # An earlier finding goes on in the group that holds its narrowest alert. A fleet's total may by
        # now owe more to a new cause, which must not be taken for the old one.
        ranked = [(rise, at) for at, group in enumerate(groups) for rise in group if rise.alert.finding]
        ranked.sort(key=lambda pair: (len(pair[0].alert.ata), bool(pair[0].alert.tail), -pair[0].alert.id))
        homes = {rise.alert.finding or 0: at for rise, at in ranked}
        for at, group in enumerate(groups):
            new = [rise for rise in group if not rise.alert.finding]
            numbers = [finding for finding, home in homes.items() if home == at] or [r.alert.id for r in new]
            found |= {rise.alert.id: replace(_located(rise), finding=min(numbers)) for rise in new}
    chapters = [
        a for a in (found.get(each.id, each) for each in alerts) if a.fleet in fleets and len(a.ata) == 2
    ]
    joins = {
        alert.id: chapter.finding
        for alert in found.values()
        if alert.finding == alert.id and is_section(alert.ata)
        for chapter in chapters
        if _is_part_of(alert, chapter, period)
    }
    return [replace(alert, finding=joins.get(alert.finding or 0, alert.finding)) for alert in found.values()]


def _is_part_of(section: Alert, chapter: Alert, period: Period) -> bool:
    """Where a whole chapter has risen, its sections alert one by one, even after its level is adopted."""
    lies_in = chapter.grounds.lies_in if chapter.grounds else ()
    stayed_high = chapter.cleared_reason in (Reason.NEW_LEVEL, Reason.ACCEPTED)
    return (
        key_of(chapter) == key_of(section)._replace(ata=chapter_of(section.ata))
        and (chapter.open_in(period) or (stayed_high and chapter.open_in(max(section.began, chapter.opened))))
        and (not lies_in or section.ata in lies_in)
    )


def _located(rise: Rise) -> Alert:
    """With the sections, or else chapters, that carry the excess by more than chance."""
    alert = rise.alert
    for column in () if is_section(alert.ata) or not alert.grounds else ("section", "ata"):
        shares = (
            rise.shares(column) if column in rise.during and (column == "section" or not alert.ata) else []
        )
        if codes := [
            code_of(s.name, s.name * (column == "section")) for s in shares if s.name and s.stands_out
        ]:
            return replace(alert, grounds=alert.grounds and replace(alert.grounds, lies_in=tuple(codes)))
    return alert
