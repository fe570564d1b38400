"""A log that thins out: fewer reports in most chapters at once, which tells of the reporting alone."""

import numpy as np

from pipeline.stats.arrays import Bools, Floats

_THINNED_TO = 0.82
_STANDARD_ERRORS = 3.5
_LEAST_CHAPTERS = 5  # with events; fewer cannot tell a thinner log from a cured fault
_LEFT_OUT = 0.2  # of the chapters: those that fell most
_LEAST_SWING = 0.05**2


def thinned_to(events: Floats, exposure: Floats, per_year: int) -> float:
    """The log's recent rate over its earlier one, if it has plainly fallen; else NaN.

    `events` has a row for each chapter and a column for each period up to the present, with `exposure` 0
    where a period does not count. The last year is held against the time before, and the last half year
    against the same time of earlier years, so that a season cannot look like a fall.
    """
    ago, known = np.arange(len(exposure))[::-1], exposure > 0
    events, found = (events * known)[(events * known).any(axis=1)], []
    if len(events) < _LEAST_CHAPTERS:
        return np.nan
    half = ago % per_year < per_year / 2
    for same in (known & half, known):
        recent, earlier = same & (ago < per_year), same & (ago >= per_year)
        if recent.sum() >= per_year / 3 and earlier.sum() >= max(recent.sum() * 0.75, 2):
            found.append(_fall(events, exposure, recent, earlier))
    return min((ratio for ratio in found if ratio < 1), default=np.nan)


def _fall(events: Floats, exposure: Floats, recent: Bools, earlier: Bools) -> float:
    now, then = events[:, recent].sum(axis=1), events[:, earlier].sum(axis=1)
    scale = exposure[recent].sum() / exposure[earlier].sum()
    if not now.sum() or not 0 < (ratio := now.sum() / (then.sum() * scale or np.nan)) <= _THINNED_TO:
        return np.nan
    # The fall must remain without the chapters that fell most, and as many that fell least.
    order = np.argsort((now - then * scale) / np.sqrt((now + then) * scale + 1e-9), kind="stable")
    left_out = int(_LEFT_OUT * len(order))
    middle = order[left_out : len(order) - left_out]
    broad = now[middle].sum() <= np.sqrt(_THINNED_TO) * then[middle].sum() * scale

    # Steps from one period to the next show the noise, and leave a slow fall out of it.
    used = recent | earlier
    totals = events[:, used].sum(axis=0)
    steps = np.diff(np.log((totals + 0.5) / exposure[used]))
    swing = max(float(np.mean(steps**2) / 2 - np.mean(1 / (totals + 0.5))), _LEAST_SWING)
    variance = 1 / now.sum() + 1 / then.sum() + swing * (1 / recent.sum() + 1 / earlier.sum())
    return float(ratio) if broad and np.log(ratio) < -_STANDARD_ERRORS * np.sqrt(variance) else np.nan
