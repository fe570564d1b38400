"""What lies in the inboxes, and which of it has finished arriving."""

import os
import signal
import stat
import sys
import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pipeline.errors import suggest
from pipeline.feeds import feed_names, is_temporary
from pipeline.settings import Settings


@dataclass(frozen=True)
class Arrival:
    path: Path
    feed: str | None  # None where its header is to pick one
    stamp: tuple[int, int]  # its time of change and its size

    @property
    def unchanged(self) -> bool:
        return stamp_of(self.path) == self.stamp


@dataclass(frozen=True)
class Survey:
    arrivals: list[Arrival]  # oldest first, since a later file may correct an earlier one
    faults: list[str]  # inboxes that cannot be used
    strays: dict[Path, str]  # what lies in an inbox and is never read, each with a sentence
    uploads: list[Arrival] = field(default_factory=list)  # under a name that says they are unfinished


def create_inboxes(settings: Settings) -> None:
    """Not those that a feed names: an absent one may be a share that is not mounted."""
    root = settings.path(settings.schedule.inbox)
    root.mkdir(parents=True, exist_ok=True)
    for name, feed in settings.feeds.items():
        if not feed.inbox:
            (root / name).mkdir(exist_ok=True)


def survey(settings: Settings) -> Survey:
    root, names = settings.path(settings.schedule.inbox).resolve(), feed_names(settings)
    named = {name: settings.path(feed.inbox).resolve() for name, feed in settings.feeds.items() if feed.inbox}
    folders: dict[Path, str | None] = {root: None, **{(root / name).resolve(): name for name in names}}
    folders |= {folder: name for name, folder in named.items()}
    places = (settings.schedule.archive, settings.schedule.refused, settings.reports.folder)
    ours = {settings.folder.resolve(), *(settings.path(place).resolve() for place in places)}
    found = Survey([], [], {})
    for folder, feed in folders.items():
        if folder in ours or list(named.values()).count(folder) > 1:
            found.faults.append(f"The inbox {folder} has another use too. Give it a folder of its own.")
        elif folder in named.values() or folder.is_dir():
            try:
                entries = sorted(folder.iterdir())
            except OSError as error:
                found.faults.append(f"The inbox {folder} cannot be read ({error.strerror}). Check it.")
                continue
            for entry in entries:
                stamp = stamp_of(entry)
                if stamp and not is_temporary(entry):
                    found.arrivals.append(Arrival(entry, feed, stamp))
                elif stamp and _is_upload(entry):
                    found.uploads.append(Arrival(entry, feed, stamp))
                elif not stamp and not is_temporary(entry):
                    for stray in _unread(entry, {*folders, *ours}):
                        found.strays[stray] = _why_unread(stray, folder, names if folder == root else None)
    found.arrivals.sort(key=lambda arrival: (arrival.stamp[0], arrival.path))
    return found


def finished(arrivals: Sequence[Arrival], seconds: float) -> list[Arrival]:
    """Those that stay the same for `seconds`, and that no program is known to be writing."""
    if arrivals:
        time.sleep(seconds)
    return [each for each in arrivals if not _being_written(each.path) and each.unchanged]


def _is_upload(entry: Path) -> bool:
    """Its ending alone makes it temporary: it is no lock file, nor one of the system's."""
    return is_temporary(f"file{entry.suffix}") and not is_temporary(entry.stem)


def _unread(entry: Path, known: Collection[Path]) -> Iterator[Path]:
    """The entry, if it is no ordinary file or holds any; or what is so in a folder above a known one."""
    real = Path(os.path.realpath(entry))
    if real in known or not os.path.lexists(entry):
        return
    if not os.path.isdir(entry):  # noqa: PTH112 (no error where it may not be looked at)
        yield from [entry] * (not stamp_of(entry))
    elif not entry.is_symlink() and any(folder.is_relative_to(real) for folder in known):
        for inner in (each for each in entry.glob("*") if not is_temporary(each)):
            yield from [inner] if stamp_of(inner) else _unread(inner, known)
    elif _holds_files(entry):
        yield entry


def _holds_files(folder: Path) -> bool:
    """At any depth. What cannot be looked into may."""
    closed: list[OSError] = []
    for _, inner, files in os.walk(folder, onerror=closed.append):
        inner[:] = [name for name in inner if not is_temporary(name)]
        if not all(map(is_temporary, files)):
            return True
    return bool(closed)


def _why_unread(stray: Path, inbox: Path, feeds: Sequence[str] | None) -> str:
    """`feeds` are given for the inbox whose folders are named after them."""
    if not os.path.isdir(stray):  # noqa: PTH112
        return f"{stray} is not read: it is no ordinary file of an inbox. Put the file itself in {inbox}"
    if feeds is not None and stray.parent == inbox:
        return (
            f"The files in {stray} are not read: '{stray.name}' is not a feed. {suggest(stray.name, feeds)}"
        )
    return f"The files in {stray} are not read, since it is a folder inside an inbox. Move them to {inbox}"


def stamp_of(path: Path) -> tuple[int, int] | None:
    """None for what is not, or is no longer, an ordinary file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if stat.S_ISREG(status.st_mode) else None


def _being_written(path: Path) -> bool:
    """Catches a copy that has stalled, where the system lets us ask."""
    try:
        if sys.platform == "win32":
            path.rename(path)
        elif sys.platform == "linux":
            import fcntl

            with path.open("rb") as stream:
                # A read lease is denied while a writer has the file open. Breaking one sends us a signal,
                # so we ask for one that is ignored.
                fcntl.fcntl(stream, fcntl.F_SETSIG, signal.SIGURG)
                fcntl.fcntl(stream, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        sharing_violation = 32
        return isinstance(error, BlockingIOError) or getattr(error, "winerror", None) == sharing_violation
    return False
