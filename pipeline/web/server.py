"""Listening for requests, until stopped."""

import logging
import signal
import sys
import threading
from collections.abc import Callable
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from waitress import create_server

from pipeline.errors import FleetrelError
from pipeline.service.context import Context
from pipeline.web.access.guards import MEGABYTE
from pipeline.web.ahead import keep_warm
from pipeline.web.app import create_app
from pipeline.web.office import Office

_THREADS = 32  # most of them only wait, for the snapshot or for a task


def serve(
    context: Context, *, host: str = "127.0.0.1", port: int = 8000, show: Callable[[str], None] = print
) -> None:
    """Run the web application, until Ctrl+C or SIGTERM. `show` hears where it can be opened."""
    office, stopped = Office(context), threading.Event()
    server = listening(office, host, port)
    try:
        for line in _greeting(office, server):
            show(line)
        threading.Thread(target=keep_warm, args=(office, stopped), daemon=True).start()
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()
    finally:
        stopped.set()
        server.close()
        office.close()


def listening(office: Office, host: str, port: int) -> Any:
    """Waitress's server, bound to its address."""
    web = office.context().settings.web
    proxied: dict[str, Any] = {
        "trusted_proxy": web.proxy,
        "trusted_proxy_headers": {"x-forwarded-for", "x-forwarded-proto"},
        "url_prefix": urlsplit(web.url or "").path,
    }
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        return create_server(
            create_app(office),
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=400,
            ident="fleetrel",
            # A little more than the application takes, since its refusal says what to do.
            max_request_body_size=(web.upload_mb + 10) * MEGABYTE,
            **(proxied if web.url else {}),
        )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "this computer has no such address"
        raise FleetrelError(
            f"Cannot listen on {host}, port {port}: {reason}. Is fleetrel running already? "
            "Otherwise choose another --port or --host."
        ) from None


def _greeting(office: Office, server: Any) -> list[str]:
    web = office.context().settings.web
    host, port = (
        getattr(server, "effective_listen", None) or [(server.effective_host, server.effective_port)]
    )[0]
    address = ip_address(host)
    shown = "localhost" if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    here = f"http://{shown}:{port}"
    lines = [f"fleetrel is listening at {here}/ and stops with Ctrl+C."]
    if web.url:
        lines.append(f"People reach it at {web.url}/")
    if not address.is_loopback and not web.encrypted:
        lines.append(
            "Other computers can reach it, and passwords travel unencrypted: put a TLS proxy in front."
        )
    if office.first_key:
        lines.append("There is no account yet. To make the first, open this address. It works once:")
        lines.append(f"{web.url if web.encrypted else here}/first/{office.first_key}")
    return lines
