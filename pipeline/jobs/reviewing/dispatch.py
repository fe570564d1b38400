"""Who gets mail on a review, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from pipeline.briefing import Briefing, as_seen_by, sees
from pipeline.delivery.message import unpacked
from pipeline.delivery.outbox import post, recipients_of, repost, terms_of
from pipeline.findings.finding import FindingState, Severity
from pipeline.jobs.inbox.queue import waiting_files
from pipeline.jobs.reviewing.dangerous import announce_in, warnings_for
from pipeline.jobs.reviewing.drafts import follows_a_release, press
from pipeline.jobs.reviewing.recording import record
from pipeline.jobs.reviewing.released import reportable
from pipeline.jobs.reviewing.reports import Report, make_reports
from pipeline.jobs.reviewing.sightings import is_owed, sight
from pipeline.periods import Period, month_number
from pipeline.render.mail import FINAL, FINAL_WITH_GAPS, HELD, NEW_COMMENTS, Letter, Revision, review_letter
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import NOT_ARRIVED
from pipeline.review.revisions.changes import Change
from pipeline.review.revisions.record import changes_from
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS, Audience
from pipeline.store import jobs, outbox
from pipeline.store.jobs import Standing
from pipeline.store.outbox import Edition, Message, State
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.reviews import StoredReview
from pipeline.text import count


@dataclass(frozen=True)
class _News:
    """What a revision has for one audience, beyond its earlier mail on the period."""

    earlier: StoredReview | None
    revision: Revision | None
    final: bool  # after a provisional report
    commented: bool
    approved: bool  # somebody released it, and it differs
    repeated: bool  # the audience has had this revision, and no other
    reopened: bool  # it is the first draft since a release, and its figures differ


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
    posted = []
    for report in (report for report in reports if recipients_of(report.name, settings) and not report.waits):
        audience, mailed = report.audience, outbox.messages_on(connection, report.name, period)
        own = [
            sightings[k] for k, e in listed.items() if k in sightings and sees(audience, e.fleet, settings)
        ]
        owed = any(is_owed(each, report.name, now) for each in own)
        untold = report.briefing.dangerous if resend else any(e.state == Standing.HISTORY for e in own)
        red = any(
            each.severity == Severity.ALERT and each.state == FindingState.OPEN
            for each in report.briefing.found
        )
        wanted = audience.send == "every" or bool(
            red or report.briefing.findings or report.briefing.chronic or untold
        )
        news = _news(snapshot, review, report, mailed)
        if had_it := any(each.review_id == review.id for each in mailed):
            due = resend
        elif news.earlier and news.revision:
            anew = resend or _ended_since(news.earlier, review, settings)
            due = _worth_a_mail(news.revision, audience) or (wanted and (anew or news.approved))
        else:
            due = wanted
        if due or owed or news.final or news.commented or (news.reopened and not had_it):
            letter = _letter(snapshot, report, news)
            made = partial(post, connection, settings, report.name, str(period), letter, now=now)
            name = made(occasion=str(len(mailed)), **_enclosed(review, report))
            jobs.mark_heard(connection, [e.key for e in own if report.name not in e.heard], report.name, name)
            posted.append(report.name)
    jobs.mark_told(connection, listed)
    outbox.mark_dispatched(connection, review.id)
    return posted


def unmailed(
    snapshot: Snapshot, review: StoredReview, reports: Sequence[Report], posted: Sequence[str]
) -> dict[str, str]:
    """For each audience that `dispatch` passed over, why. Those that wait for a release are left out."""

    def why(report: Report) -> str:
        had = outbox.reviews_mailed(snapshot.connection, report.name, review.period)
        if not recipients_of(report.name, snapshot.settings):
            return "the settings give them no address"
        if review.id in had:
            return f"they have had revision {review.revision}"
        if had:
            what = "alert" if report.audience.send == "alerts" else "verdict"
            return f"no {what} has changed since their last mail on {review.period.title}"
        return "they are mailed only when there is an alert"

    return {each.name: why(each) for each in reports if each.name not in posted and not each.waits}


def letter_for(snapshot: Snapshot, review: StoredReview, report: Report) -> Letter:
    """What the report's audience would be written now."""
    mailed = outbox.messages_on(snapshot.connection, report.name, review.period)
    return _letter(snapshot, report, _news(snapshot, review, report, mailed))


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
    review = reportable(snapshot, record(snapshot, period, now), now)
    report = next(each for each in make_reports(snapshot, review, now)[1] if each.name == message.audience)
    if report.waits:
        outbox.recall(connection, message.id, f"It now waits for the release of {period}.")
        press(connection, review, now)
        jobs.mark_unheard(connection, message.audience, message.name)
        announce_in(snapshot, now)
        return
    news = _news(
        snapshot, review, report, [each for each in others if each.id < message.id and reaches(each)]
    )
    letter = _letter(snapshot, report, news)
    repost(connection, snapshot.settings, message, letter, now=now, **_enclosed(review, report))


def _keyed(snapshot: Snapshot, events: Sequence[Event]) -> dict[str, Event]:
    if not events:
        return {}
    months = range(max(month_number(event.day) for event in events) + 1)
    wanted = set(events)
    return {key: event for key, event in dangerous_events(snapshot, months).items() if event in wanted}


def _news(snapshot: Snapshot, review: StoredReview, report: Report, mailed: Sequence[Message]) -> _News:
    """`mailed` is what the audience has had on the period."""
    stored = {each.id: each for each in reviews.revisions(snapshot.connection, review.period.every)}
    had, own, outside = (
        [stored[m.review_id] for m in mailed if m.review_id],
        report.briefing,
        report.name != EXPERTS,
    )
    earlier = next((each for each in reversed(had) if each.id != review.id), None)
    revision = _revision(snapshot, earlier, review, report.audience) if earlier else None
    told = mailed[-1].edition if mailed else None
    provisional = told["provisional"] if told else bool(had and had[-1].provisional)
    comments = {each.id for each in own.comments}
    recut = bool(mailed) and mailed[-1].terms != terms_of(report.name, snapshot.settings)
    differs = recut or bool(revision and (revision.verdicts or revision.others))
    return _News(
        earlier,
        revision,
        final=provisional and not own.provisional,
        commented=(outside or bool(own.release)) and comments != set(told["comments"] if told else ()),
        approved=outside and bool(own.release) and differs,
        repeated=bool(had) and not earlier,
        reopened=own.draft and bool(own.changes) and follows_a_release(snapshot.connection, review),
    )


def _letter(snapshot: Snapshot, report: Report, news: _News) -> Letter:
    if report.letter:
        return unpacked(report.letter)
    own, warnings = report.briefing, warnings_for(snapshot, report.name)
    if news.final:
        gaps = any(view.provisional for view in own.views) or any(n.topic == NOT_ARRIVED for n in own.notes)
        warnings.append(
            FINAL_WITH_GAPS if gaps and reviews.is_closed(snapshot.connection, own.period) else FINAL
        )
    files = waiting_files(snapshot.connection) if report.name == EXPERTS else ()
    if held := sum(bool(each.reason) for each in files):
        warnings.append(HELD.format(count(held, "file")))
    warnings += [NEW_COMMENTS] * (news.commented and news.repeated)
    experts, settings = report.audience.report == "experts", report.settings or snapshot.settings
    return review_letter(own, experts, news.revision, settings, warnings)


def _enclosed(review: StoredReview, report: Report) -> dict[str, Any]:
    """What is stored with the letter."""
    own, stem = report.briefing, f"{report.name}-{review.period}"
    edition = Edition(
        provisional=own.provisional, released=bool(own.release), comments=[c.id for c in own.comments]
    )
    attachments = {f"{stem}.html": report.html.encode(), f"{stem}.xlsx": report.workbook}
    return {"attachments": attachments, "review_id": review.id, "edition": edition}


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
