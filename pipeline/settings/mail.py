"""Settings for the mail server."""

import re
from email.headerregistry import Address as Mailbox
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PositiveFloat, field_validator, model_validator

from pipeline.settings.toml import Section

_PORTS = {"starttls": 587, "tls": 465, "none": 25}
THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_WORD = r"[\w!#$%&'*+/=^`{|}~-]+"
_PLAIN = re.compile(rf"({_WORD}(?:\.{_WORD})*)@([\w-]+(?:\.[\w-]+)*)", re.ASCII)


def mailbox(text: str) -> Mailbox:
    """`team@example.org` or `Reliability <team@example.org>`."""
    named = re.fullmatch(r"([^<>]*)<([^<>]*)>", text.strip())
    name, address = (named[1].strip(), named[2]) if named else ("", text)
    if quoted := re.fullmatch(r'"((?:[^"\\]|\\.)*)"', name):
        name = re.sub(r"\\(.)", r"\1", quoted[1]).strip()
    found = _PLAIN.fullmatch(address.strip())
    if not found or not text.isprintable() or "=?" in name:
        raise ValueError(
            f'{text!r} is not one mail address. Write it like "team@example.org", each in its own quotes.'
        )
    return Mailbox(name, found[1], found[2].lower())


Address = Annotated[str, AfterValidator(lambda text: str(mailbox(text)))]


class Mail(Section):
    """The [mail server](mail.md), and who looks after it."""

    host: str | None = None
    """The server. Without one, each message is a file in `out/mail/`, and counts as delivered."""
    port: int | None = Field(default=None, ge=1, le=65535)
    """Its port. Default: 587, 465 or 25, by `security`."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """Certificates are always verified. `none` allows a login only on this machine."""
    sender: Address | None = None
    """The address that mail comes from, and that bounces go to. It is needed with a `host`."""
    user: str | None = None
    """The login, if the server wants one."""
    password_env: str = "FLEETREL_SMTP_PASSWORD"
    """The environment variable that holds the password."""
    auth: Literal["password", "oauth"] = "password"
    """`oauth` needs `user`, `token_url` and `client_id`."""
    token_url: str | None = None
    """Where OAuth tokens are issued. It must be HTTPS, unless it is on this machine."""
    client_id: str | None = None
    """The application that is registered for OAuth."""
    client_secret_env: str = "FLEETREL_OAUTH_CLIENT_SECRET"
    """The environment variable that holds its secret."""
    refresh_token_env: str | None = None
    """The variable that holds a refresh token, as Google needs. Without it, client credentials are used."""
    scope: str | None = None
    """What the token is asked for. With Microsoft's client credentials it is
    `https://outlook.office365.com/.default` unless stated.
    """
    ca_file: Path | None = None
    """A private authority's certificate (PEM), trusted beside the system's."""
    timeout_seconds: PositiveFloat = Field(default=60, le=3600)
    """The wait for each answer of the server. Its answer to a whole message gets ten minutes, as RFC 5321
    asks.
    """
    admin: list[Address] = []
    """Who hears of refused and held files, loads that need a look, overdue feeds, refused mail and failed
    jobs.
    """

    @property
    def server_port(self) -> int:
        return self.port or _PORTS[self.security]

    @field_validator("host")
    @classmethod
    def _a_host_alone(cls, host: str | None) -> str | None:
        if host and (not re.fullmatch(r"[\w.:-]+", host) or host.count(":") == 1):
            raise ValueError('write the name alone, like "smtp.example.org". The port has its own setting.')
        return host or None

    @field_validator("password_env", "client_secret_env", "refresh_token_env")
    @classmethod
    def _a_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z_]\w*", name):
            raise ValueError("this is the name of an environment variable, not the password itself.")
        return name

    @field_validator("token_url")
    @classmethod
    def _a_safe_address(cls, url: str) -> str:
        parts = urlsplit(url) if re.fullmatch(r"https?://[!-~]+", url) else None
        if not parts or not parts.hostname or "@" in parts.netloc:
            raise ValueError('write it like "https://login.example.org/token", with no name or password.')
        if parts.scheme != "https" and parts.hostname not in THIS_MACHINE:
            raise ValueError("the client secret would travel unencrypted. Use an address with https.")
        return url

    @model_validator(mode="after")
    def _can_log_in(self) -> Self:
        missing = [name for name in ("user", "token_url", "client_id") if not getattr(self, name)]
        if self.auth == "oauth" and missing:
            raise ValueError(f'auth = "oauth" needs {" and ".join(missing)} too.')
        if self.token_url and "auth" not in self.model_fields_set:
            raise ValueError('token_url is for OAuth. Add auth = "oauth", or remove it.')
        return self

    @model_validator(mode="after")
    def _can_send(self) -> Self:
        if self.host and not self.sender:
            raise ValueError('a mail server needs a sender. Add one: sender = "reliability@example.org"')
        if self.host and self.user and self.security == "none" and self.host not in THIS_MACHINE:
            raise ValueError(
                'with security = "none" the password would travel unencrypted. '
                'Use "starttls" or "tls", or remove user.'
            )
        return self
