"""The trend of repeated failures over operating time: the Laplace test and Crow-AMSAA."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats import power_law
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.validation import column, known, require, require_share


@dataclass(frozen=True)
class Growth:
    """A unit's expected failures by age t are lambda_·t^beta.

    Laplace's U is positive when failures come ever faster; it is None when each unit has only the
    failure that ends its record. `robust_u` allows for failures that come in clusters, and decides the
    `trend`: `worsening`, `improving` or `no conclusion`. For a plot, `observed` and `fitted` are the mean
    cumulative failures per unit at `ages`, counted from the age `start`. `beta_bounds` are on the log
    scale; `exact_bounds` hold for any number of failures, and when the units differ in lambda. Units
    that were all entered late may have no beta.
    """

    laplace_u: float | None
    laplace_p: float | None
    beta: float | None
    lambda_: float | None
    beta_bounds: tuple[float, float] | None
    exact_bounds: tuple[float, float] | None
    confidence: float
    trend: str
    sentence: str
    units: int
    failures: int
    ages: Floats
    observed: Floats
    fitted: Floats
    robust_u: float | None = None
    robust_p: float | None = None
    start: float = 0.0


@dataclass(frozen=True)
class _Records:
    """Failures in order of unit and age, `counts` at each of `times`; the rest has an entry for each unit."""

    owner: Ints
    times: Floats
    counts: Floats
    entries: Floats
    ends: Floats
    open_ended: Bools


def fit_growth(
    unit: Sequence[str] | None,
    time: ArrayLike,
    event: ArrayLike = 1,
    confidence: float = 0.95,
    rows: Sequence[int] | None = None,
    count: ArrayLike = 1,
    entry: ArrayLike = 0,
) -> Growth:
    """Event 1 is `count` failures at that age of the unit; 0 ends its observation, as else its last failure
    does. `entry` is the age at which that began, on any of the unit's rows.
    """
    require_share("confidence", confidence)
    seen = _records(unit, time, event, count, entry, rows)
    counted = np.bincount(seen.owner, seen.counts, seen.ends.size) - seen.open_ended
    u = robust = None
    if counted.any():
        total = seen.counts @ seen.times - seen.ends[seen.open_ended].sum()
        middles, lengths = (seen.entries + seen.ends) / 2, seen.ends - seen.entries
        u = float(total - counted @ middles) / math.sqrt(counted @ lengths**2 / 12)
        robust = u / _clustering(seen)
    p, robust_p = (None if each is None else float(2 * special.ndtr(-abs(each))) for each in (u, robust))
    logs = float(seen.counts @ np.log(seen.ends[seen.owner] / seen.times))

    watched = seen.ends > seen.entries
    entries, ends = np.sort(seen.entries[watched]), np.sort(seen.ends[watched])
    steps, which = np.unique(seen.times, return_inverse=True)
    at_risk = np.searchsorted(entries, steps) - np.searchsorted(ends, steps)
    law = _crow_amsaa(seen, entries, ends)
    bounds, lambda_, fitted = None, None, np.full(steps.size, np.nan)
    if law:
        factor = math.exp(special.ndtri((1 + confidence) / 2) * min(math.sqrt(law.log_shape_variance), 100))
        bounds = (law.shape / factor, law.shape * factor)
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            lambda_ = known(np.exp(-law.shape * law.log_scale)) or None
            totals = np.exp(law.shape * (np.log(np.append(entries[0], steps)) - law.log_scale))
            fitted = totals[1:] - totals[0]
    trend, sentence = _trend(robust, robust_p, p, law.shape if law else 0.0, confidence)
    return Growth(
        laplace_u=u,
        laplace_p=p,
        beta=law.shape if law else None,
        lambda_=lambda_,
        beta_bounds=bounds,
        exact_bounds=None if entries.any() else _exact_bounds(counted.sum(), logs, confidence),
        confidence=confidence,
        trend=trend,
        sentence=sentence,
        units=ends.size,
        failures=int(seen.counts.sum()),
        ages=steps,
        observed=np.cumsum(np.bincount(which, seen.counts) / at_risk),
        fitted=fitted,
        robust_u=robust,
        robust_p=robust_p,
        start=float(entries[0]),
    )


def _records(
    unit: Sequence[str] | None,
    time: ArrayLike,
    event: ArrayLike,
    count: ArrayLike,
    entry: ArrayLike,
    rows: Sequence[int] | None,
) -> _Records:
    ages = column("time", time)
    events, counts = column("event", event, ages.size), column("count", count, ages.size)
    require((events == 0) | (events == 1), "event", events, "write 1 for a failure or 0 for the end", rows)
    failed = events == 1
    usable = np.isfinite(ages) & np.where(failed, ages > 0, ages >= 0)
    require(usable, "time", ages, "it must be an age above zero", rows)
    whole = (counts >= 0) & (counts <= 1e15) & (counts == np.floor(counts))
    require(whole, "count", counts, "it must be a whole number of failures", rows)
    require(
        failed | (counts <= 1), "count", counts, "the end is that of one unit, so give each its row", rows
    )
    happened = failed & (counts > 0)
    if not happened.any():
        raise NoFitError("No trend exists: there are no failures.")
    codes = 0 if unit is None else np.unique(np.asarray(unit, dtype=str), return_inverse=True)[1]
    owner = column("unit", codes, ages.size).astype(int)

    ends = np.zeros(owner.max() + 1)
    np.maximum.at(ends, owner, ages)
    rule = "it ends the observation of a unit that has later rows, so correct or remove it"
    require(failed | (ages == ends[owner]), "time", ages, rule, rows)
    stated = column("entry", entry, ages.size)
    entries = _entries(stated, owner, ages, rows)
    ordered = (ages > entries[owner]) | (~happened & (ages == entries[owner]))
    require(ordered, "time", ages, "it must lie after the unit's entry", rows)
    open_ended = np.bincount(owner, weights=~happened & (ages == ends[owner])) == 0
    order = np.flatnonzero(happened)[np.lexsort((ages[happened], owner[happened]))]
    return _Records(owner[order], ages[order], counts[order], entries, ends, open_ended)


def _entries(stated: Floats, owner: Ints, ages: Floats, rows: Sequence[int] | None) -> Floats:
    """A row may repeat its unit's entry, leave it empty, or start where the unit's last row stopped."""
    given = ~np.isnan(stated)
    require(~given | (np.isfinite(stated) & (stated >= 0)), "entry", stated, "it must be zero or more", rows)
    entries = np.full(owner.max() + 1, np.nan)
    np.fmin.at(entries, owner, stated)
    order = np.lexsort((ages, owner))
    follows = np.zeros(ages.size, bool)
    follows[order[1:]] = (stated[order[1:]] == ages[order[:-1]]) & (np.diff(owner[order]) == 0)
    rule = "another row of this unit has a lower one, and a unit enters only once"
    require(~given | follows | (stated == entries[owner]), "entry", stated, rule, rows)
    return np.nan_to_num(entries)


def _clustering(seen: _Records) -> float:
    """The gaps' coefficient of variation, each gap as a multiple of its unit's mean (Lewis and Robinson).

    It is 1 for independent failures. A lower one, which few gaps often give by chance, is not believed.
    """
    first = np.append(True, np.diff(seen.owner) > 0)
    gaps = seen.times - np.where(first, seen.entries[seen.owner], np.roll(seen.times, 1))
    size = seen.ends.size
    # The time from the last failure to the end counts as one more, which makes them all exchangeable.
    last = seen.ends - seen.entries - np.bincount(seen.owner, gaps, size)
    n = np.bincount(seen.owner, seen.counts, size) + ~seen.open_ended
    squares = np.bincount(seen.owner, gaps**2, size) + last**2
    lengths, used = seen.ends - seen.entries, n > 1
    spread = (n + 1)[used] * (n[used] * squares[used] / lengths[used] ** 2 - 1) / (n[used] - 1)
    return math.sqrt(max(float(np.average(spread, weights=(n - 1)[used] * lengths[used] ** 2)), 1.0))


def _crow_amsaa(seen: _Records, entries: Floats, ends: Floats) -> power_law.PowerLaw | None:
    """Entries and ends count apart, so they need not be paired."""
    none, every = np.zeros(seen.times.size), np.ones(ends.size)
    data = power_law.profile(
        np.append(seen.times, ends),
        np.append(seen.counts, 0 * every),
        np.append(none, every),
        np.append(none, entries),
    )
    try:
        return power_law.maximum(data)
    except NoFitError:
        if entries.any():
            return None
        raise


def _exact_bounds(failures: float, logs: float, confidence: float) -> tuple[float, float] | None:
    """Given each unit's end T and its count, beta·Σ ln(T/t) is Gamma(failures before the ends)."""
    if not failures or not logs:
        return None
    lower, upper = special.gammaincinv(failures, [(1 - confidence) / 2, (1 + confidence) / 2]) / logs
    return float(lower), float(upper)


def _trend(
    u: float | None, p: float | None, plain_p: float | None, beta: float, confidence: float
) -> tuple[str, str]:
    if u is None or p is None:
        return "no conclusion", "No trend can be tested: each unit has one failure and no end of observation."
    test = "robust Laplace p < 0.001" if p < 0.001 else f"robust Laplace p = {p:.2g}"
    if p >= 1 - confidence:
        misled = plain_p is not None and plain_p < 1 - confidence
        why = " They come in clusters, which the plain Laplace test takes for one." * misled
        return "no conclusion", f"The failures show no clear trend with age ({test}).{why}"
    if (u > 0) != (beta > 1):
        return "no conclusion", f"The failure rate changes with age ({test}), but not in one direction."
    if u > 0:
        return "worsening", f"Failures come more and more often with age ({test})."
    return "improving", f"Failures come less and less often with age ({test})."
