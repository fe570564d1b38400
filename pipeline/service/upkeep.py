"""Looking after a workspace: checking it, backing it up, and moving it to PostgreSQL."""

from collections.abc import Callable
from pathlib import Path

from pipeline.errors import UsageError
from pipeline.jobs.check import Checked, check_all
from pipeline.jobs.upkeep import make_backup, move_to_postgres
from pipeline.service.context import Context
from pipeline.settings.mail import mailbox


def check(context: Context, *, to: str | None = None) -> list[Checked]:
    """Try the settings, folders, database and mail server. With `to`, a test message goes there."""
    try:
        address = to and str(mailbox(to))
    except ValueError as error:
        raise UsageError(str(error)) from None
    return list(check_all(context.settings, context.now(), address))


def backup(context: Context, target: Path | str | None = None) -> Path:
    """The whole workspace, if `target` ends in .zip. Else a copy of a SQLite database, by default dated."""
    return make_backup(context.settings, Path(target) if target else None, context.now())


def move(
    context: Context, url: str, *, progress: Callable[[str], None] = lambda _: None
) -> tuple[str, dict[str, int]]:
    """Copy everything from SQLite to an empty PostgreSQL database. Gives its name, and the rows by table."""
    return move_to_postgres(context.settings, url, progress)
