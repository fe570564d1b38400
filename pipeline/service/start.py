"""Starting a workspace: an empty one, or the demo."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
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
