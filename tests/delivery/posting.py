"""Settings for a loopback server, and mail put straight into the outbox."""

from datetime import UTC, datetime

from pipeline.delivery.outbox import post
from pipeline.render.mail import Letter
from pipeline.store import outbox
from tests.mailserver import USER

NOW = datetime(2024, 3, 5, 6, tzinfo=UTC)
ONE, TWO, THREE = "one@example.org", "two@example.org", "three@example.org"


def configure(
    desk, port, security="none", more="", to=(ONE,), sender="Reliability <reliability@example.org>"
):
    desk.configure(f"""
        [mail]
        host = "127.0.0.1"
        port = {port}
        security = "{security}"
        sender = '{sender}'
        {more}
        [audiences.experts]
        to = {list(to)}
        """)


def configure_secure(desk, server, trusted=True):
    server.authority.cert_pem.write_to_path(desk.folder / "ca.pem")
    configure(desk, server.port, server.security, f'user = "{USER}"\n' + 'ca_file = "ca.pem"' * trusted)


def queue(desk, subject="March"):
    with desk.database().write("reviews") as connection:
        letter = Letter(subject, f"{subject}\n.\nA line after a dot.\n", "<p>Text</p>", {})
        post(connection, desk.settings, "experts", "test", letter, now=NOW)


def states(desk):
    with desk.database().read() as connection:
        return [each.state for each in outbox.listed(connection)]
