from tests.casework import HIGH, RISE, load_fleet, open_case, stream
from tests.history import STEADY, month, one

LASTING = STEADY + HIGH * 3


def adopted_alerts(desk):
    return [alert for alert in desk.json("alerts --all") if alert["cleared_reason"] == "new_level"]


def test_an_adopted_level_gets_one_case_for_all_the_levels_it_shows_at(any_desk):
    load_fleet(any_desk, stream(LASTING), stream(LASTING, fleet="E190"))
    for _ in range(2):
        any_desk.run("review --no-report")
    assert len(adopted_alerts(any_desk)) > 2
    cases = any_desk.json("case list")
    assert [(each["fleet"], each["state"], each["adopted"]) for each in cases] == [
        ("E190", "open", "2022-07"),
        ("Q400", "open", "2022-07"),
    ]
    assert {entry["made_by"] for entry in any_desk.json("case show 1")["history"]} == {"fleetrel"}


def test_levels_adopted_in_turn_give_the_same_cases_one_by_one_as_caught_up(desk, monkeypatch):
    def cases_after(periods, database):
        monkeypatch.setenv("FLEETREL_DB", database)
        background = [30] * len(LASTING)
        load_fleet(
            desk, stream(LASTING), stream(background, ata="25"), stream(LASTING, kind="delay", ata="21")
        )
        for at in periods:
            desk.run(f"review {month(at)} --no-report")
        assert len({alert["cleared"] for alert in adopted_alerts(desk)}) > 1
        return [(each["id"], each["kind"], each["ata"], each["adopted"]) for each in desk.json("case list")]

    caught_up = cases_after([35], "once.db")
    assert sorted(kind for _, kind, _, _ in caught_up) == ["delay", "failure"]
    assert cases_after(range(29, 36), "monthly.db") == caught_up


def test_a_case_closed_too_soon_is_reopened_and_then_only_a_person_closes_it(desk):
    load_fleet(desk, stream(RISE))
    open_case(desk)
    desk.run("case close 1 --reason 'It will pass'")
    load_fleet(desk, stream(HIGH * 2, first=24))
    desk.run("review --no-report")
    assert one(desk.json("case list --all"), state="open")["adopted"] == "2022-07"
    desk.run("case accept 1 --reason 'The fleet is older'")
    desk.run("review --no-report")
    assert desk.json("case list") == []


def test_reviews_of_another_length_join_the_case_of_the_same_rise(desk):
    load_fleet(desk, stream(STEADY + STEADY[:12] + HIGH * 7))
    desk.run(f"review {month(45)} --no-report")
    assert len(desk.json("case list")) == 1
    desk.run("review --every quarter --no-report")
    assert any("Q" in alert["cleared"] for alert in adopted_alerts(desk))
    assert len(desk.json("case list")) == 1


def test_a_level_adopted_years_before_the_first_review_gets_no_case(desk):
    load_fleet(desk, stream(STEADY + HIGH * 6))
    desk.run("review --no-report")
    assert adopted_alerts(desk)
    assert desk.json("case list") == []
