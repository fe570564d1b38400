"""Weighted outcomes for units: those that were seen, and those that could have been under the same watch."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.life.lives import Lives

_MOST_AGES = 300
_MOST_WINDOWS = 24
# The tanh-sinh rule on (0, 1), which is at ease with the logarithms at both ends.
_STEPS = np.linspace(-2.8, 2.8, 17)
_NODES = special.expit(np.pi * np.sinh(_STEPS))
_WEIGHTS = np.cosh(_STEPS) * _NODES * _NODES[::-1] / (np.cosh(_STEPS) @ (_NODES * _NODES[::-1]))


@dataclass(frozen=True)
class Likelihood:
    """The terms of a log-likelihood, for many models at once. An age of late entry has a negative weight."""

    survived: Floats
    failed: Floats
    after: Floats
    before: Floats
    weights: Floats

    @np.errstate(all="ignore")
    def of(self, name: str, theta: Floats) -> Floats:
        models = Distribution(name, theta[..., None])
        terms = [models.log_survival(self.survived), models.log_hazard(self.failed)]
        if self.after.size:
            terms.append(models.log_between(self.after, self.before))
        total = np.concatenate(terms, axis=-1) @ self.weights
        return np.where(np.isfinite(total), total, -1e300)


def likelihood_of(lives: Lives) -> Likelihood:
    found, late = lives.last_working < lives.time, lives.entry > 0
    exact = lives.failed & ~found
    ends, ended = _merged(lives.time[~found], lives.count[~found])
    entries, entered = _merged(lives.entry[late], lives.count[late])
    return Likelihood(
        np.concatenate((ends, entries)),
        lives.time[exact],
        lives.last_working[found],
        lives.time[found],
        np.concatenate((ended, -entered, lives.count[exact], lives.count[found])),
    )


def _merged(ages: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Of many ages, close neighbours are taken at their mean, which changes only the second order."""
    if ages.size <= _MOST_AGES:
        return ages, counts
    below = np.log(ages.max() / ages)
    bins = (_MOST_AGES * np.sqrt(below / max(below.max(), 1e-300))).astype(int)
    totals = np.bincount(bins, counts).astype(float)
    return np.bincount(bins, counts * ages)[totals > 0] / totals[totals > 0], totals[totals > 0]


@dataclass(frozen=True)
class Outcomes:
    """A row for each window of observation, and a column for each way in which it can end."""

    entry: Floats
    failed_at: Floats
    end: Floats
    weights: Floats

    @np.errstate(all="ignore")
    def logs(self, name: str, theta: Floats) -> Floats:
        """The log-likelihood of each outcome, along the last axis."""
        models = Distribution(name, theta[..., None, None])
        failing = models.log_survival(self.failed_at) + models.log_hazard(self.failed_at)
        logs = np.concatenate((failing, models.log_survival(self.end)), axis=-1)
        logs -= np.where(self.entry > 0, models.log_survival(self.entry), 0.0)
        return np.where(self.weights > 0, logs, 0.0).reshape(*theta.shape[1:], -1)


@np.errstate(all="ignore")
def possible_outcomes(model: Distribution, lives: Lives) -> Outcomes:
    """What could have been seen if `model` is true, and units are watched for as long as these were."""
    entry, end, units = _windows(lives)
    start = np.where(entry > 0, model.log_survival(entry), 0.0)
    chance = np.where(np.isinf(end), 1.0, -np.expm1(model.log_survival(end) - start))
    if entry.size > _MOST_WINDOWS:
        # A window tells about as much as it is likely to hold a failure, so they are sampled by that.
        order = np.lexsort((entry, end))
        mass = np.cumsum((units * chance)[order])
        taken = order[np.searchsorted(mass, (np.arange(_MOST_WINDOWS) + 0.5) / _MOST_WINDOWS * mass[-1])]
        entry, end, start, chance = entry[taken], end[taken], start[taken], chance[taken]
        units = mass[-1] / _MOST_WINDOWS / chance
    ages = model.age_at(start[:, None] + np.log1p(-chance[:, None] * _NODES))
    weights = units[:, None] * np.column_stack((chance[:, None] * _WEIGHTS, 1 - chance))
    if model.name != "normal":
        weights[:, :-1] *= (ages > 0) & np.isfinite(ages)
    return Outcomes(entry[:, None], ages, end[:, None], weights)


def _windows(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """Entry, end and units. A failure hides how long the watch would have lasted.

    The reverse Kaplan-Meier curve estimates that. With late entry each unit keeps its own window, which
    for a failure has the median of the lengths that it could have had.
    """
    lengths = lives.time - lives.entry
    order = np.lexsort((~lives.failed, lengths))
    count, stopped = lives.count[order], ~lives.failed[order]
    watched = np.cumprod(1 - count * stopped / np.cumsum(count[::-1])[::-1])
    ends = np.append(lengths[order], np.inf)
    if lives.has_late_entry:
        own = np.where(stopped, np.arange(order.size), np.searchsorted(-watched, -watched / 2))
        return lives.entry[order], lives.entry[order] + ends[own], count
    ends, which = np.unique(ends, return_inverse=True)
    shares = np.bincount(which, -np.diff(np.concatenate(([1.0], watched, [0.0])))).astype(float)
    return np.zeros(np.count_nonzero(shares)), ends[shares > 0], lives.units * shares[shares > 0]
