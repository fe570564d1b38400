"""A part's removals go with their chapter, and verdicts on its lives come under the fleet's budget."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline.components.chapters import coinciding_chapter
from pipeline.components.models.lives import budgeted_pattern
from pipeline.stats import life
from pipeline.stats.detection.budget import pattern_confidence
from tests.airline import background, load_airline, reports
from tests.history import load, one

DAYS = pd.date_range("2024-01-01", periods=90)


def logged(days, ata):
    return pd.DataFrame({"tail": "SP-AA", "day": days, "ata": ata})


def test_removals_go_with_the_chapter_that_is_reported_with_them_and_not_with_a_busy_one():
    removals, cabin = pd.DataFrame({"tail": "SP-AA", "removed": DAYS[5::9]}), logged(DAYS, "25")
    assert coinciding_chapter(removals, pd.concat([cabin, logged(DAYS[4::9], "32")]), 90) == "32"
    assert coinciding_chapter(removals, pd.concat([cabin, logged(DAYS[::9], "32")]), 90) == ""
    assert coinciding_chapter(removals, cabin.iloc[:0], 90) == ""


def lives_of(shape, units=20):
    return life.lives_from(
        stats.weibull_min.ppf((np.arange(units) + 0.5) / units, shape), np.ones(units, bool)
    )


def test_a_faint_wear_out_is_a_verdict_by_itself_but_not_among_many_parts():
    faint, among_many = lives_of(1.55), pattern_confidence(0.5, 20)
    assert life.failure_pattern(faint).finding == "wear-out"
    withheld = budgeted_pattern(faint, among_many)
    assert withheld.finding == "no conclusion" and "lean toward wear-out" in withheld.sentence
    assert budgeted_pattern(faint, among_many, accepted="wear-out").finding == "wear-out"
    assert budgeted_pattern(faint, pattern_confidence(50, 1)).finding == "wear-out"
    assert budgeted_pattern(lives_of(3), among_many) == life.failure_pattern(lives_of(3))


def test_the_parts_of_a_fleet_share_one_level():
    assert 1 - pattern_confidence(0.5, 1) == pytest.approx(10 * (1 - pattern_confidence(0.5, 10)))


@pytest.mark.slow
def test_a_valve_whose_removals_rise_and_the_alert_on_its_chapter_are_one(desk):
    """The technical log names no part."""
    valves = reports([2] * 21 + [12] * 3, "32-42")
    load_airline(desk, background([2] * 24) + valves, 24)
    rows = [(day, tail, n, "BCV-1", f"S{n}", "U") for n, (day, tail, *_) in enumerate(valves)]
    load(desk, "removals.csv", "Removal date,Reg,Position,P/N,S/N off,Reason", rows)
    assert "1 open alert needs action" in desk.run("review --no-send").out
    finding = one(desk.json("findings --all"))
    assert (finding["type"], finding["ata"]) == ("alert", "32")
    assert "Part BCV-1 on the Q400: removals have risen" in finding["text"]
