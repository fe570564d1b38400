"""Loads and reviews run in a second process.

There they take no time from the pages, and a file that makes a reader abort ends only that process.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from inspect import signature
from typing import Any, Generic, TypeVar

from pipeline.jobs.worker import Crashed, Worker, tell_caller
from pipeline.service.context import Context
from pipeline.service.pages.warm import FixedContext
from pipeline.settings import Settings

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

_NICENESS = 5  # so that pages come first


@dataclass(frozen=True)
class Job(Generic[Result]):
    """A call of a service, without its context. One that takes `advance` tells how far it is."""

    service: Callable[..., Result]
    arguments: tuple[Any, ...]
    options: dict[str, Any]

    @classmethod
    def of(cls, service: Callable[..., Result], /, *arguments: Any, **options: Any) -> "Job[Result]":
        return cls(service, arguments, options)

    def __call__(self, context: Context, progress: Progress) -> Result:
        telling = {"advance": progress} if "advance" in signature(self.service).parameters else {}
        return self.service(context, *self.arguments, **self.options, **telling)


def run_in(worker: Worker, job: Job[Result], context: Context, progress: Progress) -> Result:
    worker.seconds = 60 * context.settings.schedule.load_minutes
    try:
        result: Result = worker.call(_do, job, context.settings, context.now(), hear=progress)
    except Crashed as crash:
        raise Crashed(
            f"The work broke off ({crash}), and what was unfinished was undone. If it was a file, that may "
            "be damaged or too large for this computer: save it anew, or split it."
        ) from None
    return result


def _do(job: Job[Result], settings: Settings, now: datetime) -> Result:
    if hasattr(os, "nice"):
        os.nice(max(0, _NICENESS - os.nice(0)))
    with FixedContext(settings, lambda: now) as context:
        return job(context, tell_caller)
