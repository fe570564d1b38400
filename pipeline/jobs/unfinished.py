"""Noticing a run that died. Each leaves a mark at its start, and takes it away at its end."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from pipeline.errors import Message, Remedy
from pipeline.jobs.outcome import local
from pipeline.settings import Settings
from pipeline.settings.in_force import write_private
from pipeline.store import Database, jobs
from pipeline.store.jobs import Notice
from pipeline.store.locks import turn
from pipeline.text import readable

_BOOKMARK = "unfinished run"
_FAILURE = "failed-run.txt"
_TOO_LONG = timedelta(hours=6)


def begin(database: Database, settings: Settings, now: datetime) -> bool:
    """Gives whether the last runs all died. One death is no matter for a person: this run makes it good."""
    with database.write("jobs") as connection:
        mark = jobs.bookmark(connection, _BOOKMARK)
        first, deaths = mark.get("first", now.isoformat()), int(mark.get("deaths", -1)) + 1
        jobs.set_bookmark(connection, _BOOKMARK, {"first": first, "began": now.isoformat(), "deaths": deaths})
        if deaths > 1 and settings.mail.admin:
            text = _sentence(mark, settings)
            jobs.add_notice(connection, Notice(f"unfinished {first}", "Runs do not finish", text), now)
    return deaths > 1


def end(database: Database) -> None:
    with database.write("jobs") as connection:
        jobs.set_bookmark(connection, _BOOKMARK, {})


def problem(database: Database, settings: Settings, now: datetime) -> str | None:
    """The system takes the turn back from a run that died."""
    if not (mark := _mark(database)):
        return None
    with turn(database, "run", 0) as free:
        if not (mark := _mark(database)):
            return None
    if free or mark["deaths"]:
        return _sentence(mark, settings)
    if now - (began := datetime.fromisoformat(mark["began"])) > _TOO_LONG:
        return f"A run has been at work since {local(began, settings)}. If it hangs, end it; nothing is lost."
    return None


def note_failure(settings: Settings, fault: str, now: datetime) -> None:
    """A run that could not use the database leaves its mark on the disk. An empty `fault` takes it away."""
    with suppress(OSError):
        if fault:
            text = f"The run of {local(now, settings)} failed, and none has finished since: {fault}"
            write_private(settings.own_file(_FAILURE), readable(text).encode())
        else:
            settings.own_file(_FAILURE).unlink(missing_ok=True)


def failure(settings: Settings) -> str | None:
    with suppress(OSError):
        return settings.own_file(_FAILURE).read_text("utf-8", "replace")
    return None


def _mark(database: Database) -> dict[str, Any]:
    with database.read() as connection:
        return jobs.bookmark(connection, _BOOKMARK)


def _sentence(mark: dict[str, Any], settings: Settings) -> str:
    return Message(
        f"The run of {local(datetime.fromisoformat(mark['first']), settings)} did not finish, nor has any "
        "since. It was stopped, or the machine or the database was.",
        Remedy("To see how far one gets: {}", "run", "--verbose"),
    )
