"""Talking to the mail server."""

import logging
import re
import smtplib
import socket
import ssl
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from pipeline.delivery import oauth
from pipeline.delivery.credentials import (
    ServerError,
    from_environment,
    guarded,
    in_base64,
    trusted,
    without_secrets,
)
from pipeline.delivery.message import sender_of
from pipeline.delivery.replies import Cause, Refusal, refusal
from pipeline.settings import Settings

__all__ = ["Refusal", "ServerError", "hand_over", "session", "submit"]

log = logging.getLogger(__name__)

_LAST_REPLY_SECONDS = 600  # a server may scan a message for so long: RFC 5321, 4.5.3.2.6
_BLOCK = 2**16
_NO_NAME = re.compile(r"(?i)^localhost\.|\.(?:localdomain|arpa)$|^[\d.]+$")
_ACCEPTED, _LOGGED_IN, _GO_ON, _SEND_DATA = 250, 235, 334, 354


@contextmanager
def session(settings: Settings) -> Iterator[smtplib.SMTP]:
    """A connection that is secured and logged in as the settings ask."""
    mail, secret = settings.mail, _secret(settings)
    server: smtplib.SMTP | None = None
    trust = trusted(settings) if mail.security != "none" else None
    where = (mail.host or "", mail.server_port, _own_name(settings))
    log.debug("Connecting to %s:%s (security: %s).", mail.host, mail.server_port, mail.security)
    try:
        try:
            if mail.security == "tls":
                server = smtplib.SMTP_SSL(*where, timeout=mail.timeout_seconds, context=trust)
            else:
                server = smtplib.SMTP(*where, timeout=mail.timeout_seconds)
            if mail.security == "starttls":
                server.starttls(context=trust)
            server.ehlo_or_helo_if_needed()
            if mail.user:
                _log_in(server, settings, secret)
        except (OSError, UnicodeError) as error:
            oauth.forget_tokens()
            raise _explained(error, settings) from None
        yield server
    finally:
        if server:
            with suppress(OSError):  # the message is accepted or not, however the goodbye goes
                server.quit()
            server.close()


def submit(settings: Settings, sender: str, recipients: Sequence[str], content: bytes) -> dict[str, Refusal]:
    """Send one message past the outbox. Gives the recipients who did not get it."""
    with session(settings) as server:
        return hand_over(server, settings, sender, recipients, content)


def hand_over(
    server: smtplib.SMTP,
    settings: Settings,
    sender: str,
    recipients: Sequence[str],
    content: bytes,
    before_data: Callable[[], None] = lambda: None,
) -> dict[str, Refusal]:
    """One transaction. Gives the recipients who did not get it. An error in `before_data` calls it off."""
    limit = server.esmtp_features.get("size", "")
    if limit.isdecimal() and 0 < int(limit) < len(content):
        reply = f"The server takes {int(limit):,} bytes at most, and the message has {len(content):,}."
        return dict.fromkeys(recipients, Refusal(True, reply, Cause.SIZE))
    refused: dict[str, Refusal] = {}
    try:
        code, said = server.mail(sender, [f"SIZE={len(content)}"] if server.has_extn("size") else [])
        if code == _ACCEPTED:
            for recipient in recipients:
                if (answer := server.rcpt(recipient))[0] // 100 != 2:
                    refused[recipient] = refusal(answer[0], _quoted(*answer), of_recipient=True)
            if len(refused) < len(recipients):
                before_data()
                code, said = _data(server, content, settings.mail.timeout_seconds)
    except OSError as error:
        return dict.fromkeys(recipients, Refusal(False, str(_explained(error, settings)))) | refused
    log.debug("The server answered %s", _quoted(code, said))
    if code != _ACCEPTED:
        return dict.fromkeys(recipients, refusal(code, _quoted(code, said))) | refused
    return refused


def _data(server: smtplib.SMTP, content: bytes, timeout: float) -> tuple[int, bytes]:
    """The timeout is for each block, so that a slow line can carry a long message."""
    code, said = server.docmd("DATA")
    if code != _SEND_DATA:
        if code < 400:
            raise smtplib.SMTPDataError(code, said)
        return code, said
    data = re.sub(rb"(?m)^\.", b"..", content).removesuffix(b"\r\n") + b"\r\n.\r\n"
    for start in range(0, len(data), _BLOCK):
        server.send(data[start : start + _BLOCK])
    if server.sock:
        server.sock.settimeout(max(timeout, _LAST_REPLY_SECONDS))
    answer = server.getreply()
    if server.sock:
        server.sock.settimeout(timeout)
    return answer


def _own_name(settings: Settings) -> str:
    """For the greeting: the computer's domain name, or else the sender's. Google refuses [127.0.0.1]."""
    with suppress(OSError, UnicodeError):
        name = socket.getfqdn().encode("idna").decode()
        if re.fullmatch(r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+", name) and not _NO_NAME.search(name):
            return name
    return sender_of(settings).rpartition("@")[2]


def _secret(settings: Settings) -> str:
    if not settings.mail.user:
        return ""
    if settings.mail.auth == "oauth":
        return oauth.access_token(settings)
    return from_environment(settings, "password_env", "mail password")


def _log_in(server: smtplib.SMTP, settings: Settings, secret: str) -> None:
    """By hand, since smtplib knows only ASCII, and a token is too long to go on the line of AUTH."""
    user, offered = settings.mail.user or "", server.esmtp_features.get("auth", "").upper().split()
    if settings.mail.auth == "oauth":
        ways = {"XOAUTH2": [guarded(f"user={user}\1auth=Bearer {secret}\1\1")]}
    else:
        ways = {"PLAIN": [guarded(f"\0{user}\0{secret}")], "LOGIN": [user, secret]}
    usable = [way for way in ways if way in offered]
    if not usable and "CRAM-MD5" in offered and settings.mail.auth != "oauth":
        server.login(user, secret)
        return
    if not usable:
        raise ServerError(
            f"{_place(settings)}: it offers no login by {' or '.join(ways)}, "
            f"but {', '.join(offered) or 'none'}. Check auth, user and security under [mail]."
        )
    for way in usable:
        code, said = server.docmd("AUTH", way)
        for answer in (*ways[way], ""):  # a refused token is followed by a challenge, which wants nothing
            if code == _GO_ON:
                code, said = server.docmd(in_base64(answer))
        if code == _LOGGED_IN:
            return
    raise smtplib.SMTPAuthenticationError(code, said)


def _explained(error: Exception, settings: Settings) -> ServerError:
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = f"its certificate is not trusted ({error.verify_message})"
        advice = "Check mail.host; name a private authority's certificate in mail.ca_file."
    elif isinstance(error, smtplib.SMTPAuthenticationError):
        cause = f"it refused the login ({_quoted(error.smtp_code, error.smtp_error)})"
        advice = _login_advice(error, settings)
    elif isinstance(error, smtplib.SMTPResponseException):
        cause, advice = f"it answered {_quoted(error.smtp_code, error.smtp_error)}", ""
    else:
        cause = without_secrets(str(getattr(error, "strerror", None) or error)).rstrip(".")
        advice = "Check that it runs, and host, port and security under [mail]."
    return ServerError(f"{_place(settings)}: {cause}. {advice}".strip())


def _login_advice(error: smtplib.SMTPAuthenticationError, settings: Settings) -> str:
    if error.smtp_code < 500:
        return "This is for the moment, and later runs try again."
    reply, oauth_login = _quoted(error.smtp_code, error.smtp_error), settings.mail.auth == "oauth"
    if not oauth_login and re.search(r"(?i)5\.7\.30\b|basic auth", reply):
        return 'It takes no passwords any more. Set auth = "oauth" under [mail].'
    if "5.7.139" in reply:
        return (
            "SMTP AUTH may be off for this mailbox, OAuth included. The tenant's administrator turns it on "
            f"with: Set-CASMailbox {settings.mail.user} -SmtpClientAuthenticationDisabled $false"
        )
    if oauth_login:
        return (
            "The token was issued, but may not send as mail.user. Check that and mail.scope. "
            "On Microsoft 365 the application needs SMTP.SendAsApp, New-ServicePrincipal and "
            "Add-MailboxPermission. Google's refresh token must be for the scope https://mail.google.com/."
        )
    return "Check mail.user and the password."


def _place(settings: Settings) -> str:
    return f"Mail server {settings.mail.host}:{settings.mail.server_port}"


def _quoted(code: int, reply: bytes | str) -> str:
    return without_secrets(f"{code} {reply if isinstance(reply, str) else reply.decode(errors='replace')}")
