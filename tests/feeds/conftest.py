import os
import shutil

import pytest

from pipeline.settings import Settings
from pipeline.store import open_database
from tests.feeds.intake import Intake


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    """Copying one is much quicker than migrating one."""
    with open_database(Settings(folder=tmp_path_factory.mktemp("empty"))) as database:
        return database.file


@pytest.fixture
def intake(desk, empty_database):
    shutil.copy(empty_database, desk.folder)
    return Intake(desk)


@pytest.fixture
def any_intake(any_desk, empty_database):
    if "FLEETREL_DB" not in os.environ:
        shutil.copy(empty_database, any_desk.folder)
    return Intake(any_desk)
