"""A real mail server on loopback, which can be told to misbehave."""

import asyncio
import email
import email.policy
import io
import socket
import ssl
import threading
import zipfile

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

USER, PASSWORD = "reliability", "s3cret-Pa55"


def parsed(content):
    return email.message_from_bytes(content, policy=email.policy.default)


def text_of(message):
    """The text part, on one line."""
    return " ".join(message.get_body(("plain",)).get_content().split())


def everything_in(message):
    """Headers, both bodies, the report and the workbook, as one text."""
    texts = [str(message.items())]
    for part in (part for part in message.walk() if not part.is_multipart()):
        if (part.get_filename() or "").endswith(".xlsx"):
            with zipfile.ZipFile(io.BytesIO(part.get_content())) as book:
                texts += [book.read(name).decode() for name in book.namelist() if name.endswith(".xml")]
        elif part.get_content_maintype() == "text":
            texts.append(part.get_content())
    return "\n".join(texts)


class MailServer:
    """`refuse` has replies by recipient, `MAIL` or `DATA`. `drop` is `before` or `after` keeping mail."""

    def __init__(self, security="none", password=None, name="127.0.0.1"):
        self.security, self.password = security, password
        self.refuse, self.drop, self.received, self.connections = {}, None, [], 0
        self.context = None
        if security != "none":
            self.authority = trustme.CA()
            self.context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            self.authority.issue_cert(name).configure_cert(self.context)
        listener = socket.create_server(("127.0.0.1", 0))
        self.port = listener.getsockname()[1]
        self.loop = asyncio.new_event_loop()
        tls = self.context if security == "tls" else None
        self.server = self.loop.run_until_complete(
            self.loop.create_server(self._session, sock=listener, ssl=tls)
        )
        self.thread = threading.Thread(target=self.loop.run_forever)
        self.thread.start()

    def _session(self):
        self.connections += 1
        return SMTP(
            self,
            hostname="mail.test",
            loop=self.loop,
            tls_context=self.context if self.security == "starttls" else None,
            require_starttls=self.security == "starttls",
            authenticator=self._authenticate,
            auth_require_tls=self.security == "starttls",
        )

    def _authenticate(self, server, session, envelope, mechanism, given):
        if (given.login.decode(), given.password.decode()) == (USER, self.password):
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message=f"535 Not {given.password.decode()}")

    async def handle_MAIL(self, server, session, envelope, address, options):
        if self.password and not session.authenticated:
            return "530 Log in first"
        if "MAIL" not in self.refuse:
            envelope.mail_from = address
        return self.refuse.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refuse:
            envelope.rcpt_tos.append(address)
        return self.refuse.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" not in self.refuse and self.drop != "before":
            self.received += [(recipient, envelope.original_content) for recipient in envelope.rcpt_tos]
        if self.drop:
            server.transport.abort()
        return self.refuse.get("DATA", "250 OK")

    def to(self, recipient):
        return [parsed(content) for name, content in self.received if name == recipient]

    def subjects(self, recipient):
        return [str(message["Subject"]) for message in self.to(recipient)]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.server.close()
        for task in asyncio.all_tasks(self.loop):
            task.cancel()
        self.loop.run_until_complete(asyncio.sleep(0))
        self.loop.close()
