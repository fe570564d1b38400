import pytest

from tests.web.site import site_of


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr("pipeline.service.users.SCRYPT", "scrypt:1024:1:1")


@pytest.fixture
def site(desk):
    with site_of(desk) as own:
        yield own


@pytest.fixture
def any_site(any_desk):
    with site_of(any_desk) as own:
        yield own


@pytest.fixture
def demo_site(demo_desk):
    with site_of(demo_desk) as own:
        yield own
