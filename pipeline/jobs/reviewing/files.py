"""The folder of reports follows the database. A file is written only once its review is stored."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pipeline.jobs.outcome import Level, Line
from pipeline.settings import Settings
from pipeline.store import Connection, Database
from pipeline.store.reviewing import reports

_STAND_IN = " (new)"


def write_owed(database: Database, settings: Settings) -> list[str]:
    """Gives a sentence for what could not be written. That stays owed, and the next run tries again."""
    with database.read() as connection:
        if not reports.owed(connection):
            return []
    folder = settings.path(settings.reports.folder)
    with database.write("reviews") as connection:
        # The index comes last, so that it links to nothing that is not there yet.
        for path in sorted(reports.owed(connection), key=lambda each: ("/" not in each, each)):
            if fault := _write(folder / path, reports.owed_content(connection, path)):
                reports.note_fault(connection, path, fault)
            else:
                reports.settle(connection, path)
        return [line.text for line in unwritten(connection, settings)]


def unwritten(connection: Connection, settings: Settings) -> Iterator[Line]:
    """A line for each reason that files are not written. One that waits beside the old is no failure."""
    folder, paths = settings.path(settings.reports.folder), dict[str, list[str]]()
    for path, fault in sorted(reports.owed(connection).items()):
        paths.setdefault(fault, []).append(path)
    for fault, (first, *more) in paths.items():
        files = f"{folder / first}{f' and {len(more):,} more' * bool(more)}"
        why = (
            f": {fault} The review is stored, and each run tries again."
            if fault
            else " yet. The next run does it."
        )
        level = Level.ATTENTION if os.path.exists(_stand_in(folder / first)) else Level.FAILED  # noqa: PTH110
        yield Line(level, f"{files} could not be written{why}")


def is_stand_in(file: Path) -> bool:
    return file.stem.endswith(_STAND_IN)


def _stand_in(file: Path) -> Path:
    return file.with_stem(file.stem + _STAND_IN)


def _write(file: Path, content: bytes | None) -> str:
    """Windows lets nobody replace a workbook that is open in Excel, so the new one waits beside it."""
    from pipeline.render.pages import write_whole

    stand_in = _stand_in(file)
    try:
        if content is not None:
            write_whole(file, content)
        elif file.exists():
            file.unlink()
            with suppress(OSError):
                file.parent.rmdir()
    except OSError as error:
        with suppress(OSError):
            if content is not None and file.exists():
                write_whole(stand_in, content)
                return (
                    f"{error.strerror}. Close the old one, if it is open. "
                    f'Until then the new one is "{stand_in.name}" beside it.'
                )
        return f"{error.strerror}. Check the folder, its free space, and that no program has the file open."
    with suppress(OSError):
        stand_in.unlink()
    return ""
