"""Who gets mail on a review, and why."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial

from pipeline.briefing import Briefing, as_seen_by, sees
from pipeline.delivery.outbox import post, recipients_of, repost
from pipeline.jobs.reviewing.dangerous import warnings_for
from pipeline.jobs.reviewing.publish import record
from pipeline.jobs.reviewing.reports import Report, make_reports
from pipeline.jobs.reviewing.sightings import is_owed, sight
from pipeline.periods import Period, month_number
from pipeline.render.mail import Letter, Revision, review_letter
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.changes import Change
from pipeline.review.revisions.record import changes_from
from pipeline.settings import Settings
from pipeline.settings.reports import Audience
from pipeline.store import jobs, outbox, reviews
from pipeline.store.jobs import Standing
from pipeline.store.outbox import Message, State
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
        own = [
            sightings[k] for k, e in listed.items() if k in sightings and sees(audience, e.fleet, settings)
        ]
        owed = any(is_owed(each, report.name, now) for each in own)
        untold = report.briefing.dangerous if resend else any(e.state == Standing.HISTORY for e in own)
        wanted = audience.send == "every" or bool(
            report.briefing.findings or report.briefing.chronic or untold
        )
        earlier = next((stored[each] for each in reversed(mailed) if each != review.id), None)
        revision = _revision(snapshot, earlier, review, audience) if earlier else None
        if review.id in mailed:
            due = resend
        elif earlier and revision:
            anew = resend or _ended_since(earlier, review, settings)
            due = _worth_a_mail(revision, audience) or (wanted and anew)
        else:
            due = wanted
        if due or owed:
            letter, attachments = _mail(snapshot, report, revision)
            made = partial(post, connection, settings, report.name, str(period), letter, now=now)
            name = made(occasion=str(len(mailed)), attachments=attachments, review_id=review.id)
            jobs.mark_heard(connection, [e.key for e in own if report.name not in e.heard], report.name, name)
            posted.append(report.name)
    jobs.mark_told(connection, listed)
    outbox.mark_dispatched(connection, review.id)
    return posted


def remake(snapshot: Snapshot, message: Message, period: Period, now: datetime) -> None:
    """Make a waiting message again, from the period's latest revision and under today's settings."""
    connection = snapshot.connection

    def reaches(other: Message) -> set[str]:
        deliveries = outbox.listed(connection, (), other.id)
        return {each.recipient for each in deliveries if each.state != State.DISMISSED}

    others = outbox.messages_on(connection, message.audience, period)
    if any(each.id > message.id and reaches(each) >= reaches(message) for each in others):
        outbox.dismiss(connection, message.id, "A later mail on this period takes its place.")
        return
    review = record(snapshot, period, now)
    report = next(each for each in make_reports(snapshot, review, now)[1] if each.name == message.audience)
    stored = {each.id: each for each in reviews.revisions(connection, period.every)}
    before = [each.review_id for each in others if each.id < message.id and reaches(each)]
    earlier = next((stored[each] for each in reversed(before) if each and each != review.id), None)
    revision = _revision(snapshot, earlier, review, report.audience) if earlier else None
    letter, attachments = _mail(snapshot, report, revision)
    repost(
        connection, snapshot.settings, message, letter, now=now, attachments=attachments, review_id=review.id
    )


def _keyed(snapshot: Snapshot, events: Sequence[Event]) -> dict[str, Event]:
    if not events:
        return {}
    months = range(snapshot.coverage.months.start, max(month_number(event.day) for event in events) + 1)
    wanted = set(events)
    return {key: event for key, event in dangerous_events(snapshot, months).items() if event in wanted}


def _mail(snapshot: Snapshot, report: Report, revision: Revision | None) -> tuple[Letter, dict[str, bytes]]:
    """The letter and its attachments."""
    experts, stem = report.audience.report == "experts", f"{report.name}-{report.briefing.period}"
    settings, warnings = report.settings or snapshot.settings, warnings_for(snapshot, report.name)
    letter = review_letter(report.briefing, experts, revision, settings, warnings)
    return letter, {f"{stem}.html": report.html.encode(), f"{stem}.xlsx": report.workbook}


def _revision(
    snapshot: Snapshot, earlier: StoredReview, review: StoredReview, audience: Audience
) -> Revision:
    """A watch on a dangerous kind is no news: it only repeats its event, which has a mail of its own."""
    settings = snapshot.settings
    own = [each for each in changes_from(snapshot, earlier, review) if sees(audience, each.fleet, settings)]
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
