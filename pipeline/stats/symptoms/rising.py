"""Symptoms and words whose share of a fleet's reports has risen.

Of k reports with a word, each falls in the latest months with the chance n / (n + n0), their share of all
reports. The binomial tail of that is taken on counts divided by how much more than chance the word varies.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse, special

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.symptoms.wording import Texts

_LONGEST, _LEAST_BEFORE, _LATELY = 12, 3, 3  # months
_FEWEST, _LEAST_RATIO = 5, 2
_SUSPECT = 0.001
_NAMED_SHARE = 0.05  # of the budget. Named symptoms are few, and commoner than most words
# A year of reviews tries many overlapping windows. They count as so many tests: benchmarks/symptoms.py.
_LOOKS_A_YEAR = 6
_WILD = 3  # times the binomial variance. A new stock phrase says nothing of how other words vary
_OWN_NOISE_AFTER = 12  # months, at which a word's own noise counts as much as that of all words


@dataclass(frozen=True)
class Rising:
    name: str  # of a named symptom; else empty
    words: list[str]  # the stems that rose in its reports, the clearest first
    reports: Bools  # that have the symptom or the first word, in any month
    months: int  # of the rise, which end with the last
    observed: int
    expected: float


def rising(
    month: Ints, months: int, occasion: Ints, texts: Texts, named: Mapping[str, Bools], per_year: float
) -> list[Rising]:
    """The named ones come first, and then the clearest. `per_year` is the budget of false findings.

    Each report has a `month` from 0, and an `occasion` from 0. Those of one occasion count once.
    """
    names, words = list(named), len(texts.words)
    said = sparse.hstack(
        [texts.terms, sparse.csc_array(np.reshape(list(named.values()), (-1, len(month))).T)]
    )
    month_of = np.zeros(occasion.max() + 1, dtype=np.int64)
    month_of[occasion] = month
    counts = _sums(month_of, months, _sums(occasion, len(month_of), said) > 0).toarray()
    chance, span, expected = _scan(counts, np.bincount(month, minlength=months).astype(float))
    tried = max(int((counts[:, :words].sum(axis=0) >= _FEWEST).sum()), 1)
    shares = np.append(texts.telling * (1 - _NAMED_SHARE) / tried, [_NAMED_SHARE / len(names) for _ in names])
    risen, found = chance[:words] < _SUSPECT, list[Rising]()
    for at in sorted(
        np.flatnonzero(chance < shares * per_year / _LOOKS_A_YEAR).tolist(),
        key=lambda at: (at < words, chance[at]),
    ):
        own, recent = (
            texts.holding(at) if at < words else named[names[at - words]],
            month >= months - span[at],
        )
        rise = Rising("", [], own, int(span[at]), int(counts[-span[at] :, at].sum()), float(expected[at]))
        excess = rise.observed - rise.expected
        if at >= words:
            found.append(replace(rise, name=names[at - words]))
        elif same := next(
            (each for each in found if (own & recent & each.reports).sum() >= excess / 2), None
        ):
            same.words.append(texts.words[at])
        elif not (texts.is_stock_phrase(at, recent, excess, risen) or texts.replaces(at, recent, excess)):
            found.append(replace(rise, words=[texts.words[at]]))
    return found


def _sums(into: Ints, size: int, rows: Any) -> Any:
    return sparse.csr_array((np.ones(len(into)), (into, np.arange(len(into)))), (size, len(into))) @ rows


def _scan(counts: Floats, totals: Floats) -> tuple[Floats, Ints, Floats]:
    """The chance, months and expected count of each column's clearest rise that lasts to the end."""
    chance, span, expected = (
        np.ones(counts.shape[1]),
        np.ones(counts.shape[1], np.int64),
        np.zeros(counts.shape[1]),
    )
    for months in range(1, _LONGEST + 1):
        before, now = totals[:-months], totals[-months:].sum()
        if (before > 0).sum() < _LEAST_BEFORE or not totals[-1]:
            break
        earlier, later, lately = (
            counts[:-months].sum(axis=0),
            counts[-months:].sum(axis=0),
            min(months, _LATELY),
        )
        share = earlier / before.sum()
        noise = np.maximum(
            _noise(counts[:-months][before > 0], before[before > 0]), _drift(later, share * now)
        )
        tail = special.betainc(later.clip(1) / noise, earlier / noise + 1, now / (now + before.sum()))
        # It must also stand above the same season a year before.
        season = slice(-months - 13, -11) if months < 11 else slice(0)
        usual = np.maximum(share, counts[season].sum(axis=0) / max(totals[season].sum(), now))
        high = (later >= _FEWEST) & (later >= _LEAST_RATIO * usual * now)
        high &= counts[-lately:].sum(axis=0) > (share + later / now) / 2 * totals[-lately:].sum()
        better = high & (tail < chance)
        chance[better], span[better], expected[better] = tail[better], months, (share * now)[better]
    return chance, span, expected


def _noise(counts: Floats, totals: Floats) -> Floats:
    """Each word's variance from month to month over the binomial one, shrunk toward that of all words."""
    expected = np.outer(totals, counts.sum(axis=0) / totals.sum())
    own = ((counts - expected) ** 2 / expected.clip(1e-9)).sum(axis=0) / (len(totals) - 1)
    common = counts.sum(axis=0) >= _FEWEST
    usual = max(float(own[common].clip(max=_WILD).mean()), 1.0) if common.any() else 1.0
    weight = len(totals) / (len(totals) + _OWN_NOISE_AFTER)
    return np.asarray(np.maximum(weight * own + (1 - weight) * usual, usual))


def _drift(observed: Floats, expected: Floats) -> float:
    """A symptom only adds words. Where many have fallen too, the whole log is written otherwise."""
    fallen = (expected >= _FEWEST) & (observed < expected)
    return float(((observed - expected)[fallen] ** 2 / expected[fallen]).sum() / max(fallen.sum(), 20))
