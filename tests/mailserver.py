"""A real mail server on loopback, which can be told to misbehave."""

import asyncio
import base64
import email
import email.policy
import io
import json
import socket
import ssl
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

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


class _LongLines(SMTP):
    line_length_limit = 12_288


class TokenService(HTTPServer):
    """An OAuth token endpoint on loopback. It replaces the refresh token at each use."""

    def __init__(self, secret, refresh_token=None):
        super().__init__(("127.0.0.1", 0), _TokenRequest)
        self.secret, self.refresh_token, self.issued, self.forms, self.reply = (
            secret,
            refresh_token,
            [],
            [],
            None,
        )
        self.url = f"http://127.0.0.1:{self.server_port}/token"
        threading.Thread(target=self.serve_forever, args=(0.01,)).start()

    def answer(self, form):
        self.forms.append(form)
        if form.get("client_secret") != self.secret:
            return 401, {"error": "invalid_client", "error_description": f"Not {form.get('client_secret')}"}
        if form.get("refresh_token") != self.refresh_token:
            return 400, {"error": "invalid_grant"}
        self.issued.append(f"t0ken-{len(self.issued)}-" + "x" * 3000)
        answer = {"access_token": self.issued[-1], "expires_in": 0}
        if self.refresh_token:
            self.refresh_token = answer["refresh_token"] = f"r3fresh-{len(self.issued)}"
        return 200, answer

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _TokenRequest(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        status, answer = self.server.reply or self.server.answer(form)
        self.send_response(status)
        self.send_header("Location", self.server.url)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *_):
        pass


class MailServer:
    """`refuse` has replies by recipient, `MAIL` or `DATA`. `drop` is `before` or `after` keeping mail.

    `size` limits a message, and is announced if `announces`. `at_data` is called before the last reply.
    """

    def __init__(self, security="none", password=None, name="127.0.0.1"):
        self.security, self.password = security, password
        self.refuse, self.drop, self.received, self.connections = {}, None, [], 0
        self.size, self.announces, self.most_recipients, self.at_data = None, True, None, None
        self.tokens, self.not_offered, self.greetings = None, [], []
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
        return _LongLines(
            self,
            hostname="mail.test",
            loop=self.loop,
            tls_context=self.context if self.security == "starttls" else None,
            require_starttls=self.security == "starttls",
            data_size_limit=self.size if self.announces else None,
            auth_exclude_mechanism=[*self.not_offered, *["XOAUTH2"] * (self.tokens is None)],
            authenticator=self._authenticate,
            auth_require_tls=self.security == "starttls",
        )

    def _authenticate(self, server, session, envelope, mechanism, given):
        if (given.login.decode(), given.password.decode()) == (USER, self.password):
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message=f"535 Not {given.password.decode()}")

    async def auth_XOAUTH2(self, server, arguments):
        given = (await server.challenge_auth("")).decode()
        if any(given == f"user={USER}\1auth=Bearer {token}\1\1" for token in self.tokens):
            return AuthResult(success=True)
        assert await server.challenge_auth('{"status":"401"}') == b""
        echo = base64.b64encode(given.encode()).decode()
        return AuthResult(success=False, handled=False, message=f"535 5.7.3 Unsuccessful {echo[:200]}")

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.greetings.append(session.host_name)
        if self.password and not session.authenticated:
            return "530 Log in first"
        if "MAIL" not in self.refuse:
            envelope.mail_from = address
        return self.refuse.get("MAIL", "250 OK")

    async def handle_RCPT(self, server, session, envelope, address, options):
        if len(envelope.rcpt_tos) == self.most_recipients:
            return "552 Too many"
        if address not in self.refuse:
            envelope.rcpt_tos.append(address)
        return self.refuse.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        if self.size and len(envelope.original_content) > self.size:
            return "554 5.3.4 Message too big for system"
        if "DATA" not in self.refuse and self.drop != "before":
            self.received += [(recipient, envelope.original_content) for recipient in envelope.rcpt_tos]
        if self.at_data:
            await self.loop.run_in_executor(None, self.at_data)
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
