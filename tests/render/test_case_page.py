import re

import pytest

from tests.casework import RISE, act, load_fleet, open_case, page, stream, words
from tests.history import STEADY, load

TREE = """
    [cases.tree]
    "aircraft/design" = ["cracked"]
    "aircraft/wear" = ["worn", "Chafed"]
    "crew/training" = []
    "maintenance/training" = []
"""


def test_the_tree_shares_out_the_excess_and_owns_up_to_what_has_no_branch(desk):
    def rising(before, during, cause):
        return stream([before] * 18 + [during] * 6, cause=cause)

    desk.configure(TREE)
    # The excess is 20 a month: 10 + 4 + 5 + 3 − 2.
    causes = [(2, 12, "WORN"), (2, 6, "design"), (2, 7, ""), (1, 4, "gremlins"), (3, 1, "crew")]
    load_fleet(desk, *(rising(*each) for each in causes))
    open_case(desk)
    assert "Write crew/training or maintenance/training" in desk.run("case cause 1 training", code=1).err
    desk.run("case cause 1 chafed 'Seals rub'")
    tree = words(page(desk), "tree")
    found = re.findall(r"([a-z]+) (−?\d+)%", tree)
    shares = {name: int(share.replace("−", "-")) for name, share in found}
    assert shares == {
        "aircraft": 70,
        "design": 20,
        "wear": 50,
        "crew": -10,
        "logged": 25,
        "branch": 15,
    }
    assert "Cause Seals rub" in tree
    assert "on no branch: gremlins" in tree
    desk.configure("")
    assert "wear no events ◂ Cause Seals rub" in words(page(desk), "tree")


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ('crew = ["pilot"]\naircraft = ["Pilot"]', "'Pilot' stands under both 'crew' and 'aircraft'"),
        ('"crew//training" = []', "has an empty name"),
        ("aircraft.design = []", '"aircraft/NAME"'),
    ],
)
def test_a_tree_that_is_unclear_is_refused(desk, tree, message):
    desk.configure(f"[cases.tree]\n{tree}")
    assert message in desk.run("case list", code=1).err


def test_the_excess_is_divided_by_season_and_phase(desk):
    landings = [5] * 18 + [15, 15, 35, 35, 35, 15]  # July to December
    load_fleet(desk, stream(landings, phase="Landing"), stream([5] * 24, phase="taxi"))
    open_case(desk)
    grid = words(page(desk), "combinations")
    assert "Phase Jun–Aug Sep–Nov Dec–Feb landing +20 30 / 10 +90 ◂ 105 / 15 +10 15 / 5.0" in grid
    assert "taxi 0 10 / 10 0 15 / 15 0 5" in grid


def test_totals_by_quarter_are_not_put_into_seasons(desk):
    quarters = [f"{2018 + at // 4}-Q{at % 4 + 1}" for at in range(len(RISE))]
    load(desk, "usage.csv", "date,fleet,hours", [(each, "Q400", 1000) for each in quarters])
    rows = [(each, "Q400", "failure", 32, count) for each, count in zip(quarters, RISE, strict=True)]
    load(desk, "events.csv", "date,fleet,kind,ata,count", rows)
    desk.configure('[review]\nevery = "quarter"')
    open_case(desk)
    assert re.search(r"Phase All year not logged \+1\d\d ◂ 180", words(page(desk), "combinations"))


def test_the_autopsy_has_earlier_cases_on_the_chapter_or_the_part_with_their_outcomes(desk):
    series = [("A", "32", "P1"), ("B", "29", "P2"), ("C", "21", "P3"), ("D", "32", "P2")]
    load_fleet(desk, *(stream(RISE + STEADY[:6], fleet=f, ata=ata, part=part) for f, ata, part in series))
    for fleet, ata, _ in series:
        open_case(desk, ata, fleet)
    act(desk, "2022-01-01", text="Fit new seals")
    desk.run("case close 1 --reason 'The seals did it'")
    autopsy = words(page(desk, 4), "autopsy")
    assert re.findall(r"Case (\d) .*?In common: (.*?)\.", autopsy) == [("2", "part P2"), ("1", "ATA 32")]
    assert "Outcome: The seals did it ✓ Effective Action 1: Fit new seals" in autopsy
    assert "Autopsy" not in words(page(desk, 1))


def test_the_matrix_is_drawn_both_ways_and_what_people_wrote_stays_text(desk):
    load_fleet(desk, stream(RISE, cause="<b>x", phase="<b>y", part="<b>z"))
    open_case(desk)
    desk.write("m.csv", ",pilot,<b>plane,climate\npilot,4,5,0\n<b>plane,3,4,0\nclimate,3,3,4\n")
    for command in (
        "matrix 1 m.csv",
        "note 1 <b>note --by <b>me",
        "team 1 --data <b>team",
        "cause 1 crew <b>cause",
        "assumption 1 <b>one --opposite <b>other",
        "action 1 <b>act --owner <b>owner --due 2022-01-01",
    ):
        desk.run(f"case {command}")
    markup = page(desk)
    assert not re.search("<b>(x|y|z|plane|note|me|team|cause|one|other|act|owner)", markup)
    assert "pilot 4 5 0 <b>plane 3 4 0 climate 3 3 4" in words(markup, "matrix")
    assert sorted(re.findall(r'class="link" stroke-width="([\d.]+)"', markup)) == ["2.4", "2.4", "2.4", "4.0"]
    assert "What if pilot acted on climate?" in words(markup, "connections")
    assert "<b>one <b>other" in words(markup, "assumptions")
