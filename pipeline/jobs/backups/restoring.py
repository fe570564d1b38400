"""Unpacking an archive. All of it is verified before any of it takes its place."""

import hashlib
import json
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

from pipeline.errors import InputError, SettingsError
from pipeline.jobs.backups.packing import DATABASE, FORMAT, MANIFEST, has_usual_database
from pipeline.jobs.inbox import replays
from pipeline.settings import SETTINGS_FILE, Settings, load_settings
from pipeline.settings.editing import edited, write_settings
from pipeline.settings.fields import paths_in
from pipeline.settings.mail_secrets import SERVERS_FILE
from pipeline.settings.source import OWN_FOLDER
from pipeline.store import migrate, open_database
from pipeline.store.changes import log_change
from pipeline.store.transfer import checked, copy_rows

_OWN_FILES = re.compile(rf"{re.escape(OWN_FOLDER)}/(uploads/.*|{re.escape(SERVERS_FILE)})", re.DOTALL)


@dataclass(frozen=True)
class Restored:
    folder: Path
    made_at: datetime  # of the backup
    files: int
    database: str


def restore(archive: Path, folder: Path, db: str | None, by: str, now: datetime) -> Restored:
    """Into an empty folder; with `db`, the rows go into that empty database."""
    if folder.exists() and not (folder.is_dir() and all(each.samefile(archive) for each in folder.iterdir())):
        raise InputError(f"{folder} is not empty, and a restore overwrites nothing. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with unpacked(archive, folder, by, now) as (settings, made_at, files):
        name = str(folder / DATABASE)
        if db:
            with (
                open_database(settings) as source,
                open_database(settings.model_copy(update={"database": db})) as target,
            ):
                copy_rows(source, target)
                name = target.name.replace(":***@", "@")
            settings.path(DATABASE).unlink()
            write_settings(edited(settings, {("database",): name}))
        for each in settings.folder.iterdir():
            each.rename(folder / each.name)
    return Restored(folder, made_at, files, name)


@contextmanager
def unpacked(archive: Path, within: Path, by: str, now: datetime) -> Iterator[tuple[Settings, datetime, int]]:
    """A workspace in a temporary folder: its settings, when it was packed, and its number of files."""
    with TemporaryDirectory(dir=within, prefix=".restore-") as scratch:
        folder = Path(scratch)
        try:
            with zipfile.ZipFile(archive) as packed:
                about = _manifest(packed, folder)
                for name, digest in about["files"].items():
                    _extract(packed, name, digest, folder)
            made_at, settings = datetime.fromisoformat(about["made_at"]), _settings_in(folder)
        except (InputError, SettingsError) as error:
            raise InputError(f"Nothing was restored. {archive.name}: {error}") from None
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
            RuntimeError,
            AttributeError,
        ):
            raise InputError(
                f"Nothing was restored. {archive.name} is damaged, or is no backup of a whole workspace."
            ) from None
        with open_database(settings) as database, database.write("loads") as connection:
            replays.note_restore(connection)
            log_change(
                connection, now, by, f"Restored {archive.name}, the backup of {made_at:%Y-%m-%d %H:%M %Z}."
            )
        yield settings, made_at, len(about["files"])


def _manifest(packed: zipfile.ZipFile, folder: Path) -> dict[str, Any]:
    about: dict[str, Any] = json.loads(packed.read(MANIFEST))
    if about["format"] > FORMAT or about["schema"] not in migrate.revisions():
        raise InputError("a newer fleetrel made it. Upgrade fleetrel first.")
    for name in packed.namelist():
        private = PureWindowsPath(name.casefold()).parts[:1] == (OWN_FOLDER,)
        if _leads_outside(name) or (private and not _OWN_FILES.fullmatch(name)):
            raise InputError(f"it holds the path {name!r}, which leads outside a workspace's files.")
    if sorted(packed.namelist()) != sorted({MANIFEST, DATABASE, SETTINGS_FILE, *about["files"]}):
        raise InputError("it is damaged: files were added to it, or taken from it.")
    if sum(each.file_size for each in packed.infolist()) > shutil.disk_usage(folder).free:
        raise InputError("the disk has too little room for it.")
    return about


def _extract(packed: zipfile.ZipFile, name: str, digest: str, folder: Path) -> None:
    with Path(packed.extract(name, folder)).open("rb") as stream:
        if hashlib.file_digest(stream, "sha256").hexdigest() != digest:
            raise InputError(f"it is damaged: {name} is not as it was packed.")


def _settings_in(folder: Path) -> Settings:
    settings = load_settings(folder / SETTINGS_FILE, folder / DATABASE)
    named = [str(path) for _, path in paths_in(settings)]
    if not has_usual_database(settings) or any(map(_leads_outside, named)):
        raise InputError("its settings name a path that leads outside the workspace.")
    if (verdict := checked(folder / DATABASE)) != "ok":
        raise InputError(f"its database is damaged ({verdict}).")
    return settings


def _leads_outside(name: str) -> bool:
    """On any system: a Windows path knows both slashes, and drives."""
    path = PureWindowsPath(name)
    return bool(path.anchor) or ".." in path.parts or name.startswith("~")
