"""The settings in the browser: forms from the models, and a file that stays its owner's."""

import pytest

from pipeline.errors import InputError
from pipeline.service.admin.settings import logged_changes
from pipeline.settings.editing import edited
from pipeline.settings.forms import form_at
from tests.casework import RISE, load_fleet, stream
from tests.mailserver import PASSWORD, USER, MailServer

FULL = """
    # Ours.
    [programme]
    dispatch_target = { Q400 = 0.985 }  # from the board
    [aliases.operator]
    DL = ["Delta Air Lines, Inc.", "DAL*"]
    [parts."HP 41/20"]
    quantity = 2
    removals_from = 2024-01-01
    parameters.gap = { nominal = 1, limit = 0.5, alpha = "fit" }
    [schedule]
    reviews = []
    [[references]]
    method = "trailing"
    from = "2024-01"
"""


def forms_below(settings, place=()):
    yield (form := form_at(settings, place))
    for table in form.subtables:
        for entry in [()] if table.entries is None else [(name,) for name in (*table.entries, "new")]:
            yield from forms_below(settings, (*place, table.key, *entry))


def test_every_table_has_a_page_whose_texts_read_back_as_its_values(site):
    site.desk.configure(FULL)
    admin, settings = site.person("admin", "admin"), site.desk.settings
    for form in forms_below(settings):
        admin.open("/settings?" + "&".join(f"at={step}" for step in form.place))
        assert not {"database", "folder", "inbox", "templates", "password_env"} & {
            *admin.page.forms["settings"][1]
        }
        edits = {(*form.place, each.key): each.parsed(each.text) for each in form.settings}
        assert edited(settings, edits).model_dump() == settings.model_dump(), form.place


@pytest.mark.parametrize(
    "text", ['mail.port = 25\nmail.user = "a"', 'mail = { user = "a" }', '[mail]\r\nuser = "a" # b\r\n', ""]
)
def test_a_file_is_edited_however_it_is_laid_out(desk, text):
    (desk.folder / "fleetrel.toml").write_bytes(text.encode("utf-16"))
    edits = {("mail", "port"): 26, ("timezone",): "Asia/Tokyo", ("references", 0, "method"): "initial"}
    new = edited(desk.settings, edits)
    assert (new.mail.port, new.timezone, new.references[0].method) == (26, "Asia/Tokyo", "initial")
    assert not edited(new, {("references", 0): None}).references
    with pytest.raises(InputError, match="port: it should"):
        edited(new, {("mail", "port"): 0})


def test_a_change_keeps_comments_is_logged_and_is_refused_when_wrong_or_stale(site):
    file = site.desk.configure(FULL)
    ann, bob = (site.person(name, "admin").open("/settings").follow("Programme") for name in ("ann", "bob"))
    assert "no comma" in ann.send("settings", {"dispatch_target": "0,99"}).text
    assert "no share of departures" in ann.send("settings", {"dispatch_target": "99"}).text
    assert ann.holds("settings", "dispatch_target") == "99"
    assert "are saved" in ann.send("settings", {"dispatch_target": "Q400 = 99.1%"}).text
    assert "changed meanwhile" in bob.send("settings", {"delay_minutes": "5"}).text
    assert "are saved" in bob.send("settings").text
    programme = site.desk.settings.programme
    assert (programme.dispatch_target, programme.delay_minutes) == ({"Q400": 0.991}, 5)
    assert "# Ours." in file.read_text("utf-8") and "# from the board" in file.read_text("utf-8")
    assert [(each.made_by, each.text) for each in logged_changes(site.context)[:2]] == [
        ("bob", "programme.delay_minutes: not set → 5"),
        ("ann", "programme.dispatch_target: Q400 = 0.985 → Q400 = 0.991"),
    ]


def test_entries_are_added_and_removed_and_paths_stay_in_the_file(site):
    admin = site.person("admin", "admin")
    admin.open("/settings?at=parts&at=P-1").send("settings")
    admin.open("/settings?at=parts&at=P-1&at=parameters&at=gap").send("settings", nominal="1", limit="2")
    assert site.desk.settings.parts["P-1"].parameters["gap"].limit == 2
    admin.open("/settings?at=parts&at=P-1").send("remove")
    assert not site.desk.settings.parts
    admin.open("/settings?at=schedule").send("settings", inbox="elsewhere")
    assert str(site.desk.settings.schedule.inbox) == "inbox"
    assert "also a folder's" in admin.open("/settings?at=feeds&at=../up").send("settings").text
    admin.open("/settings?at=web", 404)


def test_revisions_are_told_before_they_are_saved(site):
    load_fleet(site.desk, stream(RISE))
    site.desk.run("review --no-report")
    stored = site.desk.json("reviews")
    admin = (
        site.person("admin", "admin").open("/settings?at=alerts").send("settings", rule="sigma", sigmas="90")
    )
    assert "would be revised" in admin.text and "was alert" in admin.text
    assert site.desk.settings.alerts.rule == "confirmed"
    admin.send("accept")
    assert (site.desk.settings.alerts.rule, site.desk.json("reviews")) == ("sigma", stored)
    assert "would read differently. Now:" in admin.open("/settings?at=levels").send("settings").text


def test_a_server_that_was_changed_here_gets_no_secret_until_it_is_typed_in(site, monkeypatch):
    monkeypatch.setenv("FLEETREL_SMTP_PASSWORD", PASSWORD)
    with MailServer(password=PASSWORD) as server:
        admin = site.person("admin", "admin").open("/settings?at=mail")
        login = {"host": "127.0.0.1", "port": server.port, "security": "none", "user": USER}
        admin.send("settings", login, sender="a@example.org")
        assert "Enter the mail password" in admin.send("test", to="b@example.org").text
        assert PASSWORD not in admin.send("settings", password=PASSWORD).html
        assert "took a test message" in admin.send("test", to="b@example.org").text
        admin.send("settings", host="localhost")
        assert "Enter the mail password" in admin.send("test", to="b@example.org").text
    assert not [
        file
        for file in site.desk.folder.rglob("*.*")
        if file.is_file() and PASSWORD.encode() in file.read_bytes()
    ]
