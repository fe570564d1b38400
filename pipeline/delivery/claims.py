"""Who is sending a message. A claim is a row, so it outlasts a lost connection and needs no lock file."""

import hashlib
import json
import logging
import os
import secrets
import socket
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache
from pathlib import Path

import psutil

from pipeline.settings import Settings
from pipeline.settings.in_force import write_private
from pipeline.store import Connection, outbox
from pipeline.store.outbox import Delivery, Message, State

log = logging.getLogger(__name__)

LEASE = timedelta(minutes=30)  # renewed before the data are sent, whose answer may take ten minutes
_ours: set[str] = set()


@contextmanager
def claimant() -> Iterator[str]:
    """A name for one round of sending, by which others can tell whether it still goes on."""
    name = f"{_machine()} {os.getpid()} {secrets.token_hex(6)}"
    _ours.add(name)
    try:
        yield name
    finally:
        _ours.discard(name)


def is_claimed(connection: Connection, message: Message) -> bool:
    """A claim ends with its process, where that can be seen from here, and otherwise with its lease."""
    if not message.claim or not message.claimed_at:
        return False
    if message.claim in _ours:
        return True
    machine, process, _ = message.claim.split()
    if machine == _machine() and (int(process) == os.getpid() or not _is_running(int(process))):
        return False
    return abs(outbox.clock(connection) - message.claimed_at) < LEASE


def keep_receipt(settings: Settings, name: str, deliveries: Iterable[Delivery]) -> None:
    """Note on the disk who has a message, for the case that the database does not hear it."""
    if taken := {each.recipient: each.detail for each in deliveries if each.state == State.SENT}:
        try:
            write_private(_receipt(settings, name), json.dumps(taken).encode())
        except OSError as error:
            log.debug("No receipt was kept for %s: %s.", name, error.strerror)


def receipt_of(settings: Settings, name: str) -> dict[str, str]:
    """The recipients who are known to have a message, each with the detail of its delivery."""
    with suppress(OSError, ValueError):
        return dict(json.loads(_receipt(settings, name).read_bytes()))
    return {}


def drop_receipt(settings: Settings, name: str) -> None:
    with suppress(OSError):
        _receipt(settings, name).unlink()


def _receipt(settings: Settings, name: str) -> Path:
    return settings.own_file(f"sent-{name}.json")


def _is_running(process: int) -> bool:
    try:
        return psutil.pid_exists(process) and psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return psutil.pid_exists(process)


@cache
def _machine() -> str:
    """Equal only where the numbers of processes mean the same: not in another container."""
    marks: list[object] = [socket.gethostname()]
    with suppress(OSError):
        marks.append(Path("/proc/self/ns/pid").readlink())
        marks.append(Path("/etc/machine-id").read_bytes())
    return hashlib.sha256(ascii(marks).encode()).hexdigest()[:16]
