import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline.components.ageing.ages import ages_of

DAYS = pd.date_range("2022-10-01", "2024-02-28").strftime("%Y-%m-%d")


def lines(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_every_age_is_the_sum_of_its_days(hangar):
    random = np.random.default_rng(0)
    hours = pd.DataFrame(random.integers(0, 120, (len(DAYS), 3)) / 10, index=DAYS, columns=list("ABC"))
    hangar.load("date,tail,hours,fleet", lines((*key, h, "Q400") for key, h in hours.stack().items()))
    spans = [(f"S{n}", random.choice(list("ABC")), 1, *sorted(random.choice(DAYS, 2))) for n in range(200)]
    hangar.fit(lines(spans))
    rows = hangar.ask(lambda snapshot, at: ages_of(snapshot, at, snapshot.settings.parts).installations)
    expected = {
        serial: hours.loc[on : min(off, "2023-12-31"), tail].iloc[1:].sum()
        for serial, tail, _, on, off in spans
        if on <= "2023-12-31"
    }
    whole = rows[~rows["lost"]]
    assert dict(zip(whole["serial"], whole["age"], strict=True)) == approx(expected)


@pytest.mark.parametrize("seed", range(3))
def test_records_that_contradict_each_other_never_stop_a_review(hangar, seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    hangar.desk.configure(f"""
        [parts.P1]
        renewed_by = "{pick("repair", "removal", "nothing")}"
        {pick("", "removals_from = 2023-03-01")}
        {pick("", "basis = 'cycles'")}
        parameters.gap = {{ nominal = 5, limit = 4, alpha = {pick(1, 2, "'fit'")} }}
        [parts.P2]
    """)
    hangar.load("tail,fleet", "A,Q400\nB,Q400\nC,B737\nD,B737")
    for tail, fleet in (("A", "Q400"), ("B", "Q400"), ("C", "B737"))[: pick(0, 1, 3, 3)]:
        first, last = pick(*DAYS[:100]), pick(*DAYS[-100:])
        hangar.fly(tail, first, last, hours=pick(0, 8, 8, ""), fleet=fleet, operator=pick("North", "South"))
    for part in ("P1", "P2", "P3")[: pick(1, 3)]:
        spans = (sorted(random.choice(DAYS, 2)) for _ in range(pick(1, 3, 25)))
        rows = [
            (
                *(f"S{random.integers(8)}", pick(*"AAABBCD"), pick(1, 2, ""), on),
                *pick(("", "", ""), (off, "scheduled", ""), (off, "", ""), (on, "unscheduled", "confirmed")),
                pick("", "", 0, 900),
            )
            for on, off in spans
        ]
        hangar.fit(lines(rows), part)
    readings = [
        ("P1", f"S{random.integers(9)}", day, "gap", pick(5, 5.5, 6, 9), pick("", "", 0, 300))
        for day in random.choice(DAYS, pick(1, 4, 40))
    ]
    hangar.load("part,serial,date,parameter,value,age", lines(readings))

    for period in ("2022-11", "2023-12", "2023-Q3", "2024"):
        findings = hangar.findings(period)
        json.dumps([asdict(finding) for finding in findings], allow_nan=False)
        assert all(0 <= unit.chance <= 1 for each in findings for wear in each.wear for unit in wear.due)
    assert findings and all(finding.headline for finding in findings)
    for command in ("life", "wear"):
        assert hangar.desk.run(f"{command} --part P1 --html page.html", code=None).code in (0, 1, 3)
