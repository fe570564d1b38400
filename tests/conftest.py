import gc
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from pipeline.cli import main
from tests import declared_columns
from tests.desk import Desk
from tests.postgres import Cluster, find_binaries
from tests.shortcuts import replayed_upgrade, share_between_engines

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
declared_columns.watch()
share_between_engines()

SLOW_TESTS = tuple(re.findall(r"(?m)^tests/.*", Path(__file__).with_name("slow.txt").read_text("utf-8")))
SLOW_FIXTURES = {"browser", "postgres", "public_data"}


def is_slow(test):
    """Among the quick tests, only the statistics use public data, and only the store uses PostgreSQL."""
    if test.nodeid.startswith(SLOW_TESTS):
        return True
    heavy = "[postgresql" in test.name or not SLOW_FIXTURES.isdisjoint(test.fixturenames)
    return heavy and not test.nodeid.startswith(("tests/stats/", "tests/store/"))


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make test`, and run by `make test-all`")
    gc.set_threshold(50_000)  # as every command does


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for test in filter(is_slow, items):
        test.add_marker("slow")
    gc.freeze()  # the modules stay, so no collection need go through them, here or in a forked worker


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI provides everything that the tests need, so a skip there is a failure."""
    report = yield
    if report.skipped and os.environ.get("FLEETREL_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, and FLEETREL_NO_SKIPS is set: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.delenv("FLEETREL_CONFIG", raising=False)
    monkeypatch.delenv("FLEETREL_DB", raising=False)
    monkeypatch.setenv("FLEETREL_DEBUG", "1")
    # The tests' only other threads are their servers, which hold no database.
    monkeypatch.setattr("pipeline.jobs.worker.can_fork", lambda: sys.platform == "linux")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("FLEETREL_PUBLIC_DATA")
    if not folder:
        pytest.skip("FLEETREL_PUBLIC_DATA does not name the folder of public data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def postgres():
    binaries = find_binaries()
    if binaries is None:
        pytest.skip("PostgreSQL's binaries (initdb, pg_ctl) are not installed")
    with Cluster(binaries) as cluster:
        yield cluster


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    """An empty working folder, on SQLite."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pipeline.store.migrate.upgrade", replayed_upgrade)
    return Desk(tmp_path, capsys)


@pytest.fixture(params=["sqlite", "postgresql"])
def any_desk(request, desk, monkeypatch):
    """The same, once on each engine."""
    if request.param == "postgresql":
        monkeypatch.setenv("FLEETREL_DB", request.getfixturevalue("postgres").new_database())
    return desk


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """The demo's folder, built once for all workers. Read it only; `demo_desk` is a copy to change."""
    own = tmp_path_factory.getbasetemp()
    shared = own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own
    with FileLock(shared / "demo.lock"):
        if not (shared / "demo.built").exists():
            assert main(["demo", str(shared / "demo")]) == 0
            (shared / "demo.built").touch()
    return shared / "demo"


@pytest.fixture
def demo_desk(desk, built_demo):
    shutil.copytree(built_demo, desk.folder, dirs_exist_ok=True)
    return desk


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=program, args=quiet) as chromium,
    ):
        yield chromium
