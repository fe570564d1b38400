"""Talking to the mail server."""

import base64
import os
import smtplib
import ssl
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from pipeline.errors import FleetrelError
from pipeline.settings import Settings

_LOGIN_NEEDED = 530
_REPLY_LETTERS = 300


class ServerError(FleetrelError):
    """The mail server cannot be used now. That is no fault of a message or a recipient."""


@dataclass(frozen=True)
class Refusal:
    permanent: bool
    reply: str


@contextmanager
def session(settings: Settings) -> Iterator[smtplib.SMTP]:
    """A connection that is secured and logged in as the settings ask."""
    mail, password = settings.mail, _password(settings)
    server: smtplib.SMTP | None = None
    trust = _trust(settings) if mail.security != "none" else None
    where = (mail.host or "", mail.server_port)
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
                _log_in(server, mail.user, password)
        except (OSError, UnicodeError) as error:
            raise _explained(error, settings) from None
        yield server
    finally:
        if server:
            with suppress(OSError):  # the message is accepted or not, however the goodbye goes
                server.quit()
            server.close()


def submit(settings: Settings, sender: str, recipients: Sequence[str], content: bytes) -> dict[str, Refusal]:
    """Send one message. Gives the recipients who did not get it."""
    with session(settings) as server:
        refused: dict[str, tuple[int, bytes]] = {}
        try:
            code, reply = server.mail(sender, [f"SIZE={len(content)}"] if server.has_extn("size") else [])
            if code == 250:
                answers = {recipient: server.rcpt(recipient) for recipient in recipients}
                refused = {name: answer for name, answer in answers.items() if answer[0] not in (250, 251)}
                if len(refused) < len(recipients):
                    code, reply = server.data(content)
        except smtplib.SMTPDataError as error:
            code, reply = error.smtp_code, _as_bytes(error.smtp_error)
        except OSError as error:
            return dict.fromkeys(recipients, Refusal(False, str(_explained(error, settings))))
        if code != 250:
            refused = dict.fromkeys(recipients, (code, reply)) | refused
        return _refusals(refused, settings)


def _refusals(answers: Mapping[str, tuple[int, bytes]], settings: Settings) -> dict[str, Refusal]:
    return {
        recipient: Refusal(code >= 500 and code != _LOGIN_NEEDED, _quoted(code, reply, settings))
        for recipient, (code, reply) in answers.items()
    }


def _password(settings: Settings) -> str:
    password = os.environ.get(settings.mail.password_env, "")
    if settings.mail.user and not password:
        default = type(settings.mail).model_fields["password_env"].default
        # Any other name is not repeated: it might be the password, put there by mistake.
        name = default if settings.mail.password_env == default else "that mail.password_env names"
        raise ServerError(f"There is no mail password. Put it in the environment variable {name}.")
    return password


def _trust(settings: Settings) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if settings.mail.ca_file:
        file = settings.path(settings.mail.ca_file)
        try:
            context.load_verify_locations(file)
        except OSError:
            raise ServerError(f"mail.ca_file: {file} is missing, or holds no PEM certificate.") from None
    return context


def _log_in(server: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        server.login(user, password)
        return
    # smtplib knows only ASCII; RFC 4616 has UTF-8.
    code, reply = server.docmd("AUTH", f"PLAIN {_base64(chr(0).join(('', user, password)))}")
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _explained(error: Exception, settings: Settings) -> ServerError:
    mail = settings.mail
    if isinstance(error, ssl.SSLCertVerificationError):
        cause = f"its certificate is not trusted ({error.verify_message})"
        advice = "Check mail.host; name a private authority's certificate in mail.ca_file."
    elif isinstance(error, smtplib.SMTPAuthenticationError):
        cause = f"it refused the login ({_quoted(error.smtp_code, error.smtp_error, settings)})"
        advice = "Check mail.user and the password."
    elif isinstance(error, smtplib.SMTPResponseException):
        cause, advice = f"it answered {_quoted(error.smtp_code, error.smtp_error, settings)}", ""
    else:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        advice = "Check that it runs, and host, port and security under [mail]."
    return ServerError(f"Mail server {mail.host}:{mail.server_port}: {cause}. {advice}".strip())


def _quoted(code: int, reply: bytes | str, settings: Settings) -> str:
    """A reply, without the password, which a server might repeat."""
    text = _as_bytes(reply).decode(errors="replace")
    if password := os.environ.get(settings.mail.password_env):
        for secret in (_base64(f"\0{settings.mail.user}\0{password}"), _base64(password), password):
            text = text.replace(secret, "***")
    return f"{code} {' '.join(text.replace(chr(0), ' ').split())}"[:_REPLY_LETTERS]


def _as_bytes(reply: bytes | str) -> bytes:
    return reply.encode() if isinstance(reply, str) else reply


def _base64(text: str) -> str:
    return base64.b64encode(text.encode(errors="surrogateescape")).decode()
