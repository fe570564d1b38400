"""Each operator against the rest of its fleet, with limits that widen for a small operator."""

from dataclasses import dataclass

import numpy as np

from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.matching import series_of
from pipeline.stats.arrays import Floats
from pipeline.stats.comparison import dispersion, funnel_limits

PERIODS = 12
_INNER_TAIL, _OUTER_TAIL = 0.025, 0.001
_LEAST_EVENTS = 10
_CURVE_POINTS = 24


@dataclass(frozen=True)
class Member:
    operator: str
    events: float
    exposure: float
    rate: float
    rest: float  # the rate of the other operators together
    side: int  # 1 above the outer limit, −1 below it, else 0


@dataclass(frozen=True)
class Funnel:
    """The limits are pairs of curves, lower and upper, over `exposures`. Rates are per `per`."""

    fleet: str
    label: str
    basis: str
    per: float
    periods: int
    rate: float
    noise: float
    members: list[Member]
    exposures: Floats
    inner: tuple[Floats, Floats]
    outer: tuple[Floats, Floats]

    @property
    def has_outlier(self) -> bool:
        return any(member.side > 0 for member in self.members)


def funnels_of(snapshot: Snapshot, period: Period) -> list[Funnel]:
    series = series_of(snapshot, period - (PERIODS - 1), period, ["fleet", "operator"])
    series = series.take(series.sound.any(axis=1) & (series.keys["operator"] != "").to_numpy())
    all_events, all_exposure = (
        np.where(series.sound, each, 0.0) for each in (series.events, series.exposure)
    )
    funnels = []
    for (fleet, kind, basis), keys in series.keys.groupby(["fleet", "kind", "basis"], sort=False):
        events, exposure = all_events[keys.index], all_exposure[keys.index]
        m, t = events.sum(axis=1), exposure.sum(axis=1)
        if len(keys) < 2 or m.sum() < _LEAST_EVENTS:
            continue
        per, noise = snapshot.settings.per(str(kind)), dispersion(events, exposure)
        low, high = funnel_limits(m.sum(), t / t.sum(), _OUTER_TAIL, noise)
        sides, rest = (m > high).astype(int) - (m < low), (m.sum() - m) / (t.sum() - t) * per
        members = zip(keys["operator"], m, t, m / t * per, rest, sides.tolist(), strict=True)
        grid = np.geomspace(
            min(t.min(), t.max() / 10) * 0.8, min(t.max() * 1.1, (t.max() + t.sum()) / 2), _CURVE_POINTS
        )
        curves = [funnel_limits(m.sum(), grid / t.sum(), tail, noise) for tail in (_INNER_TAIL, _OUTER_TAIL)]
        inner, outer = ((lower / grid * per, upper / grid * per) for lower, upper in curves)
        funnels.append(
            Funnel(
                fleet=str(fleet),
                label=snapshot.settings.label(str(kind)),
                basis=str(basis),
                per=per,
                periods=int(exposure.any(axis=0).sum()),
                rate=m.sum() / t.sum() * per,
                noise=noise,
                members=sorted((Member(*member) for member in members), key=lambda member: -member.rate),
                exposures=grid,
                inner=inner,
                outer=outer,
            )
        )
    return funnels
