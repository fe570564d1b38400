"""Previewing and loading a file that was sent."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

from pipeline.errors import FleetrelError, InputError, SettingsError
from pipeline.feeds import Loaded, OpenQuestions, Question, registers_first
from pipeline.feeds.layouts.layout import Layout
from pipeline.jobs.inbox import filing, queue
from pipeline.jobs.inbox.memory import digest
from pipeline.service import loads
from pipeline.service.context import Context
from pipeline.service.uploads import pending, senders
from pipeline.service.users import Account
from pipeline.store import Connection, jobs
from pipeline.store.loading import journal, waiting
from pipeline.store.loading.waiting import WaitingFile

Advance = Callable[[int, int], None]


@dataclass(frozen=True)
class Read:
    """What came of reading a file, as far as the one who asked may know."""

    upload: WaitingFile
    loaded: Loaded | None = None  # while questions are open, as it would be with the likeliest answers
    stored: bool = False
    questions: Sequence[Question] = ()
    dangerous: Sequence[str] = ()  # events that it seems to hold
    refusal: str = ""
    token: str = ""  # stands for all that a preview shows


class _Changed(InputError):
    """The load would not do what its preview showed."""


def read_upload(
    context: Context,
    account: Account,
    upload_id: str,
    options: Mapping[str, Any] | None = None,
    advance: Advance | None = None,
) -> Read:
    """A preview, after `options` have been laid over the file's own."""
    if options:
        pending.restate(context, account, upload_id, options)
    return _Reader(context, account, pending.find(context, account, upload_id), advance).read(store=False)


def read_first(
    context: Context, account: Account, sent: Sequence[WaitingFile], advance: Advance | None = None
) -> Read | None:
    """Queue files that have just come."""
    return read_next(context, account, [pending.enqueue(context, each).id for each in sent], advance)


def read_next(
    context: Context, account: Account, among: Sequence[str], advance: Advance | None = None
) -> Read | None:
    """A preview of the one of these that should be loaded first, since the others may need its register."""
    own = {
        queue.place_of(context.settings, each): each.id
        for each in pending.waiting_files(context, account)
        if each.id in among and (account.is_expert or not each.held)
    }
    order = registers_first(context.settings, list(own))
    return read_upload(context, account, own[order[0]], advance=advance) if order else None


def load_and_read_next(
    context: Context,
    account: Account,
    upload_id: str,
    token: str,
    among: Sequence[str],
    advance: Advance | None = None,
) -> tuple[Read, Read | None]:
    """If it would do anything but what the preview with this `token` showed, it is previewed again."""
    reader = _Reader(context, account, pending.find(context, account, upload_id), advance)
    try:
        read = replace(reader, token=token).read(store=True)
    except _Changed:
        read = reader.read(store=False)
    with suppress(FleetrelError, OSError):  # the next file's trouble is none of this load's
        return read, read_next(context, account, among, advance) if read.stored else None
    return read, None


def load_unseen(
    context: Context, account: Account, sent: WaitingFile, *, accept: bool, dry_run: bool
) -> Read:
    """A script's file. A dry run never enters the queue."""
    file = sent if dry_run else pending.enqueue(context, sent)
    read = _Reader(context, account, file, None, accept, queued=not dry_run).read(store=not dry_run)
    if read.refusal and not dry_run:
        with context.database.write("loads") as connection:
            waiting.remove(connection, file.id)
    if read.refusal or dry_run:
        pending.delete(context, file)
    return read


def options_of(file: WaitingFile) -> dict[str, Any]:
    """For `ingest_files`."""
    layout = file.options.get("layout")
    return {**file.options, "feed": file.feed or None, "layout": layout and Layout.model_validate(layout)}


@dataclass(frozen=True)
class _Reader:
    context: Context
    account: Account
    file: WaitingFile
    advance: Advance | None
    accept: bool = False
    queued: bool = True
    token: str | None = None

    def read(self, store: bool) -> Read:
        context, account, file = self.context, self.account, self.file
        if file.held and not account.is_expert:
            return Read(file)
        path, outcome = queue.place_of(context.settings, file), self._attempt(dry_run=not store)
        if isinstance(outcome, Read):
            if store:  # it stands, whatever fails from here on
                with suppress(FleetrelError):
                    if done := pending.look_up(context, account, file.id):
                        filing.archive(context.database, context.settings, done, context.now())
            return outcome
        if isinstance(outcome, _Changed):
            raise outcome
        if isinstance(outcome, OpenQuestions):
            return self._asking(outcome)
        if isinstance(outcome, senders.Held):
            return Read(self._hold(str(outcome), outcome.dangerous))
        options = options_of(file) | {"accept": self.accept}
        if account.is_expert or senders.is_the_files_own(context, path, outcome, **options):
            return Read(file, refusal=outcome.message.replacing(str(path), file.file))
        return Read(self._hold(str(outcome), ()))

    def _asking(self, asked: OpenQuestions) -> Read:
        file, questions = self.file, asked.questions
        answers = {each.id: each.taken for each in questions} | file.options.get("answer", {})
        assumed = replace(file, options=file.options | {"answer": answers})
        likely = replace(self, file=assumed, accept=True, token=None)._attempt(dry_run=True)
        if not self.account.is_expert:
            if isinstance(likely, senders.Held):
                return Read(self._hold(str(likely), asked.dangerous))
            path = queue.place_of(self.context.settings, file)
            if not (questions := senders.safe_questions(self.context, path, questions, **options_of(file))):
                return Read(
                    self._hold("It leaves questions open that rest on others' data.", asked.dangerous)
                )
            if asked.dangerous:
                file = self._hold("It leaves questions open.", asked.dangerous, held=False)
        shown = likely.loaded if isinstance(likely, Read) else None
        return Read(file, shown, False, questions, asked.dangerous)

    def _attempt(self, dry_run: bool) -> Read | InputError:
        context, account, file = self.context, self.account, self.file
        seen: list[Read] = []

        def check(connection: Connection, loaded: Loaded) -> None:
            if not account.is_expert:
                senders.confine(connection, context.settings, account, loaded)
            (entry,) = journal.list_loads(connection, id=loaded.load)
            token = digest((entry["checksum"], file.feed, file.options, loaded.effect))
            if self.token not in (None, token):
                raise _Changed
            if file.inbox and not dry_run:  # it may have been written anew since it was held
                waiting.change(connection, file.id, checksum=entry["checksum"])
            sender = file.sent_by or "the inbox"
            sign(
                connection,
                loaded.load,
                f"Sent by {sender}{f', and loaded by {account.name}' * (sender != account.name)}.",
            )
            if loaded.needs_a_person and not account.is_expert and context.settings.mail.admin:
                text = "\n".join([f"{sender} sent it through the feed {loaded.feed}.", *loaded.problems])
                notice = jobs.Notice(f"load {loaded.load}", f"{file.file} needs a look", text)
                jobs.add_notice(connection, notice, context.now())
            own = None if account.is_expert else senders.as_sender_sees(connection, loaded)
            seen.append(Read(file, own, not dry_run, token=token))

        try:
            (outcome,) = loads.ingest_files(
                context,
                [queue.place_of(context.settings, file)],
                **options_of(file),
                dry_run=dry_run,
                accept=self.accept,
                sent_by=file.sent_by or None,
                check=check,
                progress=lambda _: nullcontext(self.advance),
            )
        except SettingsError as error:
            return InputError(error.message) if account.is_expert else senders.Held(error.message)
        if isinstance(outcome, InputError):
            return outcome
        shown = seen[-1].loaded or outcome
        return replace(seen[-1], loaded=replace(shown, load=outcome.load, summary=outcome.summary))

    def _hold(self, reason: str, dangerous: Sequence[str], held: bool = True) -> WaitingFile:
        """The administrator hears of it; and the experts, if it seems to hold a dangerous event."""
        settings, now = self.context.settings, self.context.now()
        link = settings.web.link(f"upload/{self.file.id}")
        file = replace(
            self.file, reason=f"{reason} {link or ''}".strip(), held=held, dangerous=list(dangerous)
        )
        if self.queued:
            with self.context.database.write("loads") as connection:
                queue.hold(connection, settings, file, f"The file {file.file} waits for an engineer", (), now)
                queue.warn_experts(connection, settings, now)
        return file


def withdraw_as(context: Context, name: str, load: int, forget_layout: bool = False) -> list[str]:
    told = loads.withdraw(context, load, forget_layout)
    with context.database.write("loads") as connection:
        sign(connection, load, f"Withdrawn by {name}.")
    return told


def sign(connection: Connection, load: int | None, note: str) -> None:
    """Add who did something to a load's notes."""
    for entry in journal.list_loads(connection, id=load):
        if note not in entry["notes"]:
            journal.change_load(connection, entry["id"], notes=[*entry["notes"], note])
