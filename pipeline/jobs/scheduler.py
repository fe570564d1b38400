"""Running continuously. The scheduler only wakes up; the database remembers what is done."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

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

    `settings` serve until `load` gives any. The pauses are counted, so setting the clock changes none.
    """
    timer, stop = Timer(load, settings or load()), threading.Event()
    told: set[Line] = set()

    def end(*_: object) -> None:
        stop.set()
        for each, handler in handlers.items():
            signal.signal(each, handler)

    handlers = {each: signal.getsignal(each) for each in (signal.SIGINT, signal.SIGTERM)}
    for each in handlers:
        signal.signal(each, end)
    try:
        while not stop.is_set():
            ran_at, standing = timer.ran_at, set()
            for line in _tick(timer, clock()):
                standing.add(line)
                if line.level == Level.DONE or line not in told:  # a lasting fault would fill the log
                    show(line)
            told = standing if timer.ran_at != ran_at else told | standing
            pause = min(_TICK_SECONDS, timer.settings.schedule.poll_minutes * 60)
            while pause > 0 and not stop.is_set():
                time.sleep(min(pause, _NAP_SECONDS))  # on Windows, Ctrl+C does not end a wait for an event
                pause -= _NAP_SECONDS
    finally:
        end()


def _tick(timer: Timer, now: datetime) -> Iterator[Line]:
    try:
        yield from timer.tick(now)
    except Exception as error:
        yield Line(Level.FAILED, explained(error))
