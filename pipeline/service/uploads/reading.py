"""Previewing and loading a file that was sent."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

from pipeline.errors import InputError, SettingsError
from pipeline.feeds import Loaded, OpenQuestions, Question, registers_first
from pipeline.service import loads
from pipeline.service.context import Context
from pipeline.service.uploads import senders, shelf
from pipeline.service.uploads.shelf import Upload
from pipeline.service.uploads.telling import tell_of_problems, tell_of_waiting
from pipeline.service.users import Account
from pipeline.store import Connection
from pipeline.store.loading import journal

Advance = Callable[[int, int], None]


@dataclass(frozen=True)
class Read:
    """What came of reading a file, as far as the one who asked may know."""

    upload: Upload
    loaded: Loaded | None = None  # while questions are open, as it would be with the suggested answers
    stored: bool = False
    questions: Sequence[Question] = ()
    dangerous: Sequence[str] = ()  # events that it seems to hold
    refusal: str = ""


def read_upload(
    context: Context,
    account: Account,
    upload_id: str,
    *,
    store: bool = False,
    answers: Mapping[str, str] | None = None,
    accept: bool = False,
    trial: bool = False,
    advance: Advance | None = None,
) -> Read:
    """A preview, or with `store` the load. `answers` take the place of those given before.

    A `trial` is discarded afterwards, so nobody is told of it.
    """
    upload = shelf.find(context, account, upload_id)
    if upload.held and not account.is_expert:
        return Read(upload)
    if answers is not None:
        upload = shelf.keep(context, replace(upload, answers=dict(answers)))
    path = shelf.path_of(context, upload)
    options: dict[str, Any] = {
        "feed": upload.feed or None,
        "answer": upload.answers,
        "replace": upload.replace,
    }
    options |= upload.conventions

    def check(connection: Connection, loaded: Loaded) -> None:
        if not account.is_expert:
            senders.confine(connection, context.settings, account, loaded)
        who = account.name if account.name == upload.by else f"{upload.by}, and loaded by {account.name}"
        sign(connection, loaded.load, f"Sent by {who}.")

    def attempt(**how: Any) -> loads.Outcome:
        try:
            return loads.ingest_files(
                context, [path], **options, **how, check=check, progress=lambda _: nullcontext(advance)
            )[0]
        except SettingsError as error:
            return InputError(error.message) if account.is_expert else senders.Held(error.message)

    def hold(reason: str, dangerous: Sequence[str]) -> Read:
        held = replace(upload, held=reason)
        return Read(held if trial else tell_of_waiting(context, held, reason, dangerous))

    outcome = attempt(dry_run=not store, accept=accept)
    if isinstance(outcome, OpenQuestions):
        likely, questions = attempt(dry_run=True, accept=True), outcome.questions
        if not account.is_expert:
            if isinstance(likely, senders.Held):
                return hold(str(likely), outcome.dangerous)
            if not (questions := senders.safe_questions(context, path, questions, **options)):
                return hold("It leaves questions open that rest on other feeds' data.", outcome.dangerous)
            if outcome.dangerous and not trial:
                upload = tell_of_waiting(context, upload, "It leaves questions open.", outcome.dangerous)
        shown = _seen_by(account, likely) if isinstance(likely, Loaded) else None
        return Read(upload, shown, False, questions, outcome.dangerous)
    if isinstance(outcome, senders.Held):
        return hold(str(outcome), outcome.dangerous)
    if isinstance(outcome, InputError):
        if account.is_expert or senders.is_the_files_own(context, path, outcome, **options, accept=accept):
            return Read(upload, refusal=str(outcome).replace(str(path), upload.file))
        return hold(str(outcome), ())
    if store:
        shelf.archive(context, upload, outcome.feed)
        if outcome.needs_a_person and not account.is_expert:
            tell_of_problems(context, upload, outcome)
    return Read(upload, _seen_by(account, outcome), store)


def read_next(
    context: Context, account: Account, among: Sequence[str], advance: Advance | None = None
) -> Read | None:
    """A preview of the one of these that should be loaded first, since the others may need its register."""
    own = {shelf.path_of(context, each): each for each in shelf.waiting(context, account) if each.id in among}
    order = registers_first(
        context.settings, [path for path, each in own.items() if account.is_expert or not each.held]
    )
    return read_upload(context, account, own[order[0]].id, advance=advance) if order else None


def load_and_read_next(
    context: Context, account: Account, seen: Upload, among: Sequence[str], advance: Advance | None = None
) -> tuple[Read, Read | None]:
    """If somebody has changed its answers or options since it was `seen`, it is only previewed again."""
    unchanged = shelf.find(context, account, seen.id) == seen
    read = read_upload(context, account, seen.id, store=unchanged, advance=advance)
    return read, read_next(context, account, among, advance) if read.stored else None


def withdraw_as(context: Context, name: str, load: int) -> list[str]:
    told = loads.withdraw(context, load)
    with context.database.write("loads") as connection:
        sign(connection, load, f"Withdrawn by {name}.")
    return told


def sign(connection: Connection, load: int | None, note: str) -> None:
    """Add who did something to a load's notes."""
    for entry in journal.list_loads(connection, id=load):
        if note not in entry["notes"]:
            journal.change_load(connection, entry["id"], notes=[*entry["notes"], note])


def _seen_by(account: Account, loaded: Loaded) -> Loaded:
    return loaded if account.is_expert else senders.as_sender_sees(loaded)
