"""The health of a workspace, read without changing anything."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from pipeline.errors import Message, Remedy
from pipeline.jobs import unfinished
from pipeline.jobs.inbox import NOTE_SUFFIX, refused_files
from pipeline.jobs.inbox.arrivals import survey
from pipeline.jobs.inbox.memory import path_of
from pipeline.jobs.inbox.queue import report_on, waiting_files
from pipeline.jobs.inbox.stalls import stalled
from pipeline.jobs.outcome import delivery_lines, local
from pipeline.jobs.reviewing.drafts import OpenDraft, open_drafts
from pipeline.jobs.reviewing.due import ended, plan
from pipeline.jobs.reviewing.files import unwritten
from pipeline.jobs.reviewing.timetable import Overdue, overdue_feeds
from pipeline.periods import Every, Period
from pipeline.review.alerts.listing import ListedFinding, listed_findings
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import Quality, quality_of
from pipeline.review.repeats.listing import RepeatedDefect, chronic_in
from pipeline.settings import Settings
from pipeline.settings.schedule import Timing
from pipeline.store import Database, jobs, outbox
from pipeline.store.jobs import JobRun
from pipeline.store.loading import set_aside_counts
from pipeline.store.outbox import Delivery
from pipeline.store.records import totals
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert
from pipeline.store.reviewing.reviews import StoredReview
from pipeline.text import count, listing, readable


@dataclass(frozen=True)
class FeedState:
    feed: str
    first: Period | None
    last: Period | None
    gaps: list[Period]
    rows: int
    set_aside: int
    last_load: datetime | None
    expected: bool
    overdue: bool


@dataclass(frozen=True)
class ReviewState:
    every: Every
    last: Period | None  # to have reports
    revision: int | None
    provisional: bool | None
    next: Period
    due: datetime
    waits_for: str | None
    waits_until: datetime | None


@dataclass(frozen=True)
class Status:
    """`problems` need a person; `notes` say how far the data can be trusted."""

    database: str
    problems: list[str]
    notes: list[str]
    feeds: list[FeedState]
    inbox: list[Path]
    refused: list[Path]
    jobs: list[JobRun]
    reviews: list[ReviewState]
    mail: dict[str, int]  # deliveries by state
    outbox: list[Delivery]  # waiting or refused
    alerts: list[Alert]
    held: list[Path] = field(default_factory=list)  # those of the inbox that wait for an answer
    findings: list[ListedFinding] = field(default_factory=list)  # the same alerts, by cause
    chronic: list[RepeatedDefect] = field(default_factory=list)
    drafts: list[OpenDraft] = field(default_factory=list)


def status_of(database: Database, settings: Settings, now: datetime) -> Status:
    with database.read() as connection:
        return status_in(Snapshot(connection, settings), database, now)


def status_in(snapshot: Snapshot, database: Database, now: datetime) -> Status:
    connection, settings, latest = snapshot.connection, snapshot.settings, _latest(snapshot, now)
    found, refused = survey(settings), refused_files(settings)
    timings = settings.schedule.timings(settings.review.every)
    died = unfinished.problem(database, settings, now)
    quality = snapshot.remembered(("quality", latest), lambda: quality_of(snapshot, latest))
    late = overdue_feeds(snapshot, now)
    feeds = list(_feeds(snapshot, quality, late))
    runs, unsettled = jobs.last_runs(connection), outbox.listed(connection, outbox.UNSETTLED)
    drafts, left = open_drafts(connection), stalled(connection, found, settings, now)
    held = {path_of(each.inbox): each for each in waiting_files(connection) if each.inbox}
    problems = [
        *filter(None, [died or unfinished.failure(settings)]),
        *_run_problems(runs, settings, now),
        *[Message("Files wait in the inbox, and nothing has run yet.", Remedy("To load them: {}", "run"))]
        * bool(found.arrivals and not runs),
        *map(report_on, held.values()),
        *(text for each, text in left.items() if not any(readable(str(each.path)) in r.fault for r in runs)),
        *(fault for fault in found.faults if not any(fault in run.fault for run in runs)),
        *found.strays.values(),
        *(each.sentence for each in late),
        *(notice.text for timing in timings if (notice := ended(snapshot, timing, now))),
        *(f"{file} was refused. Read its {NOTE_SUFFIX}, then mend or delete it." for file in refused),
        *(
            Message(
                f"Feed {feed.feed} has {count(feed.set_aside, 'row')} set aside:",
                Remedy("{}", "set-aside list"),
            )
            for feed in feeds
            if feed.set_aside
        ),
        *(
            each.text
            for each in unwritten(connection, settings)
            if not any(each.text in run.fault for run in runs)
        ),
        *(draft.sentence(settings) for draft in drafts if draft.since),
        *(line.text for line in delivery_lines(unsettled)),
    ]
    findings = listed_findings(connection, settings)
    reviewed = reviews.current(connection, settings.review.every)
    return Status(
        database=database.name,
        problems=[*map(readable, problems)],
        notes=[*_unfollowed(snapshot), *dict.fromkeys(note.with_command for note in quality.notes)],
        feeds=feeds,
        inbox=[arrival.path for arrival in found.arrivals],
        refused=refused,
        jobs=runs,
        reviews=[_review(snapshot, timing, now) for timing in timings],
        mail=outbox.counts(connection),
        outbox=unsettled,
        alerts=sorted((alert for each in findings for alert in each.alerts), key=lambda alert: alert.id),
        findings=findings,
        chronic=_chronic(snapshot, reviewed[max(reviewed)]) if reviewed else [],
        held=list(held),
        drafts=drafts,
    )


def _unfollowed(snapshot: Snapshot) -> Iterator[str]:
    """A new spelling of a followed fleet would else be left out unnoticed."""
    logged = snapshot.senders[snapshot.senders["record"] == "events"].merge(snapshot.names.groups)
    if fleets := sorted(snapshot.names.unfollowed & set(logged["shown_fleet"])):
        yield (
            f"The events of {listing(fleets)} are in no figure, since those fleets are not followed. "
            "If one is another name of a followed fleet, say so under Names in the settings."
        )


def _chronic(snapshot: Snapshot, review: StoredReview) -> list[RepeatedDefect]:
    question = "chronic", review.id, review.inputs
    return snapshot.remembered(question, lambda: chronic_in(snapshot, review.period))


def _latest(snapshot: Snapshot, now: datetime) -> Period:
    """The last period with data that is over."""
    every = snapshot.settings.review.every
    over = snapshot.settings.period_at(now, every) - 1
    return max((period for period in snapshot.periods(every) if period <= over), default=over)


def _run_problems(runs: list[JobRun], settings: Settings, now: datetime) -> Iterator[str]:
    last = max((run.ran_at for run in runs), default=now)
    if now - last > timedelta(hours=settings.schedule.silent_hours):
        yield f"Nothing has run since {local(last, settings)}. Check the service or the scheduled task."
    if last - now > timedelta(hours=settings.schedule.silent_hours):
        yield f"The last run is dated {local(last, settings)}, which is yet to come. Check the clock."
    for run in runs:
        if run.failing_since:
            yield f"The job '{run.name}' has failed since {local(run.failing_since, settings)}: {run.fault}"


def _feeds(snapshot: Snapshot, quality: Quality, late: list[Overdue]) -> Iterator[FeedState]:
    covers, loaded = {cover.feed: cover for cover in quality.feeds}, totals.last_loads(snapshot.connection)
    aside = set_aside_counts(snapshot.connection).groupby("feed")["rows"].sum()
    for name in sorted({*snapshot.settings.feeds, *loaded}):
        cover, feed = covers.get(name), snapshot.settings.feeds.get(name)
        yield FeedState(
            name,
            first=cover.first if cover else None,
            last=cover.last if cover else None,
            gaps=cover.gaps if cover else [],
            rows=cover.rows if cover else 0,
            set_aside=int(aside.get(name, 0)),
            last_load=loaded.get(name),
            expected=bool(feed and feed.expected),
            overdue=any(each.feed == name for each in late),
        )


def _review(snapshot: Snapshot, timing: Timing, now: datetime) -> ReviewState:
    reported = [each for each in reviews.revisions(snapshot.connection, timing.every) if each.reported_at]
    last, upcoming = reported[-1] if reported else None, plan(snapshot, timing, now)
    return ReviewState(
        timing.every,
        last=last.period if last else None,
        revision=last.revision if last else None,
        provisional=last.provisional if last else None,
        next=upcoming.period,
        due=upcoming.due,
        waits_for=upcoming.awaited or None,
        waits_until=upcoming.at if upcoming.awaited else None,
    )
