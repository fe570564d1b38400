import pytest

from tests.mailserver import MailServer


@pytest.fixture
def restore(request, tmp_path):
    """Gives a fresh copy of a release's workspace, with a mail server of its own."""
    with MailServer() as server:

        def restored(release, engine="sqlite", moment=None):
            url = request.getfixturevalue("postgres").new_database() if engine == "postgresql" else None
            return release.restore(tmp_path, server, moment, url)

        yield restored
