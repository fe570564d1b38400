import pytest

from tests.delivery.posting import configure, queue, states
from tests.mailserver import PASSWORD, USER, MailServer, TokenService

SECRET = "cl1ent s€cret&"


@pytest.fixture
def login(desk, monkeypatch):
    """A token service, a mail server that takes only its tokens, and the way to set them up."""
    monkeypatch.setenv("FLEETREL_OAUTH_CLIENT_SECRET", SECRET)
    with TokenService(SECRET) as service, MailServer("starttls", PASSWORD) as server:
        server.tokens = service.issued
        server.authority.cert_pem.write_to_path(desk.folder / "ca.pem")

        def set_up(more=""):
            own = f'auth = "oauth"\ntoken_url = "{service.url}"\nclient_id = "app"\n{more}'
            configure(desk, server.port, "starttls", f'user = "{USER}"\nca_file = "ca.pem"\n{own}')

        set_up('scope = "mail/.default"')
        yield service, server, set_up


def failure(desk):
    """What `check` says of the mail. Neither it nor the log nor the database holds a secret."""
    ran = [
        desk.run("check --verbose", code=1),
        desk.run("send --verbose", code=3),
        desk.run("status", code=3),
    ]
    stored = b"".join(file.read_bytes() for file in desk.folder.glob("fleetrel.db*")).decode("latin-1")
    assert not any(secret in repr(ran) + stored for secret in ("cl1ent", "t0ken", "r3fresh", "dXNlcj1"))
    assert set(states(desk)) <= {"waiting", "sent"}
    return ran[0].out


def test_mail_goes_with_client_credentials_and_a_long_token(any_desk, login):
    service, server, _ = login
    queue(any_desk)
    assert "accepts the login" in any_desk.run("check").out
    any_desk.run("send")
    assert len(server.received) == 1
    assert service.forms[0] == {
        "grant_type": "client_credentials",
        "client_id": "app",
        "client_secret": SECRET,
        "scope": "mail/.default",
    }


def test_a_refresh_token_that_is_replaced_at_each_use_is_kept_until_a_person_gives_another(
    desk, login, monkeypatch
):
    service, server, set_up = login
    set_up('refresh_token_env = "FLEETREL_REFRESH"')
    service.refresh_token = "r3fresh-first"
    monkeypatch.setenv("FLEETREL_REFRESH", "r3fresh-first")
    for subject in ("January", "February"):
        queue(desk, subject)
        desk.run("send")
    service.refresh_token = "r3fresh-by-hand"
    queue(desk)
    assert "refresh token has expired" in failure(desk)
    monkeypatch.setenv("FLEETREL_REFRESH", "r3fresh-by-hand")
    desk.run("send")
    assert len(server.received) == 3


def test_check_explains_each_failure_and_the_mail_waits(desk, login, monkeypatch):
    service, server, _ = login
    queue(desk)
    for reply, said in [
        ((400, {"error": "invalid_scope"}), "Check mail.scope"),
        ((503, "Busy"), "Later runs try again"),
        ((307, {}), "answered 307, with no token"),
        ((200, {"access_token": "a\r\nQUIT"}), "answered 200, with no token"),
    ]:
        service.reply = reply
        assert said in failure(desk)
    service.reply, server.tokens = None, []
    assert "SMTP.SendAsApp" in failure(desk)
    server.tokens = None
    assert "offers no login by XOAUTH2" in failure(desk)
    monkeypatch.setenv("FLEETREL_OAUTH_CLIENT_SECRET", "cl1ent-wrong")
    assert "the client secret, which may have expired" in failure(desk)
    monkeypatch.delenv("FLEETREL_OAUTH_CLIENT_SECRET")
    assert "variable FLEETREL_OAUTH_CLIENT_SECRET" in failure(desk)
    monkeypatch.setenv("FLEETREL_OAUTH_CLIENT_SECRET", SECRET)
    service.__exit__()
    assert "Check mail.token_url, the network" in failure(desk)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('auth = "oauth"\nuser = "a"', "needs token_url and client_id"),
        ('token_url = "http://login.example.org/token"', "unencrypted"),
        ('token_url = "https://app:s3cret@login.example.org/token"', "no name or password"),
        ('token_url = "https://login.example.org/token"', 'Add auth = "oauth"'),
        ('client_secret_env = "s3cret~"', "name of an environment variable"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_way_out(desk, settings, said):
    desk.configure(f"[mail]\n{settings}")
    refusal = desk.run("status", code=1).err
    assert said in refusal and "s3cret" not in refusal
