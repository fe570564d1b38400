"""Who gets mail on a review, and why."""

from collections.abc import Sequence
from datetime import datetime

from pipeline.delivery.outbox import post, recipients_of
from pipeline.jobs.dangerous import sight
from pipeline.jobs.reports import Report
from pipeline.periods import Period, month_number
from pipeline.render.mail import review_letter
from pipeline.review.briefing import Briefing, as_seen_by, sees
from pipeline.review.changes import Change, changes_between
from pipeline.review.events import Event, dangerous_events
from pipeline.review.ledger import Ledger
from pipeline.review.record import verdicts_of
from pipeline.settings import Settings
from pipeline.settings.reports import Audience
from pipeline.store import jobs, outbox, reviews
from pipeline.store.reviews import StoredReview


def dispatch(
    ledger: Ledger,
    review: StoredReview,
    briefing: Briefing,
    reports: Sequence[Report],
    now: datetime,
    resend: bool = False,
) -> list[str]:
    """Post the review to each audience that it has something to tell. Gives their names."""
    connection, settings, period = ledger.connection, ledger.settings, review.period
    sight(ledger, now)
    listed, sightings = _keyed(ledger, briefing.dangerous), jobs.all_sightings(connection)
    stored = {each.id: each for each in reviews.revisions(connection, period.every)}
    posted = []
    for report in (report for report in reports if recipients_of(report.name, settings)):
        audience, mailed = report.audience, outbox.reviews_mailed(connection, report.name, period)
        states = {
            sightings[key].state
            for key, event in listed.items()
            if key in sightings and sees(audience, event.fleet, settings)
        }
        alarming = bool(
            report.briefing.findings or (report.briefing.dangerous if resend else states - {"told"})
        )
        earlier = next((stored[each] for each in reversed(mailed) if each != review.id), None)
        changes = _changes(ledger, earlier, review, audience) if earlier else None
        wanted = audience.send == "every" or alarming
        if not mailed:
            due = wanted
        elif earlier and review.id not in mailed:
            due = _worth_a_revision(changes or [], audience, settings)
            due = due or (wanted and (resend or _ended_since(earlier, review, settings)))
        else:
            due = resend
        if due or "news" in states:
            letter = review_letter(report.briefing, audience.report == "experts", changes, settings)
            stem = f"{report.name}-{period}"
            post(
                connection,
                settings,
                report.name,
                str(period),
                letter,
                now=now,
                occasion=f"{period} {len(mailed)}",
                attachments={f"{stem}.html": report.html.encode(), f"{stem}.xlsx": report.workbook},
                review_id=review.id,
            )
            posted.append(report.name)
    jobs.mark_told(connection, listed)
    outbox.mark_dispatched(connection, review.id)
    return posted


def _keyed(ledger: Ledger, events: Sequence[Event]) -> dict[str, Event]:
    if not events:
        return {}
    months, wanted = [month_number(event.day) for event in events], set(events)
    found = dangerous_events(ledger, range(min(months), max(months) + 1))
    return {key: event for key, event in found.items() if event in wanted}


def _changes(ledger: Ledger, earlier: StoredReview, review: StoredReview, audience: Audience) -> list[Change]:
    before, after = (verdicts_of(ledger.connection, each) for each in (earlier, review))
    changes = changes_between(before, after, ledger.settings)
    return as_seen_by(audience, [c for c in changes if sees(audience, c.fleet, ledger.settings)], ledger)


def _worth_a_revision(changes: Sequence[Change], audience: Audience, settings: Settings) -> bool:
    """A watch on a dangerous kind only repeats its event, which has a mail of its own."""
    dangerous = {name for name, kind in settings.kinds.items() if kind.dangerous}
    verdicts = [change for change in changes if change.what == "verdict"]
    if any("alert" in (change.state, change.state_before) for change in verdicts):
        return True
    first_judged = any(change.exposure and not change.exposure_before for change in changes)
    return audience.send == "every" and (first_judged or any(c.kind not in dangerous for c in verdicts))


def _ended_since(earlier: StoredReview, review: StoredReview, settings: Settings) -> bool:
    """The earlier mail was a look at a period that was still running."""
    then, since = (
        Period.of(r.made_at.astimezone(settings.zone).date(), r.period.every) for r in (earlier, review)
    )
    return then <= review.period < since
