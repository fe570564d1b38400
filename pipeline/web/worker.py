"""A process of its own for loads and reviews.

There they take no time from the pages, and a file that makes a reader abort ends only that process.
"""

import os
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from inspect import signature
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from pipeline.errors import FleetrelError
from pipeline.service.context import Context
from pipeline.service.warm import FixedContext

Result = TypeVar("Result")
Progress = Callable[[int, int], None]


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


class Worker:
    """For one thread at a time. The process starts with the first job, and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, job: Job[Result], context: Context, progress: Progress) -> Result:
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = _started()
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        try:
            _send(orders, (job, context.settings, context.now()))
            while (answer := pickle.load(answers))[0] == "progress":
                progress(*answer[1])
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise FleetrelError(
                "The work broke off, and what was unfinished was undone. If it was a file, that may be "
                "damaged or too large for this computer: save it anew, or split it."
            ) from None
        if answer[0] == "failed":
            raise answer[1]
        result: Result = answer[1]
        return result

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:
                process.wait()


def _started() -> "subprocess.Popen[bytes]":
    # -P keeps the workspace's folder, into which others put files, out of the search for modules.
    start = (
        f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); import {__name__} as w; w.work()"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", start], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )


def work() -> None:
    """Until the server closes the pipe, or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not pass for an answer
    with suppress(EOFError, BrokenPipeError):
        while True:
            _do(answers, *pickle.load(sys.stdin.buffer))


def _do(answers: IO[bytes], job: Job[Any], settings: Any, now: Any) -> None:
    try:
        with FixedContext(settings, lambda: now) as context:
            result = job(context, lambda done, total: _send(answers, ("progress", (done, total))))
        _send(answers, ("done", result))
    except (FleetrelError, OSError) as error:
        _send(answers, ("failed", error))
    except Exception:
        _send(answers, ("failed", RuntimeError(traceback.format_exc())))


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
