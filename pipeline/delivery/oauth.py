"""Access tokens for the mail server: OAuth 2 with client credentials or with a refresh token."""

import hashlib
import json
import logging
import re
import ssl
import time
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib import request
from urllib.parse import urlencode, urlsplit

from pipeline.delivery.credentials import ServerError, from_environment, guarded, trusted, without_secrets
from pipeline.settings import Settings
from pipeline.settings.in_force import write_private
from pipeline.settings.mail import THIS_MACHINE

log = logging.getLogger(__name__)

_MICROSOFT, _MICROSOFT_SCOPE = "login.microsoftonline.com", "https://outlook.office365.com/.default"
_REUSE_SECONDS = 240  # enough for one round of mail, and shorter than any provider's tokens last
_ANSWER_BYTES = 100_000
_ADVICE = {
    "invalid_client": "Check mail.client_id and the client secret, which may have expired.",
    "unauthorized_client": "Check mail.client_id, and that the application may use this kind of login.",
    "invalid_grant": "The refresh token has expired or was revoked. Put a new one in its variable. "
    "Google's last only 7 days while the application is in testing: publish it, or make it internal.",
    "invalid_scope": "Check mail.scope.",
    "unsupported_grant_type": "Google needs mail.refresh_token_env; for client credentials, leave it out.",
    "temporarily_unavailable": "Later runs try again.",
}
_tokens: dict[str, tuple[str, float]] = {}  # by login: an access token, and until when it is used
_renewed: dict[str, str] = {}  # by login: a refresh token that could not be stored


class _Expired(ServerError):
    """The refresh token is no longer taken."""


def access_token(settings: Settings) -> str:
    form = _form(settings)
    login = _login(settings, form)
    token, until = _tokens.get(login, ("", 0))
    if time.monotonic() >= until:
        answer = _refreshed(settings, form) if "refresh_token" in form else _asked(settings, form)
        token, lasts = answer["access_token"], str(answer.get("expires_in"))
        seconds = min(_REUSE_SECONDS, int(lasts) / 2) if lasts.isdecimal() else 0
        _tokens[login] = token, time.monotonic() + seconds
    return token


def forget_tokens() -> None:
    _tokens.clear()


def _form(settings: Settings) -> dict[str, str]:
    mail = settings.mail
    secret = from_environment(settings, "client_secret_env", "client secret", not mail.refresh_token_env)
    form = {"client_id": mail.client_id, "client_secret": secret, "scope": mail.scope}
    if mail.refresh_token_env:
        token = from_environment(settings, "refresh_token_env", "refresh token")
        form |= {"grant_type": "refresh_token", "refresh_token": token}
    else:
        usual = _MICROSOFT_SCOPE if urlsplit(mail.token_url or "").hostname == _MICROSOFT else None
        form |= {"grant_type": "client_credentials", "scope": mail.scope or usual}
    return {name: value for name, value in form.items() if value}


def _login(settings: Settings, form: dict[str, str]) -> str:
    return hashlib.sha256(ascii((settings.mail.token_url, form)).encode()).hexdigest()[:24]


def _refreshed(settings: Settings, form: dict[str, str]) -> dict[str, Any]:
    """A provider may replace the refresh token at each use. The newest serves until another is set."""
    login = _login(settings, {name: form[name] for name in ("client_id", "refresh_token")})
    file = settings.own_file(f"refresh-token-{login}")
    used = _renewed.get(login) or _stored(file) or form["refresh_token"]
    try:
        answer = _asked(settings, form | {"refresh_token": used})
    except _Expired:
        if used == form["refresh_token"]:
            raise
        answer = _asked(settings, form)
    new = answer.get("refresh_token")
    if isinstance(new, str) and new and guarded(new) != used:
        try:
            write_private(file, new.encode())
            _renewed.pop(login, None)
        except OSError as error:
            _renewed[login] = new
            log.warning("The new refresh token could not be kept in %s: %s.", file.parent, error.strerror)
    return answer


def _stored(file: Path) -> str:
    with suppress(OSError, UnicodeError):
        return guarded(file.read_text("utf-8"))
    return ""


def _asked(settings: Settings, form: dict[str, str]) -> dict[str, Any]:
    url = settings.mail.token_url or ""
    place = f"Token service {urlsplit(url).hostname}"
    log.debug("Asking the token service for a token, with the grant %s.", form["grant_type"])
    try:
        status, answer = _posted(settings, url, form)
    except (OSError, HTTPException, ValueError) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            advice = "Check mail.token_url; name a private authority's certificate in mail.ca_file."
            raise ServerError(f"{place}: its certificate is not trusted. {advice}") from None
        said = without_secrets(str(getattr(cause, "strerror", None) or cause))
        raise ServerError(f"{place}: {said}. Check mail.token_url, the network and any proxy.") from None
    token = answer.get("access_token")
    if status == 200 and isinstance(token, str) and re.fullmatch(r"[!-~]+", token):
        guarded(token)
        return answer
    if not isinstance(code := answer.get("error"), str):
        advice = "Later runs try again." if status == 429 or status >= 500 else "Check mail.token_url."
        raise ServerError(f"{place}: it answered {status}, with no token. {advice}")
    said = without_secrets(f"{code}: {answer.get('error_description', '')}").rstrip(":. ")
    advice = _ADVICE.get(code, "Check token_url, client_id and scope under [mail].")
    raise (_Expired if code == "invalid_grant" else ServerError)(f"{place}: it refused ({said}). {advice}")


def _posted(settings: Settings, url: str, form: dict[str, str]) -> tuple[int, dict[str, Any]]:
    """No redirection is followed: it could take the secret elsewhere."""
    opener = request.OpenerDirector()
    if urlsplit(url).hostname not in THIS_MACHINE:
        opener.add_handler(request.ProxyHandler())
    opener.add_handler(
        request.HTTPSHandler(context=trusted(settings)) if url.startswith("https") else request.HTTPHandler()
    )
    body = urlencode(form, errors="surrogateescape").encode()
    asking = request.Request(url, body, {"Accept": "application/json"})
    with opener.open(asking, timeout=settings.mail.timeout_seconds) as response:
        try:
            answer = json.loads(response.read(_ANSWER_BYTES))
        except ValueError:
            answer = None
        return response.status, answer if isinstance(answer, dict) else {}
