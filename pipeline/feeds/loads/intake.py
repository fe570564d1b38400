"""Loading one file, in one transaction."""

import dataclasses
import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from pipeline.errors import InputError, Message, Remedy
from pipeline.feeds.formats.files import name_of, open_file
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER, STANDARD, feed_names, find_feed
from pipeline.feeds.layouts.kept import check_name, keep, name_after
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.told import Told
from pipeline.feeds.loads import going_back
from pipeline.feeds.loads.attempt import Arrival, own_feed
from pipeline.feeds.loads.new_load import Progress
from pipeline.feeds.loads.set_aside import retry_rows
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.outcome import Loaded
from pipeline.feeds.sources.assigning import SentBefore
from pipeline.feeds.values.file_names import name_key
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions
from pipeline.store import Connection, Database
from pipeline.store.loading import bulk, journal, waiting


def ingest(
    database: Database,
    settings: Settings,
    path: Path | str,
    *,
    now: datetime,
    feed: str | None = None,
    dry_run: bool = False,
    progress: Progress | None = None,
    conventions: Conventions | None = None,
    answers: Mapping[str, str] | None = None,
    accept: bool = False,
    replace: bool = False,
    **said: Any,
) -> Loaded:
    """Load a file through `feed`, or through the feed that its header points to.

    A file that is refused raises InputError, or OpenQuestions, and nothing of it is stored. A dry run does
    all the work and then undoes it. `said` is more of `Told`.
    """
    told = Told(answers or {}, accept, replace, **said)
    with rehearsal(database) if dry_run else database.write("loads") as connection:
        return load_file(connection, settings, Path(path), now, feed, dry_run, progress, conventions, told)


@contextmanager
def rehearsal(database: Database) -> Iterator[Connection]:
    """A transaction that is always undone. Files loaded in it see each other."""
    with database.write("loads") as connection, bulk.attempt(connection):
        yield connection


def load_file(
    connection: Connection,
    settings: Settings,
    path: Path,
    now: datetime,
    feed: str | None,
    dry_run: bool,
    progress: Progress | None,
    conventions: Conventions | None,
    told: Told | None = None,
    check: Callable[[Loaded], None] = lambda _: None,
) -> Loaded:
    """`check` sees the result before any answer is kept, and may refuse it."""
    told, checksum = told or Told(), _checksum(path)
    if feed is not None and feed not in feed_names(settings):
        check_name(feed)
    given = conventions.model_dump(exclude_none=True) if conventions else {}
    copies = journal.list_loads(connection, checksum=checksum, withdrawn_at=None)
    copies = [each for each in copies if not _of_another_fleet(each, name_of(path))]
    copy = _copy_in_feed(settings, copies, feed)
    if copy:
        given = copy["conventions"] | given
    arrival = Arrival(connection, settings, path, checksum, now, given, told, progress, copies, copy)
    if copy:
        arrival = going_back.with_its_copy(arrival, copy, feed)
    try:
        loaded = _take(arrival, copy, feed, dry_run, check)
    except SentBefore as twin:  # saved anew, with the same cells
        (copy,) = journal.list_loads(connection, id=twin.load)
        if going_back.goes_back(arrival, copy, twin.later, feed):
            loaded = _take(going_back.anew(arrival, copy), copy, feed, dry_run, check)
        else:
            check(loaded := _again(Change(connection, settings, now), copy, path))
    if dry_run or loaded.load is None:
        return dataclasses.replace(loaded, load=None, problems=list(map(_unstored, loaded.problems)))
    waiting.mark_loaded(connection, checksum, feed, loaded.feed, loaded.load)
    return loaded


def _of_another_fleet(load: journal.Entry, file: str) -> bool:
    """Files that name no fleet may be equal by chance, and only their names then tell them apart."""
    return "fleet" in (load["answers"] or {}) and "" != name_key(file) != name_key(load["file"])


def _copy_in_feed(
    settings: Settings, copies: Sequence[journal.Entry], feed: str | None
) -> journal.Entry | None:
    """The latest load of the same bytes."""
    loads_as = find_feed(settings, feed).layout.loads_as if feed and feed in feed_names(settings) else None
    return next((copy for copy in reversed(copies) if feed is None or copy["feed"] in (feed, loads_as)), None)


def _take(
    arrival: Arrival,
    copy: journal.Entry | None,
    feed: str | None,
    dry_run: bool,
    check: Callable[[Loaded], None],
) -> Loaded:
    named = feed or (own_feed(copy) if copy else None)
    if arrival.earlier and arrival.is_read_as(arrival.earlier):
        shown = arrival.attempt(named, keep=False).loaded if dry_run else Loaded("", "")
        loaded = _again(
            Change(arrival.connection, arrival.settings, arrival.now), arrival.earlier, arrival.path
        )
        check(loaded := dataclasses.replace(loaded, readings=shown.readings, summary=shown.summary))
        return loaded
    with bulk.attempt(arrival.connection) as attempt:
        loaded = _load(arrival, feed if arrival.earlier else named, dry_run, check)
        attempt.kept = True
    return loaded


def _unstored(problem: str) -> str:
    """What is only tried cannot be withdrawn."""
    message = Message(problem)
    return Message(message.text, *(each for each in message.remedies if each.name != "withdraw"))


def _load(arrival: Arrival, feed: str | None, dry_run: bool, check: Callable[[Loaded], None]) -> Loaded:
    """What a person says is kept as a feed. Its files load in it, unless they continue the standard feed."""
    settings, told, file = arrival.settings, arrival.told, name_of(arrival.path)
    is_new = feed is not None and feed not in feed_names(settings)
    with bulk.attempt(arrival.connection) as attempt:
        named = feed or (own_feed(arrival.earlier) if arrival.earlier else None)
        loaded, opened, interview, continues = arrival.attempt(named, keep=True)
        if feed and is_new and not (told.accept or told.answers or told.overrules):
            find_feed(settings, feed)  # which says that there is none
        laid_out = not opened.mends and (told.overrules or interview.used.get("same-layout") == "yes")
        keeper, loads_as = opened.keeper, None
        if (interview.to_keep or laid_out) and not feed and keeper == STANDARD:
            keeper, loads_as = name_after(settings, file), STANDARD if continues else None
        attempt.kept = keeper == opened.keeper or continues
    if not attempt.kept:
        loaded = arrival.attempt(keeper, keep=True).loaded
    check(loaded)
    if (interview.to_keep or laid_out or is_new) and not dry_run:
        layout = opened.layout.lasting if laid_out else Layout()
        said = {"header": list(opened.header), "answers": interview.to_keep, "loads_as": loads_as}
        path = keep(settings, keeper, file, layout.model_copy(update=said), opened.kept)
        kept_in = path.relative_to(settings.path(FEEDS_FOLDER).parent).as_posix()
        what = "The layout is" if laid_out else "The answers are"
        note = f"{what} kept in {kept_in}, for later files with this header."
        return dataclasses.replace(loaded, notes=[*loaded.notes, note])
    return loaded


def withdraw(database: Database, settings: Settings, load_id: int, *, now: datetime) -> list[str]:
    """Take back a load, so that what it superseded counts again. Gives sentences on what happened."""
    with database.write("loads") as connection:
        found = journal.list_loads(connection, id=load_id) if 0 < load_id < 2**31 else []
        if not found or found[0]["withdrawn_at"]:
            state = "was withdrawn already" if found else "does not exist"
            raise InputError(f"Load {load_id} {state}.", Remedy("See which there are: {}", "loads"))
        change = Change(connection, settings, now)
        notes = change.retire(load_id)
        fixes = [other for other in journal.withdraw_empty_loads(connection, now) if other != load_id]
        change.finish()
    return [
        f"Load {load_id} ({found[0]['file']}) is withdrawn. What it superseded counts again.",
        *(f"Load {other}, which fixed rows of it, is withdrawn too." for other in fixes),
        *notes,
    ]


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with open_file(path) as stream:
        while block := stream.read(2**20):
            digest.update(block)
    return digest.hexdigest()


def _again(change: Change, earlier: journal.Entry, path: Path) -> Loaded:
    retried = retry_rows(change, load_id=earlier["id"])
    change.finish()
    known = earlier["added"] + earlier["unchanged"] + earlier["corrected"]
    return Loaded(
        name_of(path),
        earlier["feed"],
        added=sum(result.added for result in retried),
        unchanged=known + sum(result.unchanged for result in retried),
        corrected=sum(result.corrected for result in retried),
        set_aside=journal.list_loads(change.connection, id=earlier["id"])[0]["set_aside"],
        load=earlier["id"],
        notes=[f"This is the file of load {earlier['id']} ({earlier['file']}) again."],
        problems=[problem for result in retried for problem in result.problems],
        repeated=True,
        source=earlier["source"],
    )
