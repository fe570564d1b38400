"""The settings in force: those in the file, or the last good ones while the file cannot be used."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from pipeline.errors import SettingsError
from pipeline.settings.source import Source, read_source
from pipeline.settings.workspace import Settings, settings_from

log = logging.getLogger(__name__)


def in_force(settings: Settings, load: Callable[[], Settings] | None = None) -> tuple[Settings, str]:
    """The settings as their file has them now; or else `settings`, with what is wrong with the file."""
    load = load or partial(_read_again, settings)
    try:
        found, before = load(), settings
        # Half of a file that is being saved may be valid too.
        while found.source != before.source and not (found.source.copy.exists() and _is_kept(found)):
            time.sleep(settings.schedule.settle_seconds)
            found, before = load(), found
        if found.source.blank and not settings.source.blank:
            raise SettingsError(f"{settings.source.file} is missing or empty. Put it back.")
    except SettingsError as error:
        return settings, f"{error}\nUntil this is mended, the settings from before stay in use."
    return found, ""


def settled(settings: Settings) -> tuple[Settings, str]:
    """As `in_force`, for settings that were just read. If they are new, they may be half of a file."""
    if not _is_kept(settings):
        time.sleep(settings.schedule.settle_seconds)
    return in_force(settings)


def last_good(config: Path | str | None, db: Path | str | None) -> Settings | None:
    """Those that the last run used, if it left a copy."""
    source = Source.named(config, db)
    try:
        return settings_from(source.holding(source.copy.read_bytes()))
    except (OSError, SettingsError):
        return None


def _is_kept(settings: Settings) -> bool:
    """No run has used other settings than these since they were last changed."""
    try:
        return settings.source.blank or settings.source.copy.read_bytes() == settings.source.content
    except OSError:
        return True


def keep(settings: Settings) -> None:
    source = settings.source
    if not source.blank and not (source.copy.exists() and _is_kept(settings)):
        try:
            write_private(source.copy, source.content)
        except OSError as error:
            log.warning("No copy of the settings could be kept as %s: %s.", source.copy, error.strerror)


def write_private(path: Path, content: bytes, mode: int = 0o600) -> None:
    """The file appears whole. Unless `mode` says otherwise, only its owner can read it."""
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with open(unfinished, "wb", opener=partial(os.open, mode=0o600)) as stream:
            if sys.platform == "win32" and mode == 0o600:
                _restrict_on_windows(unfinished)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if mode != 0o600:
            unfinished.chmod(mode)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


def _restrict_on_windows(file: Path) -> None:
    """There a mode restricts nobody. A disk without access lists, such as FAT, stays as it is."""
    import psutil

    program = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "icacls.exe")
    rights = ["/inheritance:r", "/grant:r", f"{psutil.Process().username()}:F"]
    with suppress(OSError):
        subprocess.run([program, file, *rights], stdin=subprocess.DEVNULL, capture_output=True, check=False)


def _read_again(settings: Settings) -> Settings:
    """Settings that a program made or changed itself stand for as long as the file does."""
    if not settings.source.file.name:
        return settings
    source = read_source(settings.source)
    return settings if source == settings.source else settings_from(source)
