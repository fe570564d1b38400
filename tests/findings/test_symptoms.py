"""Symptoms across chapters, and words that only seem to be one."""

import numpy as np
import pytest
from scipy import stats

from pipeline.api import Workspace
from pipeline.stats.symptoms.rising import _scan, rising
from pipeline.stats.symptoms.wording import Texts
from tests.airline import background, load_airline, reports
from tests.history import one

FUMES = ["Fumes in the cabin", "Oil smell on descent", "Acrid odour at row 9"]
ITEMS = [
    "pump",
    "valve",
    "seal",
    "hinge",
    "lamp",
    "relay",
    "duct",
    "brake",
    "tyre",
    "probe",
    "fan",
    "switch",
    "panel",
    "strut",
]
FAULTS = ["leaking", "cracked", "worn", "noisy", "loose", "chafed", "corroded", "dented", "stiff", "burnt"]


def across(counts, texts):
    rows = reports(counts, "", texts=texts)
    return [(*row[:3], ("21", "25", "36", "49", "72")[at % 5], *row[4:]) for at, row in enumerate(rows)]


def test_the_chance_is_the_binomial_tail():
    counts = np.array([[1.0]] * 12 + [[9.0]])
    chance, span, expected = _scan(counts, np.full(13, 100.0))
    assert (chance[0], span[0], expected[0]) == pytest.approx((stats.binom.sf(8, 21, 1 / 13), 1, 1))


def words_found(rewrite, extra=()):
    random, log = np.random.default_rng(1), []
    for month in range(15):
        own = [
            f"the {random.choice(ITEMS)} at the {random.choice(ITEMS)} was {random.choice(FAULTS)} today"
            for _ in range(100)
        ]
        log += [(month, rewrite(text) if month >= 12 else text) for text in own] + [
            (month, text) for text in extra if month >= 12
        ]
    month, texts = zip(*log, strict=True)
    found = rising(np.array(month), 15, np.arange(len(log)), Texts.of(texts), {}, 0.06)
    return [set(each.words) for each in found]


def test_words_that_rise_together_are_one_symptom_and_new_wording_is_none():
    assert words_found(str, ["floor shudders in cruise"] * 8) == [{"floor", "shudder", "cruis"}]
    assert words_found(lambda text: f"{text}. Keyed through the tablet") == []
    assert words_found(lambda text: f"Tablet: {text}" if "pump" in text else text) == []
    assert words_found(lambda text: text.replace("lamp", "bulb")) == []


def test_fumes_across_chapters_are_a_finding_and_a_series(desk):
    denied = across([5] * 18, ["Oven hot. No smoke or fumes"])
    load_airline(desk, background([14] * 18) + denied + across([1] * 16 + [9, 13], FUMES), 18)
    told = desk.run("review --no-send").out
    found = one(desk.json("findings"), type="symptom")
    assert (found["title"], found["since"], found["ata"]) == (
        "Q400: more reports of fumes",
        "2021-05-01",
        None,
    )
    assert "22 since May 2021, where 2.2 were expected, on 6 aircraft" in told
    rows = desk.json("rates --symptom fumes --kind failure --from 2021-04")
    assert [(row["events"], row["exposure"]) for row in rows] == [(1, 600), (9, 600), (13, 600)]
    assert "Did you mean 'fumes'" in desk.run("rates --symptom fume", code=1).err


def test_words_that_an_alert_accounts_for_are_part_of_it(desk):
    load_airline(
        desk, background([8] * 18) + reports([25] * 3, "32-10", first=15, texts=["Shimmy on landing"]), 18
    )
    workspace = Workspace()
    workspace.review(report=False)
    (finding,) = workspace.list_findings()
    assert finding.type == "alert" and "shimmy" in workspace.finding(finding.id).evidence
