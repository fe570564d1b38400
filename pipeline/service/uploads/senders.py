"""A sender changes only what it sent itself, and learns nothing of another feed's data.

A file that would do either is held for the experts, and its sender hears only that, whatever the reason.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pipeline.errors import InputError
from pipeline.feeds import Loaded, OpenQuestions, Question
from pipeline.feeds.formats.sheet import place_of
from pipeline.feeds.layouts.catalog import STANDARD
from pipeline.render.sentences import capital
from pipeline.review.data.names import alias
from pipeline.service.context import Context
from pipeline.service.loads import Outcome, ingest_files
from pipeline.service.pages.warm import FixedContext
from pipeline.service.users import Account
from pipeline.settings import Settings
from pipeline.settings.feeds import Feed
from pipeline.store import Connection
from pipeline.store.loading import aside, confinement, journal

_MOST_PROBLEMS = 100


class Held(InputError):
    """Its text is for the experts. `dangerous` counts the dangerous events that the file holds."""

    dangerous: Sequence[str] = ()


def confine(connection: Connection, settings: Settings, sender: Account, loaded: Loaded) -> None:
    """In the load's transaction, which the refusal undoes."""
    if reason := _trespass(connection, settings, sender, loaded):
        held = Held(reason)
        held.dangerous = [
            f"{capital(settings.label(name))}: {total:,.0f}, from {sheet.first_day} to {sheet.last_day}"
            for sheet in loaded.readings
            for name, total in sheet.totals.items()
            if total and name in settings.kinds and settings.kinds[name].dangerous
        ]
        raise held


def _trespass(connection: Connection, settings: Settings, sender: Account, loaded: Loaded) -> str:
    if loaded.feed not in sender.feeds or loaded.load is None:
        return f"It belongs to the feed {loaded.feed}."
    (entry,), shared = journal.list_loads(connection, id=loaded.load), {*sender.feeds} - {STANDARD}
    if entry["sent_by"] != sender.name:
        return "" if loaded.repeated and loaded.feed in shared else f"It is the file of load {loaded.load}."
    if confinement.changes_others(connection, loaded.load, sender.name):
        return "It corrects or removes rows that somebody else sent."
    if confinement.meets_others(connection, loaded.load, sender.name, shared):
        return "It repeats or overlaps rows that somebody else sent."
    named = [{group} for group in confinement.groups_of(connection, loaded.load)]
    for groups in (*named, *confinement.registered_to(connection, loaded.load)):
        if not any(_may_speak_for(settings, sender, loaded.feed, *group) for group in groups):
            fleet, operator = min(groups)
            whose = f"{fleet} of {operator}" if operator else fleet
            return f"It has rows on aircraft that are not its feed's: {whose}."
    return ""


def sees(sender: Account, feed: str, sent_by: str | None) -> bool:
    """The loads of its feeds; but the standard one is everybody's, and there only its own."""
    return feed in sender.feeds and (feed != STANDARD or sent_by == sender.name)


def as_sender_sees(connection: Connection, loaded: Loaded) -> Loaded:
    """Notes and problems may quote stored rows. The rest is of the file's own cells."""
    entries = islice(aside.open_entries(connection, load_id=loaded.load), _MOST_PROBLEMS)
    problems = []
    for each in entries:
        why = each["reason" if each["held"] else "detail"]
        problems.append(f"{place_of(each['file'], each['sheet'])}, row {each['row']}, {why}")
    return replace(loaded, notes=(), problems=problems, answers={}, source="")


def is_the_files_own(context: Context, file: Path, refusal: InputError, **options: Any) -> bool:
    """An empty database refuses it in the same words, so they tell nothing of what is stored."""
    outcome = _into_nothing(context, file, options)
    return isinstance(outcome, InputError) and str(outcome) == str(refusal)


def safe_questions(context: Context, file: Path, asked: Sequence[Question], **options: Any) -> list[Question]:
    """As an empty database would put them. None at all, if it would not ask each of them."""
    topics = ("resend", "replace-", "go-back", "corrects") if options.get("feed") != STANDARD else ("resend",)
    safe = {each.id: each for each in asked if each.id.startswith(topics)}  # they quote only its own feed
    if any(each.quotes_stored and each.id not in safe for each in asked):
        return []
    if len(safe) < len(asked) and isinstance(outcome := _into_nothing(context, file, options), OpenQuestions):
        safe = {each.id: each for each in outcome.questions} | safe
    return [safe[each.id] for each in asked] if all(each.id in safe for each in asked) else []


def _into_nothing(context: Context, file: Path, options: Mapping[str, Any]) -> Outcome:
    with TemporaryDirectory() as folder:
        settings = context.settings.model_copy(update={"database": str(Path(folder, "empty.db"))})
        with FixedContext(settings, context.now) as empty:
            return ingest_files(empty, [file], **options, dry_run=True)[0]


def _may_speak_for(settings: Settings, sender: Account, feed: str, fleet: str, operator: str) -> bool:
    """A feed that states its fleet or operator keeps to them. Any other keeps off other feeds'."""

    def among(level: str, name: str, feeds: Iterable[Feed]) -> bool:
        table = getattr(settings.aliases, level)
        stated = {alias(getattr(each, level), table).casefold() for each in feeds if getattr(each, level)}
        return alias(name, table).casefold() in stated

    own = settings.feeds.get(feed, Feed())
    if own.fleet and fleet and not among("fleet", fleet, [own]):
        return False
    if own.operator:
        return not operator or among("operator", operator, [own])
    mine = [each for name, each in settings.feeds.items() if name in sender.feeds]
    return among("operator", operator, mine) or not among("operator", operator, settings.feeds.values())
