"""Slowing down guesses at passwords. Nothing sleeps: an attempt that comes too soon is refused unseen."""

import threading
from datetime import datetime, timedelta

_Key = tuple[str | None, str | None]  # a name and an address; None stands for any

# A stranger's guesses must hold up the owner of a name, or a whole office behind one address, only late.
_FREE = {"both": 5, "name": 20, "address": 50}
_FIRST_WAIT, _LONGEST_WAIT, _FORGOTTEN = timedelta(seconds=5), timedelta(minutes=15), timedelta(hours=2)


class Throttle:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._failures: dict[_Key, tuple[int, datetime]] = {}

    def attempt(self, name: str, address: str, now: datetime) -> timedelta:
        """How long it must still wait. One that need not counts as failed until `succeeded` says otherwise.

        So attempts that are made at the same moment gain nothing.
        """
        keys = _keys(name, address)
        with self._lock:
            self._failures = {key: it for key, it in self._failures.items() if now - it[1] < _FORGOTTEN}
            known = {sort: self._failures.get(key, (0, now)) for sort, key in keys.items()}
            wait = max(_wait(count - _FREE[sort], now - last) for sort, (count, last) in known.items())
            if not wait:
                self._failures |= {keys[sort]: (count + 1, now) for sort, (count, _) in known.items()}
        return wait

    def succeeded(self, name: str, address: str) -> None:
        keys = _keys(name, address)
        with self._lock:
            self._failures.pop(keys.pop("both"), None)
            for key in (key for key in keys.values() if key in self._failures):
                count, last = self._failures[key]
                self._failures[key] = count - 1, last


def _keys(name: str, address: str) -> dict[str, _Key]:
    return {"both": (name[:100], address), "name": (name[:100], None), "address": (None, address)}


def _wait(beyond: int, passed: timedelta) -> timedelta:
    due = min(_FIRST_WAIT * (1 << min(beyond, 10)), _LONGEST_WAIT) if beyond >= 0 else timedelta()
    return max(due - max(passed, timedelta()), timedelta())
