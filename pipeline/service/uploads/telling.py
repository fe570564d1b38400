"""Telling the office of a sender's file that needs a person. The next run mails it."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.feeds import Loaded
from pipeline.jobs.admin import notify
from pipeline.jobs.inbox.held import warn_of
from pipeline.jobs.inbox.memory import Hold
from pipeline.service.context import Context
from pipeline.service.uploads import shelf
from pipeline.service.uploads.shelf import Upload
from pipeline.store.jobs import Notice


def tell_of_waiting(context: Context, upload: Upload, reason: str, dangerous: Sequence[str]) -> Upload:
    """The administrator hears of it; and the experts, once, if it seems to hold a dangerous event."""
    settings, now = context.settings, context.now()
    link = settings.web.link(f"upload/{upload.id}") or "Open it under Load a file."
    text = "\n".join(
        [f"{upload.by} sent it to the feed {upload.feed}, and nothing of it is stored.", reason, link]
    )
    title = f"The file {upload.file} waits for an engineer"
    notify(
        context.database, settings, Notice(f"upload {upload.id}", title, "\n".join([*dangerous, text])), now
    )
    if dangerous and not upload.dangerous:
        with context.database.write("jobs") as connection:
            hold = Hold(circumstances="", questions=text, dangerous=list(dangerous))
            warn_of(connection, settings, shelf.path_of(context, upload), hold, now)
    return shelf.keep(context, replace(upload, dangerous=upload.dangerous or list(dangerous)))


def tell_of_problems(context: Context, upload: Upload, loaded: Loaded) -> None:
    text = "\n".join([f"{upload.by} sent it through the feed {loaded.feed}.", *loaded.problems])
    notice = Notice(f"load {loaded.load}", f"{upload.file} needs a look", text)
    notify(context.database, context.settings, notice, context.now())
