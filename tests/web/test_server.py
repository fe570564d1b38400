"""The server itself, on loopback."""

import json
import threading
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest

from pipeline.errors import FleetrelError
from pipeline.service import users
from pipeline.web.server import listening
from tests.web.site import site_of


@contextmanager
def serving(desk, web):
    desk.configure(f"[web]\n{web}")
    with site_of(desk) as site:
        server, stop = listening(site.office, "127.0.0.1", 0), threading.Event()

        def run():
            while not stop.is_set():
                server.asyncore.loop(timeout=0.02, map=server._map, count=1)

        (thread := threading.Thread(target=run)).start()
        try:
            with closing(HTTPConnection("127.0.0.1", int(server.effective_port))) as connection:
                yield site, connection
        finally:
            stop.set()
            thread.join()
            server.task_dispatcher.shutdown()
            server.asyncore.close_all(server._map)


@pytest.mark.parametrize("chunked", [False, True])
def test_a_far_too_large_upload_gets_the_documented_answer(desk, chunked):
    with serving(desk, "upload_mb = 1") as (site, connection):
        site.add("script")
        headers = {
            "Authorization": f"Bearer {users.new_token(site.context, 'script')}",
            "Content-Type": "multipart/form-data; boundary=x",
        }
        pieces = [b"0" * 1_000_000] * 15
        connection.request("POST", "/feeds/standard", iter(pieces) if chunked else b"".join(pieces), headers)
        answer = connection.getresponse()
        assert (answer.status, "may have 1 MB" in json.load(answer)["error"]) == (413, True)


def test_a_chunk_whose_size_never_ends_is_refused(desk):
    with serving(desk, "upload_mb = 1") as (_, connection):
        connection.request("POST", "/feeds/standard", b"1" * 2_000_001, {"Transfer-Encoding": "chunked"})
        assert connection.getresponse().status == 400


def test_the_cookie_keeps_to_the_path_of_the_url_and_a_second_server_is_refused(desk):
    with serving(desk, 'url = "https://example.org/reliability"') as (site, connection):
        site.add("engineer")
        connection.request("GET", "/reliability/login")
        assert "; Path=/reliability;" in connection.getresponse().headers["Set-Cookie"]
        with pytest.raises(FleetrelError, match=r"port \d+: \w.+\. Is fleetrel running already"):
            listening(site.office, "127.0.0.1", connection.port)


@pytest.mark.slow
def test_the_server_opens_the_browser_and_can_do_what_is_due(desk, monkeypatch):
    desk.configure("[schedule]\nwith_server = true\nsettle_seconds = 0")
    desk.write("inbox/usage.csv", "date,fleet,hours\n2024-01-05,Q400,10\n")
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setattr("pipeline.jobs.worker.can_fork", lambda: False)  # the server has threads
    monkeypatch.setattr("pipeline.web.server._TICK_SECONDS", 0.05)

    def until_loaded(_):
        deadline = time.monotonic() + 90
        while not [*desk.folder.glob("archive/**/usage.csv")] and time.monotonic() < deadline:
            time.sleep(0.1)

    monkeypatch.setattr("waitress.server.BaseWSGIServer.run", until_loaded)
    printed = desk.run("serve --open --port 0").out
    assert opened == [printed.split()[-1]] and "/first/" in opened[0]
    assert [each["file"] for each in desk.json("loads")] == ["usage.csv"]
