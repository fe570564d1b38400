"""A workspace's web application, asked over its routes. Freezing and the tests share it."""

import csv
import hashlib
import html
import io
import re
import shlex
import time

from werkzeug.datastructures import MultiDict

from pipeline.service.context import Context
from pipeline.web.app import create_app
from pipeline.web.office import Office

PASSWORD = "three plain words"
REQUEST = re.compile(r"\w+ (GET|POST) /")


class Site:
    """Make and use it where `workspace.entered` holds."""

    def __init__(self, workspace):
        self.workspace, self.office = workspace, Office(Context())
        self.office.apart = lambda job, progress: job(Context(), progress)  # spares a second process
        self.app, self.clients, self.pages = create_app(self.office), {}, {}

    def answer(self, request):
        """`WHO METHOD PATH FIELD=VALUE FIELD=@FILE`. WHO is an account, `nobody`, or a script's `token`."""
        who, method, path, *fields = shlex.split(request)
        if who not in self.clients:
            self._sign_in(who)
        given = MultiDict(self._field(*field.split("=", 1)) for field in fields)
        answer = self._send(who, method, path, given)
        found = {"code": answer.status_code, "type": answer.mimetype}
        if answer.is_json:
            return found | {"json": answer.json}
        if answer.mimetype == "text/csv":
            rows = csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig")))
            return found | {"csv": [{key: _cell(text) for key, text in row.items()} for row in rows]}
        if re.match(r"/reports/[\d-]+\.\d", path) and answer.status_code == 200:
            return found | {"sha256": hashlib.sha256(answer.data).hexdigest()}
        return found | {"signed in": answer.request.path != "/login"}

    def _field(self, name, value):
        if not value.startswith("@"):
            return name, value
        file = self.workspace.folder / value[1:]
        return name, (io.BytesIO(file.read_bytes()), file.name)

    def _sign_in(self, who):
        self.clients[who] = client = self.app.test_client()
        if who == "token":
            client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {self.workspace.read('token.txt')}"
        elif who != "nobody":
            self._send(who, "GET", "/login", {})
            self._send(who, "POST", "/login", MultiDict({"name": who, "password": PASSWORD}))

    def _send(self, who, method, path, given):
        client = self.clients[who]
        if method == "POST":
            for name, value in _hidden(self.pages.get(who, ""), path).items():
                given.setdefault(name, value)
        answer = client.open(path, method=method, data=given or None, follow_redirects=True)
        while answer.request.path.startswith("/work/") and b"<progress" in answer.data:
            time.sleep(0.05)
            answer = client.get(answer.request.path, follow_redirects=True)
        if b"<form" in answer.data:
            self.pages[who] = answer.text
        return answer


def _hidden(page, action):
    """What a browser adds: the page's CSRF token, and the hidden fields of its form for that address."""
    form = re.search(rf'(?s)<form[^>]* action="{re.escape(action)}[?"].*?</form>', page)
    tags = re.findall(r'<input[^>]* name="csrf_token"[^>]*>', page)
    tags += re.findall(r'<input[^>]* type="hidden"[^>]*>', form[0]) if form else []
    inputs = [dict(re.findall(r'(\w+)="([^"]*)"', tag)) for tag in tags]
    return {each["name"]: html.unescape(each.get("value", "")) for each in inputs}


def _cell(text):
    return float(text) if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?", text) else text


def routes(app):
    """A method and an example of an address, for each that the application answers."""
    for rule in app.url_map.iter_rules():
        paths = [re.sub(r"<(int:)?\w+>", "1", re.sub(r"<period:\w+>", "2025-12", rule.rule))]
        if choice := re.search(r"<any\((.*?)\):\w+>", paths[0]):
            paths = [paths[0].replace(choice[0], word) for word in choice[1].split(", ")]
        yield from (f"{method} {path}" for path in paths for method in rule.methods - {"HEAD", "OPTIONS"})
