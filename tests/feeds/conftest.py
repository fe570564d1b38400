import pytest

from tests.feeds.intake import Intake


@pytest.fixture
def intake(desk):
    return Intake(desk)


@pytest.fixture
def any_intake(any_desk):
    return Intake(any_desk)
