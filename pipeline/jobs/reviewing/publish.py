"""One review from end to end: its figures, reports and mail are stored together, then written and sent."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.jobs.reviewing.files import write_owed
from pipeline.jobs.reviewing.recording import record
from pipeline.periods import Every, Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import view_for
from pipeline.review.revisions.record import period_to_review
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.reviewing import reviews, sign_off
from pipeline.store.reviewing.reviews import StoredReview

if TYPE_CHECKING:
    from pipeline.briefing import Briefing
    from pipeline.delivery.rounds import Round


@dataclass(frozen=True)
class Published:
    review: StoredReview
    revised: list[Period]  # other periods, reported before, whose figures have now changed
    briefing: Briefing | None = None  # None without reports
    pages: dict[str, Path] = field(default_factory=dict)  # by audience
    posted: list[str] = field(default_factory=list)  # the audiences for whom mail went into the outbox
    mail: Round | None = None  # None where sending was not asked for
    unflown: list[Period] = field(default_factory=list)  # later, and passed over for having no usage
    unwritten: list[str] = field(default_factory=list)  # why files could not be written
    unmailed: dict[str, str] = field(default_factory=dict)  # why, by audience, where sending was asked for
    drafted: list[Period] = field(default_factory=list)  # released before, and now a draft for late data


def publish(
    database: Database,
    settings: Settings,
    period: Period | None = None,
    *,
    now: datetime,
    every: Every | None = None,
    report: bool = True,
    send: bool = True,
    resend: bool = False,
) -> Published:
    """Review `period`, by default the last complete one with data. `resend` mails it even if unchanged."""
    with database.write("reviews") as connection:
        snapshot, asked = Snapshot(connection, settings), period
        period = period_to_review(
            snapshot, period.every if period else every or settings.review.every, now, period
        )
        published = issue(snapshot, period, now, report=report, send=send, resend=resend)
        if not asked:
            today = settings.period_at(now, period.every)
            published = replace(
                published, unflown=[p for p in snapshot.periods(period.every) if period < p < today]
            )
    if report:
        approval = settings.review.approval
        drafted = _draft_late_data(database, settings, period.every, now, send) if approval else []
        published = replace(published, drafted=drafted, unwritten=write_owed(database, settings))
    if not (report and send):
        return published

    from pipeline.jobs.sending import send_due

    return replace(published, mail=send_due(database, settings, now, at_once=True))


def issue(
    snapshot: Snapshot,
    period: Period,
    now: datetime,
    *,
    report: bool = True,
    send: bool = True,
    resend: bool = False,
) -> Published:
    """All but writing the files and sending the mail, in the snapshot's transaction."""
    before = reviews.current(snapshot.connection, period.every)
    review = record(snapshot, period, now)
    after = reviews.current(snapshot.connection, period.every)
    revised = [p for p, old in before.items() if old.reported_at and after[p].id != old.id and p != period]
    # Jinja and XlsxWriter are slow to load.
    from pipeline.jobs.findings import keep_findings

    if not report:
        keep_findings(view_for(snapshot, period), review, now)
        return Published(review, revised)

    from pipeline.jobs.reviewing.dangerous import announce_in
    from pipeline.jobs.reviewing.dispatch import dispatch, unmailed
    from pipeline.jobs.reviewing.released import reportable
    from pipeline.jobs.reviewing.reports import make_reports

    review, snapshot = reportable(snapshot, review, now), view_for(snapshot, period)
    if send and not snapshot.settings.review.approval:
        sign_off.end_draft(snapshot.connection, review.id)
    briefing, reports = make_reports(snapshot, review, now)
    posted = dispatch(snapshot, review, briefing, reports, now, resend) if send else []
    if send and briefing.draft:  # dangerous events wait for no release
        announce_in(snapshot, now)
    pages, why = {each.name: each.page for each in reports}, unmailed(snapshot, review, reports, posted)
    return Published(review, revised, briefing, pages, posted, unmailed=why if send else {})


def _draft_late_data(
    database: Database, settings: Settings, done: Every, now: datetime, send: bool
) -> list[Period]:
    """A new draft of each released period that late data have changed. Those of length `done` are judged."""
    from pipeline.jobs.reviewing.drafts import released_revisions, with_late_data

    with database.write("reviews") as connection:
        released = (each.period for each in released_revisions(connection))
        for last in {each.every: each for each in released if each.every != done}.values():
            record(Snapshot(connection, settings), last, now)
        periods = [each.period for each in with_late_data(connection)]
    for period in periods:
        with database.write("reviews") as connection:
            issue(Snapshot(connection, settings), period, now, send=send)
    return periods
