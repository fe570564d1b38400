"""Positions that stand out, modes and inspections, from stored installations. All are simulated."""

import numpy as np
import pandas as pd
from pytest import approx

from pipeline.stats.life import fit_life, lives_from

HEADER = "part,serial,tail,position,installed,removed,reason,Failure mode,Last good"


def test_a_position_that_fails_sooner_stands_out_and_modes_are_fitted_apart(hangar):
    hangar.desk.configure("[parts.P1]\nguaranteed_mtbur = 20000\ncost_ratio = 5")
    hangar.fly("A B C D E F")
    random, rows = np.random.default_rng(0), []
    for tail in "ABCDEF":
        for position, days, mode in (("LH", 60, "seal"), ("RH", 400, "bearing"), ("CTR", 400, "bearing")):
            on = pd.Timestamp("2022-12-31")
            while on.year < 2024:
                off = on + pd.Timedelta(days=1 + int(days * random.weibull(3)))
                end = f"{off:%Y-%m-%d},unscheduled,{mode}" if off.year < 2024 else ",,"
                rows.append(f"P1,S{len(rows)},{tail},{position},{on:%Y-%m-%d},{end},")
                on = off
    hangar.load(HEADER, "\n".join(rows))
    (pump,) = hangar.findings()
    (found,) = pump.life.stand_outs
    assert (found.position, found.failures) == ("LH", sum("seal" in row for row in rows))
    assert "fails sooner in 1 position" in pump.headline and "misses its guaranteed MTBUR" in pump.headline
    assert (
        [mode.mode for mode in pump.life.modes]
        == list(dict(pump.life.plots[-1].named))
        == ["seal", "bearing"]
    )
    left = next(each for each in hangar.desk.json("life --part P1 --by position") if each["group"] == "LH")
    assert left["parameters"] == approx({"shape": 3, "scale": 600}, rel=0.25)
    assert "--by position" in hangar.desk.run("life --part P1").err


def test_a_failure_found_at_an_inspection_lies_between_two_ages(any_hangar):
    any_hangar.fly("A")
    any_hangar.load(
        HEADER,
        """
        P1,S1,A,1,2023-01-01,2023-02-20,unscheduled,,2023-01-01
        P1,S2,A,2,2023-01-01,2023-04-11,unscheduled,,2023-02-20
        P1,S3,A,3,2023-01-01,2023-05-31,unscheduled,,
        P1,S4,A,4,2023-01-01,,,,2023-05-31
        """,
    )
    expected = fit_life(lives_from([500, 1000, 1500, 3640], [1, 1, 1, 0], after=[0, 500, 1500, 3640]))
    assert any_hangar.desk.json("life --part P1")["parameters"] == approx(expected.parameters)
