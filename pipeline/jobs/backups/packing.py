"""Making the archive. It holds no secret, and its settings name nothing outside it."""

import hashlib
import json
import os
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.errors import InputError
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER
from pipeline.jobs.inbox.queue import uploads_folder
from pipeline.jobs.outcome import Level, Line
from pipeline.settings import SETTINGS_FILE, Settings
from pipeline.settings.editing import edited
from pipeline.settings.fields import Place, paths_in
from pipeline.settings.mail_secrets import SERVERS_FILE
from pipeline.settings.source import OWN_FOLDER
from pipeline.store import Database, migrate, open_database
from pipeline.store.transfer import back_up, checked, copy_rows
from pipeline.text import readable

FORMAT = 1
DATABASE, MANIFEST = "fleetrel.db", "manifest.json"
_BLOCK = 2**20


def pack(database: Database, settings: Settings, target: Path, now: datetime) -> Path:
    """`target` appears only when it is whole, and only its owner can read it."""
    if target.exists():
        raise InputError(f"{target} exists already, and a backup overwrites nothing. Name another file.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=target.parent, prefix=".backup-") as scratch:
        copy, archive = Path(scratch, DATABASE), Path(scratch, "archive")
        _copy_database(database, settings, copy)
        places, text = _places(settings)
        (Path(scratch) / SETTINGS_FILE).write_bytes(text)
        files = {DATABASE: copy, SETTINGS_FILE: Path(scratch, SETTINGS_FILE)}
        files = dict(_files(places, Path(scratch))) | files
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
            digests = {name: digest for name, file in files.items() if (digest := _add(packed, name, file))}
            about = {"format": FORMAT, "schema": migrate.revisions()[-1], "made_at": now.isoformat()}
            packed.writestr(MANIFEST, json.dumps({**about, "files": digests}, indent=1))
        archive.chmod(0o600)
        with archive.open("r+b") as stream:
            os.fsync(stream.fileno())
        return archive.replace(target)


def dated_name(settings: Settings, now: datetime) -> Path:
    return (
        settings.path(settings.schedule.backups)
        / f"fleetrel-{now.astimezone(settings.zone):%Y-%m-%d-%H%M%S}.zip"
    )


def keep_daily(database: Database, settings: Settings, now: datetime) -> Iterator[Line]:
    """Older daily ones are deleted only once today's is there."""
    folder = settings.path(settings.schedule.backups)
    target = folder / f"daily-{now.astimezone(settings.zone):%Y-%m-%d}.zip"
    if not target.exists():
        yield Line(Level.DONE, f"Backup: {pack(database, settings, target, now)}")
        dailies = sorted(each for each in folder.glob("daily-????-??-??.zip") if each <= target)
        for old in dailies[: -settings.schedule.daily_backups]:
            old.unlink()


def has_usual_database(settings: Settings) -> bool:
    return settings.source.values.get("database", DATABASE) in (DATABASE, f"sqlite:///{DATABASE}")


def _copy_database(database: Database, settings: Settings, copy: Path) -> None:
    if database.file:
        back_up(database.file, copy)
    else:
        with open_database(settings.model_copy(update={"database": str(copy)})) as own:
            copy_rows(database, own)
        checked(copy)


def _places(settings: Settings) -> tuple[dict[str, Path], bytes]:
    """The files and folders by their names in the archive, and settings that find them there."""
    own = (settings.path(FEEDS_FOLDER), uploads_folder(settings), settings.own_file(SERVERS_FILE))
    places = {each.relative_to(settings.folder).as_posix(): each for each in own}
    edits: dict[Place, str] = {} if has_usual_database(settings) else {("database",): DATABASE}
    for place, stated in paths_in(settings):
        path = Path(os.path.normpath(settings.path(stated)))
        if settings.folder in path.parents:
            name = path.relative_to(settings.folder).as_posix()
        else:
            name = f"outside/{'-'.join(map(str, place))}/{path.name or 'files'}"
        if name != stated.as_posix():
            edits[place] = name
        if place != ("schedule", "backups") and path not in (settings.folder, *settings.folder.parents):
            places[name] = path
    return places, edited(settings, edits).source.content if edits else settings.source.content


def _files(places: dict[str, Path], scratch: Path) -> Iterator[tuple[str, Path]]:
    for name, path in places.items():
        if path.is_file():
            yield name, path
        for file in sorted(path.rglob("*")):
            within = file.relative_to(path)
            if file.is_file() and not file.is_symlink() and not {OWN_FOLDER, scratch.name} & {*within.parts}:
                yield f"{name}/{readable(within.as_posix())}".replace("\\", "_"), file


def _add(packed: zipfile.ZipFile, name: str, file: Path) -> str:
    """Gives its digest, or nothing if a run has moved the file meanwhile."""
    with suppress(FileNotFoundError), file.open("rb") as source:
        entry, digest = zipfile.ZipInfo.from_file(file, name, strict_timestamps=False), hashlib.sha256()
        entry.compress_type = zipfile.ZIP_DEFLATED
        with packed.open(entry, "w", force_zip64=True) as stream:
            while block := source.read(_BLOCK):
                digest.update(block)
                stream.write(block)
        return digest.hexdigest()
    return ""
