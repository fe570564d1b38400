"""A context for a process that lives long: totals that were read once are kept while the data stand."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypeVar

from pipeline.review.data.snapshot import Snapshot
from pipeline.service.context import Context
from pipeline.settings import Settings
from pipeline.store import Database, stamps

Kept = TypeVar("Kept")

_MOST_ANSWERS = 200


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


class _LastingSnapshot(Snapshot):
    """It serves one transaction after another, as long as each sees the same records."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.answers: dict[Hashable, Any] = {}

    def remembered(self, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
        """The answers that were asked for last stay."""
        answer: Kept = self.answers.pop(question) if question in self.answers else work_out()
        self.answers[question] = answer
        while len(self.answers) > _MOST_ANSWERS:
            del self.answers[next(iter(self.answers))]
        return answer

    def forget(self) -> None:
        super().forget()
        self.answers.clear()


class WarmContext(FixedContext):
    """Readers take turns at its snapshot, so that twenty who come at once do not each sum the same rows."""

    def __init__(self, settings: Settings, clock: Callable[[], datetime], database: Database) -> None:
        super().__init__(settings, clock, database)
        self._turn = threading.RLock()
        self._snapshot: _LastingSnapshot | None = None
        self._stamp: Hashable = None
        self._lent = False

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        with self._turn:
            if self._lent and self._snapshot:  # to this very thread
                yield self._snapshot
                return
            with self.database.read() as connection:
                stamp = stamps.of_records(connection)
                if self._snapshot is None or stamp != self._stamp:
                    self._snapshot, self._stamp = _LastingSnapshot(connection, self.settings), stamp
                self._snapshot.connection, self._lent = connection, True
                try:
                    yield self._snapshot
                finally:
                    self._lent = False

    def stamp(self) -> Hashable:
        """It changes when something that was kept may have to be worked out again."""
        with self.database.read() as connection:
            return stamps.of_records(connection), stamps.of_verdicts(connection)


def recalled(context: Context, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
    """An answer that follows from the records, reviews, alerts and cases, and from today's date."""
    today = context.now().astimezone(context.settings.zone).date()
    with context.reading() as snapshot:
        return snapshot.remembered((question, today, stamps.of_verdicts(snapshot.connection)), work_out)
