"""The folders that ship with the code: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path
from typing import Literal


def bundled(folder: Literal["config", "migrations", "reports"]) -> Path:
    package = Path(__file__).resolve().parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parent / folder
