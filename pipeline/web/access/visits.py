"""Who is signed in.

Sessions are kept in a private file beside the settings. So they last through a restart, signing in never
waits behind a load for SQLite's write lock, and a copy of the database lets nobody forge a cookie.
"""

import hashlib
import json
import logging
import secrets
import threading
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from flask_login import UserMixin

from pipeline.service.users import Account
from pipeline.settings.in_force import write_private

log = logging.getLogger(__name__)

_IDLE, _LONGEST, _SAVED_EVERY = timedelta(hours=12), timedelta(days=7), timedelta(minutes=10)


@dataclass(frozen=True)
class Refusal:
    """A form that was refused, so that it can be shown again as it was filled in."""

    form: str
    values: dict[str, list[str]]
    reason: str


@dataclass(eq=False)
class Visit(UserMixin):  # type: ignore[misc]
    id: str
    key: str  # of its account
    proof: str  # of the password that it began with
    began: datetime
    last_seen: datetime
    messages: dict[str, str] = field(default_factory=dict)  # for its next page, each with its tone
    refusal: Refusal | None = None

    def over(self, now: datetime) -> bool:
        return now - self.last_seen > _IDLE or now - self.began > _LONGEST

    def is_of(self, account: Account | None) -> bool:
        """Each hash has its own salt, so it also tells a new account from a removed one of that name."""
        return account is not None and _proof(account) == self.proof


class Visits:
    def __init__(self, file: Path) -> None:
        self._lock, self._file = threading.Lock(), file
        try:
            kept = json.loads(file.read_bytes())
            self.secret: str = kept["secret"]  # signs the cookies
            self._visits = {
                own: Visit(own, key, proof, datetime.fromisoformat(began), datetime.fromisoformat(seen))
                for own, key, proof, began, seen in kept["visits"]
            }
        except (OSError, ValueError, LookupError, TypeError):
            self.secret, self._visits = secrets.token_hex(32), {}
        self._saved = {key: each.last_seen for key, each in self._visits.items()}

    def begin(self, account: Account, now: datetime) -> Visit:
        visit = Visit(secrets.token_urlsafe(32), account.key, _proof(account), now, now)
        with self._lock:
            self._keep(visit, *(each for each in self._visits.values() if not each.over(now)))
        return visit

    def find(self, visit_id: str, now: datetime) -> Visit | None:
        with self._lock:
            visit = self._visits.get(visit_id)
            if visit is None or visit.over(now):
                return None
            visit.last_seen = now
            if now - self._saved[visit_id] > _SAVED_EVERY:
                self._keep(*self._visits.values())
        return visit

    def end(self, visit: Visit) -> None:
        with self._lock:
            self._keep(*(each for each in self._visits.values() if each is not visit))

    def end_all_of(self, key: str) -> None:
        with self._lock:
            self._keep(*(each for each in self._visits.values() if each.key != key))

    def _keep(self, *visits: Visit) -> None:
        self._visits = {each.id: each for each in visits}
        self._saved = {each.id: each.last_seen for each in visits}
        rows = [(each.id, each.key, each.proof, str(each.began), str(each.last_seen)) for each in visits]
        try:
            write_private(self._file, json.dumps({"secret": self.secret, "visits": rows}).encode())
        except OSError as error:
            log.warning("Sessions cannot be kept in %s: %s.", self._file, error.strerror)


def _proof(account: Account) -> str:
    return hashlib.sha256(account.password.encode()).hexdigest()
