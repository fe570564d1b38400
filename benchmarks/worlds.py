"""Series to try alert rules on, simulated or real, and their replay through a rule."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.stats.detection import ALERT, WINDOW, Evidence, fresh, step
from pipeline.stats.thinning import thinned_to

QUIET_MONTHS = 24
SETTLED = 12  # false alerts are counted from here, since little can alert before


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


def chapters_world(seed, fleets=4, offices=20, quiet=36, seasonal=4, thinning=0.0, counts=(1, 20)):
    """Offices of some fleets with 24 chapters each. After `quiet` months, some chapters double for a year.

    The first `seasonal` chapters peak at 2.5 to 3 times their troughs, in the same month in all fleets of
    an office. Every log has the share `thinning` fewer reports each month. Gives the World, and each
    series' office, fleet and chapter.
    """
    rng, months = np.random.default_rng(seed), np.arange(quiet + 12)
    office, fleet, chapter = np.indices((offices, fleets, 24)).reshape(3, -1)
    n, has_season = len(office), chapter < seasonal
    exposure = 1000 * (1 + 0.2 * np.sin(2 * np.pi * (months / 12 + rng.random((offices, 1)))))[office]
    rate = np.exp(rng.uniform(*np.log(counts), n)) / 1000
    peak, height = 12 * rng.random((offices, 24))[office, chapter], np.log(rng.uniform(2.5, 3, n)) / 2
    wave = np.cos(2 * np.pi * (months - peak[:, None]) / 12)
    mean = rate[:, None] * exposure * np.exp((height * has_season)[:, None] * wave) * (1 - thinning) ** months
    changed = rng.random(n) < np.where(has_season, 0.25, 0.08)
    mean[changed, quiet:] *= 2
    events = rng.poisson(mean * rng.gamma(0.15**-2, 0.15**2, mean.shape)).astype(float)
    return World(events, exposure, rate, np.full(n, 0.15**2), changed), office, fleet, chapter


def replay(rule, events, exposure, pool=None, requirement=None, family=None, logs=None):
    """The verdicts of every period, with the trailing twelve periods as the reference.

    Series with the same number in `logs` are the chapters of one log.
    """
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
            family=family,
            **({} if logs is None else _fullness(m, t, logs)),
        )
        verdicts.append(step(rule, evidence, memory))
        memory = verdicts[-1].memory
    return verdicts


def alerts(verdicts):
    """Per series and period: whether it is in alert, and whether that alert is new."""
    in_alert = np.column_stack([v.state == ALERT for v in verdicts])
    return in_alert, in_alert & ~np.pad(in_alert[:, :-1], ((0, 0), (1, 0)))


def measure(rule, seeds, change=(2.0,) * 12, within=6, pool_size=3000, required=False, **options):
    """Per seed: false alerts per 1,000, share caught, quiet series in alert, false alerts early on.

    Series in alert are those of the last twelve periods.
    A rise is caught only by an alert that opens after it began.
    """
    figures = []
    for seed in seeds:
        series = world(seed, change, **options)
        pool = np.arange(len(series.rate)) // pool_size
        verdicts = replay(rule, series.events, series.exposure, pool, series.rate if required else None)
        in_alert, new = alerts(verdicts)
        quiet = np.s_[~series.changed, SETTLED:]
        caught = new[series.changed, QUIET_MONTHS : QUIET_MONTHS + within].any(axis=1)
        early = 1000 * new[:, 1:SETTLED].mean()
        figures.append(
            [1000 * new[quiet].mean(), caught.mean(), in_alert[~series.changed, -12:].mean(), early]
        )
    return np.array(figures).T


def chicago_series(folder):
    """Months, and per carrier and kind: events, arrivals and the kind as the pool."""
    table = pd.read_csv(Path(folder) / "flights" / "Airline_Delay_Cause_ORD_2003-2022.csv")
    table["month"] = pd.PeriodIndex.from_fields(year=table["year"], month=table["month"], freq="M")
    months = pd.period_range(table["month"].min(), table["month"].max())
    flights, *kinds = (
        table.groupby(["carrier", "month"])[column]
        .sum(min_count=1)
        .unstack()
        .reindex(columns=months)
        .to_numpy()
        for column in ("arr_flights", "arr_cancelled", "arr_diverted")
    )
    return months, np.vstack(kinds), np.vstack([flights, flights]), np.repeat([0, 1], len(flights))


def _fullness(events, exposure, logs):
    whole, thinned = np.zeros_like(events), np.zeros(len(logs), dtype=bool)
    for own in (logs == log for log in np.unique(logs)):
        whole[own] = events[own].sum(axis=0)
        thinned[own] = np.isfinite(
            thinned_to(np.nan_to_num(events[own]), np.nan_to_num(exposure[own][0]), 12)
        )
    return {"log_rate": (whole - events) / exposure, "thinned": thinned}


def _trailing(events, exposure):
    known = np.isfinite(events + exposure)
    total = np.where(known.sum(axis=1) >= 3, exposure.sum(axis=1, where=known), np.nan)
    return (events.sum(axis=1, where=known) + 1) / total
