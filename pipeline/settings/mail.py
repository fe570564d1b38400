"""Settings for the mail server."""

from typing import Literal

from pipeline.settings.toml import Section

Address = str


class Mail(Section):
    host: str | None = None
    port: int | None = None
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: Address | None = None
    user: str | None = None
    password_env: str = "FLEETREL_SMTP_PASSWORD"
