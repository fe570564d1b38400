"""Where settings came from, so that they can be read again and a vanished file is noticed."""

import os
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pipeline.errors import SettingsError
from pipeline.settings.toml import parse_toml, read_bytes

SETTINGS_FILE = "fleetrel.toml"
DEMO_MARK = b"# The fleetrel demo."  # how the settings of the simulated fleet begin
OWN_FOLDER = ".fleetrel"  # beside the settings, for what must be at hand without the database


@dataclass(frozen=True)
class Source:
    file: Path = Path()
    required: bool = False  # somebody named the file
    database: str | None = field(default=None, repr=False)  # in place of the file's
    content: bytes = field(default=b"", repr=False)

    @classmethod
    def named(cls, config: Path | str | None, db: Path | str | None) -> Self:
        """By the arguments, else by the environment. Nothing is read yet."""
        named, override = config or os.environ.get("FLEETREL_CONFIG"), db or os.environ.get("FLEETREL_DB")
        path = Path(named or SETTINGS_FILE).absolute()
        database = database_url(str(override), Path.cwd()) if override else None
        return cls(path / SETTINGS_FILE if path.is_dir() else path, bool(named), database)

    def holding(self, content: bytes) -> Self:
        return replace(self, content=content)

    @cached_property
    def values(self) -> dict[str, Any]:
        return parse_toml(self.content, self.shown)

    @property
    def shown(self) -> Path:
        """The file as messages name it: briefly, if it is in the working folder."""
        with suppress(OSError, ValueError):
            return self.file.relative_to(Path.cwd())
        return self.file

    @property
    def blank(self) -> bool:
        return not self.values

    @property
    def simulated(self) -> bool:
        return DEMO_MARK in self.content

    @property
    def copy(self) -> Path:
        """Where a run keeps the last good content."""
        return self.file.parent / OWN_FOLDER / f"{self.file.name}.last-good"


def read_source(source: Source) -> Source:
    """The defaults never take the place of settings that a run has used."""
    found = source.holding(read_bytes(source.file) if source.required or source.file.exists() else b"")
    if found.blank and os.path.exists(source.copy):  # noqa: PTH110 (no error for another user's folder)
        raise SettingsError(
            f"{source.file} is missing or empty, but this workspace had settings. Put them back: the last "
            f"good ones are in {source.copy}. To go on with the defaults, delete that file."
        )
    return found


def database_url(name: str, folder: Path) -> str:
    """A URL as it stands; a file name, or a relative SQLite URL, as a full SQLite URL from `folder`."""
    if "://" in name and not name.startswith("sqlite:///"):
        return name
    return f"sqlite:///{folder / Path(name.removeprefix('sqlite:///')).expanduser()}"
