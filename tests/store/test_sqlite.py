"""Waiting for SQLite's lock, and where its file and its copies may lie."""

import os
import signal
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from pipeline.errors import StoreError
from pipeline.store.disks import unsafe_place

POSIX_MOUNTS = [("/", "ext4", "rw"), ("/mnt/office", "cifs", "rw"), ("/mnt/office/usb", "ext4", "rw")]
WINDOWS_MOUNTS = [("C:\\", "NTFS", "rw,fixed"), ("S:\\", "NTFS", "rw,remote")]


@pytest.fixture
def locked(desk):
    database = desk.database()
    with closing(sqlite3.connect(database.file, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield database


def test_a_long_wait_is_announced_and_ctrl_c_ends_it(locked, monkeypatch):
    monkeypatch.setattr("pipeline.store.database._SILENT_SECONDS", 0)
    monkeypatch.setattr("pipeline.store.database.log.warning", lambda *_: signal.raise_signal(signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), locked.write("loads"):
            pass
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_wait_has_its_end(locked, monkeypatch):
    monkeypatch.setattr("pipeline.store.database._SQLITE_WAIT_SECONDS", 0)
    with pytest.raises(StoreError, match="Close any other program"), locked.write("loads"):
        pass


@pytest.mark.parametrize(
    ("folder", "said"),
    [
        ("/srv/fleetrel", ""),
        ("/mnt/office/fleetrel", "on a network share"),
        ("/mnt/office/usb", ""),
        ("/mnt/office2", ""),
        ("/home/desk/Dropbox/fleetrel", "in the synchronised folder Dropbox"),
        (r"C:\fleetrel", ""),
        (r"\\?\C:\fleetrel", ""),
        (r"S:\fleetrel", "on a network share"),
        (r"\\server\share\fleetrel", "on a network share"),
        (
            r"C:\Users\desk\OneDrive - Island Air\Documents",
            "in the synchronised folder OneDrive - Island Air",
        ),
    ],
)
def test_shares_and_synchronised_folders_are_known(folder, said):
    path, mounts = (PurePosixPath, POSIX_MOUNTS) if folder[0] == "/" else (PureWindowsPath, WINDOWS_MOUNTS)
    assert unsafe_place(path(folder, "fleetrel.db"), mounts) == said


def test_check_fails_for_a_database_in_a_synchronised_folder(desk):
    (desk.folder / "OneDrive").mkdir()
    desk.configure('database = "OneDrive/fleetrel.db"')
    assert "synchronised folder OneDrive" in desk.run("check --format json", code=1).out


@pytest.mark.skipif(os.name != "posix", reason="it reads a file's mode")
def test_the_backup_of_a_private_database_is_private(desk):
    desk.database().file.chmod(0o600)
    desk.run("backup copy.db")
    assert (desk.folder / "copy.db").stat().st_mode & 0o777 == 0o600
