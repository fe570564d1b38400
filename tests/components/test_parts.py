"""The demo's simulated pump and tyres, whose truth is known, from their files to the report's section."""

import json
import re
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline.demo.components import PUMP, TYRE, simulate_components
from pipeline.render.model_charts import model_chart
from pipeline.render.pages import render_page

PAGE = """
    {% extends "base.html.j2" %}{% from "components.html.j2" import components_section with context %}
    {% block content %}{{ components_section(findings) }}{% endblock %}
"""


@pytest.fixture
def simulated(hangar):
    random, days = np.random.default_rng(0), pd.date_range("2021-01-01", "2023-12-31").strftime("%Y-%m-%d")
    usage = pd.DataFrame([(day, f"SP-X{n:02d}") for n in range(14) for day in days], columns=["date", "tail"])
    usage = usage.assign(fleet="Q400", operator="Northwind", cycles=random.poisson(4, len(usage)))
    usage["hours"] = 1.5 * usage["cycles"]
    made = simulate_components(usage, random, "Q400", "Q400")
    hangar.desk.configure(f"[reports]\ntemplates = '.'\n{made.settings}")
    for table in (usage, made.components, made.measurements):
        hangar.load(*table.to_csv(index=False).split("\n", 1))
    return made


def test_the_planted_wear_out_rogue_unit_and_worn_tyres_are_found(hangar, simulated):
    found = {finding.part: finding for finding in hangar.findings()}
    pump, tyre = found[PUMP], found[TYRE]
    assert pump.life.pattern == "wear-out" and pump.life.shape.lower < 3.2 < pump.life.shape.upper
    assert pump.life.scale.value == approx(1.6 * 365 * 6, rel=0.15)
    # In the long run each of the 28 positions fails once in a mean life of 0.896 × 1.6 years.
    assert pump.life.forecasts[-1].expected == approx(28 / (0.896 * 1.6), rel=0.25)
    assert [(unit.removals, bool(unit.tail)) for unit in pump.rogues] == [(4, True)]
    assert tyre.wear[0].followed == tyre.fitted == 56 and tyre.wear[0].likely > 0
    assert pump.needs_action and tyre.needs_action
    assert hangar.desk.json(f"life --part {PUMP}")["parameters"]["shape"] == approx(pump.life.shape.value)

    # They are plain data, and name aircraft, operators and units only in the fields that a report can hide.
    text = json.dumps([asdict(finding) for finding in found.values()], allow_nan=False)
    hidden = re.sub(r'"(tail|operator|serial)": "[^"]*"', "", text)
    names = r"SP-X|Northwind|[PT]\d{5}"
    assert re.search(names, text) and not re.search(names, hidden)


def test_the_section_shows_the_findings_and_keeps_users_text_as_text(hangar, simulated):
    hangar.fit("<i>S,SP-X01,<i>,2023-01-01,2023-12-05", part="<i>part")
    hangar.desk.write("page.html.j2", PAGE)
    findings = hangar.findings()
    page = render_page("page.html.j2", hangar.desk.settings, {"model_chart": model_chart}, findings=findings)
    assert "<i>" not in page and "&lt;i&gt;part" in page and "(inferred)" in page
    assert page.count("<svg") >= 3 and "nan" not in re.findall(r"[a-z]+", page) and ">None" not in page
    assert all(unit.serial in page for finding in findings for wear in finding.wear for unit in wear.due)


def test_a_pattern_that_the_settings_accept_is_shown_but_needs_no_action(hangar):
    hangar.fly("A")
    ends = pd.date_range("2023-03-01", periods=12, freq="2D")
    hangar.fit("\n".join(f"S{n},A,{n},2023-01-01,{end:%Y-%m-%d},unscheduled" for n, end in enumerate(ends)))
    assert hangar.findings()[0].needs_action
    hangar.desk.configure("[parts.P1]\naccepted = 'wear-out'")
    (finding,) = hangar.findings()
    assert not finding.needs_action and "wears out" in finding.headline


def test_without_a_pattern_failures_are_forecast_at_a_constant_rate(hangar):
    hangar.fly("A")
    hangar.fit("""
        S1,A,1,2022-12-31,2023-02-01,unscheduled
        S2,A,1,2023-02-01,2023-09-01,unscheduled
        S3,A,1,2023-09-01
    """)
    life = hangar.findings()[0].life
    assert life.pattern == "no conclusion"
    assert [each.through for each in life.forecasts] == ["2024-01", "2024-03", "2024-12"]
    assert life.forecasts[0].expected == approx(2 / 3650 * 920 / 3, rel=1e-3)
