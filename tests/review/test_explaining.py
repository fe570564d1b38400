"""Known causes."""

from tests.casework import RISE, load_fleet, stream
from tests.history import STEADY, one


def explained(desk, options=""):
    load_fleet(desk, stream(RISE[:20]))
    desk.run("review --no-report")
    desk.run(f"alerts explain 1 --reason Inspection {options}")


def later(desk, counts, first=20):
    load_fleet(desk, stream(counts, first))
    desk.run("review --no-report")
    return {alert["explained"] for alert in desk.json("alerts")}


def test_an_explained_alert_leaves_the_first_screen_until_it_outlasts_its_date(any_desk):
    explained(any_desk, "--until 2021-10")
    assert later(any_desk, [30, 30]) == {"Inspection"}
    assert "Open findings: none, and 1 with a known cause" in any_desk.run("status", code=None).out
    assert later(any_desk, [30], first=22) == {None}
    assert "explained only until October 2021: Inspection" in " ".join(any_desk.run("alerts").out.split())
    assert "outlasted" in any_desk.run("alerts explain 1 --reason Again --until 2021-10", code=1).err


def test_it_returns_if_it_grows_and_never_becomes_the_baseline(desk):
    explained(desk)
    assert later(desk, [30] * 14) == {"Inspection"}
    assert desk.json("case list --all") == []
    assert later(desk, [70], first=34) == {None}
    assert one(desk.json("alerts"), id=1)["explanation"]["grew"] == "2022-11"


def test_its_periods_stay_out_of_later_baselines(desk):
    """The rule itself leaves out only the last alert."""
    explained(desk)
    later(desk, [*STEADY[:4], 60, *STEADY[:5], 60])
    assert one(desk.json("alerts"), ata="32")["grounds"]["baseline_events"] == 180 + 38 + 50


def test_explaining_revises_no_review(desk):
    explained(desk)
    desk.run("review --no-report")
    assert {review["revision"] for review in desk.json("reviews")} == {1}


def test_a_known_cause_does_not_cover_a_dangerous_kind(desk):
    desk.configure("[kinds.incident]\ndangerous = true")
    load_fleet(desk, stream(RISE[:20], kind="failure;incident"))
    desk.run("review --no-report")
    desk.run(f"alerts explain {one(desk.json('alerts'), kind='failure', ata='32')['id']} --reason Inspection")
    assert not any(alert["explained"] for alert in desk.json("alerts") if alert["kind"] == "incident")
