"""Links between reports, against a count of every pair."""

import numpy as np

from pipeline.stats.repeats import links, merged, repeated, reports_of


def test_sets_that_share_a_member_are_merged_whatever_their_order():
    sets = [{1, 2}, {5, 6, 7}, {9}, {3, 4}, {2, 3}, {4, 7}, {8, 9}]
    for order in (sets, sets[::-1]):
        assert sorted(map(sorted, merged(order))) == [[1, 2, 3, 4, 5, 6, 7], [8, 9]]


def test_a_busy_aircraft_is_linked_in_small_batches_as_if_all_at_once(monkeypatch):
    monkeypatch.setattr(links, "_PAIRS_AT_ONCE", 500)
    random = np.random.default_rng(0)
    aircraft, day = random.integers(2, size=200), np.sort(random.integers(1000, 1060, 200))
    codes = [f"{chapter}-10" for chapter in random.integers(21, 31, 200)]
    reports = reports_of(aircraft, day, codes, [""] * 200)
    for batch in links.in_batches(reports, np.arange(200), 30):
        assert len(links.earlier_pairs(reports, batch, 30)[0]) < 500 + 200

    def run(last):
        alike = (at for at in range(200) if (aircraft[at], codes[at]) == (aircraft[last], codes[last]))
        return {last, *(at for at in alike if 0 < day[last] - day[at] <= 30)}

    runs = map(run, np.flatnonzero(day >= 1030))
    assert repeated(reports, 1030, 30, 4) == [rows for rows in runs if len(set(day[list(rows)])) >= 4] != []
