"""The months of each unit that go into the rates of one kind: events and usage of the same aircraft."""

from dataclasses import dataclass

import numpy as np

from pipeline.review.data.coverage import GROUP, Coverage
from pipeline.review.data.grid import by_kind, distinct, over_months, pooled, row_in, summed
from pipeline.review.data.unnamed import Kin
from pipeline.review.rates.units import Flown, Pools, Units
from pipeline.stats.arrays import Bools, Ints

_TOTALS = (3, 12)  # the months of a quarter's total and of a year's


@dataclass(frozen=True)
class Logged:
    """The events of one kind, by unit and month."""

    kind: str
    happened: Bools
    grain: Ints
    reported: Bools | bool = True  # as far as these very events go


@dataclass(frozen=True)
class Usable:
    """By unit and month, except the last two, which are by pool and period."""

    reported: Bools
    in_doubt: Bools  # matched, but the data look incomplete
    used: Bools
    has_rate: Bools
    has_sound_rate: Bools


def usable_months(
    coverage: Coverage, units: Units, pools: Pools, kin: Kin, flying: Flown, logged: Logged
) -> Usable:
    """A period uses its sound months. Only if it has none does it use the doubtful ones."""
    index, length = coverage.kinds.index(logged.kind), pools.period_months
    grain, anonymous = np.maximum(flying.grain, logged.grain), coverage.anonymous[index][units.group][:, None]
    reported = units.of_groups(coverage, coverage.reported[index]) & logged.reported
    reported &= ~_known_only_coarsely(coverage, logged.kind, units.months, length)[units.group]
    if "operator" in pools.keys:
        reported &= ~anonymous

    # Events in a month without a single hour cannot be laid on the hours of others.
    others_flew = (pooled(flying.sent & ~flying.idle, pools.of_unit, len(pools.keys)) > 0)[pools.of_unit]
    flown = flying.sent & ~(flying.idle & logged.happened & others_flew)
    matched = _whole_blocks((flown | kin.borrowing(flown, units.eventful)) & reported, grain, length)
    # Nor can hours count without the log that speaks for them.
    lost = pools.by_period(kin.of_unnamed(logged.happened & ~matched)) > 0
    matched &= ~(anonymous & pools.by_month(lost))

    sound = _whole_blocks(matched & ~units.of_groups(coverage, coverage.doubt[index] > 0), grain, length)
    has_sound_rate = pools.has(sound & flown)
    used = np.where(pools.by_month(has_sound_rate)[pools.of_unit], sound, matched)
    used &= flown | (kin.of_named(used & flown) + kin.of_unnamed(used & flown) > 0)
    return Usable(reported, matched & ~sound, used, pools.has(matched & flown), has_sound_rate)


def _known_only_coarsely(coverage: Coverage, kind: str, months: range, period_months: int) -> Bools:
    """Months inside a longer period whose events are known only as its total."""
    shape = (len(coverage.groups), len(months))
    sent = coverage.sent
    if coverage.coarsest <= period_months:
        return np.zeros(shape, dtype=bool)
    rows = by_kind(sent[sent["record"] == "events"])
    rows = rows[rows["kind"] == kind]
    coarse, fine = rows[rows["grain"] > period_months], rows[rows["grain"] <= period_months]
    for grain in coarse["grain"].unique():
        itemised = distinct(
            fine.assign(month=fine["month"] // grain * grain, grain=grain), [*GROUP, "month", "grain"]
        )
        coarse = coarse[row_in(itemised, coarse) < 0]
    coarse = over_months(coarse)
    coarse = coarse[coarse["month"].isin(months)]
    return summed(row_in(coverage.groups, coarse), coarse["month"] - months.start, 1, shape) > 0


def _whole_blocks(usable: Bools, grain: Ints, period_months: int) -> Bools:
    """A quarter's or year's total cannot be split, so its months are usable together or not at all."""
    for size in (size for size in _TOTALS if size <= period_months):
        blocks = (len(usable), usable.shape[1] // size, size)
        broken = (grain.reshape(blocks)[:, :, 0] >= size) & ~usable.reshape(blocks).all(axis=2)
        usable = usable & ~np.repeat(broken, size, axis=1)
    return usable
