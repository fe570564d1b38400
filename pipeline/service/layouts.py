"""The layouts and answers that are kept for later files: reading their loads again, and forgetting them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import InputError, Remedy
from pipeline.feeds.layouts import kept
from pipeline.feeds.loads.attempt import own_feed
from pipeline.jobs.inbox import queue
from pipeline.service.context import Context
from pipeline.service.uploads import pending
from pipeline.service.users import Account
from pipeline.store import Connection
from pipeline.store.loading import journal
from pipeline.text import listing

_MOST_AT_ONCE = pending.MOST_WAITING - 4


@dataclass(frozen=True)
class KeptLayout:
    kept: kept.Kept
    loads: Sequence[journal.Entry]  # of files with its header, withdrawn or not, the latest last


def kept_layouts(context: Context) -> list[KeptLayout]:
    found = [each for each in kept.kept_for(context.settings) if each.can_be_forgotten]
    with context.database.read() as connection:
        loads = _with_headers(connection)
    return [
        KeptLayout(
            each,
            [
                load
                for load, headers in loads
                if load["feed"] in (each.feed, each.layout.loads_as) and each.fits(headers)
            ],
        )
        for each in found
    ]


def layouts_of(context: Context, load: int) -> list[KeptLayout]:
    return [each for each in kept_layouts(context) if any(own["id"] == load for own in each.loads)]


def forget_layout(context: Context, load: int) -> list[str]:
    """What is kept for files like that of a load. No stored record changes."""
    found = layouts_of(context, load)
    for each in found:
        kept.forget(context.settings, each.kept)
    return [
        "Its layout is forgotten: the next such file is understood afresh."
        if found
        else "No layout was kept for it."
    ]


def loads_like(context: Context, load: int) -> list[journal.Entry]:
    """The other standing loads of its feed with its header."""
    with context.database.read() as connection:
        loads = _with_headers(connection)
    known = {
        (own["feed"], kept.signature(each)) for own, all_ in loads if own["id"] == load for each in all_[:1]
    }
    return [
        other
        for other, headers in loads
        if other["id"] != load
        and not other["withdrawn_at"]
        and any((other["feed"], kept.signature(each)) in known for each in headers)
    ]


def queue_again(context: Context, account: Account, load: int, others: bool) -> tuple[str, list[str]]:
    """Let its original wait again, with those of the `others` like it. Gives its id, and what is left out.

    A file that is loaded once more under another layout takes the place of its earlier reading.
    """
    with context.database.read() as connection:
        entries = journal.list_loads(connection, id=load, withdrawn_at=None)
    entries += loads_like(context, load) * others
    found = [(entry, path) for entry in entries if (path := _original(context, entry))]
    if not found or found[0][0]["id"] != load:
        raise InputError(
            "Its file is not in the archive, since a command loaded it.",
            Remedy("Send it once more, and change how it is read on its preview: {}", "ingest"),
        )
    queued = {entry["id"]: _queued(context, account, entry, path) for entry, path in found[:_MOST_AT_ONCE]}
    left = [entry["file"] for entry in entries if entry["id"] not in queued]
    return queued[load], [f"These are left for you to send once more: {listing(left)}."] * bool(left)


def _queued(context: Context, account: Account, load: journal.Entry, path: Path) -> str:
    feed, told = own_feed(load) or "", {n: each for n, each in (load["answers"] or {}).items() if n[0] != "-"}
    with path.open("rb") as content:
        file = pending.receive(
            context, account, load["file"], content, feed, answer=told, **load["conventions"] or {}
        )
    return pending.enqueue(context, file).id


def _with_headers(connection: Connection) -> list[tuple[journal.Entry, list[Sequence[str]]]]:
    """Each load with the header that its layout is known by, and then those of its sheets."""
    sheets: dict[int, list[Sequence[str]]] = {}
    for sheet in reversed(journal.list_sheets(connection)):
        sheets.setdefault(sheet["load_id"], []).append(sheet["header"] or [])
    return [
        (load, list(filter(None, [(load["layout"] or {}).get("header"), *sheets.get(load["id"], ())])))
        for load in journal.list_loads(connection)
    ]


def _original(context: Context, load: journal.Entry) -> Path | None:
    """The archive may have numbered its name."""
    settings, start = context.settings, load["file"].partition(".")[0][:40]
    named = (
        each for each in settings.path(settings.schedule.archive).rglob("*") if each.name.startswith(start)
    )
    return next((each for each in named if queue.checksum_of(each) == load["checksum"]), None)
