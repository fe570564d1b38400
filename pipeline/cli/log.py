"""The log of the command line, on standard error."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from pipeline.cli.output import tell


class _Telling(logging.Handler):
    def __init__(self, clock: Callable[[], datetime]) -> None:
        super().__init__()
        self.clock = clock

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "outcome"):  # what a job has to say is shown by its command
            tell_at(self.clock(), record.levelname.lower(), record.getMessage())


def tell_at(moment: datetime, level: str, text: str) -> None:
    tell(f"{moment:%Y-%m-%d %H:%M:%S} UTC {level:<9} {text}")


@contextmanager
def logged(verbose: bool, clock: Callable[[], datetime]) -> Iterator[None]:
    """Only fleetrel's own log is shown: a library's might hold a password."""
    log, handler = logging.getLogger("pipeline"), _Telling(clock)
    level = log.level
    log.setLevel(logging.DEBUG if verbose else logging.WARNING)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
