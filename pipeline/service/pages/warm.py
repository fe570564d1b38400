"""A context for a process that lives long: totals that were read once are kept while the data stand."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import Enum
from typing import Any, TypeVar

from pipeline.review.data.snapshot import Snapshot
from pipeline.service.context import Context
from pipeline.settings import Settings
from pipeline.store import Connection, Database, stamps

Kept = TypeVar("Kept")

_MOST_ANSWERS = 300


class Lane(Enum):
    HISTORY = "history"  # views that begin years ago, and searches for repeats
    READERS = "readers"  # whose gate reads every name in the database


class FixedContext(Context):
    """On settings that have been read already."""

    def __init__(
        self, settings: Settings, clock: Callable[[], datetime], database: Database | None = None
    ) -> None:
        self.settings, self.now = settings, clock
        if database:
            self.database = database

    def read_settings(self) -> Settings:
        return self.settings


class _Answers:
    """Those that were asked for last. One that is being worked out is waited for, not worked out twice."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._places: OrderedDict[Hashable, tuple[threading.Lock, list[Any]]] = OrderedDict()

    def to(self, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
        with self._lock:
            turn, place = self._places.setdefault(question, (threading.Lock(), []))
            self._places.move_to_end(question)
            while len(self._places) > _MOST_ANSWERS:
                self._places.popitem(last=False)
        with turn:
            if not place:
                place.append(work_out())
        answer: Kept = place[0]
        return answer


class _LastingSnapshot(Snapshot):
    """It serves one transaction after another, as long as each sees the same records."""

    def __init__(self, connection: Connection, settings: Settings, stamp: Hashable) -> None:
        super().__init__(connection, settings)
        self.stamp, self._answers = stamp, _Answers()

    def remembered(self, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
        return self._answers.to(question, work_out)

    def forget(self) -> None:
        super().forget()
        self._answers = _Answers()


class WarmContext(FixedContext):
    """Readers take turns at its snapshot, so that twenty who come at once do not each sum the same rows."""

    def __init__(self, settings: Settings, clock: Callable[[], datetime], database: Database) -> None:
        super().__init__(settings, clock, database)
        self.queries = _Answers()
        self.lanes: dict[Lane, WarmContext] = {}
        self._turn = threading.RLock()
        self._snapshot: _LastingSnapshot | None = None
        self._lent: _LastingSnapshot | None = None

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        with self._turn:
            if self._lent:  # to this very thread
                yield self._lent
                return
            with self.database.read() as connection:
                stamp = stamps.of_records(connection)
                if self._snapshot is None or stamp != self._snapshot.stamp:
                    self._snapshot = _LastingSnapshot(connection, self.settings, stamp)
                self._snapshot.connection, self._lent = connection, self._snapshot
                try:
                    yield self._snapshot
                finally:
                    self._lent = None

    def stamps(self) -> tuple[Hashable, Hashable]:
        """Of the records, and of the verdicts on them."""
        with self.database.read() as connection:
            return stamps.of_records(connection), stamps.of_verdicts(connection)


def recalled(context: Context, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
    """An answer that follows from the records, reviews, alerts and cases, and from today's date."""
    today = context.now().astimezone(context.settings.zone).date()
    with context.reading() as snapshot:
        return snapshot.remembered((question, today, stamps.of_verdicts(snapshot.connection)), work_out)


def queried(context: Context, query: Callable[..., Kept], *arguments: object) -> Kept:
    """A query of the records alone. It needs no snapshot, so a slow one holds up nobody else."""
    with context.database.read() as connection:
        if not isinstance(context, WarmContext):
            return query(connection, *arguments)
        question = query, repr(arguments), stamps.of_records(connection)
        return context.queries.to(question, lambda: query(connection, *arguments))


def beside(context: Context, lane: Lane) -> Context:
    """With a snapshot of its own, so that the usual pages do not wait for work that may take long."""
    if not isinstance(context, WarmContext):
        return context
    return context.lanes.setdefault(lane, WarmContext(context.settings, context.now, context.database))
