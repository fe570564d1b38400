"""Simulated series with known truth, and a replay of any series through an alert rule."""

from dataclasses import dataclass

import numpy as np

from pipeline.stats.detection import ALERT, WINDOW, Evidence, fresh, step

QUIET_MONTHS = 24


@dataclass(frozen=True)
class World:
    events: np.ndarray
    exposure: np.ndarray
    rate: np.ndarray  # before any change
    swing: np.ndarray  # squared coefficient of variation of the extra noise
    changed: np.ndarray


def world(
    seed,
    change=(2.0,) * 12,
    *,
    n=3000,
    counts=(0.2, 40),
    noise=0.25,
    noisy=0.5,
    cluster=1.0,
    season=0.0,
    share=0.2,
    draw=0,
):
    """After 24 quiet months, the rate of a `share` of the series is multiplied by `change`, month by month.

    Monthly counts are log-uniform over `counts`. A `noisy` share of the series has gamma noise on its
    rate, and events come in clusters of geometric size with mean `cluster`. The rate follows the
    year with amplitude `season`. Another `draw` gives the same series other events.
    """
    rng = np.random.default_rng(seed)
    months = np.arange(QUIET_MONTHS + len(change))
    exposure = 1000 * (1 + 0.2 * np.sin(2 * np.pi * (months / 12 + rng.random((n, 1)))))
    rate = np.exp(rng.uniform(*np.log(counts), n)) / 1000
    swing = np.where(rng.random(n) < noisy, noise**2, 0.0)
    changed = rng.permutation(n) < share * n
    rng = np.random.default_rng([seed, draw, 1])
    mean = rate[:, None] * exposure
    mean *= 1 + season * np.sin(2 * np.pi * (months / 12 + rng.random((n, 1))))
    mean[changed, QUIET_MONTHS:] *= change
    mean[swing > 0] *= rng.gamma(noise**-2, noise**2, mean[swing > 0].shape)
    events = rng.poisson(mean / cluster)
    if cluster > 1:
        events += (events > 0) * rng.negative_binomial(np.maximum(events, 1), 1 / cluster)
    return World(events.astype(float), exposure, rate, swing, changed)


def replay(rule, events, exposure, pool=None, requirement=None):
    """The verdicts of every period, with the trailing twelve periods as the reference."""
    n, periods = events.shape
    events, exposure = (
        np.pad(x, ((0, 0), (WINDOW - 1, 0)), constant_values=np.nan) for x in (events, exposure)
    )
    never, memory, verdicts = np.zeros(n, dtype=bool), fresh(n), []
    for period in range(periods):
        m, t = events[:, period : period + WINDOW], exposure[:, period : period + WINDOW]
        evidence = Evidence(
            events=m,
            exposure=t,
            reference=_trailing(m[:, -13:-1], t[:, -13:-1]) if requirement is None else requirement,
            required=never | (requirement is not None),
            provisional=never,
            accepted=never,
            pool=np.zeros(n, dtype=int) if pool is None else pool,
        )
        verdicts.append(step(rule, evidence, memory))
        memory = verdicts[-1].memory
    return verdicts


def alerts(verdicts):
    """Per series and period: whether it is in alert, and whether that alert is new."""
    in_alert = np.column_stack([v.state == ALERT for v in verdicts])
    return in_alert, in_alert & ~np.pad(in_alert[:, :-1], ((0, 0), (1, 0)))


def _trailing(events, exposure):
    known = np.isfinite(events + exposure)
    total = np.where(known.sum(axis=1) >= 3, exposure.sum(axis=1, where=known), np.nan)
    return (events.sum(axis=1, where=known) + 1) / total
