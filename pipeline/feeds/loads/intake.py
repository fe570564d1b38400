"""Loading one file, in one transaction."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from pipeline.errors import InputError
from pipeline.feeds.formats.files import open_file
from pipeline.feeds.layouts.catalog import find_feed
from pipeline.feeds.loads.change import Change
from pipeline.feeds.loads.new_load import Progress, load_sheets
from pipeline.feeds.loads.opening import Opened, open_for_feed
from pipeline.feeds.loads.outcome import Loaded
from pipeline.feeds.loads.set_aside import retry_rows
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions, Feed
from pipeline.store import Connection, Database
from pipeline.store.loading import bulk, journal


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
) -> Loaded:
    """Load a file through `feed`, or through the feed that its header points to.

    A file that is refused raises InputError, and nothing of it is stored. A dry run does all the work
    and then undoes it.
    """
    with rehearsal(database) if dry_run else database.write("loads") as connection:
        return load_file(connection, settings, Path(path), now, feed, dry_run, progress, conventions)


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
) -> Loaded:
    checksum, stamp = _checksum(path), _stamp(path)
    given = conventions.model_dump(exclude_none=True) if conventions else {}
    change = Change(connection, settings, now)
    copies = journal.list_loads(connection, checksum=checksum, withdrawn_at=None)
    earlier = next((copy for copy in copies if feed in (None, copy["feed"])), None)
    if earlier:
        feed, given = earlier["feed"], earlier["conventions"] | given

    def read(keep: bool) -> Loaded:
        with (
            bulk.attempt(connection) as attempt,
            open_for_feed(connection, settings, path, feed, given) as opened,
        ):
            _refuse_second_feed(change, opened, path, copies)
            load_id, notes = _begin(change, opened, path, checksum, None if opened.mends else earlier)
            loaded = load_sheets(change, opened, load_id, progress)
            journal.change_load(connection, load_id, notes=[*notes, *loaded.notes])
            if _stamp(path) != stamp:
                raise InputError(
                    f"{path.name}: the file changed while it was read. Load it once it is complete."
                )
            attempt.kept = keep
        return replace(loaded, notes=[*notes, *loaded.notes])

    if earlier and earlier["fingerprint"] == find_feed(settings, earlier["feed"], given).fingerprint(
        settings
    ):
        readings = read(keep=False).readings if dry_run else ()
        loaded = replace(_again(Change(connection, settings, now), earlier, path), readings=readings)
    else:
        loaded = read(keep=True)
    return replace(loaded, load=None) if dry_run else loaded


def withdraw(database: Database, settings: Settings, load_id: int, *, now: datetime) -> list[str]:
    """Take back a load, so that what it superseded counts again. Gives sentences on what happened."""
    with database.write("loads") as connection:
        found = journal.list_loads(connection, id=load_id) if 0 < load_id < 2**31 else []
        if not found or found[0]["withdrawn_at"]:
            state = "was withdrawn already" if found else "does not exist"
            raise InputError(f"Load {load_id} {state}. See which there are: fleetrel loads")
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


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _begin(
    change: Change, opened: Opened, path: Path, checksum: str, earlier: journal.Entry | None
) -> tuple[int, list[str]]:
    """A new load; or the earlier one of the same bytes, emptied, so that the file keeps its rank."""
    how = {"fingerprint": opened.feed.fingerprint(change.settings), "conventions": dict(opened.conventions)}
    if not earlier:
        origin = {"feed": opened.feed.name, "file": path.name, "checksum": checksum, "loaded_at": change.now}
        return journal.add_load(change.connection, **origin, **how), []
    change.retire(earlier["id"])
    journal.change_load(change.connection, earlier["id"], **how, added=0, unchanged=0, corrected=0)
    fixes = [
        other
        for other in journal.withdraw_empty_loads(change.connection, change.now)
        if other != earlier["id"]
    ]
    journal.change_load(change.connection, earlier["id"], withdrawn_at=None)
    notes = [f"The feed has changed since load {earlier['id']}, so the file was read anew in its place."]
    return earlier["id"], notes + [f"Load {other}, which fixed rows of it, is withdrawn." for other in fixes]


def _again(change: Change, earlier: journal.Entry, path: Path) -> Loaded:
    retried = retry_rows(change, load_id=earlier["id"])
    change.finish()
    known = earlier["added"] + earlier["unchanged"] + earlier["corrected"]
    return Loaded(
        path.name,
        earlier["feed"],
        added=sum(result.added for result in retried),
        unchanged=known + sum(result.unchanged for result in retried),
        corrected=sum(result.corrected for result in retried),
        set_aside=journal.list_loads(change.connection, id=earlier["id"])[0]["set_aside"],
        load=earlier["id"],
        notes=[f"This is the file of load {earlier['id']} ({earlier['file']}) again."],
        problems=[problem for result in retried for problem in result.problems],
    )


def _refuse_second_feed(change: Change, opened: Opened, path: Path, copies: Sequence[journal.Entry]) -> None:
    """Two feeds may read one file for different records, or for different fleets or operators."""
    feeds = change.settings.feeds
    new = feeds.get(opened.feed.name, Feed())
    types = {record.type for match in opened.matches for record in match.records}
    for copy in (copy for copy in copies if copy["feed"] != opened.feed.name):
        old = feeds.get(copy["feed"], Feed())
        apart = any(a and b and a != b for a, b in ((old.fleet, new.fleet), (old.operator, new.operator)))
        sheets = journal.list_sheets(change.connection, load_id=copy["id"], standing=True)
        if not apart and any(sheet["rows"] and types & set(sheet["records"].split(";")) for sheet in sheets):
            raise InputError(
                f"{path.name}: this file is already loaded through the feed {copy['feed']}, and would count "
                f"twice. To change its feed, first run: fleetrel withdraw {copy['id']}"
            )
