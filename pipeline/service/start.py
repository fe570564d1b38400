"""Starting a workspace: an empty one, the demo, or one from a backup."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.settings import database_url

if TYPE_CHECKING:
    from pipeline.jobs.backups.restoring import Restored
    from pipeline.jobs.reviewing.publish import Published


def init(folder: Path | str = ".") -> dict[Path, bool]:
    """Write settings, an inbox and a template of each file. Gives each path, and whether it is new."""
    from pipeline.jobs.workspace import create_workspace

    return create_workspace(Path(folder))


def demo(
    folder: Path | str = "demo", *, db: str | None = None, progress: Callable[[str], None] = lambda _: None
) -> Published:
    """Build and review a workspace with a simulated fleet."""
    from pipeline.jobs.demo import build_demo

    return build_demo(Path(folder), progress, db)


def restore(
    archive: Path | str, folder: Path | str = ".", *, db: str | None = None, by: str | None = None
) -> Restored:
    """Verify a backup of a whole workspace, and unpack it into an empty folder. `db` is an empty database."""
    from pipeline.jobs.backups import restoring
    from pipeline.service.arguments import author_of

    if not Path(archive).is_file():
        raise InputError(f"There is no file {archive}. Check the name.")
    url = db and database_url(db, Path.cwd())
    return restoring.restore(Path(archive), Path(folder).resolve(), url, author_of(by), datetime.now(UTC))
