"""Places where a SQLite file can be damaged, since its log and its locks do not travel with it."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePath

import psutil

from pipeline.errors import StoreError

_NETWORK = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|afs|webdav|davfs|9p|vboxsf|fuse\.(?:sshfs|rclone|s3fs|gvfsd-fuse)"
)
_SYNCED = re.compile(
    r"OneDrive(?: ?- ?.+)?|Dropbox(?: \(.+\))?|.+ Dropbox|Google ?Drive|My Drive|Shared drives|iCloud ?Drive"
    r"|Mobile Documents|CloudStorage|Nextcloud|ownCloud|Box Sync",
    re.IGNORECASE,
)


def require_local(file: Path) -> None:
    mounts = [(each.mountpoint, each.fstype, each.opts) for each in psutil.disk_partitions(all=True)]
    if place := unsafe_place(file.resolve(), mounts):
        raise StoreError(
            f"Database {file} is {place}, where SQLite can lose data. Stop fleetrel, move the file to a "
            "local folder and name it in the setting 'database'; or use PostgreSQL."
        )


def unsafe_place(file: PurePath, mounts: Iterable[tuple[str, str, str]]) -> str:
    """Empty for a safe one. Each mount has its folder, its type and its options."""
    holding = [mount for mount in mounts if file.is_relative_to(mount[0])]
    _, kind, options = max(reversed(holding), key=lambda mount: len(mount[0]), default=("", "", ""))
    by_server = re.match(r"\\\\(?![?.]\\\w:)", file.drive)
    if by_server or _NETWORK.fullmatch(kind) or "remote" in options.split(","):
        return "on a network share"
    synced = next(filter(_SYNCED.fullmatch, file.parent.parts), None)
    return f"in the synchronised folder {synced}" if synced else ""
