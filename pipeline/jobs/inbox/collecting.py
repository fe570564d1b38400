"""Collecting the inboxes. Files are read in a process of their own, so that none can end the run."""

import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from pipeline.errors import FleetrelError, InputError, Message, Remedy, StoreError
from pipeline.feeds import Loaded, OpenQuestions, registers_first, withdraw
from pipeline.feeds.loads.intake import load_file
from pipeline.jobs.admin import notify
from pipeline.jobs.inbox import filing, held, queue, replays
from pipeline.jobs.inbox.arrivals import Arrival, create_inboxes, finished, survey
from pipeline.jobs.inbox.endings import Ending, ending_of
from pipeline.jobs.inbox.memory import Memory, digest, key_of, remembering
from pipeline.jobs.inbox.stalls import note_arrivals, stalled
from pipeline.jobs.outcome import Level, Line, explained
from pipeline.jobs.worker import Crashed, TimedOut, Worker
from pipeline.settings import Settings
from pipeline.store import Database, jobs, open_database
from pipeline.store.jobs import Notice
from pipeline.store.loading import waiting
from pipeline.store.loading.waiting import WaitingFile
from pipeline.text import count

log = logging.getLogger(__name__)

_ORDERING_SECONDS = 120


def collect(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    """A file leaves its inbox only after its load is stored, and loading it again would change nothing."""
    create_inboxes(settings)
    replays.watch_for_restore(database, settings)
    try:
        yield from filing.fetch_back(database, now)
    except OSError as error:
        yield Line(Level.FAILED, f"A file that has grown cannot go back to its inbox: {explained(error)}")
    found = survey(settings)
    memory = note_arrivals(database, found, now)
    yield from (Line(Level.FAILED, fault) for fault in found.faults)
    yield from filing.tidy_queue(database, settings, now, inboxes=not found.faults)
    for folder, sentence in found.strays.items():
        key = f"stray {digest(folder)} {now:%Y-%m}"
        notify(database, settings, Notice(key, "A folder in the inbox is not read", sentence), now)
        yield Line(Level.ATTENTION, sentence)
    ready = {arrival.path: arrival for arrival in finished(found.arrivals, settings.schedule.settle_seconds)}
    with database.read() as connection:
        left = stalled(connection, found, settings, now)
    for arrival in (each for each in (*found.arrivals, *found.uploads) if each.path not in ready):
        if arrival in left:
            key, title = (
                f"stalled {digest(arrival)}",
                f"The file {arrival.path.name} has not finished arriving",
            )
            notify(database, settings, Notice(key, title, left[arrival]), now)
            yield Line(Level.ATTENTION, left[arrival])
        elif arrival not in found.uploads:
            yield _still_arriving(arrival)
    with Worker(_ORDERING_SECONDS) as worker:
        paths = _in_order(worker, settings, list(ready))
        worker.seconds = settings.schedule.load_minutes * 60
        collector = _Collector(database, settings, now, worker, memory)
        for path in paths:
            try:
                yield from collector.take(ready[path])
            except StoreError:
                raise
            except Exception as error:
                yield Line(Level.FAILED, f"{path} stays in the inbox: {explained(error)}")
    replays.watch_for_restore(database, settings)
    with database.write("loads") as connection:
        warned = queue.warn_experts(connection, settings, now)
    for file in warned:
        yield Line(Level.DONE, f"The experts are told of the dangerous event that {file.file} seems to hold.")


@dataclass(frozen=True)
class _Collector:
    database: Database
    settings: Settings
    now: datetime
    worker: Worker
    memory: Memory  # as the run found it

    def take(self, arrival: Arrival) -> Iterator[Line]:
        if file := self._stored(arrival):
            yield _loaded_before(file)
        else:
            yield self._read(arrival)
        if (file := self._stored(arrival)) and (
            fault := filing.archive(self.database, self.settings, file, self.now)
        ):
            yield Line(Level.FAILED, fault)

    def _entry(self, arrival: Arrival) -> WaitingFile | None:
        with self.database.read() as connection:
            return waiting.find(connection, held.id_of(arrival.path))

    def _stored(self, arrival: Arrival) -> WaitingFile | None:
        """Its entry in the queue, if the file has been loaded as it now is."""
        file = self._entry(arrival)
        return file if file and file.load and file.checksum == queue.checksum_of(arrival.path) else None

    def _read(self, arrival: Arrival) -> Line:
        database, settings, now = self.database, self.settings, self.now
        if not arrival.unchanged:
            return _still_arriving(arrival)
        file, circumstances = self._entry(arrival), held.circumstances(database, settings, arrival, now)
        if file and file.waits and file.circumstances == circumstances:
            return Line(Level.ATTENTION, queue.report_on(file))
        if line := replays.hold_if_replayed(database, settings, arrival, now):
            return line
        ending = ending_of(arrival.path)
        if self._may_go_on(arrival, ending):
            return self._left_to_go_on(arrival)
        try:
            if ending == Ending.CUT:
                raise InputError(
                    f"{arrival.path.name}: it ends in the middle of a row, so its upload seems to have "
                    "broken off. Have it sent again. If it is whole, end its last line with a line break."
                )
            line = self._load(arrival)
        except InputError as error:
            if not arrival.unchanged:
                return _still_arriving(arrival)
            if isinstance(error, OpenQuestions):
                return held.hold(database, settings, arrival, error, circumstances, now)
            return filing.refuse(database, settings, arrival, str(error), now)
        return line if arrival.unchanged else _still_arriving(arrival)

    def _may_go_on(self, arrival: Arrival, ending: Ending) -> bool:
        """By the file's own time, or by how long runs have seen it: a share's clock may be ahead."""
        schedule = self.settings.schedule
        if ending == Ending.WHOLE or (ending == Ending.OPEN and not schedule.settle_seconds):
            return False
        seen = (self.now - self.memory.seen[key_of(arrival.path)].since).total_seconds()
        return max(seen, time.time() - arrival.stamp[0] / 1e9) < schedule.stall_minutes * 60

    def _left_to_go_on(self, arrival: Arrival) -> Line:
        return Line(
            Level.DONE,
            Message(
                f"{arrival.path} ends as if it were still being written. It is left until it has stayed the "
                f"same for {self.settings.schedule.stall_minutes:g} minutes.",
                Remedy("To load it now: {}", "ingest", "FILE"),
            ),
        )

    def _load(self, arrival: Arrival) -> Line:
        if cut := self.memory.cut_loads.get(key_of(arrival.path)):
            with suppress(InputError):  # somebody has withdrawn it already
                withdraw(self.database, self.settings, cut, now=self.now)
            with remembering(self.database) as (_, memory):
                memory.cut_loads.pop(key_of(arrival.path), None)
        log.debug("Reading %s.", arrival.path)
        for last_try in (False, True):  # the first crash may be no fault of the file
            try:
                loaded = self.worker.call(_load, self.settings, arrival, self.now)
                return Line(Level.ATTENTION if loaded.needs_a_person else Level.DONE, _account_of(loaded))
            except Crashed as crash:
                if file := self._stored(arrival):
                    return _loaded_before(file)
                log.debug("The reader stopped: %s.", crash)
                how = str(crash)
                if last_try or isinstance(crash, TimedOut):
                    break
        raise InputError(
            f"{arrival.path.name}: the reader did not get through it: {how}. The file may be damaged, or too "
            "large for this machine. Save it again as CSV, or in parts."
        )


def _load(settings: Settings, arrival: Arrival, now: datetime) -> Loaded:
    """In the worker. The notice is stored with the load, which would not say the same a second time."""
    try:
        with open_database(settings) as database, database.write("loads") as connection:
            file = held.entry_for(arrival, now)
            loaded = load_file(connection, settings, arrival.path, now, arrival.feed, False, None, None)
            waiting.put(connection, replace(file, feed=loaded.feed, load=loaded.load))
            if loaded.needs_a_person and settings.mail.admin:
                what = (
                    f"{count(loaded.set_aside, 'row')} set aside"
                    if loaded.set_aside
                    else "Something to check"
                )
                notice = Notice(f"load {loaded.load}", f"{what} in {loaded.file}", _account_of(loaded))
                jobs.add_notice(connection, notice, now)
    except InputError as error:
        if isinstance(error.__context__, OSError) and error.__context__.errno:
            raise FleetrelError(str(error)) from None  # the disk's fault, not the file's
        raise
    return loaded


def _in_order(worker: Worker, settings: Settings, paths: list[Path]) -> list[Path]:
    """Finding the registers means opening files. One that the reader does not survive comes last."""

    def ordered(some: list[Path]) -> list[Path] | None:
        try:
            return worker.call(registers_first, settings, some) if len(some) > 1 else some
        except FleetrelError:
            return None

    if (order := ordered(paths)) is not None:
        return order
    sound = [path for path in paths if ordered([path, path])]
    return [*(ordered(sound) or sound), *(path for path in paths if path not in sound)]


def _account_of(loaded: Loaded) -> str:
    text = (
        f"Loaded {loaded.file} through the feed {loaded.feed}: {loaded.added:,} added, "
        f"{loaded.unchanged:,} unchanged, {loaded.corrected:,} corrected, {loaded.set_aside:,} set aside."
    )
    removed = [f"It removes {count(loaded.removed, 'stored record')} that it no longer has."] * bool(
        loaded.removed
    )
    return "\n".join(
        [
            f"{text} {loaded.summary}".rstrip(),
            *removed,
            *loaded.problems,
            *[str(Remedy("See: {}", "set-aside list"))] * bool(loaded.set_aside),
        ]
    )


def _loaded_before(file: WaitingFile) -> Line:
    return Line(Level.DONE, f"{file.file} is stored, as load {file.load}.")


def _still_arriving(arrival: Arrival) -> Line:
    return Line(Level.DONE, f"{arrival.path} is still being written, and is left for the next run.")
