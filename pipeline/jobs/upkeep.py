"""Backing up a workspace's database, and moving it to PostgreSQL."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from pipeline.delivery.rounds import messages_under_way
from pipeline.errors import InputError, StoreError
from pipeline.jobs.backups.packing import pack
from pipeline.settings import Settings, database_url
from pipeline.store import open_database
from pipeline.store.locks import turn
from pipeline.store.transfer import back_up, copy_rows

_WAIT_SECONDS = 60


def make_backup(settings: Settings, target: Path | None, now: datetime) -> Path:
    """`target` is a new file, or a folder for a dated one. Only a zip has more than the database."""
    if target and target.suffix.lower() == ".zip":
        if database_url(settings.database, settings.folder).startswith("sqlite:///"):
            _sqlite_file(settings, "")
        with open_database(settings) as database:
            return pack(database, settings, target, now)
    file = _sqlite_file(
        settings, "The database is PostgreSQL. Name a FILE.zip, or use pg_dump --format=custom."
    )
    target = target or settings.path(settings.schedule.backups)
    if target.is_dir() or not target.suffix:
        target /= f"{file.stem}-{now.astimezone(settings.zone):%Y-%m-%d-%H%M%S}.db"
    if target.exists():
        raise InputError(f"{target} exists already, and a backup overwrites nothing. Name another file.")
    target.parent.mkdir(parents=True, exist_ok=True)
    back_up(file, target)
    return target


def move_to_postgres(
    settings: Settings, url: str, progress: Callable[[str], None]
) -> tuple[str, dict[str, int]]:
    """The new database's URL without its password, and the rows copied into each table."""
    _sqlite_file(settings, "The database is PostgreSQL already. To move it, use pg_dump and pg_restore.")
    if not url.startswith("postgres") or "://" not in url:
        raise InputError("The target must be a URL like postgresql://user@host/name.")
    with (
        open_database(settings) as source,
        open_database(settings.model_copy(update={"database": url})) as target,
        turn(source, "run", _WAIT_SECONDS) as no_run,
    ):
        with source.read() as connection:
            sending = messages_under_way(connection)
        if sending or not no_run:
            raise StoreError("Another fleetrel is at work on this database. Stop it, then move.")
        return target.name.replace(":***@", "@"), copy_rows(source, target, progress)


def _sqlite_file(settings: Settings, otherwise: str) -> Path:
    url = database_url(settings.database, settings.folder)
    if not url.startswith("sqlite:///"):
        raise InputError(otherwise)
    file = Path(url.removeprefix("sqlite:///"))
    if not file.is_file():
        raise StoreError(f"There is no database {file}. Check the folder you are in, --config and --db.")
    return file
