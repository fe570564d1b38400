"""The workspace as a whole, from the browser: its backups, and filling an empty one from elsewhere."""

import shutil
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pipeline.errors import InputError
from pipeline.jobs.backups import packing, restoring
from pipeline.jobs.demo import build_demo
from pipeline.service.context import Context
from pipeline.settings import SETTINGS_FILE, Settings, load_settings
from pipeline.settings.editing import edited, write_settings
from pipeline.settings.fields import Place
from pipeline.settings.mail_secrets import keep_secrets
from pipeline.settings.source import OWN_FOLDER
from pipeline.settings.workspace import settings_from
from pipeline.store import open_database
from pipeline.store.accounts import find_accounts, save_account
from pipeline.store.changes import log_change
from pipeline.store.records import totals
from pipeline.store.transfer import replace_rows


@dataclass(frozen=True)
class Backup:
    path: Path
    made_at: datetime
    size: int


def backups(context: Context) -> list[Backup]:
    """The newest first."""
    files = context.settings.path(context.settings.schedule.backups).glob("*.zip")
    found = (Backup(f, datetime.fromtimestamp(f.stat().st_mtime, UTC), f.stat().st_size) for f in files)
    return sorted(found, key=lambda each: each.made_at, reverse=True)


def back_up(context: Context, by: str) -> Path:
    settings, now = context.settings, context.now()
    file = packing.pack(context.database, settings, packing.dated_name(settings, now), now)
    with context.database.write("accounts") as connection:
        log_change(connection, now, by, f"Made the backup {file.name}.")
    return file


def is_empty(context: Context) -> bool:
    with context.database.read() as connection:
        return totals.newest_load(connection) is None


def restore(context: Context, archive: Path, by: str) -> str:
    """Into this workspace while it is empty, and else into a new folder within it. Gives what to tell."""
    settings, now = context.settings, context.now()
    if not is_empty(context):
        folder = settings.path(f"restored-{now.astimezone(settings.zone):%Y-%m-%d-%H%M%S}")
        restoring.restore(archive, folder, None, by, now)
        return (
            f"The backup is sound, and is restored in {folder}. This workspace is as it was. "
            "To work in the restored one, start fleetrel in that folder."
        )
    with restoring.unpacked(archive, settings.folder, by, now) as (restored, made_at, _):
        dropped = _become(context, restored, by, "")
    told = f" Only the settings file can set {', '.join(dropped)}, so that was left out." * bool(dropped)
    return f"The backup of {made_at.astimezone(settings.zone):%Y-%m-%d %H:%M} is restored and verified.{told}"


def start_simulation(context: Context, by: str) -> None:
    with TemporaryDirectory() as folder:
        build_demo(Path(folder), lambda _: None)
        shutil.rmtree(Path(folder, "data"))
        _become(
            context, load_settings(folder, Path(folder, packing.DATABASE)), by, "Loaded the simulated fleet."
        )


def end_simulation(context: Context, by: str) -> Path:
    """Leaves the accounts and nothing else. Gives the backup that is made first."""
    settings = context.settings
    if not settings.source.simulated:
        raise InputError("This is not the simulated fleet, so nothing was removed.")
    backup = back_up(context, by)
    with TemporaryDirectory() as folder:
        Path(folder, SETTINGS_FILE).write_text("[review]\napproval = true\n", "utf-8")
        empty = load_settings(folder, Path(folder, packing.DATABASE))
        _become(
            context, empty, by, f"Removed the simulated fleet, which is kept in {backup.name}.", full=True
        )
    if settings.folder in (reports := settings.path(settings.reports.folder).resolve()).parents:
        shutil.rmtree(reports, ignore_errors=True)
    return backup


def _become(context: Context, other: Settings, by: str, logged: str, full: bool = False) -> list[str]:
    """Take another workspace's rows, files and settings. The accounts that are here stay.

    So does all that the browser may not set. Gives those of the other's settings that were left out for it.
    """
    here, ours, theirs = context.settings, context.settings.source.values, other.source.values
    places: list[Place] = [("database",), ("web",), ("reports", "templates")]
    places += [("mail", name) for name in type(here.mail).model_fields if name.endswith("_env")]
    edits = {place: _at(ours, place) for place in places if _at(ours, place) != _at(theirs, place)}
    new = edited(other, edits)
    skipped = {other.path(SETTINGS_FILE), *other.folder.glob(f"{packing.DATABASE}*")}
    with open_database(other) as source, source.read() as old, context.database.write("loads") as connection:
        if totals.newest_load(connection) and not full:
            raise InputError("This workspace has data by now, so nothing was changed.")
        accounts = find_accounts(connection)
        replace_rows(old, connection)
        for account in accounts:
            save_account(connection, account)
        if logged:
            log_change(connection, context.now(), by, logged)
    for file in [each for each in other.folder.rglob("*") if each.is_file() and each not in skipped]:
        target = here.folder / file.relative_to(other.folder)
        if not target.exists() and (OWN_FOLDER not in target.parts or "uploads" in target.parts):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(file, target)
    new = settings_from(here.source.holding(new.source.content))
    keep_secrets(here, new, {})
    write_settings(new)
    return [".".join(map(str, place)) for place in edits if _at(theirs, place) and place != ("database",)]


def _at(values: Any, place: Place) -> Any:
    return _at(values.get(place[0], {}), place[1:]) if len(place) > 1 else values.get(place[0])
