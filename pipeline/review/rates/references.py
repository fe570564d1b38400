"""W0, the rate that each series is held against, and which entry of the settings gives it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.data.grid import numbered, pooled
from pipeline.review.data.names import alias
from pipeline.review.rates.series import Series
from pipeline.settings import Settings
from pipeline.settings.review import Prior, Reference, Scope
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.rates import pooled_estimate

DEFAULT = Reference(method="trailing")
_LEAST_PERIODS = 3

Entry = TypeVar("Entry", bound=Scope)


@dataclass(frozen=True)
class References:
    rate: Floats  # per hour or cycle; NaN where there is none yet
    method: NDArray[np.str_]


def references_of(series: Series, settings: Settings) -> References:
    """No period is part of its own reference, and none sees a later one."""
    events, exposure = (np.where(series.sound, each, 0.0) for each in (series.events, series.exposure))
    rate = _trailing(events, exposure, DEFAULT.periods)
    method = np.full(rate.shape, DEFAULT.method, dtype="U11")
    for entry, cells in matches(series, settings.references, settings):
        if entry.rate is not None:
            rate[cells] = entry.rate / per_of(entry, settings)
        elif entry.method == "peers":
            rate[cells] = _peers(series, events, exposure)[cells]
        else:
            pool = _initial if entry.method == "initial" else _trailing
            rate[cells] = pool(events, exposure, entry.periods)[cells]
        method[cells] = entry.method
    return References(rate, method)


def earliest_needed(first: Period, start_of_data: Period, settings: Settings) -> Period:
    """How far back the references of `first` and later periods look."""
    if any(entry.method == "initial" for entry in settings.references):
        return min(first, start_of_data)
    trailing = [entry.periods for entry in (DEFAULT, *settings.references) if entry.method == "trailing"]
    return min(first, max(start_of_data, first - max(trailing)))


def per_of(entry: Scope, settings: Settings) -> float:
    return entry.per or settings.per(entry.kind or "")


def matches(series: Series, entries: Sequence[Entry], settings: Settings) -> Iterator[tuple[Entry, Bools]]:
    """Each entry with the cells that it fits, the most specific last."""
    keys, periods = series.keys, series.periods
    for entry in sorted(entries, key=_specificity):
        fits = np.ones(len(keys), dtype=bool)
        named = {
            "kind": entry.kind,
            "fleet": entry.fleet and alias(entry.fleet, settings.aliases.fleet),
            "operator": entry.operator and alias(entry.operator, settings.aliases.operator),
            "ata": entry.ata,
            "basis": entry.basis,
        }
        for level, name in named.items():
            if name:
                fits &= keys[level].str.casefold() == name.casefold()
        method = getattr(entry, "method", None)
        if isinstance(entry, Prior) or method == "requirement":
            # A figure for the whole aircraft is none for one chapter, and one per hour is none per cycle.
            fits &= bool(entry.ata) | ~keys["by"].str.contains("ata|section")
            fits &= bool(entry.basis) | (keys["basis"] == keys["own_basis"])
        elif method == "peers":
            fits &= (keys["operator"] != "") & (keys["tail"] == "")
        during = np.array([_in_force(entry, period) for period in periods])
        if (cells := np.outer(fits, during)).any():
            yield entry, cells


def _specificity(entry: Scope) -> tuple[int, ...]:
    narrowed = [
        bool(each) for each in (entry.ata, entry.operator, entry.fleet, entry.start or entry.end, entry.kind)
    ]
    return sum(narrowed), *narrowed, Period.parse(entry.start).first_month if entry.start else 0


def _in_force(entry: Scope, period: Period) -> bool:
    begun = not entry.start or Period.parse(entry.start).first_month <= period.first_month
    return begun and (not entry.end or period.last_month <= Period.parse(entry.end).last_month)


def _trailing(events: Floats, exposure: Floats, periods: int) -> Floats:
    def before(values: Floats) -> Floats:
        padded = np.pad(values, ((0, 0), (periods, 0)))[:, :-1]
        return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, periods, axis=1).sum(axis=2))

    enough = before((exposure > 0).astype(float)) >= min(_LEAST_PERIODS, periods)
    return np.where(enough, pooled_estimate(before(events), before(exposure)), np.nan)


def _initial(events: Floats, exposure: Floats, periods: int) -> Floats:
    earlier = (exposure > 0).cumsum(axis=1) - (exposure > 0)
    opening = earlier < periods
    estimate = pooled_estimate((events * opening).sum(axis=1), (exposure * opening).sum(axis=1))
    return np.where(opening, np.nan, estimate[:, None])


def _peers(series: Series, events: Floats, exposure: Floats) -> Floats:
    """The other operators of the fleet in the same period, those with no event in a chapter included."""

    def total(values: Floats, levels: list[str], counted: Bools) -> Floats:
        into = numbered(series.keys, ["by", "kind", "basis", *levels])
        return pooled(values * counted[:, None], into, len(into))[into]

    once = ~series.keys.duplicated(["by", "kind", "fleet", "operator"]).to_numpy()
    others = total(exposure, ["fleet"], once) - exposure
    others[others < 1e-9 * exposure] = 0
    return pooled_estimate(total(events, ["fleet", "ata"], np.ones_like(once)) - events, others)
