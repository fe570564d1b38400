"""Changes, carried out in the background, so that no request waits long for the database's write lock."""

import secrets
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pipeline.web.worker import Progress

Result = TypeVar("Result")

_KEPT_SECONDS = 24 * 3600


@dataclass
class Task:
    title: str
    owner: str  # the key of an account
    show: Callable[["Task"], Any]  # answers the request that finds it finished
    sent: Hashable = None  # the same for a form that is sent twice
    id: str = field(default_factory=lambda: secrets.token_urlsafe(12))
    made: float = field(default_factory=time.monotonic)
    future: "Future[Any]" = field(default_factory=Future)
    percent: int | None = None
    seen: bool = False  # its owner has been told how it ended

    def advance(self, done: int, total: int) -> None:
        self.percent = min(100, 100 * done // total) if total else None

    @property
    def failed(self) -> bool:
        return self.future.done() and self.future.exception() is not None


class Tasks:
    """Small changes are made one by one in the order they came, and so are long ones, beside them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._tasks: dict[str, Task] = {}
        self._lanes = {long: ThreadPoolExecutor(1, "fleetrel-task") for long in (False, True)}

    def start(self, task: Task, work: Callable[[Progress], Any], *, long: bool) -> Task:
        """Gives the earlier task instead, if a double click has sent its form already."""
        with self._lock:
            self._tasks = {
                key: each
                for key, each in self._tasks.items()
                if not each.future.done() or task.made - each.made < (600 if each.seen else _KEPT_SECONDS)
            }
            for each in self._tasks.values():
                if task.sent and (each.sent, each.owner) == (task.sent, task.owner) and not each.failed:
                    return each
            task.future = self._lanes[long].submit(work, task.advance)
            self._tasks[task.id] = task
        return task

    def in_turn(self, work: Callable[[], Result]) -> Result:
        """Wait for a long change, which nobody else need hear of."""
        return self._lanes[True].submit(work).result()

    def find(self, task_id: str, owner: str) -> Task | None:
        task = self._tasks.get(task_id)
        return task if task and task.owner == owner else None

    def unseen(self, owner: str) -> list[Task]:
        with self._lock:
            return [task for task in self._tasks.values() if task.owner == owner and not task.seen]

    def drop_waiting(self) -> None:
        """The long changes that have not begun."""
        self._lanes[True].shutdown(wait=False, cancel_futures=True)

    def close(self) -> None:
        """Small changes are finished first."""
        self._lanes[False].shutdown()
