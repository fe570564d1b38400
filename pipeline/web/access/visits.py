"""Who is signed in.

Visits are kept in memory. So signing in or out never waits behind a load for SQLite's write lock, and a copy
of the database lets nobody forge a cookie. The price is that a restart signs everybody out.
"""

import secrets
import threading
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from flask_login import UserMixin

from pipeline.service.users import Account

_IDLE, _LONGEST = timedelta(hours=12), timedelta(days=7)


@dataclass(frozen=True)
class Refusal:
    """A form that was refused, so that it can be shown again as it was filled in."""

    form: str
    values: dict[str, list[str]]
    reason: str


@dataclass(eq=False)
class Visit(UserMixin):  # type: ignore[misc]
    id: str
    account: Account
    began: datetime
    last_seen: datetime
    messages: dict[str, str] = field(default_factory=dict)  # for its next page, each with its tone
    refusal: Refusal | None = None

    def over(self, now: datetime) -> bool:
        return now - self.last_seen > _IDLE or now - self.began > _LONGEST

    def is_of(self, account: Account | None) -> bool:
        """Each hash has its own salt, so it also tells a new account from a removed one of that name."""
        return account is not None and account.password == self.account.password


class Visits:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._visits: dict[str, Visit] = {}

    def begin(self, account: Account, now: datetime) -> Visit:
        visit = Visit(secrets.token_urlsafe(32), account, now, now)
        with self._lock:
            self._visits = {key: each for key, each in self._visits.items() if not each.over(now)}
            self._visits[visit.id] = visit
        return visit

    def find(self, visit_id: str, now: datetime) -> Visit | None:
        visit = self._visits.get(visit_id)
        if visit is None or visit.over(now):
            return None
        visit.last_seen = now
        return visit

    def end(self, visit: Visit) -> None:
        with self._lock:
            self._visits.pop(visit.id, None)

    def end_all_of(self, key: str) -> None:
        with self._lock:
            self._visits = {name: each for name, each in self._visits.items() if each.account.key != key}
