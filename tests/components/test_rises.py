import numpy as np
import pandas as pd
from pytest import approx

MONTHS = pd.period_range("2022-01", "2023-12", freq="M")


def fly(hangar):
    hangar.desk.configure("")
    rows = (f"{month},ZZ-AB{tail},Q400,200" for tail in "ABCD" for month in MONTHS)
    hangar.load("date,tail,fleet,hours", "\n".join(rows))


def test_a_rise_in_one_parts_removals_is_a_finding_until_it_is_over(hangar):
    fly(hangar)
    steady = np.random.default_rng(0).poisson(2, (3, 24))
    steady[0, 16:19] += 9
    rows = [
        f"{month}-{1 + n:02d},ZZ-ABA,{n},P{part},S{month}{n},U"
        for part, counts in enumerate(steady)
        for month, number in zip(MONTHS, counts, strict=True)
        for n in range(number)
    ]
    hangar.load("Removal date,Reg,Position,P/N,S/N off,Reason", "\n".join(rows))
    risen, *others = hangar.findings("2023-07")
    assert (risen.part, risen.rise.since, risen.rise.removals) == ("P0", "2023-05", steady[0, 16:19].sum())
    assert risen.rise.expected == approx(3 * steady[0, :16].mean(), rel=0.1)
    assert risen.needs_action and "removals have risen" in risen.headline
    assert risen.spares.spares > max(each.spares.spares for each in others) + 5
    assert not any(each.rise for each in (*others, *hangar.findings("2023-04"), *hangar.findings("2023-12")))


def test_neither_records_that_begin_late_nor_a_part_being_brought_in_is_a_rise(hangar):
    fly(hangar)
    late = [f"L{m}{n},ZZ-ABA,,2022-01-01,{m}-15,unscheduled" for m in MONTHS[-5:] for n in range(6)]
    hangar.fit("\n".join(late), part="LATE")
    # Two units in each month, and ten times as many from August; each lasts a month.
    spells = [(m, n) for m in MONTHS[:-1] for n in range(20 if m >= pd.Period("2023-08") else 2)]
    hangar.fit("\n".join(f"N{m}{n},ZZ-ABB,,{m}-15,{m + 1}-15,unscheduled" for m, n in spells), part="NEW")
    assert [each.rise for each in hangar.findings()] == [None, None]
