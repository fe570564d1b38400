"""The web application on the review benchmark's database: each page alone, then twenty people during a load.

    python -m benchmarks.web [--fleets N] [--keep FOLDER] [--postgres]

`fleetrel serve` runs on a copy, and is asked over HTTP. CPU is the time of the server's process, which other
work on the machine disturbs less than the clock's; PostgreSQL's own is not in it.
"""

import argparse
import http.client
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from urllib.parse import urlencode

import psutil

from benchmarks.commands import compile_package, fleetrel
from benchmarks.fleet_data import FLEETS, LAST_YEAR, write_fleet
from benchmarks.review import AIRCRAFT_IN_A_FLEET, MONTH, Office
from pipeline.api import Workspace
from tests.postgres import Cluster, find_binaries

TARGET_MS, PEOPLE, PASSWORD = 300, 20, "three plain words"
LOADED = 20_000  # events for each fleet
SETTINGS = '[audiences.manufacturer]\nfleets = ["Type 1", "Type 2"]\nanonymise = true\n'
FLEET = "/explore?fleet=Type+3"
PAGES = {
    "This month": "/",
    "Load a file": "/upload",
    "Loads": "/loads",
    "Explore: all fleets": "/explore",
    "a fleet": FLEET,
    "a chapter": f"{FLEET}&ata=32",
    "a section": f"{FLEET}&ata=32-20",
    "an aircraft": f"{FLEET}&ata=32-20&tail=SIM-00002",
    "a part": f"{FLEET}&part=PN-3220-1",
    "a search, one year": "/explore?q=leaking+card",
    "a search, ten years": f"/explore?q=123456&from={LAST_YEAR - 9}",
    "a fleet, ten years": f"/explore?fleet=Type+4&from={LAST_YEAR - 9}",
    "Alerts": "/alerts?all=yes",
    "an alert": "/alerts/{alert}",
    "Repeated defects": "/repeats",
    "Cases": "/cases",
    "a case": "/cases/{case}",
    "Reviews": "/reviews",
    "a review": f"/reviews/{MONTH}",
    "its report": f"/reports/{MONTH}.{{revision}}/experts.html",
}
READERS_PAGES = {"A reader's first page": "/", "A reader's cases": "/cases"}


class Person:
    def __init__(self, port: int, name: str) -> None:
        self.port, self.cookie = port, ""
        token = re.findall(r'name="csrf_token" value="(.*?)"', self.ask("/login")[1].decode())[0]
        form = urlencode({"csrf_token": token, "name": name, "password": PASSWORD}).encode()
        assert self.ask("/login", form, {"Content-Type": "application/x-www-form-urlencoded"})[0] == 303

    def ask(self, path: str, body: bytes | None = None, headers: dict | None = None) -> tuple[int, bytes]:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=1800)) as connection:
            connection.request(
                "POST" if body else "GET", path, body, {"Cookie": self.cookie, **(headers or {})}
            )
            answer = connection.getresponse()
            self.cookie = answer.getheader("Set-Cookie", self.cookie).partition(";")[0]
            return answer.status, answer.read()


def furnish(folder: Path) -> tuple[dict[str, int], str]:
    """A case, a review with reports, and accounts. Gives what the addresses need, and a script's token."""
    (folder / "fleetrel.toml").write_text(SETTINGS)
    with Workspace(folder / "fleetrel.toml") as workspace:
        workspace.review(MONTH, report=False)
        case = workspace.open_case(title="Gear", fleet="Type 1", start=MONTH - 11, ata="32", by="engineer")
        day = f"{LAST_YEAR}-07-01"
        workspace.add_action(case, "New seals", owner="manufacturer", due=day, effective=day, by="engineer")
        revision = workspace.review(MONTH).review.revision
        workspace.add_user("engineer", role="engineer", password=PASSWORD)
        workspace.add_user("reader", role="reader", audience="manufacturer", password=PASSWORD)
        alert = next((each.id for each in workspace.alerts(everything=True)), 0)
        return {"case": case, "revision": revision, "alert": alert}, workspace.new_token("engineer")


@contextmanager
def serving(folder: Path, *options: str) -> Iterator[tuple[psutil.Process, int]]:
    environment = {name: value for name, value in os.environ.items() if not name.startswith("FLEETREL_")}
    environment["PYTHONPATH"] = str(Path(__file__).parent.parent)
    command = [sys.executable, "-m", "pipeline", "serve", "--port", "0", *options]
    with psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, int(re.findall(r":(\d+)/", server.stdout.readline())[0])
        finally:
            server.terminate()


def cpu(server: psutil.Process) -> float:
    return sum(server.cpu_times()[:2])


def settle(server: psutil.Process) -> None:
    """Until the server has summed up what it reads ahead."""
    before = -1.0
    while (now := cpu(server)) - before > 0.1:
        before = now
        time.sleep(5)


def alone(server: psutil.Process, visits: list[tuple[str, Person, str]]) -> None:
    print(f"{'Milliseconds':24}{'first view':>12}{'its CPU':>9}{'again':>9}{'its CPU':>9}")
    for name, person, path in visits:
        times = []
        for _ in range(8):
            start, used = time.perf_counter(), cpu(server)
            assert person.ask(path)[0] == 200, path
            times.append((1000 * (time.perf_counter() - start), 1000 * (cpu(server) - used)))
        (first, first_cpu), (again, again_cpu) = times[0], zip(*times[1:], strict=True)
        later = f"{statistics.median(again):9.0f}{statistics.mean(again_cpu):9.0f}"
        print(f"{name:24}{first:12.0f}{first_cpu:9.0f}{later}{'  over' * (first > TARGET_MS)}", flush=True)


def during_a_load(
    server: psutil.Process, port: int, token: str, file: Path, paths: dict[str, list[str]]
) -> None:
    """Each person opens a page, reads it for one to three seconds, and opens another."""
    names = ["reader" if number % 5 == 0 else "engineer" for number in range(PEOPLE)]
    people, seen, stop = [Person(port, name) for name in names], [], threading.Event()

    def browse(number: int) -> None:
        chance = random.Random(number)
        while not stop.wait(chance.uniform(1, 3)):
            start = time.perf_counter()
            try:
                code = people[number].ask(chance.choice(paths[names[number]]))[0]
            except (OSError, http.client.HTTPException):
                code = 0
            seen.append((start, time.perf_counter(), code))

    threads = [threading.Thread(target=browse, args=(number,)) for number in range(PEOPLE)]
    start, used = time.perf_counter(), cpu(server)
    for thread in threads:
        thread.start()
    part = f'--edge\r\nContent-Disposition: form-data; name="file"; filename="{file.name}"\r\n\r\n'.encode()
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "multipart/form-data; boundary=edge"}
    code, told = people[1].ask(
        "/feeds/standard?accept=yes", part + file.read_bytes() + b"\r\n--edge--\r\n", headers
    )
    loaded, used = time.perf_counter(), cpu(server) - used
    before = cpu(server)
    time.sleep(60)
    stop.set()
    for thread in threads:
        thread.join()
    assert code == 200, told
    print(f"The load took {loaded - start:.0f} s, and the pages meanwhile {used:.1f} s of CPU.")
    for title, after in (("During the load", False), ("In the minute after it", True)):
        own = [(1000 * (end - begun), code) for begun, end, code in seen if (end > loaded) == after]
        times = sorted(took for took, _ in own)
        print(
            f"{title}: {len(own):,} pages, {sum(code != 200 for _, code in own)} errors; median "
            f"{statistics.median(times):.0f} ms, 95% within {times[len(times) * 95 // 100]:.0f}, "
            f"longest {times[-1]:.0f}"
        )
    print(f"That minute took {cpu(server) - before:.1f} s of CPU.")
    print(f"The server holds {server.memory_info().rss / 1e6:.0f} MB.")


def further_events(folder: Path, fleets: int) -> Path:
    file = write_fleet(
        folder, fleets * AIRCRAFT_IN_A_FLEET, 1, fleets * LOADED, fleets=fleets, usage=False, seed=2
    ).events
    file.write_text(file.read_text().replace("\nEV", "\nLATE"))
    return file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--fleets", type=int, default=FLEETS, help="of 100 aircraft each; at least 4")
    parser.add_argument("--keep", type=Path, help="the folder of python -m benchmarks --keep")
    parser.add_argument("--postgres", action="store_true", help="move the copy to a private PostgreSQL")
    options = parser.parse_args()
    compile_package()
    with tempfile.TemporaryDirectory() as temporary, ExitStack() as stack:
        name = "usual" if options.fleets == FLEETS else f"10-years-{options.fleets}"
        office, folder = (
            Office(Path(options.keep or temporary, name).resolve(), fleets=options.fleets),
            Path(temporary, "served"),
        )
        office.prepare()
        folder.mkdir()
        shutil.copy(office.folder / "fleetrel.db", folder)
        (numbers, token), database = furnish(folder), []
        if options.postgres:
            database = ["--db", stack.enter_context(Cluster(find_binaries(), durable=True)).new_database()]
            fleetrel("move", database[1], folder=folder)
        file = further_events(folder / "late", options.fleets)
        server, port = stack.enter_context(serving(folder, *database))
        settle(server)
        print(f"Starting and reading ahead took {cpu(server):.1f} s of CPU.")
        pages = {
            "engineer": {
                name: path.format(**numbers)
                for name, path in PAGES.items()
                if numbers["alert"] or "{alert}" not in path
            },
            "reader": READERS_PAGES,
        }
        people = {name: Person(port, name) for name in pages}
        alone(
            server,
            [(title, people[name], path) for name, own in pages.items() for title, path in own.items()],
        )
        during_a_load(server, port, token, file, {name: list(own.values()) for name, own in pages.items()})


if __name__ == "__main__":
    main()
