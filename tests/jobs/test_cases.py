import zipfile

from tests.casework import HIGH, RISE, act, load_fleet, open_case, stream, words
from tests.history import STEADY


def report(desk, period, audience):
    return (desk.folder / "out" / period / f"{audience}.html").read_text(encoding="utf-8")


def test_both_reports_carry_the_actions_and_only_the_case_page_has_the_notes(any_desk):
    desk = any_desk
    desk.configure('[audiences.manufacturer]\nfleets = ["Q400"]\nanonymise = true')
    load_fleet(desk, stream(RISE + HIGH[:4]), stream(RISE + HIGH[:4], fleet="E190"))
    open_case(desk)
    open_case(desk, fleet="E190")
    desk.run("case note 1 'Confidential doubts'")
    desk.run("case cause 1 crew 'Confidential blame'")
    desk.run("case action 1 'Strip a valve' --owner 'Coastal hangar' --due 2022-03-01")
    act(desk, "2022-01-01")
    act(desk, "2022-01-01", case=2, text="A rival's fix")
    told = desk.run("review --no-send").out
    assert "Not effective: Q400" in told
    assert "Action 1 is overdue too." in told and told.count("Q400") == 1

    experts, maker = (report(desk, "2022-04", each) for each in ("experts", "manufacturer"))
    for each in (experts, maker):
        assert "! Overdue Action 1: Strip a valve" in words(each, "cases")
        assert "✗ Not effective Action 2: Change the valves" in words(each, "cases")
    assert 'href="../cases/1.html"' in experts
    assert "Confidential doubts" in (desk.folder / "out/cases/1.html").read_text(encoding="utf-8")
    with zipfile.ZipFile(desk.folder / "out/2022-04/manufacturer.xlsx") as book:
        cells = book.read("xl/sharedStrings.xml").decode()
    assert "not_effective" in cells
    for hidden in ("Confidential", "Coastal", "rival", "../cases"):
        assert hidden not in maker + cells


def test_an_adopted_level_stays_in_the_reports_until_a_person_closes_its_case(desk, monkeypatch):
    load_fleet(desk, stream(STEADY + HIGH * 3))
    assert "Case 1 stays open until a person closes it" in desk.run("review --no-send").out
    desk.run("review 2022-06 --no-send")
    assert 'id="cases"' not in report(desk, "2022-06", "experts")
    desk.run("case close 1 --reason Known")
    assert "Case 1" not in desk.run("review --no-send").out


def test_the_page_of_a_case_that_a_review_opened_is_kept_up_once_somebody_works_on_it(desk):
    load_fleet(desk, stream(STEADY + HIGH * 3))
    desk.run("review --no-send")
    page = desk.folder / "out/cases/1.html"
    first = page.read_text(encoding="utf-8")
    load_fleet(desk, stream(HIGH[:1], first=36))
    desk.run("review --no-send")
    assert page.read_text(encoding="utf-8") == first
    desk.run("case note 1 'Looking into it'")
    desk.run("review --no-send")
    assert "Looking into it" in page.read_text(encoding="utf-8")
