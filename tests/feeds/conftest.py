import pytest

from pipeline.settings import Settings
from pipeline.store import open_database
from tests.feeds.flights import REGISTER
from tests.feeds.intake import Intake


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    with open_database(Settings(folder=tmp_path_factory.mktemp("empty"))) as database:
        return database.file


@pytest.fixture
def intake(desk):
    return Intake(desk)


@pytest.fixture
def any_intake(any_desk):
    return Intake(any_desk)


@pytest.fixture
def airline(intake):
    intake.send(REGISTER, name="register.csv")
    return intake


@pytest.fixture
def any_airline(any_intake):
    any_intake.send(REGISTER, name="register.csv")
    return any_intake
