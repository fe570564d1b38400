"""Secrets that were typed into the browser, and the mail servers that were named there.

Whoever names a server in the browser must not learn a secret by it. So such a server gets only what was typed
in for it, and nothing from the environment.
"""

import json
from collections.abc import Mapping
from typing import Any

from pipeline.settings.in_force import write_private
from pipeline.settings.workspace import Settings

SERVERS_FILE = "mail-servers.json"  # holds no secret, and belongs in a backup
_SECRETS_FILE = "mail-secrets.json"


def typed_secret(settings: Settings, setting: str) -> str:
    """`setting` is the one that names the secret's variable, such as `password_env`."""
    return _typed(settings).get(setting, "")


def was_named_in_browser(settings: Settings) -> bool:
    return bool(_names(settings) & set(_read(settings, SERVERS_FILE) or ()))


def keep_secrets(before: Settings, after: Settings, secrets: Mapping[str, str]) -> None:
    """Before `after` is written."""
    moved = _login(before) != _login(after)
    if moved:
        names = sorted({*(_read(after, SERVERS_FILE) or ()), *_names(after)})
        write_private(after.own_file(SERVERS_FILE), json.dumps(names).encode(), 0o644)
    if secrets or (moved and _typed(before)):
        kept = {"login": _login(after), "secrets": {**_typed(after), **secrets}}
        write_private(after.own_file(_SECRETS_FILE), json.dumps(kept).encode())


def _typed(settings: Settings) -> dict[str, str]:
    kept = _read(settings, _SECRETS_FILE)
    return kept["secrets"] if kept and kept["login"] == _login(settings) else {}


def _login(settings: Settings) -> list[object]:
    mail = settings.mail
    return [mail.host, mail.server_port, mail.security, mail.user, mail.auth, mail.token_url, mail.client_id]


def _names(settings: Settings) -> set[str]:
    return {name for name in (settings.mail.host, settings.mail.token_url) if name}


def _read(settings: Settings, name: str) -> Any:
    try:
        return json.loads(settings.own_file(name).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return None
