"""Changing the settings: checked, tried on the stored reviews, written, and logged."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.errors import InputError
from pipeline.jobs.reviewing.reports import words_now
from pipeline.render import sentences, wording
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.revisions.record import changes_from, record_reviews
from pipeline.service.arguments import author_of
from pipeline.service.context import Context
from pipeline.settings import Settings
from pipeline.settings.editing import Edits, edited, write_settings
from pipeline.settings.fields import Place
from pipeline.settings.forms import text_of
from pipeline.settings.mail_secrets import keep_secrets
from pipeline.settings.reports import EXPERTS
from pipeline.settings.source import read_source
from pipeline.settings.workspace import settings_from
from pipeline.store import changes
from pipeline.store.changes import LoggedChange
from pipeline.store.reviewing import reviews
from pipeline.text import count

_NO_FIGURES = {"audiences", "mail", "reports", "schedule"}
_MOST_TOLD = 12


@dataclass(frozen=True)
class Revisions:
    """What a change would do to the figures. Nothing is saved until it is made again with `token`."""

    lines: list[str]
    token: str


def stamp_of(settings: Settings, place: Place) -> str:
    """It changes with what the file says in the section of `place`; for the top, with anything."""
    values = settings.source.values
    return _digest(values.get(str(place[0])) if place else values)


def change_settings(
    context: Context,
    edits: Edits,
    *,
    seen: tuple[Place, str] | None = None,
    accepted: str | None = None,
    secrets: Mapping[str, str] | None = None,
    by: str | None = None,
) -> Revisions | None:
    """`seen` is a place with its `stamp_of` when its form was made. `secrets` are the mail server's."""
    before, after = _tried(context, edits, seen)
    if {place[0] for place in edits} - _NO_FIGURES:
        lines = _revisions(context, before, after)
        if lines and accepted != _digest(lines):
            more = [f"And {len(lines) - _MOST_TOLD:,} more."] * (len(lines) > _MOST_TOLD)
            return Revisions([*lines[:_MOST_TOLD], *more], _digest(lines))
    with context.database.write("accounts") as connection:  # so that two changes take turns
        before, after = _tried(context, edits, seen)
        typed = (
            f"Typed in the mail {each.removesuffix('_env').replace('_', ' ')}." for each in secrets or ()
        )
        for text in (*_told(before, edits), *typed):
            changes.log_change(connection, context.now(), author_of(by), text)
        keep_secrets(before, after, secrets or {})
        if edits:
            write_settings(after)
    return None


def logged_changes(context: Context) -> list[LoggedChange]:
    """To settings, accounts and the workspace, the newest first."""
    with context.database.read() as connection:
        return changes.logged_changes(connection)


def _tried(context: Context, edits: Edits, seen: tuple[Place, str] | None) -> tuple[Settings, Settings]:
    before = settings_from(read_source(context.settings.source))
    if seen and stamp_of(before, seen[0]) != seen[1]:
        raise InputError(
            "Nothing was saved, since these settings were changed meanwhile. The form now shows that, "
            "with what you typed. Look it over, and save again."
        )
    for place, value in edits.items():
        if place[0] == "feeds" and value == {} and not re.fullmatch(r"\w([\w .-]*\w)?", str(place[1])):
            raise InputError("The name of a source is also a folder's. Use letters, digits, spaces and -.")
    return before, edited(before, edits)


def _revisions(context: Context, before: Settings, after: Settings) -> list[str]:
    """The stored reviews are judged on both settings, and that is undone."""
    every, now = before.review.every, context.now()
    with context.database.write("reviews") as connection:
        if not (stored := reviews.current(connection, every)):
            return []
        old, new = Snapshot(connection, before), Snapshot(connection, after)
        was = words_now(old, record_reviews(old, max(stored), now), now)[EXPERTS]
        earlier, latest = reviews.current(connection, every), record_reviews(new, max(stored), now)
        later = reviews.current(connection, every)
        revised = sorted(period for period in earlier if later[period].id != earlier[period].id)
        lines = [
            f"{period}: {sentences.change(each, after.label(each.kind))}"
            for period in reversed(revised)
            for each in changes_from(new, earlier[period], later[period])
        ]
        if revised:
            span = f"{revised[0]} to {revised[-1]}" if len(revised) > 1 else revised[0]
            same = "" if lines else " Rates, intervals or references change, but no count and no verdict."
            lines.insert(0, f"{count(len(revised), 'review')} would be revised: {span}.{same}")
        else:
            lines = wording.replacements(was, words_now(new, latest, now)[EXPERTS])
            lines = [f"The report of {latest.period.title} would read differently.", *lines] * bool(lines)
        connection.rollback()
    return lines


def _told(before: Settings, edits: Edits) -> Iterator[str]:
    for place, value in edits.items():
        old: Any = before.source.values
        for key in place:
            old = (dict(enumerate(old)) if isinstance(old, list) else old or {}).get(key)
        name = ".".join(str(key + 1 if isinstance(key, int) else key) for key in place)
        was, now = (text_of(each, "; ") or "not set" for each in (old, value))
        if value == {}:
            yield f"Added {name}."
        elif old != value:
            yield f"Removed {name}, which was: {was}" if value is None else f"{name}: {was} → {now}"


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
