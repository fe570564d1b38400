"""The web application in this process, and people who use it as a browser without scripts would."""

import csv
import io
import pickle
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from html.parser import HTMLParser
from urllib.parse import urljoin

from jinja2 import MemcachedBytecodeCache

from pipeline.service import users
from pipeline.service.context import Context
from pipeline.web.app import create_app
from pipeline.web.office import Office
from tests.casework import words

PASSWORD = "three plain words"


class Compiled(dict):
    """Templates are compiled once for all tests."""

    def set(self, key, code):
        self[key] = code


COMPILED = MemcachedBytecodeCache(Compiled())


class Site:
    """Long tasks run in a thread here. The journeys in Chromium have the worker's process."""

    def __init__(self, desk):
        self.desk, self.now = desk, None
        self.context = Context(clock=lambda: self.now or datetime.now(UTC))
        self.office = Office(self.context)
        self.office.apart = lambda job, progress: pickle.loads(
            pickle.dumps(job(self.context_now(), progress))
        )
        self.app = create_app(self.office)
        self.app.jinja_env.bytecode_cache = COMPILED

    def context_now(self):
        return Context(clock=self.context.now)

    def add(self, name, role="engineer", **reach):
        users.add_user(self.context_now(), name, role=role, password=PASSWORD, **reach)

    def stranger(self):
        return Person(self.app.test_client())

    def person(self, name="engineer", role="engineer", **reach):
        """Signed in, with an account that is made if need be."""
        if not users.user(self.context, name):
            self.add(name, role, **reach)
        return self.stranger().open("/login").send("login", name=name, password=PASSWORD)


@contextmanager
def site_of(desk):
    site = Site(desk)
    try:
        yield site
    finally:
        site.office.close()


class Person:
    def __init__(self, client):
        self.client = client

    def open(self, address, code=200):
        return self._arrive(self.client.get(address, follow_redirects=True), code)

    def follow(self, text, code=200):
        """The first link whose words hold `text`."""
        found = [address for address, label in self.page.links if text in " ".join(label.split())]
        assert found, f"No link has '{text}': {self.text}"
        return self.open(urljoin(self.address, found[0]), code)

    def send(self, form, values=(), code=200, **more):
        """A form of the page, with what it holds and the values given."""
        assert form in self.page.forms, f"No form '{form}' among {list(self.page.forms)}: {self.text}"
        action, held = self.page.forms[form]
        given = dict(values) | {name.replace("_", "-"): value for name, value in more.items()}
        return self._arrive(self.client.post(action, data=held | given, follow_redirects=True), code)

    def download(self, text):
        address = next(address for address, label in self.page.links if text in label)
        answer = self.client.get(urljoin(self.address, address))
        assert answer.headers["Content-Disposition"].startswith("attachment")
        return list(csv.DictReader(io.StringIO(answer.data.decode("utf-8-sig"))))

    def holds(self, form, field):
        return self.page.forms[form][1][field]

    def _arrive(self, answer, code):
        while answer.request.path.startswith("/work/") and b"<progress" in answer.data:
            time.sleep(0.02)
            answer = self.client.get(answer.request.path, follow_redirects=True)
        self.answer, self.address = answer, answer.request.full_path.removesuffix("?")
        self.html = answer.data.decode(errors="replace")
        self.text, self.page = words(self.html), Page(self.html)
        assert answer.status_code == code, self.text
        return self


def attached(name, content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content), name


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.forms, self.links, self.tags = {}, [], set()
        self._held, self._field, self._in = {}, None, None
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        self.tags.add(tag)
        if tag == "form":
            self._held = {}
            self.forms[own.get("id") or own["action"]] = own["action"], self._held
        elif tag == "a":
            self.links.append([own["href"], ""])
            self._in = tag
        elif tag == "input" and "name" in own and own["type"] != "file":
            if own["type"] == "checkbox" and "checked" in own:
                self._held.setdefault(own["name"], []).append(own["value"])
            elif own["type"] not in ("checkbox", "radio") or "checked" in own:
                self._held[own["name"]] = own.get("value", "")
        elif tag in ("select", "textarea") and "name" in own:
            self._field, self._in = own["name"], tag
        elif (
            tag == "option" and self._in == "select" and ("selected" in own or self._field not in self._held)
        ):
            self._held[self._field] = own["value"]

    def handle_data(self, text):
        if self._in == "a":
            self.links[-1][1] += text
        elif self._in == "textarea":
            self._held[self._field] = text

    def handle_endtag(self, tag):
        self._in = None if tag == self._in else self._in
