"""Running continuously. The scheduler only wakes up; the database remembers what is done."""

import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler

from pipeline.errors import SettingsError
from pipeline.jobs.outcome import Level, Line
from pipeline.jobs.reviewing.timetable import due_at, last_due
from pipeline.jobs.run import run_once
from pipeline.settings import Settings

_TICK_SECONDS = 10


@dataclass
class Timer:
    """Decides at each tick whether to run. The settings are read anew every time."""

    load: Callable[[], Settings]
    settings: Settings  # the last that could be used
    fault: str = ""
    ran_at: datetime | None = None

    def tick(self, now: datetime) -> Iterator[Line]:
        before = self.settings, self.fault
        try:
            self.settings, self.fault = self.load(), ""
        except SettingsError as error:
            self.fault = f"{error}\nUntil this is mended, the settings from before stay in use."
        edited = (self.settings, self.fault) != before
        if edited or not self.ran_at or not self.ran_at <= now < next_run(self.settings, self.ran_at):
            self.ran_at = now
            if self.fault:
                yield Line(Level.FAILED, self.fault)
            yield from run_once(self.settings, now, {"settings": self.fault} if self.fault else None)


def next_run(settings: Settings, after: datetime) -> datetime:
    """The next look at the inboxes, or the next review's time if that comes first."""
    zone = settings.zone
    timings = settings.schedule.timings(settings.review.every)
    reviews = [due_at(timing, last_due(timing, after, zone) + 1, zone) for timing in timings]
    return min([after + timedelta(minutes=settings.schedule.poll_minutes), *reviews])


def keep_running(
    load: Callable[[], Settings], clock: Callable[[], datetime], show: Callable[[Line], None]
) -> None:
    """Until Ctrl+C or SIGTERM. The step under way is finished first."""
    timer, stop = Timer(load, load()), threading.Event()
    told: set[Line] = set()

    def tick() -> None:
        nonlocal told
        ran_at, standing = timer.ran_at, set()
        for line in timer.tick(clock()):
            standing.add(line)
            if line.level == Level.DONE or line not in told:  # a lasting fault would fill the log
                show(line)
            if stop.is_set():
                break
        if timer.ran_at != ran_at:
            told = standing

    # Its warning that a tick was skipped during a long run is of no concern.
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)
    scheduler = BackgroundScheduler(timezone=UTC, executors={"default": ThreadPoolExecutor(1)})
    scheduler.add_job(
        tick,
        "interval",
        seconds=min(_TICK_SECONDS, timer.settings.schedule.poll_minutes * 60),
        next_run_time=datetime.now(UTC),
        coalesce=True,
        misfire_grace_time=None,
    )
    handlers = {each: signal.signal(each, lambda *_: stop.set()) for each in (signal.SIGINT, signal.SIGTERM)}
    scheduler.start()
    while not stop.is_set():
        time.sleep(0.2)  # on Windows, Ctrl+C does not end a wait for an event
    for each, handler in handlers.items():
        signal.signal(each, handler)
    scheduler.shutdown()
