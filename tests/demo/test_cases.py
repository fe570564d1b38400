from pipeline.cases.case import METHODS
from pipeline.demo.cases import add_demo_cases
from tests.casework import page, words
from tests.history import one


def test_the_demo_has_a_fix_that_worked_one_that_did_not_and_an_overdue_action(demo_desk):
    desk = demo_desk
    cases = desk.json("case list --all")
    bleed, packs = one(cases, fleet="E190", ata="36"), one(cases, fleet="B737", ata="21")
    brakes = one(cases, fleet="Q400", ata="32", state="open")
    assert (bleed["state"], bleed["actions"][0]["verdict"]) == ("closed", "effective")
    assert (packs["sent_back"], packs["actions"][0]["verdict"]) == (1, "not_effective")
    assert brakes["overdue"] == 1
    assert [packs["id"], bleed["id"], brakes["id"]] == [2, 3, 4]  # as docs/cases.md has them
    assert {action["method"] for case in cases for action in case["actions"]} == set(METHODS) - {"other"}
    assert "Gear position sensors ice up" in words(page(desk, brakes["id"]), "autopsy")

    with desk.database() as database:
        add_demo_cases(database, desk.settings)
    assert desk.json("case list --all") == cases
