"""Starting a workspace of one's own."""

from pathlib import Path

from pipeline.feeds import STANDARD_COLUMNS, standard_header
from pipeline.resources import bundled
from pipeline.settings import SETTINGS_FILE


def create_workspace(folder: Path) -> dict[Path, bool]:
    """Each file and folder of a workspace, and whether it is new. Nothing that exists is touched."""
    files = {folder / SETTINGS_FILE: (bundled("config") / SETTINGS_FILE).read_text(encoding="utf-8")}
    for record in STANDARD_COLUMNS:
        files[folder / "templates" / f"{record}.csv"] = ",".join(standard_header(record)) + "\n"
    written = {path: not path.exists() for path in (*files, folder / "inbox")}
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    (folder / "templates").mkdir(exist_ok=True)
    for path, text in files.items():
        if written[path]:
            path.write_text(text, encoding="utf-8")
    return written
