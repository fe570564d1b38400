"""Seasons: two yearly harmonics for each series, learnt from its own past and from its family's.

A period's factor is 1 + h·x, where x holds the cosine and sine of its place in the year and of twice that.
A series has no season, its family's, or one of its own. Each is weighed by how well it explains the counts,
so a season is believed only as far as history supports it.
"""

import numpy as np

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.detection.noise import exact

HARMONICS = 4
_SPREAD = np.diag([0.3, 0.3, 0.1, 0.1]) ** 2  # of the harmonics of a season, before any data
_OWN_SPREAD = np.diag([0.07, 0.07, 0.03, 0.03]) ** 2  # of a series about its family
_DRIFT = 0.15**2  # of the level over a year, which must not pass for a season
_SEASONAL, _ASSUMED_SERIES = 0.12, 10  # the share of series that have a season, before any data
_FOLLOWS_FAMILY, _DIFFERS = 0.85, 0.05
_BELIEVED = 0.3
_ASSUMED_SWING, _ASSUMED_PERIODS = 0.2**2, 8
_LOWEST_FACTOR = 0.25
_ROUNDS = 4


def factors(harmonics: Floats, ago: Ints, per_year: int) -> Floats:
    """For each series, the factors of the periods that lie `ago` before the one that `harmonics` are for."""
    swing = np.einsum("sh,ph->sp", harmonics, _waves(ago, per_year))
    return np.asarray(np.maximum(1 + swing, _LOWEST_FACTOR))


def one_period_on(harmonics: Floats, per_year: int) -> Floats:
    """The same season, as seen from the next period."""
    turn = np.exp(2j * np.pi * np.array([1, 2]) / per_year)
    turned = (harmonics[:, 0::2] + 1j * harmonics[:, 1::2]) * turn
    return np.stack([turned.real, turned.imag], axis=2).reshape(-1, HARMONICS)


def season(
    events: Floats, exposure: Floats, family: Ints, pool: Ints, per_year: int
) -> tuple[Floats, Floats]:
    """The harmonics of each row and their covariance; 0 where it shows no season.

    The last column is the present. Periods without exposure are left out. A row tells nothing until it has
    this time of an earlier year.
    """
    harmonics, spread = np.zeros((len(events), HARMONICS)), np.zeros((len(events), HARMONICS, HARMONICS))
    known = exposure > 0
    a_year_ago = known[:, : known.shape[1] - per_year + 1].any(axis=1)
    telling = a_year_ago & (known.sum(axis=1) >= per_year * 2 / 3) & (events.sum(axis=1) > 1)
    if per_year == 1 or not telling.any():
        return harmonics, spread
    rows = np.flatnonzero(np.isin(family, family[telling]) & (events.sum(axis=1) > 0))
    score, information = _scores(
        events[rows] * telling[rows, None], exposure[rows] * telling[rows, None], per_year
    )
    harmonics[rows], spread[rows] = _believed(score, information, family[rows], pool[rows], telling[rows])
    return harmonics, spread


def doubt(spread: Floats, spans: Ints, per_year: int) -> Floats:
    """For each series, the variance of the season's mean factor over so many latest periods."""
    means = (_waves(np.arange(spans.max()), per_year).cumsum(axis=0)[spans - 1]) / spans[:, None]
    return np.asarray(np.einsum("sij,pij->sp", spread, means[:, :, None] * means[:, None, :]))


def _waves(ago: Ints, per_year: int) -> Floats:
    angle = 2 * np.pi * ago / per_year
    return np.column_stack([np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)])


def _scores(events: Floats, exposure: Floats, per_year: int) -> tuple[Floats, Floats]:
    """What each row says of its harmonics, whatever its level and drift: U and I, with estimate I⁻¹U."""
    ago = np.arange(events.shape[1])[::-1]
    terms = np.column_stack([_waves(ago, per_year), np.ones(len(ago)), ago / per_year])
    products = terms[:, :, None] * terms[:, None, :]
    mean = exposure * (events.sum(axis=1) / np.maximum(exposure.sum(axis=1), 1e-300))[:, None]
    periods, vague = (mean > 0).sum(axis=1), np.array([1e-9, 1 / _DRIFT])

    def weighed(swing: Floats) -> tuple[Floats, Floats]:
        inflation = 1 + swing[:, None] * mean
        score = np.einsum("sp,pi->si", (events - mean) / inflation, terms)
        return score, np.einsum("sp,pij->sij", mean / inflation, products)

    # The noise is what remains about a loose fit, so that a season is not taken for noise.
    score, information = weighed(np.zeros(len(mean)))
    loose = np.diag([*(1 / np.diag(_SPREAD)), *vague])
    inverse = np.linalg.inv(information + loose)
    left = ((events - mean) ** 2 / (mean + (mean == 0))).sum(axis=1)
    fit = np.einsum("sij,sj->si", inverse, score)
    left -= (fit * score).sum(axis=1) + (fit**2 * np.diag(loose)).sum(axis=1)
    freedom = np.maximum(periods - np.einsum("sij,sji->s", inverse, information), 1)
    own = np.maximum(left / freedom - 1, 0) * periods / np.maximum(mean.sum(axis=1), 1)
    score, information = weighed(
        (freedom * own + _ASSUMED_PERIODS * _ASSUMED_SWING) / (freedom + _ASSUMED_PERIODS)
    )

    waves, rest = slice(HARMONICS), slice(HARMONICS, None)
    carried = information[:, waves, rest] @ np.linalg.inv(information[:, rest, rest] + np.diag(vague))
    score = score[:, waves] - np.einsum("sij,sj->si", carried, score[:, rest])
    return exact(score), exact(information[:, waves, waves] - carried @ information[:, rest, waves])


def _believed(
    score: Floats, information: Floats, family: Ints, pool: Ints, telling: Bools
) -> tuple[Floats, Floats]:
    kin, member = (np.unique(each, return_inverse=True)[1] for each in (family, pool))
    none = np.zeros_like(score)
    alone, alone_spread, for_own = _updated(none, _SPREAD, score, information)
    # What a row says of its family is blurred by how far members differ.
    blur = np.linalg.inv(np.eye(HARMONICS) + information @ _OWN_SPREAD)
    told = exact(np.einsum("sij,sj->si", blur, score)), exact(np.asarray(blur @ information))
    common, spread, for_family = _updated(none, _SPREAD, *(_of_others(each, kin) for each in told))
    shared, shared_spread, for_shared = _updated(common, spread + _OWN_SPREAD, score, information)

    share = np.full(len(score), _SEASONAL)
    for _ in range(_ROUNDS):
        in_family = 1 / (1 + (1 - share) / share * np.exp(-np.clip(for_family, -50, 50)))
        follows, differs = _FOLLOWS_FAMILY * in_family, _DIFFERS * np.maximum(in_family, share)
        logs = np.stack(
            [np.log1p(-follows - differs), np.log(follows) + for_shared, np.log(differs) + for_own]
        )
        weights = np.exp(logs - logs.max(axis=0))
        weights /= weights.sum(axis=0)
        seasonal, votes = (
            np.bincount(member, exact(np.asarray(each * telling)))[member] for each in (1 - weights[0], 1.0)
        )
        share = (seasonal + _ASSUMED_SERIES * _SEASONAL) / (votes + _ASSUMED_SERIES)
    weights = (weights[1:] * (1 - weights[0] > _BELIEVED))[:, :, None]
    means = np.stack([shared, alone])
    squares = np.stack([shared_spread, alone_spread]) + means[..., None] * means[..., None, :]
    mean = (weights * means).sum(axis=0)
    return mean, (weights[..., None] * squares).sum(axis=0) - mean[:, :, None] * mean[:, None, :]


def _of_others(values: Floats, kin: Ints) -> Floats:
    totals = np.zeros((kin.max() + 1, *values.shape[1:]))
    np.add.at(totals, kin, values)
    return np.asarray(totals[kin] - values)


def _updated(
    mean: Floats, spread: Floats, score: Floats, information: Floats
) -> tuple[Floats, Floats, Floats]:
    """A normal belief after some data: its mean, its spread, and the log of their odds against no season."""
    gain = np.eye(HARMONICS) + spread @ information
    after = np.asarray(np.linalg.solve(gain, np.broadcast_to(spread, gain.shape)), dtype=float)
    surprise = score - np.einsum("sij,sj->si", information, mean)
    shift = np.einsum("sij,sj->si", after, surprise)
    odds = ((score + surprise) * mean + surprise * shift).sum(axis=1) / 2 - np.linalg.slogdet(gain)[1] / 2
    return mean + shift, after, odds
