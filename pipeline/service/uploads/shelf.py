"""Files that were sent and are not loaded yet. They lie beside the settings, and outlast a restart."""

import dataclasses
import filecmp
import hashlib
import itertools
import json
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO

from pipeline.errors import InputError, Remedy, suggest
from pipeline.feeds import feed_names
from pipeline.jobs.inbox.arrivals import survey
from pipeline.render.pages import write_whole
from pipeline.service.context import Context
from pipeline.service.uploads.names import safe_name
from pipeline.service.users import Account, key_of
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import validated
from pipeline.text import readable

MOST_WAITING = 40  # for each account


@dataclass(frozen=True)
class Upload:
    id: str
    file: str
    by: str
    sent_at: datetime
    feed: str  # empty if the header is to pick it
    replace: bool = False
    answers: dict[str, str] = field(default_factory=dict)
    conventions: dict[str, str] = field(default_factory=dict)  # options of `ingest`, such as `encoding`
    held: str = ""  # why only an expert can go on with a sender's file; the sender must not read this
    dangerous: list[str] = field(default_factory=list)  # what the experts have been warned that it holds
    origin: str = ""  # the file in an inbox that it is a copy of

    def is_open_to(self, account: Account) -> bool:
        return account.is_expert or (key_of(self.by) == account.key and self.feed in account.feeds)


def receive(
    context: Context, account: Account, name: str, content: IO[bytes], feed: str, replace: bool
) -> Upload:
    """The same file from the same person takes the place of its earlier copy."""
    _check_feed(context, account, feed)
    if sum(key_of(each.by) == account.key for each in waiting(context, account)) >= MOST_WAITING:
        raise InputError(f"{MOST_WAITING} of your files wait already. Load or discard some of them first.")
    name, digest = safe_name(name), hashlib.sha256(repr((account.key, feed, name)).encode())
    arriving = _shelf(context) / f"{secrets.token_hex(8)}.partial"
    arriving.parent.mkdir(parents=True, exist_ok=True)
    try:
        with arriving.open("wb") as stream:
            while block := content.read(2**20):
                digest.update(block)
                stream.write(block)
        upload = Upload(digest.hexdigest()[:24], name, account.name, context.now(), feed, replace)
        if not (path := path_of(context, upload)).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            arriving.replace(path)
    finally:
        arriving.unlink(missing_ok=True)
    warned = next((each.dangerous for each in _all(context) if each.id == upload.id), [])
    return keep(context, dataclasses.replace(upload, dangerous=warned))


def from_inbox(context: Context, account: Account, path: str) -> Upload:
    """A copy of a file that is held there, so that its questions can be answered."""
    for arrival in (each for each in survey(context.settings).arrivals if readable(str(each.path)) == path):
        with arrival.path.open("rb") as content:
            upload = receive(context, account, arrival.path.name, content, arrival.feed or "", False)
        return keep(context, dataclasses.replace(upload, origin=str(arrival.path)))
    raise InputError("This file is no longer held in the inbox.")


def restate(
    context: Context,
    account: Account,
    upload: Upload,
    feed: str,
    replace: bool,
    conventions: Mapping[str, str],
) -> Upload:
    """Say how a file that waits is to be read."""
    _check_feed(context, account, feed)
    given = {name: value for name, value in conventions.items() if value}
    validated(Conventions, given, "The options")
    return keep(context, dataclasses.replace(upload, feed=feed, replace=replace, conventions=given))


def waiting(context: Context, account: Account) -> list[Upload]:
    """Oldest first."""
    found = (each for each in _all(context) if each.is_open_to(account))
    return sorted(found, key=lambda each: (each.sent_at, each.file))


def find(context: Context, account: Account, upload_id: str) -> Upload:
    for upload in (each for each in waiting(context, account) if each.id == upload_id):
        return upload
    raise InputError("This file no longer waits: it was loaded or discarded.", Remedy("See: {}", "loads"))


def keep(context: Context, upload: Upload) -> Upload:
    about = asdict(upload) | {"sent_at": upload.sent_at.isoformat()}
    write_whole(_shelf(context) / upload.id / "about.json", json.dumps(about))
    return upload


def discard(context: Context, upload: Upload) -> None:
    shutil.rmtree(_shelf(context) / upload.id, ignore_errors=True)


def archive(context: Context, upload: Upload, feed: str) -> None:
    """Beside the files that came through the inbox."""
    settings = context.settings
    folder = (
        settings.path(settings.schedule.archive) / feed / f"{context.now().astimezone(settings.zone):%Y-%m}"
    )
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # or the next run finds it loaded, and archives it
        if upload.origin and filecmp.cmp(upload.origin, path_of(context, upload), shallow=False):
            Path(upload.origin).unlink()
    stem, dot, suffixes = upload.file.partition(".")
    names = (f"{stem}{f' ({n})' * (n > 1)}{dot}{suffixes}" for n in itertools.count(1))
    shutil.move(
        path_of(context, upload), next(folder / name for name in names if not (folder / name).exists())
    )
    discard(context, upload)


def path_of(context: Context, upload: Upload) -> Path:
    """Under its own name, which its rows are traced to."""
    return _shelf(context) / upload.id / "file" / upload.file


def _check_feed(context: Context, account: Account, feed: str) -> None:
    known = feed_names(context.settings) if account.is_expert else account.feeds
    if feed not in known and (feed or not account.is_expert):
        raise InputError(f"'{feed}' is not a feed that you can send to. {suggest(feed, known)}")


def _all(context: Context) -> Iterator[Upload]:
    for file in _shelf(context).glob("*/about.json"):
        with suppress(OSError, ValueError):  # it was loaded this moment
            about = json.loads(file.read_bytes())
            yield Upload(**about | {"sent_at": datetime.fromisoformat(about["sent_at"])})


def _shelf(context: Context) -> Path:
    return context.settings.own_file("uploads")
