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
    host: str | None = None
    port: int | None = Field(default=None, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address | None = None
    user: str | None = None
    password_env: str = "FLEETREL_SMTP_PASSWORD"
    auth: Literal["password", "oauth"] = "password"
    token_url: str | None = None
    client_id: str | None = None
    client_secret_env: str = "FLEETREL_OAUTH_CLIENT_SECRET"
    refresh_token_env: str | None = None
    scope: str | None = None
    ca_file: Path | None = None
    timeout_seconds: PositiveFloat = Field(default=60, le=3600)
    admin: list[Address] = []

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
