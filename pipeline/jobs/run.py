"""Doing all that is due, once. What is due follows from the database and the clock alone."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from functools import partial

from pipeline.errors import FleetrelError, StoreError
from pipeline.jobs import admin, unfinished
from pipeline.jobs.backups.packing import keep_daily
from pipeline.jobs.inbox import collect
from pipeline.jobs.outcome import Level, Line, delivery_lines, explained
from pipeline.jobs.reviewing.dangerous import announce
from pipeline.jobs.reviewing.drafts import remind
from pipeline.jobs.reviewing.due import review_what_is_due, starved
from pipeline.jobs.reviewing.files import unwritten, write_owed
from pipeline.jobs.reviewing.oil import announce_oil
from pipeline.jobs.reviewing.timetable import overdue_feeds
from pipeline.jobs.sending import send_due
from pipeline.render.agenda import summary
from pipeline.render.sentences import event_title
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.in_force import keep
from pipeline.settings.schedule import Timing
from pipeline.store import Database, jobs, open_database
from pipeline.store.jobs import JobRun, Notice
from pipeline.store.locks import turn
from pipeline.store.outbox import State

log = logging.getLogger(__name__)

Job = Callable[[], Iterable[Line]]
WAIT_SECONDS = 60.0
_LOG_LEVELS = {Level.DONE: logging.INFO, Level.ATTENTION: logging.WARNING, Level.FAILED: logging.ERROR}


def run_once(settings: Settings, now: datetime, faults: Mapping[str, str] | None = None) -> Iterator[Line]:
    """Never raises: a job that fails is a line, and holds up no other.

    `faults` are the caller's own, by the name of a job, to be recorded and mailed with the rest.
    """
    for line in _lines(settings, now, dict(faults or {})):
        log.log(_LOG_LEVELS[line.level], "%s", line.text, extra={"outcome": line.level})
        yield line


def _lines(settings: Settings, now: datetime, faults: dict[str, str]) -> Iterator[Line]:
    yield from (Line(Level.FAILED, fault) for fault in faults.values() if fault)
    try:
        keep(settings)
        with open_database(settings) as database, turn(database, "run", WAIT_SECONDS) as ours:
            if not ours:
                yield Line(Level.DONE, "Another run is at work on this database, so this one does nothing.")
                return
            yield from _run(database, settings, now, faults)
        admin.forget_database_fault(settings)
        unfinished.note_failure(settings, "", now)
    except Exception as error:
        unfinished.note_failure(settings, explained(error), now)
        yield Line(Level.FAILED, explained(error))
        if isinstance(error, StoreError):
            admin.tell_without_database(settings, str(error), now)


def _run(database: Database, settings: Settings, now: datetime, faults: dict[str, str]) -> Iterator[Line]:
    """What is urgent is sent before the next long job begins, in case the run does not survive that."""
    if unfinished.begin(database, settings, now):
        yield from _attempt("notices", partial(_notices, database, settings, now), {})
        yield from _attempt("mail", partial(_urgent_mail, database, settings, now), {})
    yield from _attempt("inbox", partial(collect, database, settings, now), faults)
    yield from _attempt("dangerous events", partial(_dangerous, database, settings, now), faults)
    yield from _attempt("mail", partial(_urgent_mail, database, settings, now), {})
    work: dict[str, Job] = {
        **{
            f"{timing.every}ly review": partial(_reviews, database, settings, timing, now)
            for timing in settings.schedule.timings(settings.review.every)
        },
        "report files": partial(_files, database, settings),
        "drafts": partial(_drafts, database, settings, now),
        "overdue feeds": partial(_overdue, database, settings, now),
    }
    if settings.schedule.daily_backups:
        work["backup"] = partial(keep_daily, database, settings, now)
    for name, job in work.items():
        yield from _attempt(name, job, faults)
    _record(database, settings, faults, now)
    yield from _attempt("notices", partial(_notices, database, settings, now), faults)
    yield from _attempt("mail", lambda: delivery_lines(send_due(database, settings, now).deliveries), faults)
    _record(database, settings, faults, now, complete=True)
    unfinished.end(database)


def _attempt(name: str, job: Job, faults: dict[str, str]) -> Iterator[Line]:
    log.debug("Starting the job '%s'.", name)
    failed = []
    try:
        for line in job():
            failed += [line.text] * (line.level == Level.FAILED)
            yield line
    except Exception as error:
        log.debug("The job '%s' raised an error.", name, exc_info=not isinstance(error, FleetrelError))
        failed.append(explained(error))
        yield Line(Level.FAILED, f"The job '{name}' failed: {failed[-1]}")
    faults[name] = "\n".join(failed)


def _record(
    database: Database, settings: Settings, faults: Mapping[str, str], now: datetime, complete: bool = False
) -> None:
    """Once the run is `complete`, jobs that it did not have are forgotten."""
    with database.write("jobs") as connection:
        before = {run.name: run for run in jobs.last_runs(connection)}
        runs = {} if complete else dict(before)
        for name, fault in faults.items():
            since = ((name in before and before[name].failing_since) or now) if fault else None
            runs[name] = JobRun(name, now, since, fault)
            if since and settings.mail.admin:
                key = f"failed {name} {since.timestamp()} week {(now - since).days // 7}"
                jobs.add_notice(connection, Notice(key, f"The job '{name}' failed", fault), now)
        jobs.replace_runs(connection, list(runs.values()))


def _dangerous(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    for event in announce(database, settings, now):
        yield Line(Level.DONE, f"Dangerous event: {event_title(event)}.")
    for finding in announce_oil(database, settings, now):
        yield Line(Level.DONE, f"{finding.title}.")


def _urgent_mail(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    """What still waits is named by the round that ends the run."""
    return delivery_lines(
        each for each in send_due(database, settings, now).tried if each.state != State.WAITING
    )


def _reviews(database: Database, settings: Settings, timing: Timing, now: datetime) -> Iterator[Line]:
    for published in review_what_is_due(database, settings, timing, now):
        review = published.review
        heading = f"{review.period.title}, revision {review.revision}{', provisional' * review.provisional}"
        heading += ", draft" * bool(published.briefing and published.briefing.draft)
        verdict = summary(published.briefing) if published.briefing else ""
        yield Line(Level.DONE, f"Reviewed {heading}: {verdict} See {published.pages['experts']}")


def _files(database: Database, settings: Settings) -> Iterator[Line]:
    if write_owed(database, settings):
        with database.read() as connection:
            lines = list(unwritten(connection, settings))
        yield from lines


def _drafts(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    for draft in remind(database, settings, now):
        yield Line(Level.DONE, f"The experts are reminded. {draft.sentence(settings)}")


def _overdue(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    with database.read() as connection:
        snapshot = Snapshot(connection, settings)
        notices = [
            Notice(f"overdue {late.feed} {late.missing}", f"The feed {late.feed} is overdue", late.sentence)
            for late in overdue_feeds(snapshot, now)
        ]
        for timing in settings.schedule.timings(settings.review.every):
            if notice := starved(snapshot, timing, now):
                notices.append(notice)
    for notice in notices:
        admin.notify(database, settings, notice, now)
        yield Line(Level.ATTENTION, notice.text)


def _notices(database: Database, settings: Settings, now: datetime) -> Iterable[Line]:
    admin.post_notices(database, settings, now)
    return ()
