"""What every service works on: a workspace's settings, its database and the clock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pipeline.errors import SettingsError
from pipeline.settings import Settings, load_settings
from pipeline.settings.in_force import last_good

if TYPE_CHECKING:
    from pipeline.review.data.snapshot import Snapshot
    from pipeline.store import Database


def _system_clock() -> datetime:
    return datetime.now(UTC)


class Context:
    """The database is opened, and if need be created, when a service first asks for it."""

    def __init__(
        self,
        config: Path | str | None = None,
        db: Path | str | None = None,
        clock: Callable[[], datetime] = _system_clock,
        unattended: bool = False,
    ) -> None:
        """`unattended` work starts from the last good settings where the file cannot be used."""
        self._sources, self.now = (config, db), clock
        try:
            self.settings = self.read_settings()
        except SettingsError:
            if not (kept := last_good(config, db) if unattended else None):
                raise
            self.settings = kept

    def read_settings(self) -> Settings:
        """As the file has them now, which may differ from `settings`."""
        return load_settings(*self._sources)

    @cached_property
    def database(self) -> Database:
        from pipeline.store import open_database

        return open_database(self.settings)

    @contextmanager
    def reading(self) -> Iterator[Snapshot]:
        from pipeline.review.data.snapshot import Snapshot

        with self.database.read() as connection:
            yield Snapshot(connection, self.settings)

    def close(self) -> None:
        if "database" in vars(self):
            self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
