from dataclasses import astuple

from pytest import approx
from scipy import stats

FIVE_REMOVALS = """
    S1,A,1,2023-01-01,2023-02-01,unscheduled,confirmed
    S2,A,1,2023-02-01,2023-03-01,unscheduled,confirmed
    S3,A,1,2023-03-01,2023-04-01,unscheduled,no fault found
    S4,A,1,2023-04-01,2023-05-01,unscheduled
    S5,A,1,2023-05-01,2023-06-01,scheduled
    S6,A,1,2023-06-01
    S7,A,2,2023-01-01
    S8,B,1,2023-01-01
    S9,B,2,2023-01-01
"""


def test_without_component_records_there_are_no_findings(hangar):
    assert hangar.findings() == []


def test_mtbur_mtbf_and_the_no_fault_found_share_have_exact_bounds(any_hangar):
    any_hangar.fly("A B")
    any_hangar.fit(FIVE_REMOVALS)
    (finding,) = any_hangar.findings()
    figures, hours = finding.removals, 2 * 3650 * 2
    assert (figures.unscheduled, figures.scheduled, finding.fitted) == (4, 1, 4)
    # χ² from tables: 18.307 and 2.7326 for 10 and 8 degrees of freedom
    assert astuple(figures.mtbur) == approx((hours / 4, 2 * hours / 18.307, 2 * hours / 2.7326), rel=1e-4)
    assert figures.mtbf.value == hours / 2
    assert astuple(figures.no_fault_share) == approx((1 / 3, *stats.binomtest(1, 3).proportion_ci(0.9)))
    assert finding.notes == ("With no shop finding yet for 1 removal, the MTBF may still fall.",)


def test_a_part_outside_the_settings_has_removal_figures_and_an_inferred_quantity(hangar):
    hangar.fly("A B")
    hangar.fit(FIVE_REMOVALS, part="00123")
    (finding,) = hangar.findings()
    assert (finding.part, finding.quantity, finding.quantity_inferred, finding.life) == (
        "00123",
        2,
        True,
        None,
    )
    assert not finding.needs_action and "an MTBUR of 3,650 hours" in finding.headline


def test_without_a_removal_there_is_a_lower_bound_and_without_findings_no_mtbf(hangar):
    hangar.fly("A")
    hangar.fit("S1,A,1,2023-01-01,2023-12-05")
    assert astuple(hangar.findings("2023-01")[0].removals.mtbur) == (None, approx(620 / 2.995732), None)
    (finding,) = hangar.findings()
    assert (finding.removals.mtbur.value, finding.removals.mtbf) == (7300, None)
    assert "Taken as unscheduled: 1 removal with no reason." in finding.notes


def test_removals_and_hours_cover_the_same_operators_and_months(hangar):
    hangar.fly("A", last="2023-06-30")
    hangar.fly("C", operator="South")
    hangar.fit("S1,A,1,2023-02-01,2023-03-01,unscheduled\nS2,A,1,2023-03-01,2023-09-01,unscheduled")
    (finding,) = hangar.findings()
    figures = finding.removals
    assert (figures.first, figures.last, figures.exposure, figures.unscheduled) == (
        "2023-02",
        "2023-06",
        1500,
        1,
    )
    assert any("Left out of the MTBUR: 1 unscheduled removal" in note for note in finding.notes)


def test_each_fleet_has_its_own_finding_and_quantity_under_its_alias(hangar):
    hangar.desk.configure("[aliases.fleet]\nDash8 = ['Q400']\n[parts.p1]\nquantity = { Dash8 = 2, B737 = 3 }")
    hangar.fly("A")
    hangar.fly("B", fleet="B737", hours=5)
    hangar.fit("S1,A,1,2023-01-01,2023-03-01,unscheduled\nS2,B,1,2023-01-01,2023-03-01,unscheduled")
    assert {each.fleet: each.removals.mtbur.value for each in hangar.findings()} == {
        "Dash8": 7300,
        "B737": 5475,
    }


def test_records_without_any_usage_are_counted_and_given_no_rate(hangar):
    hangar.load("tail,fleet", "A,Q400\nB,Q400")
    hangar.fit(FIVE_REMOVALS)
    (finding,) = hangar.findings()
    assert (finding.fleet, finding.removals.unscheduled, finding.removals.mtbur) == ("Q400", 4, None)
    assert finding.life.failures == 0 and "9 of 9 installations could not be aged" in " ".join(finding.notes)


def test_a_rogue_unit_needs_action_while_it_is_fitted_and_for_as_long_as_the_settings_say(hangar):
    hangar.fly("A B")
    hangar.fit(
        """
        R,A,1,2023-01-01,2023-02-01,unscheduled,no fault found
        R,B,1,2023-03-01,2023-04-01,unscheduled,no fault found
        R,A,1,2023-05-01,2023-06-01,unscheduled,confirmed
        R,B,2,2023-09-01
        """,
        part="VALVE",
    )
    assert hangar.findings("2023-05")[0].rogues == ()
    assert [hangar.findings(month)[0].needs_action for month in ("2023-06", "2023-07")] == [True, False]
    (finding,) = hangar.findings()
    assert finding.needs_action and finding.headline == "Part VALVE on the Q400: 1 rogue unit."
    assert astuple(finding.rogues[0]) == ("R", 3, 2, "2023-06-01", "B", "2")
    hangar.desk.configure("[programme]\nrogue_months = 10")
    assert hangar.findings()[0].rogues == ()
