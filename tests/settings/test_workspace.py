import re

import pytest

from pipeline.errors import SettingsError
from pipeline.resources import bundled
from pipeline.settings import load_settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[review]\nconfidense = 0.9", "review.confidense is not a setting. Did you mean 'confidence'?"),
        ('[alerts]\nrule = "confirmd"', "alerts.rule cannot be 'confirmd'. Did you mean 'confirmed'?"),
        ("[review]\nconfidence = 95", "review.confidence: it should be less than 1, not 95"),
        ('[kinds.delay]\nbases = "cycles"', "kinds.delay.bases is not a setting. Did you mean 'basis'?"),
        ('[[references]]\nkind = "acident"\nrate = 1', "references no. 1: 'acident' is not a kind"),
        ('[[references]]\nkind = "accident"', "references no. 1: a requirement needs a kind and a rate"),
        ('[[priors]]\nkind = "accident"\nlow = 2\nhigh = 1', "'low' must be below 'high'"),
        ('timezone = "Europe/Warsau"', "Did you mean 'Europe/Warsaw'?"),
        ("timezone = UTC", "line 1"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_the_way_out(desk, text, message):
    desk.configure(text)
    refusal = desk.run("rates", code=1).err
    assert refusal.startswith("fleetrel.toml")
    assert message in refusal


def test_a_password_in_the_settings_is_refused_without_being_repeated(desk):
    desk.configure('[mail]\npassword = "hunter2"')
    assert "hunter2" not in desk.run("rates", code=1).err


def test_the_option_beats_the_environment_which_beats_the_settings(desk, monkeypatch):
    config = desk.write("team/fleetrel.toml", 'database = "sqlite:///own.db"')
    monkeypatch.setenv("FLEETREL_CONFIG", str(config))
    desk.run("rates")
    monkeypatch.setenv("FLEETREL_DB", "environment.db")
    desk.run("rates")
    desk.run("rates --db option.db")
    found = sorted(file.relative_to(desk.folder).as_posix() for file in desk.folder.rglob("*.db"))
    assert found == ["environment.db", "option.db", "team/own.db"]


def test_a_named_settings_file_must_exist(desk):
    with pytest.raises(SettingsError, match="cannot be read"):
        load_settings("missing.toml")


def test_every_commented_example_in_the_default_settings_is_valid(desk):
    text = (bundled("config") / "fleetrel.toml").read_text("utf-8")
    desk.configure(re.sub(r"(?m)^# (?=\[|\w+ = )", "", text))
    assert desk.settings.audiences["manufacturer"].fleets == ["B737"]
