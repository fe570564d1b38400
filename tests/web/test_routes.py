"""Every route, with every role and with none. A new route fails here until it is listed."""

import re

import pytest

from pipeline.web.access.guards import POLICY

ADMIN = {"admin"}
EXPERTS = {*ADMIN, "engineer"}
LOADERS = {*EXPERTS, "sender"}
READERS = {*EXPERTS, "reader"}
SIGNED_IN = {*EXPERTS, "reader", "sender"}
ANYBODY = {*SIGNED_IN, None}

ROUTES = {
    "GET /healthz": ANYBODY,
    "GET /static/<name>": ANYBODY,
    "GET /login": ANYBODY,
    "POST /login": ANYBODY,
    "GET /first/<key>": ANYBODY,
    "POST /first/<key>": ANYBODY,
    "GET /": SIGNED_IN,
    "GET /work/<task_id>": SIGNED_IN,
    "GET /account": SIGNED_IN,
    "POST /account/password": SIGNED_IN,
    "POST /account/token": LOADERS,
    "GET /people": ADMIN,
    "POST /people": ADMIN,
    "POST /people/password": ADMIN,
    "POST /people/token": ADMIN,
    "POST /people/remove": ADMIN,
    "GET /upload": LOADERS,
    "POST /upload": LOADERS,
    "GET /upload/empty/<record>.csv": LOADERS,
    "POST /upload/inbox": EXPERTS,
    "GET /upload/<upload_id>": LOADERS,
    "POST /upload/<upload_id>/read": LOADERS,
    "POST /upload/<upload_id>/options": LOADERS,
    "POST /upload/<upload_id>/load": LOADERS,
    "POST /upload/<upload_id>/discard": LOADERS,
    "POST /feeds/<name>": set(),  # a token's, and no cookie's
    "GET /feeds/<name>": set(),
    "GET /loads": LOADERS,
    "GET /loads/<number>": LOADERS,
    "POST /loads/<number>/withdraw": EXPERTS,
    "GET /upload/<upload_id>/layout": EXPERTS,
    "POST /upload/<upload_id>/layout": EXPERTS,
    "GET /layouts": EXPERTS,
    "POST /loads/<number>/layout": EXPERTS,
    "POST /loads/<number>/forget": EXPERTS,
    "POST /loads/<number>/source": EXPERTS,
    "GET /sources": EXPERTS,
    "GET /sources/<number>": EXPERTS,
    "POST /sources/<number>/rename": EXPERTS,
    "POST /sources/<number>/confirm": EXPERTS,
    "GET /set-aside": EXPERTS,
    "GET /set-aside/download": EXPERTS,
    "POST /set-aside/retry": EXPERTS,
    "POST /set-aside/dismiss": EXPERTS,
    "POST /set-aside/restore": EXPERTS,
    "GET /set-aside/<number>": EXPERTS,
    "POST /set-aside/<number>": EXPERTS,
    "GET /explore": EXPERTS,
    "GET /explore/<table>.csv": EXPERTS,
    "GET /oil": EXPERTS,
    "GET /tasks": EXPERTS,
    "GET /task": EXPERTS,
    "GET /task/dossier.<form>": EXPERTS,
    "POST /task/class": EXPERTS,
    "POST /task/adopt": EXPERTS,
    "POST /task/undo": EXPERTS,
    "GET /findings": EXPERTS,
    "GET /findings/<number>": EXPERTS,
    "POST /findings/<number>/assign": EXPERTS,
    "POST /findings/<number>/comment": EXPERTS,
    "POST /findings/<number>/explain": EXPERTS,
    "POST /findings/<number>/explanations/<explanation>/withdraw": EXPERTS,
    "POST /findings/<number>/decision": EXPERTS,
    "POST /findings/<number>/case": EXPERTS,
    "GET /alerts": EXPERTS,
    "GET /alerts/<number>": EXPERTS,
    "POST /alerts/<number>/case": EXPERTS,
    "POST /alerts/<number>/explain": EXPERTS,
    "GET /repeats": EXPERTS,
    "POST /explore/symptoms": EXPERTS,
    "GET /costs": EXPERTS,
    "GET /levels": EXPERTS,
    "POST /levels/exceedances": EXPERTS,
    "GET /levels/<year>/adoption": EXPERTS,
    "POST /levels/<year>/adoption": EXPERTS,
    "GET /cases": READERS,
    "GET /cases/<number>": READERS,
    "GET /cases/<number>/evidence": EXPERTS,
    "POST /cases": EXPERTS,
    "POST /cases/<number>/actions/<action>/embodied": EXPERTS,
    "POST /cases/<number>/actions/<action>/day": EXPERTS,
    "POST /cases/<number>/actions/<action>/send": EXPERTS,
    "POST /cases/<number>/read": EXPERTS,
    "POST /cases/<number>/title": EXPERTS,
    "POST /cases/<number>/note": EXPERTS,
    "POST /cases/<number>/team": EXPERTS,
    "POST /cases/<number>/cause": EXPERTS,
    "POST /cases/<number>/assumption": EXPERTS,
    "POST /cases/<number>/matrix": EXPERTS,
    "POST /cases/<number>/actions": EXPERTS,
    "POST /cases/<number>/actions/<action>": EXPERTS,
    "POST /cases/<number>/<step>": EXPERTS,
    "POST /cases/<number>/answer": {"reader"},
    "POST /alerts/<number>/answer": {"reader"},
    "GET /reviews": READERS,
    "POST /reviews": EXPERTS,
    "GET /reviews/<period>": READERS,
    "POST /reviews/<period>/comments": EXPERTS,
    "POST /reviews/<period>/comments/<number>/withdraw": EXPERTS,
    "GET /reviews/<period>/preview": EXPERTS,
    "POST /reviews/<period>/preview": EXPERTS,
    "POST /reviews/<period>/release": EXPERTS,
    "GET /reviews/<period>/sent": EXPERTS,
    "GET /reports/<period>.<revision>.sent/<audience>.<form>": EXPERTS,
    "GET /reports/<period>.<revision>/<audience>.<form>": READERS,
    "GET /reports/<period>.preview/<audience>.<form>": EXPERTS,
    "GET /reports/cases/<number>.html": READERS,
    "POST /mail": EXPERTS,
    "POST /people/role": ADMIN,
    "GET /settings": ADMIN,
    "POST /settings": ADMIN,
    "POST /settings/remove": ADMIN,
    "POST /settings/test-mail": ADMIN,
    "GET /aircraft": EXPERTS,
    "GET /aircraft/<tail>": EXPERTS,
    "GET /deferrals": EXPERTS,
    "GET /parts": EXPERTS,
    "GET /parts/<part>": EXPERTS,
    "GET /analysis": EXPERTS,
    "POST /analysis": EXPERTS,
    "GET /search": READERS,
    "GET /status": EXPERTS,
    "POST /status/run": EXPERTS,
    "GET /backups": ADMIN,
    "POST /backups": ADMIN,
    "GET /backups/<name>": ADMIN,
    "POST /backups/restore": ADMIN,
    "GET /start": ADMIN,
    "POST /start/office": ADMIN,
    "POST /start/names": ADMIN,
    "POST /start/programme": ADMIN,
    "POST /start/simulation": ADMIN,
    "POST /logout": SIGNED_IN,
}
VALUES = {"table": "events", "step": "close", "name": "standard", "period": "2024-03", "form": "html"}
REACH = {"reader": {"audience": "manufacturer"}, "sender": {"feed": "standard"}}


def routes_of(app):
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<[^>]*:", "<", rule.rule)
        yield from (f"{method} {path}" for method in rule.methods - {"HEAD", "OPTIONS"})


def ask(person, route, **options):
    method, path = route.split()
    address = re.sub(r"<(\w+)>", lambda found: VALUES.get(found[1], "1"), path)
    return person.client.open(address, method=method, **options)


def turned_away(answer):
    to_login = answer.status_code == 302 and answer.location.startswith("/login?next=")
    signed_out = b"You are signed out" in answer.data or "WWW-Authenticate" in answer.headers
    return to_login or answer.status_code == 403 or signed_out


def test_every_route_is_listed(site):
    assert sorted(routes_of(site.app)) == sorted(ROUTES)


@pytest.mark.parametrize("role", sorted(ANYBODY, key=str))
def test_a_role_reaches_its_routes_and_no_others(site, role):
    person = site.person(role, role, **REACH.get(role, {})) if role else site.stranger().open("/login")
    token = {"csrf_token": re.search(r'name="csrf_token" value="(.*?)"', person.html)[1]}
    for route, roles in ROUTES.items():
        answer = ask(person, route, data=token)
        assert turned_away(answer) == (role not in roles), route
        assert answer.status_code < 500, route
        assert answer.headers["Content-Security-Policy"] == POLICY, route


def test_a_token_opens_no_page(site):
    site.add("admin", "admin")
    headers = {"Authorization": f"Bearer {site.desk.run('user token admin').out.strip()}"}
    for route in (each for each, roles in ROUTES.items() if None not in roles):
        assert turned_away(ask(site.stranger(), route, headers=headers)) == ("/feeds/" not in route), route


def test_no_form_is_taken_without_its_token_or_with_anothers(site):
    admin, other = site.person("admin", "admin"), site.person()
    for route in (each for each, roles in ROUTES.items() if each.startswith("POST") and "admin" in roles):
        for data in ({}, {"csrf_token": other.holds("/logout", "csrf_token")}):
            answer = ask(admin, route, data=data)
            assert (answer.status_code, b"The form is too old" in answer.data) == (400, True), route


def test_a_route_that_names_no_role_is_closed_to_all(site):
    site.app.get("/new")(lambda: "open")
    site.person("admin", "admin").open("/new", 403)


def test_only_the_styles_and_the_script_are_served_as_files(site):
    stranger = site.stranger()
    assert stranger.open("/static/style.css").answer.mimetype == "text/css"
    assert stranger.open("/healthz").answer.json == {"status": "ok"}
    for name in ("..%2Fapp.py", "base.html.j2", "fleetrel.db"):
        stranger.open(f"/static/{name}", 404)
