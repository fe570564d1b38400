"""A process for work that may abort or hang, such as reading a stranger's file. Its caller outlives it."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, NamedTuple, Self, TypeVar

import psutil

from pipeline.errors import FleetrelError
from pipeline.jobs.outcome import explained

Result = TypeVar("Result")

_START = "import sys; sys.path[:] = sys.argv[1:]; from pipeline.jobs.worker import _main; _main()"


class Crashed(FleetrelError):
    """The process ended during a call. What it had not committed is undone."""


class TimedOut(Crashed):
    """It was ended for taking too long."""


class _Told(NamedTuple):
    values: tuple[Any, ...]


_to_caller: list[IO[bytes]] = []  # in a worker's process


def tell_caller(*values: Any) -> None:
    """During a call, as of how far it is. They reach its `hear`."""
    for answers in _to_caller:
        answers.write(pickle.dumps(_Told(values)))
        answers.flush()


class Worker:
    """Starts at its first call, and again after a crash. It ends with its caller, however that ends."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._process: psutil.Process | None = None
        self._calls: IO[bytes]
        self._answers: IO[bytes]

    def call(
        self, function: Callable[..., Result], *arguments: Any, hear: Callable[..., None] = lambda *_: None
    ) -> Result:
        """All of them must pickle. Whatever `function` raises comes back as a FleetrelError."""
        process, late = self._process or self._start(function), threading.Event()

        def give_up() -> None:
            late.set()
            _kill(process)

        watch = threading.Timer(self.seconds, give_up)
        watch.start()
        try:
            answer = self._exchange((function, arguments))
            while isinstance(answer, _Told):
                hear(*answer.values)
                answer = pickle.load(self._answers)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            answer = Crashed(self.close())
        finally:
            watch.cancel()
            watch.join()
        if late.is_set() or isinstance(answer, Crashed):
            self.close()
        if late.is_set() and isinstance(answer, Crashed):
            raise TimedOut(f"it took over {self.seconds / 60:g} minutes")
        if isinstance(answer, FleetrelError):
            raise answer
        result: Result = answer[0]
        return result

    def close(self) -> str:
        """Gives how the process ended."""
        process, self._process = self._process, None
        if not process:
            return ""
        _kill(process)
        code = process.wait()
        for stream in (self._calls, self._answers):
            with suppress(OSError):
                stream.close()
        return f"it ended with {f'signal {-code}' if code and code < 0 else f'code {code}'}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _exchange(self, call: object) -> Any:
        pickle.dump(call, self._calls)
        self._calls.flush()
        return pickle.load(self._answers)

    def _start(self, function: Callable[..., object]) -> psutil.Process:
        if can_fork():
            self._process = self._forked()
        else:
            command = [sys.executable, "-P", "-c", _START, *sys.path]
            started: Any = psutil.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._process, self._calls, self._answers = started, started.stdin, started.stdout
        try:
            self._exchange((callable, (function,)))  # imports it, so that a failure here is blamed on no file
        except (EOFError, OSError, pickle.UnpicklingError):
            raise FleetrelError(
                f"fleetrel could not start a second process: {self.close()}. Check the free memory."
            ) from None
        assert self._process
        return self._process

    def _forked(self) -> psutil.Process:
        (hears, calls), (answers, says) = os.pipe(), os.pipe()
        if not (number := os.fork()):
            try:
                os.close(calls)
                os.close(answers)
                _serve(os.fdopen(hears, "rb"), os.fdopen(says, "wb"))
            finally:
                os._exit(1)
        os.close(hears)
        os.close(says)
        self._calls, self._answers = os.fdopen(calls, "wb"), os.fdopen(answers, "rb")
        return psutil.Process(number)


def can_fork() -> bool:
    """A fork saves a second of imports. But another thread's locks, SQLite's among them, would be copied."""
    return sys.platform == "linux" and threading.active_count() == 1


def _kill(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        process.kill()


def _main() -> None:
    """The pipes leave the standard streams. On Windows, loading SciPy can hang while stdin is read."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _serve(calls, answers)


def _serve(calls: IO[bytes], answers: IO[bytes]) -> None:
    # These reach a whole group of processes. It is the caller's to say whether the step is finished first.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, signal.SIG_IGN)
    _to_caller[:] = [answers]
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(calls))
        finally:
            os._exit(1)

    waiting.put(pickle.load(calls))  # its imports are safest before there is a second thread
    threading.Thread(target=listen, daemon=True).start()
    while True:
        answers.write(pickle.dumps(_answer(*waiting.get())))
        answers.flush()


def _answer(function: Callable[..., object], arguments: tuple[object, ...]) -> object:
    try:
        return (function(*arguments),)
    except FleetrelError as error:
        return error
    except MemoryError:
        return Crashed("it ran out of memory")
    except Exception as error:
        return FleetrelError(explained(error))
    except BaseException as error:  # a panic in a library written in Rust
        return Crashed(f"{type(error).__name__}: {error}")
