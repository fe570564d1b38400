"""Running continuously. The scheduler only wakes up; the database remembers what is done."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from pipeline.jobs.outcome import Level, Line, explained
from pipeline.jobs.reviewing.timetable import due_at, last_due
from pipeline.jobs.run import run_once
from pipeline.settings import Settings
from pipeline.settings.in_force import in_force

_TICK_SECONDS, _NAP_SECONDS = 10, 0.2


@dataclass
class Timer:
    """Decides at each tick whether to run. The settings are read anew every time."""

    load: Callable[[], Settings]
    settings: Settings  # the last that could be used
    fault: str = ""
    ran_at: datetime | None = None

    def tick(self, now: datetime) -> Iterator[Line]:
        before = self.settings, self.fault
        self.settings, self.fault = in_force(self.settings, self.load)
        edited = (self.settings, self.fault) != before
        if edited or not self.ran_at or not self.ran_at <= now < next_run(self.settings, self.ran_at):
            self.ran_at = now
            yield from run_once(self.settings, now, {"settings": self.fault} if self.fault else None)


def next_run(settings: Settings, after: datetime) -> datetime:
    """The next look at the inboxes, or the next review's time if that comes first."""
    zone = settings.zone
    timings = settings.schedule.timings(settings.review.every)
    reviews = [due_at(timing, last_due(timing, after, zone) + 1, zone) for timing in timings]
    return min([after + timedelta(minutes=settings.schedule.poll_minutes), *reviews])


def keep_running(
    load: Callable[[], Settings],
    clock: Callable[[], datetime],
    show: Callable[[Line], None],
    settings: Settings | None = None,
) -> None:
    """Until Ctrl+C or SIGTERM. The run under way is finished first, unless a second one comes.

    `settings` serve until `load` gives any. APScheduler's thread only says when to tick. The work is done
    in this one, where a second Ctrl+C can end it. Beside that thread, the worker is started and not forked.
    """
    timer, due = Timer(load, settings or load()), threading.Event()
    told: set[Line] = set()
    logging.getLogger("apscheduler").setLevel(logging.WARNING)
    scheduler = BackgroundScheduler(timezone=UTC, executors={"default": DebugExecutor()})
    job = scheduler.add_job(
        due.set,
        "interval",
        seconds=_pause(timer.settings).total_seconds(),
        next_run_time=datetime.now(UTC),
        coalesce=True,
        misfire_grace_time=None,
    )
    scheduler.start()
    try:
        with _stop_signal() as stop:
            while not stop.is_set():
                if due.wait(_NAP_SECONDS) and not stop.is_set():  # on Windows, Ctrl+C does not end a wait
                    due.clear()
                    told = _tick(timer, clock(), show, told)
                if (pause := _pause(timer.settings)) != job.trigger.interval:
                    job.reschedule("interval", seconds=pause.total_seconds())
                if job.next_run_time > datetime.now(UTC) + pause:  # the clock was set back
                    job.modify(next_run_time=datetime.now(UTC))
    finally:
        scheduler.shutdown()


def _pause(settings: Settings) -> timedelta:
    return timedelta(seconds=min(_TICK_SECONDS, settings.schedule.poll_minutes * 60))


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    """Set by the first Ctrl+C or SIGTERM. The second has its usual effect."""
    stop = threading.Event()

    def end(*_: object) -> None:
        stop.set()
        for each, handler in handlers.items():
            signal.signal(each, handler)

    handlers = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)}
    for each in handlers:
        signal.signal(each, end)
    try:
        yield stop
    finally:
        end()


def _tick(timer: Timer, now: datetime, show: Callable[[Line], None], told: set[Line]) -> set[Line]:
    """Gives what stands as told. A lasting fault is shown once, or it would fill the log."""
    ran_at, standing = timer.ran_at, set()
    for line in _lines(timer, now):
        standing.add(line)
        if line.level == Level.DONE or line not in told:
            show(line)
    return standing if timer.ran_at != ran_at else told | standing


def _lines(timer: Timer, now: datetime) -> Iterator[Line]:
    try:
        yield from timer.tick(now)
    except Exception as error:
        yield Line(Level.FAILED, explained(error))
