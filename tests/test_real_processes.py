"""The long-lived commands as a user starts and stops them, with no fork and no stand-in, on any system."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from werkzeug.middleware.http_proxy import ProxyMiddleware
from werkzeug.test import Client

from tests.web.site import PASSWORD, Person, attached

pytestmark = pytest.mark.slow

# On Windows only a console can send Ctrl+C, and Wine gives none. So there the command raises it itself.
WITH_CTRL_C = """
import os, runpy, signal, threading, time
def watch():
    while not os.path.exists("stop"):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=watch, daemon=True).start()
runpy.run_module("pipeline", run_name="__main__")
"""
WINDOWS = sys.platform == "win32"
USAGE = "date,fleet,hours\n2024-01,Q400,900\n2024-02,Q400,800\n"
EVENTS = "date,fleet,kind,count\n2024-01-15,Q400,failure,9\n2024-02-15,Q400,failure,12\n"


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, *(["-c", WITH_CTRL_C] if WINDOWS else ["-m", "pipeline"]), *arguments],
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "PYTHONUNBUFFERED": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )


@contextmanager
def running(*arguments):
    """Gives a function that waits for a line. At the end the command must stop when it is asked to."""
    with start(*arguments) as process:
        try:
            yield lambda words: next(line.strip() for line in process.stdout if words in line)
            Path("stop").touch() if WINDOWS else process.terminate()
            assert process.wait(60) == 0
        finally:
            process.kill()


def browser_at(origin):
    proxy = ProxyMiddleware(None, {"/": {"target": origin}}, timeout=120)
    (target,) = proxy.targets.values()
    return Person(Client(lambda asked, answer: proxy.proxy_to(target, asked["PATH_INFO"], "")(asked, answer)))


def february(desk):
    row = desk.json("rates --kind failure")[-1]
    return row["events"], row["exposure"]


def test_schedule_empties_the_inbox_and_stops_when_asked(desk):
    desk.configure("[schedule]\nsettle_seconds = 0\npoll_minutes = 0.01\nreviews = []")
    desk.write("inbox/usage.csv", USAGE)
    with running("schedule") as wait_for:
        wait_for("usage.csv")
        desk.write("events.csv", EVENTS).rename("inbox/events.csv")
        wait_for("events.csv")
    assert (february(desk), list(Path("inbox").glob("*.csv"))) == ((12, 800), [])


def test_serve_loads_and_reviews_keeps_its_port_and_stops_when_asked(desk):
    with running("serve", "--port", "0") as wait_for:
        origin, _, key = wait_for("/first/").partition("/first/")
        person = browser_at(origin).open(f"/first/{key}")
        person.send("first", name="Chief", password=PASSWORD, password_again=PASSWORD)
        for name, text in {"usage.csv": USAGE, "events.csv": EVENTS}.items():
            person.open("/upload").send("upload", file=attached(name, text)).send("load")
        assert "February 2024" in person.open("/").send("review").text
        with start("serve", "--port", origin.rpartition(":")[2]) as second:
            assert "Is fleetrel running already?" in second.stdout.readline()
    assert february(desk) == (12, 800)
    assert (desk.folder / "out/2024-02/experts.html").exists()
