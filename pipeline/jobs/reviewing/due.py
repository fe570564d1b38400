"""Scheduled reviews: which period goes out next, and which earlier ones need a revision."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pipeline.jobs.reviewing.drafts import with_late_data
from pipeline.jobs.reviewing.files import write_owed
from pipeline.jobs.reviewing.publish import Published, issue
from pipeline.jobs.reviewing.recording import record
from pipeline.jobs.reviewing.sightings import BULK_MONTHS
from pipeline.jobs.reviewing.timetable import due_at, last_due, reached
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.settings import Settings
from pipeline.settings.schedule import Timing
from pipeline.store import Database, jobs, outbox
from pipeline.store.jobs import Notice
from pipeline.store.reviewing import reviews
from pipeline.text import listing


@dataclass(frozen=True)
class Plan:
    """The next review. `at` is when it goes out at the latest; None if not before its usage arrives."""

    period: Period
    due: datetime
    at: datetime | None
    awaited: str  # what it waits for, once it is due


@dataclass(frozen=True)
class Progress:
    started: datetime  # the first run
    last: Period | None = None  # to go out
    skipped: tuple[Period, ...] = ()  # before it, for want of data


def review_what_is_due(
    database: Database, settings: Settings, timing: Timing, now: datetime
) -> Iterator[Published]:
    """Revisions, then new periods, oldest first. Each is a transaction, decided on what is stored by then."""
    while True:
        with database.write("reviews") as connection:
            snapshot = Snapshot(connection, settings)
            progress = _progress(snapshot, timing, now)
            period = _to_revise(snapshot, timing, progress, now)
            if not period and (upcoming := plan(snapshot, timing, now)).at and upcoming.at <= now:
                period, progress = (
                    upcoming.period,
                    _advanced(progress, upcoming.period, _filled(snapshot, timing)),
                )
            _keep(snapshot, timing, progress)
            if not period:
                return
            published = issue(snapshot, period, now)
        yield replace(published, unwritten=write_owed(database, settings))


def plan(snapshot: Snapshot, timing: Timing, now: datetime) -> Plan:
    settings, progress, filled = (
        snapshot.settings,
        _progress(snapshot, timing, now),
        _filled(snapshot, timing),
    )
    last, latest = progress.last, last_due(timing, now, settings.zone)
    ahead = [each for each in filled if not last or each > last]
    ripe = [each for each in ahead if each <= latest]
    # What was due before the first run was not missed. It is history, of which only the end goes out.
    history_ends = last_due(timing, progress.started, settings.zone)
    history = [each for each in ripe if each <= history_ends]
    if ripe and not last:
        period = ripe[-1]
    elif last and len(history) > max(1, BULK_MONTHS // last.months):
        period = history[-1]
    elif last and last in filled and last >= history_ends:
        period = last + 1  # even without data, so that readers hear once that they have stopped
    elif ahead:
        period = ahead[0]
    else:
        period = last + 1 if last else latest + 1
        return Plan(period, due_at(timing, period, settings.zone), None, "usage")
    due = due_at(timing, period, settings.zone)
    awaited = _awaited(snapshot, period, period in filled) if due <= now else ""
    return Plan(period, due, due + timedelta(days=settings.schedule.wait_days if awaited else 0), awaited)


def starved(snapshot: Snapshot, timing: Timing, now: datetime) -> Notice | None:
    """Where a review that fell due since the first run has waited in vain for any usage."""
    due = due_at(timing, _owed(snapshot.settings, timing, now), snapshot.settings.zone)
    return ended(snapshot, timing, now) if due > _progress(snapshot, timing, now).started else None


def ended(snapshot: Snapshot, timing: Timing, now: datetime) -> Notice | None:
    """Where usage stops before the last review that is due. A row dated in the future does not hide it."""
    owed, today = _owed(snapshot.settings, timing, now), snapshot.settings.period_at(now, timing.every)
    filled = [each for each in _filled(snapshot, timing) if each <= today]
    if not filled or filled[-1] >= owed:
        return None
    text = f"No usage has arrived since {filled[-1]}. The {timing.every}ly reviews resume when it does."
    return Notice(f"no usage {owed}", f"No usage has arrived for {owed}", text)


def _owed(settings: Settings, timing: Timing, now: datetime) -> Period:
    return last_due(timing, now - timedelta(days=settings.schedule.wait_days), settings.zone)


def _filled(snapshot: Snapshot, timing: Timing) -> list[Period]:
    """The periods with usage; with events, in a workspace that has no usage at all."""
    return snapshot.periods(timing.every, "usage") or snapshot.periods(timing.every)


def _awaited(snapshot: Snapshot, period: Period, filled: bool) -> str:
    if late := [feed for feed, month in reached(snapshot).items() if month < period.last_month]:
        return f"the feed{'s' * (len(late) > 1)} {listing(late)}"
    if not filled:
        return "usage"
    coverage = snapshot.coverage
    columns = coverage.columns(months_of(period, period))
    if (complete := coverage.completeness) and (late := complete.awaited(columns)):
        return f"the source{'s' * (len(late) > 1)} {listing(late)}"
    flown = coverage.flown[:, columns]
    stops_short = flown.any() and not flown[:, -1].any()
    return "usage" if stops_short or coverage.awaited[:, columns].any() else ""


def _to_revise(snapshot: Snapshot, timing: Timing, progress: Progress, now: datetime) -> Period | None:
    """The oldest recent period whose review has moved on since it went out, or whose data came at last.

    One that went out provisional is followed by its final report, and one that was released by a revision
    for its late data, however old they are.
    """
    connection, schedule = snapshot.connection, snapshot.settings.schedule
    gone_out = outbox.dispatched(connection, timing.every)
    if not gone_out or snapshot.empty:
        return None
    newest, latest = max(gone_out), last_due(timing, now, snapshot.settings.zone)
    record(snapshot, newest, now)
    stored = {each.id: each for each in reviews.revisions(connection, timing.every)}
    current = {each.period: each for each in stored.values()}
    late = {each.period for each in with_late_data(connection)}
    periods = sorted({*gone_out, *set(progress.skipped).intersection(_filled(snapshot, timing))})
    for period in (each for each in periods if each <= min(latest, newest)):
        review, unfinished = current[period], period in gone_out and stored[gone_out[period]].provisional
        if unfinished and review.provisional:
            first = min(e.reported_at or now for e in stored.values() if e.period == period)
            since = max(first, due_at(timing, period, snapshot.settings.zone))
            if now - since >= timedelta(days=schedule.final_days):
                reviews.close(connection, review, now)
                return period
        recent = newest.last_month - schedule.revise_months <= period.last_month
        finished = unfinished and not review.provisional
        if period in late or (review.id != gone_out.get(period) and (recent or finished)):
            return period
    return None


def _advanced(progress: Progress, period: Period, filled: list[Period]) -> Progress:
    between = [period - back for back in range(1, period.number - (progress.last or period).number)]
    skipped = {*progress.skipped, *between}.difference(filled)
    return replace(progress, last=period, skipped=tuple(sorted(skipped)))


def _progress(snapshot: Snapshot, timing: Timing, now: datetime) -> Progress:
    mark = jobs.bookmark(snapshot.connection, timing.every)
    if not mark:
        return Progress(now)
    last = Period.parse(mark["last"]) if mark["last"] else None
    started = min(datetime.fromisoformat(mark["started"]), now)  # the clock may have been wrong then
    return Progress(started, last, tuple(map(Period.parse, mark["skipped"])))


def _keep(snapshot: Snapshot, timing: Timing, progress: Progress) -> None:
    mark = {
        "started": progress.started.isoformat(),
        "last": progress.last and str(progress.last),
        "skipped": [str(each) for each in progress.skipped],
    }
    if mark != jobs.bookmark(snapshot.connection, timing.every):
        jobs.set_bookmark(snapshot.connection, timing.every, mark)
