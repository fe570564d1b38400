"""Listening for requests, until stopped."""

import logging
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

from waitress import create_server
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.utilities import BadRequest

from pipeline.errors import FleetrelError
from pipeline.jobs.scheduler import next_run
from pipeline.service import unattended
from pipeline.service.context import Context
from pipeline.web.access.guards import MEGABYTE
from pipeline.web.ahead import keep_warm
from pipeline.web.app import create_app
from pipeline.web.office import Office
from pipeline.web.worker import Job

_TICK_SECONDS = 10
_THREADS = 32  # most of them only wait, for the snapshot or for a task


def serve(
    context: Context,
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    open: bool = False,
    show: Callable[[str], None] = print,
) -> None:
    """Run the web application, until Ctrl+C or SIGTERM. `show` hears where it can be opened."""
    office, stopped = Office(context), threading.Event()
    server = listening(office, host, port)
    try:
        address, lines = _greeting(office, server)
        for line in lines:
            show(line)
        for work in (keep_warm, _keep_schedule):
            threading.Thread(target=work, args=(office, stopped), daemon=True).start()
        if open:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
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
    listeners: dict[int, Any] = {}
    server = create_server(
        create_app(office),
        map=listeners,
        sockets=_bound(host, port),
        threads=_THREADS,
        connection_limit=400,
        ident="fleetrel",
        max_request_body_size=sys.maxsize,
        **(proxied if web.url else {}),
    )
    for each in listeners.values():
        each.channel_class = _keeping_at_most((web.upload_mb + 1) * MEGABYTE)
    return server


def _keeping_at_most(size: int) -> type:
    """The rest of a larger request is read and dropped, and the application refuses it in its own words.

    Waitress's own limit answers in plain text, and hangs up on a browser that is still sending.
    """

    class Body(OverflowableBuffer):  # type: ignore[misc]
        offered = 0

        def append(self, data: bytes) -> None:
            self.offered += len(data)
            if len(self) <= size:
                super().append(data)

    class Parser(HTTPRequestParser):  # type: ignore[misc]
        def parse_header(self, header: bytes) -> None:
            super().parse_header(header)
            if self.body_rcv is not None:
                self.body_rcv.buf = Body(self.adj.inbuf_overflow)

        def received(self, data: bytes) -> int:
            consumed: int = super().received(data)
            # What stands between chunks is held in memory, and never reaches the body.
            if self.chunked and self.body_bytes_received - self.body_rcv.buf.offered > size:
                self.error, self.completed = BadRequest("The chunks cannot be told apart."), True
            return consumed

    return type("Channel", (HTTPChannel,), {"parser_class": Parser})


def _bound(host: str, port: int) -> list[socket.socket]:
    """Not by waitress, whose way of binding lets a second server take the same port on Windows."""
    try:
        name = None if host == "*" else host.strip("[]")
        found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        places = dict.fromkeys((family, (address[0], port, *address[2:])) for family, *_, address in found)
        return [socket.create_server(address, family=family) for family, address in places]
    except (OSError, ValueError, OverflowError) as error:
        number = 0 if isinstance(error, socket.gaierror) else getattr(error, "errno", 0)
        reason = str(error.args[1]).partition(" (while")[0] if number else "this computer has no such address"
        raise FleetrelError(
            f"Cannot listen on {host}, port {port}: {reason}. Is fleetrel running already? "
            "Otherwise choose another --port or --host."
        ) from None


def _keep_schedule(office: Office, stopped: threading.Event) -> None:
    """With `schedule.with_server`, runs take their turn among the loads and reviews that people start."""
    ran_at = None
    while not stopped.wait(_TICK_SECONDS):
        context = office.context()
        now, settings = context.now(), context.settings
        if settings.schedule.with_server and not (ran_at and ran_at <= now < next_run(settings, ran_at)):
            ran_at = now
            try:
                office.tasks.in_turn(lambda: office.apart(Job.of(unattended.run), lambda *_: None))
            except Exception as error:  # a run notes its own faults, so this one broke off
                logging.getLogger(__name__).warning("A run broke off: %s", error)


def _greeting(office: Office, server: Any) -> tuple[str, list[str]]:
    """The address to open, and what to say in the terminal."""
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
    start = f"{web.url if web.encrypted else here}/"
    if office.first_key:
        start += f"first/{office.first_key}"
        lines += ["There is no account yet. To make the first, open this address. It works once:", start]
    return start, lines
