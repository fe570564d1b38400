import socket
import time
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult

from pipeline.delivery.replies import refusal
from pipeline.delivery.rounds import deliver
from pipeline.store import outbox
from tests.delivery.posting import NOW, ONE, THREE, TWO, configure, configure_secure, queue, states
from tests.mailserver import PASSWORD, MailServer, parsed


@pytest.mark.parametrize(
    ("security", "password"), [("starttls", PASSWORD), ("tls", PASSWORD), ("tls", "hasło")]
)
def test_mail_goes_over_tls_with_a_login_and_a_private_authority(desk, monkeypatch, security, password):
    monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", password)
    with MailServer(security, password) as server:
        configure_secure(desk, server)
        queue(desk)
        desk.run("send")
        desk.run("send")
    (message,) = server.to(ONE)
    assert (message["From"], message["To"]) == ("Reliability <reliability@example.org>", ONE)
    assert message["Date"].datetime == NOW
    assert "A line after a dot." in message.get_body(("plain",)).get_content()


@pytest.mark.parametrize("security", ["starttls", "tls"])
@pytest.mark.parametrize(("name", "trusted"), [("127.0.0.1", False), ("another.test", True)])
def test_a_certificate_that_does_not_verify_gets_no_mail(desk, monkeypatch, security, name, trusted):
    monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", PASSWORD)
    with MailServer(security, PASSWORD, name) as server:
        configure_secure(desk, server, trusted)
        queue(desk)
        assert "certificate is not trusted" in desk.run("send", code=3).err
    assert (server.received, states(desk)) == ([], ["waiting"])


def test_a_server_without_starttls_gets_nothing_in_the_clear(desk, server):
    configure(desk, server.port, "starttls")
    queue(desk)
    assert "STARTTLS" in desk.run("send", code=3).err
    assert server.received == []


def test_a_missing_or_wrong_password_keeps_the_mail_and_is_shown_nowhere(desk, monkeypatch):
    monkeypatch.delenv("FLEETREL_SMTP_PASSWORD", raising=False)
    with MailServer("starttls", PASSWORD) as server:
        configure_secure(desk, server)
        queue(desk)
        assert "FLEETREL_SMTP_PASSWORD" in desk.run("send", code=3).err
        monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", "wr0ng-guess")
        shown = [desk.run("send", code=3), desk.run("status", code=3), desk.run("check", code=1)]
        assert all("refused the login" in ran.out + ran.err for ran in shown)
        assert "wr0ng-guess" not in repr(shown)
        assert not any(b"wr0ng-guess" in file.read_bytes() for file in desk.folder.glob("fleetrel.db*"))
        monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", PASSWORD)
        desk.run("send")
    assert len(server.received) == 1


def test_each_recipient_is_tracked_alone(any_desk, server):
    configure(any_desk, server.port, to=(ONE, TWO, THREE))
    server.refuse = {TWO: "451 Try later", THREE: "550 No such user"}
    queue(any_desk)
    fates = {row["recipient"]: row["state"] for row in any_desk.json("send", code=3)}
    assert fates == {ONE: "sent", TWO: "waiting", THREE: "refused"}
    server.refuse = {}
    any_desk.run("send", code=3)
    assert [name for name, _ in server.received] == [ONE, TWO]
    assert "550 No such user" in any_desk.run("status", code=3).out
    any_desk.run("send --refused")
    assert [name for name, _ in server.received] == [ONE, TWO, THREE]
    assert len({content for _, content in server.received}) == 1
    with any_desk.database().read() as connection:
        assert outbox.content(connection, 1) is None


@pytest.mark.parametrize(
    ("step", "reply", "state"),
    [
        ("MAIL", "421 Closing", "waiting"),
        ("MAIL", "530 Log in first", "waiting"),
        ("MAIL", "553 Not your address", "refused"),
        ("DATA", "452 Out of room", "waiting"),
        ("DATA", "554 Looks like spam", "refused"),
        ("DATA", "550 5.4.5 Daily user sending limit exceeded", "waiting"),
        ("DATA", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", "waiting"),
        ("DATA", "552 5.3.4 Message size limit exceeded", "refused"),
    ],
)
def test_only_a_permanent_reply_ends_the_retries(any_desk, server, step, reply, state):
    desk = any_desk
    configure(desk, server.port)
    server.refuse = {step: reply}
    queue(desk)
    assert reply in desk.run("send", code=3).err
    assert states(desk) == [state]
    server.refuse = {}
    desk.run("send --dismiss")
    assert len(server.received) == (state == "waiting")
    desk.run("status")


def test_retries_back_off_to_four_hours_and_never_give_up(desk, server):
    configure(desk, server.port)
    server.refuse = {ONE: "450 Busy"}
    queue(desk)
    database, settings, now = desk.database(), desk.settings, NOW
    assert deliver(database, settings, now).tried
    for minutes in (5, 10, 20, 40, 80, 160, 240, 240):
        now += timedelta(minutes=minutes)
        assert not deliver(database, settings, now - timedelta(seconds=1)).tried
        assert deliver(database, settings, now).tried
    server.refuse = {}
    assert not deliver(database, settings, now + timedelta(days=400)).needs_a_person
    assert len(server.received) == 1


@pytest.mark.parametrize(("drop", "copies"), [("before", 1), ("after", 2)])
def test_a_dropped_connection_is_retried_under_the_same_message_id(desk, server, drop, copies):
    configure(desk, server.port)
    server.drop = drop
    queue(desk)
    desk.run("send", code=3)
    server.drop = None
    desk.run("send")
    identities = [message["Message-ID"] for message in server.to(ONE)]
    assert identities == [identities[0]] * copies


@pytest.mark.parametrize("listening", [False, True])
def test_mail_waits_in_order_for_a_server_that_is_down_or_mute(desk, server, listening):
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listening:
            mute.listen()
        configure(desk, mute.getsockname()[1], more="timeout_seconds = 0.05")
        for subject in ("January", "February"):
            queue(desk, subject)
        assert "is deferred" in desk.run("send", code=3).err
    configure(desk, server.port)
    desk.run("send")
    assert server.subjects(ONE) == ["January", "February"]


def test_an_address_taken_out_of_the_settings_gets_nothing_more(desk, server):
    configure(desk, server.port, to=(ONE, TWO))
    queue(desk)
    configure(desk, server.port, to=(ONE,))
    assert "no longer in the settings" in desk.run("send", code=3).err
    assert [name for name, _ in server.received] == [ONE]


def test_without_a_server_or_a_sender_mail_is_a_file_and_waits_for_a_writable_folder(desk):
    desk.configure(f'[audiences.experts]\nto = ["{ONE}", "{ONE.upper()}"]')
    queue(desk)
    obstacle = desk.write("out/mail", "in the way")
    desk.run("send", code=3)
    obstacle.unlink()
    said = desk.run("send").out
    (file,) = (desk.folder / "out" / "mail").iterdir()
    assert str(file) in said
    assert parsed(file.read_bytes())["Subject"] == "March"
    assert states(desk) == ["written"]


@pytest.mark.parametrize(
    "subject",
    ["A\r\nBcc: x@example.net", "=?utf-8?q?A=0ABcc:_x@example.net?=", "Żółć\u2028\0 " * 99, "x" * 2000],
)
def test_a_subject_stays_one_header_whatever_its_text(desk, server, subject):
    configure(desk, server.port)
    queue(desk, subject)
    desk.run("send")
    ((_, content),) = server.received
    message = parsed(content)
    assert "Bcc" not in message
    assert message["Subject"].isprintable() and len(message["Subject"]) <= 165
    assert content.isascii() and max(map(len, content.split(b"\r\n"))) < 998


@pytest.mark.parametrize(
    ("reply", "permanent"),
    [
        ("554 5.2.2 mailbox full; STOREDRV.Submission.Exception", False),
        *((f"550 5.2.{number} Sender throttled", False) for number in (251, 255)),
        ("550 5.2.253 Access denied", False),
        ("550 5.7.1 Rate limit exceeded", False),
        ("550 5.5.3 Too many recipients", False),
        ("550 5.1.1 No such user. Please try checking the address", True),
        ("554 5.2.0 STOREDRV.Submission.Exception:SendAsDeniedException", True),
        ("554 5.2.252 STOREDRV.Submission.Exception", True),
        ("550 5.2.252 Sender throttled", False),
        ("550 5.7.1 Relaying denied for 10.5.2.2.example", True),
    ],
)
def test_limits_that_pass_are_told_from_refusals_that_stay(reply, permanent):
    assert refusal(int(reply[:3]), reply).permanent == permanent


def test_too_many_recipients_get_it_in_several_lots(any_desk, server):
    configure(any_desk, server.port, to=(ONE, TWO, THREE))
    server.most_recipients = 1
    queue(any_desk)
    any_desk.run("send")
    assert sorted(name for name, _ in server.received) == sorted([ONE, TWO, THREE])


def test_mail_refused_for_a_mistyped_address_goes_to_the_corrected_one_alone(any_desk, server):
    configure(any_desk, server.port, to=(ONE, "tow@example.org"))
    server.refuse = {"tow@example.org": "550 No such user"}
    queue(any_desk)
    any_desk.run("send", code=3)
    configure(any_desk, server.port, to=(ONE, TWO))
    any_desk.run("run")
    any_desk.run("status")
    assert [name for name, _ in server.received] == [ONE, TWO]


def test_an_address_that_was_mistyped_for_a_while_gets_the_mail_that_waited(any_desk, server):
    configure(any_desk, server.port)
    queue(any_desk)
    server.refuse = {"oen@example.org": "550 No such user"}
    configure(any_desk, server.port, to=("oen@example.org",))
    any_desk.run("send", code=3)
    configure(any_desk, server.port)
    any_desk.run("send")
    assert server.subjects(ONE) == ["March"]


def test_an_address_that_comes_back_to_the_settings_gets_what_it_missed(any_desk, server):
    configure(any_desk, server.port)
    queue(any_desk)
    configure(any_desk, server.port, to=())
    any_desk.run("send", code=3)
    configure(any_desk, server.port)
    any_desk.run("send")
    assert server.subjects(ONE) == ["March"]


def test_the_last_reply_is_awaited_beyond_the_timeout(any_desk, server):
    configure(any_desk, server.port, more="timeout_seconds = 1")
    server.at_data = lambda: time.sleep(1.3)
    queue(any_desk)
    any_desk.run("send")
    assert len(server.received) == 1


@pytest.mark.parametrize(
    "name",
    [
        "Fleet Engineering, Reliability and Continuing Airworthiness Office, Main Base, Hangar 12, Room 4",
        "Dział Niezawodności, Zarządzanie Ciągłą Zdatnością do Lotu, Łódź, Hangar Główny",
        'The "Q" team, \\ nights',
    ],
)
def test_any_name_of_a_sender_stays_one_sender(desk, server, name):
    configure(desk, server.port, sender=f"{name} <reliability@example.org>")
    queue(desk)
    desk.run("send")
    (sender,) = server.to(ONE)[0]["From"].addresses
    assert (sender.display_name, sender.addr_spec) == (name, "reliability@example.org")


@pytest.mark.parametrize(
    ("computer", "greeting"),
    [
        ("biuro-żółć.test", "xn--biuro--gxa4n4uus.test"),
        ("Büro PC", "example.org"),
        ("localhost.localdomain", "example.org"),
    ],
)
def test_a_computer_and_a_password_outside_ascii_pass_a_server_with_only_login(
    desk, monkeypatch, computer, greeting
):
    monkeypatch.setattr(socket, "getfqdn", lambda: computer)
    monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", "hasło€")
    with MailServer("starttls", "hasło€") as server:
        server.not_offered = ["PLAIN"]
        configure_secure(desk, server)
        queue(desk)
        desk.run("send")
    assert (server.greetings, len(server.received)) == ([greeting], 1)


@pytest.mark.parametrize(
    "reply", ["554 5.2.252 SendAsDenied; not allowed to send as", "552 5.7.0 Blocked as a security issue"]
)
def test_a_forbidden_sender_or_content_is_refused_at_once_and_can_be_dismissed(
    desk, server, reply, monkeypatch
):
    monkeypatch.setattr("pipeline.delivery.attempt.lighter", lambda *_: pytest.fail("It is not too large."))
    configure(desk, server.port)
    server.refuse = {"DATA": reply}
    queue(desk)
    desk.run("send", code=3)
    desk.run("send --dismiss")
    assert states(desk) == ["dismissed"]


def test_a_mailbox_whose_smtp_login_is_off_is_told_how_to_turn_it_on(desk, monkeypatch):
    monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", "anything")
    off = AuthResult(success=False, handled=False, message="535 5.7.139 SmtpClientAuthentication is disabled")
    with MailServer("starttls", "another") as server:
        server._authenticate = lambda *_: off
        configure_secure(desk, server)
        assert "Set-CASMailbox" in desk.run("check --format json", code=1).out
