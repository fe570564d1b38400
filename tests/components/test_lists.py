"""Lists of removals, with part off and part on, and the units that they leave out. All are simulated."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from pipeline.components.ageing.ages import ages_of

HEADER = "Date,Reg,Position,P/N off,S/N off,P/N on,S/N on,Reason,TSI,Shop finding"
TAILS = [f"ZZ-A{letter}A" for letter in "BCDEFGHJKLMNPQRSTUVW"]
START, DAYS, DAILY = pd.Timestamp("2022-01-01"), 730, 10


def installations(hangar):
    rows = hangar.ask(
        lambda snapshot, period: ages_of(snapshot, period, snapshot.settings.parts)
    ).installations
    return rows.sort_values(["tail", "position", "ended", "installed"])


def fly_monthly(hangar):
    months = pd.period_range("2022-01", "2023-12", freq="M")
    rows = (f"{month},{tail},Q400,{DAILY * month.days_in_month}" for tail in TAILS for month in months)
    hangar.load("date,tail,fleet,hours", "\n".join(rows))


def removals(shape, scale, served=0, seed=0):
    """Two positions on each aircraft, which has flown for `served` days when the list begins."""
    random, rows = np.random.default_rng(seed), []
    for tail in TAILS:
        for side in ("LH", "RH"):
            day, number = -served, 0
            while (day := day + (days := 1 + int(scale / DAILY * random.weibull(shape)))) <= DAYS:
                serials = (f"{tail[3:]}{side}{number + step}" for step in (0, 1))
                date, number = START + pd.Timedelta(days=day - 1), number + 1
                rows += [(f"{date:%Y-%m-%d}", tail, side, *serials, days * DAILY)] * (day > 0)
    return pd.DataFrame(sorted(rows), columns=["Date", "Reg", "Position", "S/N off", "S/N on", "TSI"]).assign(
        **{"P/N": "P1", "Reason": "U"}
    )


def load(hangar, table):
    hangar.load(*table.to_csv(index=False).split("\n", 1))


def test_rows_are_joined_into_installations_with_their_ages(any_hangar):
    hangar = any_hangar
    hangar.fly("ZZ-ABA ZZ-ABB ZZ-ABC")
    hangar.load(
        HEADER, "2023-01-14,ZZ-ABA,LH,P1,A1,P1,A2,U,1840.5,NFF\n2023-02-17,ZZ-ABB,RH,P1,B1,P1,B2,S,960,"
    )
    hangar.load(
        HEADER, "2023-12-04,ZZ-ABA,LH,P1,A2,P1,A1,U,3238,Confirmed\n2023-12-09,ZZ-ABB,RH,P1,B2,P2,C1,S,,"
    )
    rows = installations(hangar)
    named = rows[~rows["added"]]
    assert list(named["serial"]) == ["A1", "A2", "A1", "B1", "B2"]
    assert list(named["age"].fillna(-1)) == approx([-1, 3238, 1840.5 + 270, -1, 2950])
    assert list(rows.loc[rows["added"], "tail"]) == ["ZZ-ABA", "ZZ-ABB", "ZZ-ABC", "ZZ-ABC"]
    pump = next(each for each in hangar.findings() if each.part == "P1")
    assert (pump.fitted, pump.removals.unscheduled, pump.removals.scheduled) == (5, 2, 2)
    assert pump.removals.mtbur.value == approx(3 * 2 * 3650 / 2)
    assert [each.age for each in hangar.findings("2023-01")[0].life.removals] == [1840.5]


def test_without_a_fit_from_the_list_the_verdict_is_withheld(hangar):
    hangar.desk.configure("[parts.P1]\nguaranteed_mtbur = 1e6")
    hangar.fly("ZZ-ABA ZZ-ABB", last="2023-03-31")
    hangar.load(HEADER, "2023-01-14,ZZ-ABA,LH,P1,A1,P1,A2,U,1840,\n2023-02-17,ZZ-ABB,RH,P1,B1,P1,B2,U,1900,")
    (pump,) = hangar.findings("2023-03")
    assert pump.life.sentence.startswith("No verdict") and pump.life.failure_ages == (1840, 1870, 1900)
    assert (pump.quantity, pump.fitted, pump.guarantee, pump.needs_action) == (2, 2, None, False)
    result = hangar.desk.json("life --part P1", code=3)
    assert (result["failures"], result["parameters"], result["guarantee"]) == (2, None, None)


@pytest.mark.parametrize("dropped", [[], ["S/N on"], ["TSI"]])
def test_a_constant_rate_is_no_wear_out_though_the_removals_alone_say_so(hangar, dropped):
    fly_monthly(hangar)
    table = removals(1, 4000, served=400)
    load(hangar, table.drop(columns=dropped))
    (pump,) = hangar.findings()
    assert pump.life.pattern == "no conclusion" and pump.life.shape.lower < 1 < pump.life.shape.upper
    first = table.drop_duplicates(["Reg", "Position"])
    assert (pump.fitted, pump.life.failures) == (40, len(table) - len(first))
    assert pump.removals.mtbur.value == approx(40 * 3650 / (table["Date"] > "2023").sum())


def test_units_that_were_new_with_their_aircraft_all_count(hangar):
    fly_monthly(hangar)
    load(hangar, table := removals(3, 8000))
    life = hangar.findings()[0].life
    assert (life.pattern, life.failures, life.suspensions) == ("wear-out", len(table), 40)
    assert life.shape.lower < 3 < life.shape.upper and life.scale.lower < 8000 < life.scale.upper
    assert life.replacement.past >= 40 - len(table.drop_duplicates(["Reg", "Position"]))


def test_a_list_without_positions_or_units_fitted_gives_no_verdict(hangar):
    fly_monthly(hangar)
    load(hangar, removals(1, 4000, served=400).drop(columns=["S/N on", "Position"]))
    assert "names neither" in hangar.findings()[0].life.sentence


def test_a_list_ends_the_installations_on_record_and_they_are_watched_from_its_start(hangar):
    hangar.fly("ZZ-ABA")
    hangar.fit(
        "A1,ZZ-ABA,LH,2023-01-31\nB1,ZZ-ABA,RH,2023-01-31\nA2,ZZ-ABA,LH,2023-06-10,2023-07-10,unscheduled"
    )
    hangar.load(HEADER, "2023-06-10,ZZ-ABA,LH,P1,A1,P1,A9,U,,\n2023-06-10,ZZ-ABA,LH,P1,A9,P1,,U,0,")
    rows = installations(hangar).set_index("serial")
    assert not rows["undated"].any() and rows.index.is_unique
    assert list(rows.loc[["A1", "A9", "B1"], "age"]) == [1300, 0, 3340]
    assert rows.loc["B1", "watched_from"] == 1200


def test_installations_drawn_up_from_removals_give_no_verdict_either(hangar):
    hangar.fly(" ".join(TAILS[:12]))
    ends = pd.date_range("2023-09-01", periods=8, freq="9D")
    hangar.fit(
        "\n".join(f"S{n},{TAILS[n]},1,2023-01-01,{end:%Y-%m-%d},unscheduled" for n, end in enumerate(ends))
    )
    assert "lack 16 that never did" in hangar.findings()[0].life.sentence


def test_an_aircraft_that_is_registered_anew_keeps_its_units_and_their_ages(hangar):
    hangar.load("tail,fleet,msn,from,to", "ZZ-OLD,Q400,4101,,2023-06-15\nZZ-NEW,Q400,4101,2023-06-16,")
    hangar.fly("ZZ-OLD", last="2023-06-15")
    hangar.fly("ZZ-NEW", first="2023-06-16", hours=5)
    hangar.fit("A1,ZZ-OLD,LH,2023-06-10\nB1,ZZ-OLD,RH,2023-01-10")
    hangar.load(HEADER, "2023-06-20,ZZ-NEW,LH,P1,A1,P1,A2,U,,")
    rows = installations(hangar)
    assert list(rows["age"]) == approx([50 + 25, 194 * 5, 156 * 10 + 199 * 5])
    assert set(rows["tail"]) == {"ZZ-NEW"}
