"""Accounts for the web application, and telling who someone is."""

import hashlib
import secrets
import unicodedata
from dataclasses import replace

from pipeline.errors import InputError, Remedy, UsageError, suggest
from pipeline.service.arguments import Words, author_of, choice_of
from pipeline.service.context import Context
from pipeline.store import Connection
from pipeline.store.accounts import Account as Account  # front ends may not import the store
from pipeline.store.accounts import Role as Role
from pipeline.store.accounts import find_accounts, remove_account, save_account
from pipeline.store.changes import log_change

SCRYPT = "scrypt:32768:8:3"  # N, r and p: 32 MB for each attempt
SHORTEST_PASSWORD, _LONGEST_PASSWORD, _LONGEST_NAME = 8, 500, 64


def add_user(
    context: Context,
    name: str,
    *,
    role: str,
    password: str | None = None,
    audience: str | None = None,
    feed: Words | None = (),
    only_if_first: bool = False,
    by: str | None = None,
) -> Account:
    """A reader needs its `audience`, and a sender each `feed`. Only a sender may do without a password."""
    name, chosen = _checked_name(name), choice_of(role, list(Role))
    reach = _reach(context, chosen, audience, feed)
    if password is None and chosen != Role.SENDER:
        raise UsageError(
            "The account needs a password.",
            Remedy("Without a terminal, give {}.", "--password-env", "VARIABLE"),
        )
    hashed = "" if password is None else _hashed(password, name)
    account = Account(key_of(name), name, chosen, *reach, context.now(), hashed)
    with context.database.write("accounts") as connection:
        if only_if_first and find_accounts(connection):
            raise InputError("The first account has been made already. Sign in with it.")
        if taken := find_accounts(connection, key=account.key):
            raise InputError(f"There is an account called '{taken[0].name}' already. Choose another name.")
        save_account(connection, account)
        log_change(connection, context.now(), author_of(by), f"Added the account {name}, as {chosen}.")
    return account


def set_role(
    context: Context,
    name: str,
    role: str,
    *,
    audience: str | None = None,
    feed: Words | None = (),
    by: str | None = None,
) -> Account:
    """It holds at once, in the account's sessions too. A reader loses its token."""
    chosen = choice_of(role, list(Role))
    audience, feeds = _reach(context, chosen, audience, feed)
    with context.database.write("accounts") as connection:
        account = _named(connection, name)
        admins = [each.key for each in find_accounts(connection, role=Role.ADMIN)]
        if admins == [account.key] and chosen != Role.ADMIN:
            raise InputError(f"{account.name} is the only administrator. Make another one first.")
        token = "" if chosen == Role.READER else account.token
        account = replace(account, role=chosen, audience=audience, feeds=feeds, token=token)
        save_account(connection, account)
        reach = f", for {audience or ', '.join(feeds)}" * bool(audience or feeds)
        log_change(connection, context.now(), author_of(by), f"Made {account.name} {chosen}{reach}.")
    return account


def users(context: Context) -> list[Account]:
    """Every account, by name."""
    with context.database.read() as connection:
        return find_accounts(connection)


def remove_user(context: Context, name: str, *, by: str | None = None) -> Account:
    """Its sessions and its token end at once. What it wrote stays, under its name."""
    with context.database.write("accounts") as connection:
        account = _named(connection, name)
        remove_account(connection, account)
        log_change(connection, context.now(), author_of(by), f"Removed the account {account.name}.")
    return account


def set_password(
    context: Context, name: str, *, password: str, end_token: bool = False, by: str | None = None
) -> Account:
    """Sessions that began with the old one end. Its token goes on working, unless `end_token`."""
    hashed = _hashed(password, name)
    with context.database.write("accounts") as connection:
        account = _named(connection, name)
        account = replace(account, password=hashed, token="" if end_token else account.token)
        save_account(connection, account)
        log_change(connection, context.now(), author_of(by), f"Set the password of {account.name}.")
    return account


def new_token(context: Context, name: str, *, revoke: bool = False) -> str:
    """A token with which a script sends files. It ends the one before, and is not shown again."""
    token = "" if revoke else f"fleetrel_{secrets.token_urlsafe(32)}"
    with context.database.write("accounts") as connection:
        account = _named(connection, name)
        if account.role == Role.READER:
            raise InputError(f"A token is for sending files, and '{account.name}' is a reader.")
        save_account(connection, replace(account, token=token and _digest(token)))
    return token


def user(context: Context, name: str) -> Account | None:
    if not name.isprintable():
        return None
    with context.database.read() as connection:
        return next(iter(find_accounts(connection, key=key_of(name))), None)


def with_password(context: Context, name: str, password: str) -> Account | None:
    """An unknown name takes as long as a wrong password, so that the time tells no names."""
    from werkzeug.security import check_password_hash

    account = user(context, name)
    stored = account.password if account and account.password else f"{SCRYPT}$none$none"
    return account if check_password_hash(stored, _normal(password[: _LONGEST_PASSWORD + 1])) else None


def with_token(context: Context, token: str) -> Account | None:
    with context.database.read() as connection:
        return next(iter(find_accounts(connection, token=_digest(token))), None)


def key_of(name: str) -> str:
    """What all ways of typing one name have in common."""
    return " ".join(_normal(name).casefold().split())


def _named(connection: Connection, name: str) -> Account:
    stored = find_accounts(connection)
    for account in stored:
        if account.key == key_of(name):
            return account
    raise InputError(f"There is no account '{name}'. {suggest(name, [each.name for each in stored])}")


def _checked_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise UsageError(f"A name has 1 to {_LONGEST_NAME} letters, digits or signs. Choose another.")
    if key_of(name) == "fleetrel":
        raise UsageError("History gives that name to what fleetrel does by itself. Choose another.")
    return name


def _reach(
    context: Context, role: Role, audience: str | None, feed: Words | None
) -> tuple[str, tuple[str, ...]]:
    feeds = tuple(dict.fromkeys([feed] if isinstance(feed, str) else feed or ()))
    audiences = context.settings.audiences
    if audience and role != Role.READER:
        raise UsageError("Only a reader is bound to an audience. Leave the audience out, or change the role.")
    if feeds and role != Role.SENDER:
        raise UsageError("Only a sender is bound to feeds. Leave the feeds out, or change the role.")
    if role == Role.READER and not audience:
        raise UsageError(f"A reader needs an audience. Choose from: {', '.join(audiences)}.")
    if audience and audience not in audiences:
        raise InputError(f"'{audience}' is not an audience. {suggest(audience, audiences)}")
    if role == Role.SENDER:
        from pipeline.feeds import feed_names

        known = feed_names(context.settings)
        if not feeds:
            raise UsageError(f"A sender needs at least one feed. Choose from: {', '.join(known)}.")
        for name in (name for name in feeds if name not in known):
            raise InputError(
                f"'{name}' is not a feed. {suggest(name, known)} "
                "A new one needs [feeds.NAME] in the settings."
            )
    return audience or "", feeds


def _hashed(password: str, name: str) -> str:
    from werkzeug.security import generate_password_hash  # it brings a whole web server with it

    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(
            f"A password has {SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters. "
            "A few words make a good one."
        )
    if key_of(password) == key_of(name):
        raise InputError("The password is the same as the name. Choose another.")
    return generate_password_hash(_normal(password), SCRYPT)


def _normal(text: str) -> str:
    """A terminal and a browser may put the same accented letter together differently."""
    return unicodedata.normalize("NFKC", text.encode(errors="replace").decode())


def _digest(token: str) -> str:
    """A token is 256 random bits, which need no slow hash."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
