"""Building the demo: a workspace with a simulated fleet, loaded and reviewed."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from pipeline.demo.cases import add_demo_cases
from pipeline.demo.files import demo_files
from pipeline.errors import InputError
from pipeline.feeds import ingest
from pipeline.jobs.reviewing.publish import Published, publish
from pipeline.settings import SETTINGS_FILE, load_settings
from pipeline.settings.source import DEMO_MARK
from pipeline.store import open_database
from pipeline.store.records import totals

_DATABASE = "fleetrel.db"
_NOW = datetime(2026, 1, 5, 6, tzinfo=UTC)  # the clock is simulated too, so that the stories stay as told


def build_demo(folder: Path, progress: Callable[[str], None], db: str | None = None) -> Published:
    """Simulated rows must never mix with real ones, so FLEETREL_DB is not heeded and `db` must be empty."""
    progress("Simulating four years of flying...")
    files, text = demo_files()
    config = folder / SETTINGS_FILE
    again = config.is_file() and DEMO_MARK in config.read_bytes()
    if not again and any((folder / name).exists() for name in (SETTINGS_FILE, _DATABASE, "data")):
        raise InputError(f"{folder} already holds a workspace or data. Name a new folder: fleetrel demo DIR")
    (folder / "data").mkdir(parents=True, exist_ok=True)
    if not again:
        config.write_text(text, encoding="utf-8")
    settings = load_settings(config, db or folder / _DATABASE)
    with open_database(settings) as database:
        with database.read() as connection:
            if db and totals.newest_load(connection):
                raise InputError(f"Database {database.name} already holds data. Give the demo an empty one.")
        for name, content in files.items():
            progress(f"Loading {name}...")
            (folder / "data" / name).write_text(content, encoding="utf-8")
            ingest(database, settings, folder / "data" / name, now=_NOW)
        progress("Reviewing...")
        publish(database, settings, now=_NOW, report=False)
        add_demo_cases(database, settings)
        return publish(database, settings, now=_NOW)
