"""Stored accounts."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from enum import StrEnum

from sqlalchemy import Connection, delete, insert, select

from pipeline.store.tables.accounts import accounts


class Role(StrEnum):
    ADMIN = "admin"
    ENGINEER = "engineer"
    READER = "reader"
    SENDER = "sender"


@dataclass(frozen=True)
class Account:
    """`password` and `token` are hashes, or empty."""

    key: str
    name: str
    role: Role
    audience: str
    feeds: tuple[str, ...]
    made_at: datetime
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)

    @property
    def is_expert(self) -> bool:
        return self.role in (Role.ADMIN, Role.ENGINEER)


def find_accounts(connection: Connection, **equal: str) -> list[Account]:
    query = select(accounts).where(*(accounts.c[name] == value for name, value in equal.items()))
    found = (
        Account(**{**row._asdict(), "role": Role(row.role), "feeds": tuple(row.feeds)})
        for row in connection.execute(query)
    )
    return sorted(found, key=lambda account: account.key)


def save_account(connection: Connection, account: Account) -> None:
    remove_account(connection, account)
    connection.execute(insert(accounts).values(asdict(account)))


def remove_account(connection: Connection, account: Account) -> None:
    connection.execute(delete(accounts).where(accounts.c.key == account.key))
