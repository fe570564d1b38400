"""What lies in the inboxes, and which of it has finished arriving."""

import signal
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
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
        return _stamp(self.path) == self.stamp


@dataclass(frozen=True)
class Survey:
    arrivals: list[Arrival]  # oldest first, since a later file may correct an earlier one
    faults: list[str]  # inboxes that cannot be used
    strays: dict[Path, str]  # folders in the inbox that hold files and belong to no feed, with a sentence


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
                entries = [entry for entry in folder.iterdir() if not is_temporary(entry)]
            except OSError as error:
                found.faults.append(f"The inbox {folder} cannot be read ({error.strerror}). Check it.")
                continue
            found.arrivals.extend(Arrival(e, feed, stamp) for e in entries if (stamp := _stamp(e)))
            for entry in entries if folder == root else ():
                if _is_stray(entry, [*folders, *ours]):
                    advice = f"'{entry.name}' is not a feed. {suggest(entry.name, names)}"
                    found.strays[entry] = f"The files in {entry} are not read: {advice}"
    found.arrivals.sort(key=lambda arrival: (arrival.stamp[0], arrival.path))
    return found


def finished(arrivals: Sequence[Arrival], seconds: float) -> list[Arrival]:
    """Those that stay the same for `seconds`, and that no program is known to be writing."""
    if arrivals:
        time.sleep(seconds)
    return [each for each in arrivals if not _being_written(each.path) and each.unchanged]


def _is_stray(entry: Path, known: Sequence[Path]) -> bool:
    if not entry.is_dir() or any(folder.is_relative_to(entry.resolve()) for folder in known):
        return False
    return any(not is_temporary(file) for file in entry.glob("*"))


def _stamp(path: Path) -> tuple[int, int] | None:
    """None for what is not, or is no longer, an ordinary file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if path.is_file() else None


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
