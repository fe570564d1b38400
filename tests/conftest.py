import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.desk import Desk
from tests.postgres import Cluster, find_binaries

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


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
    return Desk(tmp_path, capsys)


@pytest.fixture(params=["sqlite", "postgresql"])
def any_desk(request, desk, monkeypatch):
    """The same, once on each engine."""
    if request.param == "postgresql":
        monkeypatch.setenv("FLEETREL_DB", request.getfixturevalue("postgres").new_database())
    return desk
