"""Settings for the web application."""

import re
from ipaddress import ip_address
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from pipeline.settings.toml import Section


class Web(Section):
    """How [`serve`](serving.md) is reached. A change here, or to `database`, takes a restart."""

    url: str | None = None
    """Where people reach it, with a path if it has one. Mail then links to its pages; with `https`, cookies
    travel only over TLS.
    """
    proxy: str = "127.0.0.1"
    """The reverse proxy's IP address. Only its `X-Forwarded-` headers are believed, and only if `url` is set.
    """
    upload_mb: int = Field(default=200, ge=1, le=100_000)
    """The most megabytes that can be sent at once. Other forms take 1 MB."""

    @property
    def encrypted(self) -> bool:
        return urlsplit(self.url or "").scheme == "https"

    def link(self, path: str) -> str | None:
        """The address of a page, if people can reach one."""
        return f"{self.url}/{path}" if self.url else None

    @field_validator("url")
    @classmethod
    def _an_address(cls, url: str | None) -> str | None:
        if url and not re.fullmatch(r"https?://([\w.-]+|\[[\da-fA-F:]+\])(:\d+)?(/[\w.~-]+)*/?", url):
            raise ValueError('write it like "https://reliability.example.org", with no login, ? or #.')
        return url.rstrip("/") if url else None

    @field_validator("proxy")
    @classmethod
    def _an_ip_address(cls, proxy: str) -> str:
        try:
            return str(ip_address(proxy))
        except ValueError:
            raise ValueError('write the IP address of the reverse proxy, like "10.0.0.5".') from None
