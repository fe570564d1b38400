from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from pipeline.service import users
from pipeline.web.access.throttle import Throttle
from pipeline.web.access.visits import Visits
from tests.web.site import PASSWORD, site_of


def test_the_first_account_is_made_once_at_the_printed_address(any_site):
    address, owner = f"/first/{any_site.office.first_key}", any_site.stranger()
    assert "no account yet" in owner.open("/").text
    owner.open("/first/guess", 404)
    owner.open(address).send("first", name="Chief", password=PASSWORD, password_again="other words", code=400)
    assert owner.holds("first", "name") == "Chief"
    assert "Welcome, Chief" in owner.send("first", password=PASSWORD, password_again=PASSWORD).text
    assert any_site.desk.json("user list")[0]["role"] == "admin"
    any_site.stranger().open(address, 404)


def test_a_password_is_stored_only_as_its_scrypt_hash(desk, monkeypatch):
    monkeypatch.undo()
    monkeypatch.chdir(desk.folder)
    monkeypatch.setenv("WORDS", PASSWORD)
    desk.run("user add Chief --role admin --password-env WORDS")
    token = desk.run("user token chief").out.strip()
    stored = b"".join(file.read_bytes() for file in desk.folder.glob("fleetrel.db*"))
    assert b"scrypt:32768:8:3$" in stored
    assert PASSWORD.encode() not in stored
    assert token.encode() not in stored
    assert "scrypt" not in desk.run("user list --format json").out


@pytest.mark.parametrize(
    ("command", "code", "told"),
    [
        ("user add a --role boss --password-env WORDS", 2, "no choice here"),
        ("user add a --role reader --password-env WORDS", 2, "needs an audience"),
        ("user add a --role reader --audience manufactrer --password-env WORDS", 1, "'manufacturer'"),
        ("user add a --role sender --feed standrd", 1, "'standard'"),
        ("user add a --role engineer", 2, "needs a password"),
        ("user add a --role engineer --password-env SHORT", 1, "8 to 500"),
        ("user add a --role engineer --password-env hunter2", 1, "no environment variable"),
        ("user remove nobody", 1, "no account 'nobody'"),
    ],
)
def test_a_wrong_account_is_refused_with_the_way_out(desk, monkeypatch, command, code, told):
    monkeypatch.setenv("WORDS", PASSWORD)
    monkeypatch.setenv("SHORT", "four")
    said = desk.run(command, code=code).err
    assert told in said
    assert "hunter2" not in said


def test_a_removed_account_is_signed_out_even_if_its_name_comes_back(any_site):
    person = any_site.person("Planner")
    any_site.desk.run("user remove planner")
    any_site.add("Planner")
    assert person.open("/cases").address.startswith("/login")


def test_a_new_password_ends_the_other_sessions(site):
    here, there = site.person(), site.person()
    new = {"password": "four other words", "password_again": "four other words"}
    assert "is wrong" in here.open("/account").send("password", old_password="guess", **new).text
    assert "is changed" in here.send("password", old_password=PASSWORD, **new).text
    assert here.open("/cases").address == "/cases"
    assert there.open("/cases").address.startswith("/login")


def test_a_cookie_is_worth_nothing_after_signing_out_or_a_night_idle(site):
    person, copy, idle = site.person(), site.stranger(), site.person()
    cookie = person.client.get_cookie("fleetrel")
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    copy.client.set_cookie("fleetrel", cookie.value)
    assert copy.open("/cases").address == "/cases"
    person.send("/logout")
    assert copy.open("/cases").address.startswith("/login")
    site.now = datetime.now(UTC) + timedelta(hours=13)
    assert idle.open("/cases").address.startswith("/login")


def test_a_token_ends_with_the_next_one_and_when_it_is_revoked(site):
    site.add("script")
    old, new = (users.new_token(site.context, "script") for _ in range(2))
    assert (users.with_token(site.context, old), users.with_token(site.context, new).name) == (None, "script")
    assert users.new_token(site.context, "script", revoke=True) == ""
    assert [users.with_token(site.context, token) for token in (new, "")] == [None, None]


def test_a_session_in_daily_use_ends_after_seven_days(tmp_path):
    visits, began = Visits(tmp_path / "sessions.json"), datetime(2024, 3, 1, tzinfo=UTC)
    visit = visits.begin(SimpleNamespace(key="chief", password="hash"), began)
    found = [visits.find(visit.id, began + timedelta(hours=hours)) for hours in (*range(8, 169, 8), 169)]
    assert found == [visit] * 21 + [None]


def test_guesses_at_one_name_are_slowed_from_whatever_address():
    throttle, now = Throttle(), datetime(2024, 3, 1, tzinfo=UTC)
    waits = [throttle.attempt("chief", f"address {number}", now).seconds for number in range(21)]
    assert (waits, throttle.attempt("planner", "address 0", now).seconds) == ([0] * 20 + [5], 0)


def test_repeated_failures_wait_longer_each_time(site):
    site.add("Planner")
    site.now, door = datetime.now(UTC), site.stranger().open("/login")
    for _ in range(5):
        door.send("login", name="Planner", password="guess", code=401)
    assert "in 5 seconds" in door.send("login", name="PLANNER ", password=PASSWORD, code=429).text
    site.now += timedelta(seconds=5)
    door.send("login", password="guess", code=401)
    assert "in 10 seconds" in door.send("login", password=PASSWORD, code=429).text
    site.person("Colleague")
    site.now += timedelta(seconds=10)
    assert door.send("login", password=PASSWORD).address == "/"


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/cases?all=yes", "/cases?all=yes"), ("//example.org/", "/"), ("https://example.org", "/")],
)
def test_signing_in_leads_on_only_to_our_own_pages(site, wanted, reached):
    site.add("Planner")
    door = site.stranger().open(f"/login?next={wanted}")
    assert door.send("login", name="Planner", password=PASSWORD).address == reached


def test_an_administrator_adds_and_removes_people(site):
    admin = site.person("Chief", "admin").follow("People")
    admin.send("add", name="Support", password=PASSWORD, role="reader", audience="manufacturer")
    assert users.user(site.context, "support").audience == "manufacturer"
    assert "already" in admin.send("add", name="SUPPORT", password=PASSWORD).text
    assert PASSWORD not in admin.html
    reader = site.person("Support")
    admin.send(f"role-{b'support'.hex()}", role="engineer")
    assert site.person("support").open("/explore")
    assert "Remove Support?" in admin.send(f"remove-{b'support'.hex()}").text
    assert len(site.desk.json("user list")) == 2
    admin.send("remove")
    assert reader.open("/account").address.startswith("/login")


def test_behind_tls_the_cookie_is_secure(desk):
    desk.configure('[web]\nurl = "https://reliability.example.org"')
    with site_of(desk) as site:
        headers = site.stranger().open("/login").answer.headers
    assert "Secure" in headers["Set-Cookie"]
    assert "max-age" in headers["Strict-Transport-Security"]


def test_a_session_lasts_through_a_restart_but_not_once_it_is_ended(site):
    staying, leaving = site.person("ann"), site.person("bob")
    cookies = [each.client.get_cookie("fleetrel").value for each in (staying, leaving)]
    leaving.send("/logout")
    with site_of(site.desk) as restarted:
        for cookie, reached in zip(cookies, ["/account", "/login"], strict=True):
            person = restarted.stranger()
            person.client.set_cookie("fleetrel", cookie)
            assert person.open("/account").address.startswith(reached)


def test_with_the_database_down_a_form_is_kept_and_can_be_sent_again(site):
    admin, file = site.person("admin", "admin").open("/settings"), site.desk.folder / "fleetrel.db"
    kept = file.rename("kept.db")
    file.mkdir()
    assert "Europe/Warsaw" in admin.send("settings", timezone="Europe/Warsaw", code=503).text
    assert "The database cannot be reached" in admin.text
    file.rmdir()
    kept.rename(file)
    assert "The settings are saved" in admin.send("again").text


def test_a_new_password_says_what_becomes_of_the_token(site):
    site.add("bob")
    site.desk.run("user token bob")
    admin, form = site.person("admin", "admin").open("/people"), f"password-{b'bob'.hex()}"
    assert "token for scripts still works" in admin.send(form, password="another few words").text
    assert "The token is ended" in admin.send(form, password="yet other words", end_token="yes").text
    assert not any(each["has_token"] for each in site.desk.json("user list"))
