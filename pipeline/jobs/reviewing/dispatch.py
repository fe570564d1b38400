"""Who gets mail on a review, and why."""

from collections.abc import Sequence
from datetime import datetime

from pipeline.briefing import Briefing, as_seen_by, sees
from pipeline.delivery.outbox import post, recipients_of
from pipeline.jobs.reviewing.dangerous import sight
from pipeline.jobs.reviewing.reports import Report
from pipeline.periods import month_number
from pipeline.render.mail import Revision, review_letter
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.changes import Change, changes_between
from pipeline.review.revisions.record import verdicts_of
from pipeline.settings import Settings
from pipeline.settings.reports import Audience
from pipeline.store import jobs, outbox, reviews
from pipeline.store.jobs import Standing
from pipeline.store.reviews import StoredReview


def dispatch(
    snapshot: Snapshot,
    review: StoredReview,
    briefing: Briefing,
    reports: Sequence[Report],
    now: datetime,
    resend: bool = False,
) -> list[str]:
    """Post the review to each audience that it has something to tell. Gives their names."""
    connection, settings, period = snapshot.connection, snapshot.settings, review.period
    sight(snapshot, now)
    listed, sightings = _keyed(snapshot, briefing.dangerous), jobs.all_sightings(connection)
    stored = {each.id: each for each in reviews.revisions(connection, period.every)}
    posted = []
    for report in (report for report in reports if recipients_of(report.name, settings)):
        audience, mailed = report.audience, outbox.reviews_mailed(connection, report.name, period)
        own = (key for key, event in listed.items() if sees(audience, event.fleet, settings))
        states = {sightings[key].state for key in own if key in sightings}
        untold = report.briefing.dangerous if resend else states - {Standing.TOLD}
        wanted = audience.send == "every" or bool(report.briefing.findings or untold)
        earlier = next((stored[each] for each in reversed(mailed) if each != review.id), None)
        revision = _revision(snapshot, earlier, review, audience) if earlier else None
        if review.id in mailed:
            due = resend
        elif earlier and revision:
            anew = resend or _ended_since(earlier, review, settings)
            due = _worth_a_mail(revision, audience) or (wanted and anew)
        else:
            due = wanted
        if due or Standing.NEWS in states:
            _post(snapshot, review, report, revision, len(mailed), now)
            posted.append(report.name)
    jobs.mark_told(connection, listed)
    outbox.mark_dispatched(connection, review.id)
    return posted


def _keyed(snapshot: Snapshot, events: Sequence[Event]) -> dict[str, Event]:
    if not events:
        return {}
    months, wanted = [month_number(event.day) for event in events], set(events)
    found = dangerous_events(snapshot, range(min(months), max(months) + 1))
    return {key: event for key, event in found.items() if event in wanted}


def _post(
    snapshot: Snapshot,
    review: StoredReview,
    report: Report,
    revision: Revision | None,
    before: int,
    now: datetime,
) -> None:
    """`before` counts the audience's earlier mail on the period."""
    settings, stem = snapshot.settings, f"{report.name}-{review.period}"
    post(
        snapshot.connection,
        settings,
        report.name,
        str(review.period),
        review_letter(report.briefing, report.audience.report == "experts", revision, settings),
        now=now,
        occasion=str(before),
        attachments={f"{stem}.html": report.html.encode(), f"{stem}.xlsx": report.workbook},
        review_id=review.id,
    )


def _revision(
    snapshot: Snapshot, earlier: StoredReview, review: StoredReview, audience: Audience
) -> Revision:
    """A watch on a dangerous kind is no news: it only repeats its event, which has a mail of its own."""
    settings = snapshot.settings
    before, after = (verdicts_of(snapshot.connection, each) for each in (earlier, review))
    own = [each for each in changes_between(before, after, settings) if sees(audience, each.fleet, settings)]
    dangerous = {name for name, kind in settings.kinds.items() if kind.dangerous}
    verdicts: list[Change] = []
    others: list[Change] = []
    for change in as_seen_by(audience, own, snapshot):
        news = change.what == "verdict" and (_of_an_alert(change) or change.kind not in dangerous)
        (verdicts if news else others).append(change)
    return Revision(
        sorted(verdicts, key=lambda each: (each.state != "alert", not _of_an_alert(each))), others
    )


def _of_an_alert(change: Change) -> bool:
    return "alert" in (change.state, change.state_before)


def _worth_a_mail(revision: Revision, audience: Audience) -> bool:
    if audience.send == "alerts":
        return any(map(_of_an_alert, revision.verdicts))
    judged_at_last = any(
        change.exposure and not change.doubtful and (change.doubtful_before or not change.exposure_before)
        for change in revision.others
    )
    return judged_at_last or bool(revision.verdicts)


def _ended_since(earlier: StoredReview, review: StoredReview, settings: Settings) -> bool:
    """The earlier mail was a look at a period that was still running."""
    then, since = (settings.period_at(r.made_at, r.period.every) for r in (earlier, review))
    return then <= review.period < since
