"""Making series: matching events to exposure, so that both cover the same aircraft."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP, Coverage
from pipeline.review.data.grid import by_kind, distinct, over_months, pooled, row_in, summed
from pipeline.review.data.snapshot import KEY, LEVELS, SeriesKey, Snapshot, months_of, within
from pipeline.review.data.unnamed import Kin
from pipeline.review.rates.series import Counted, Series, joined
from pipeline.stats.arrays import Bools, Floats, Ints

_BASES = ("hours", "cycles")


def series_of(
    snapshot: Snapshot,
    first: Period,
    last: Period,
    by: Sequence[str],
    kinds: Sequence[str] = (),
    basis: str | None = None,
    only: SeriesKey = SeriesKey(),  # noqa: B008
    every_chapter: bool = False,
) -> Series:
    """A series for each kind and each group of the levels `by`, from the fleet or operator in `only`.

    A chapter has one if it has events in these periods or, with `every_chapter`, at any time.
    """
    coverage, months = snapshot.coverage, months_of(first, last)
    by = [level for level in LEVELS if level in by]
    events = within(snapshot.events(first, last, [level for level in by if level not in GROUP]), only)
    usage = {}
    for each in _BASES:
        exposure = snapshot.exposure(first, last, each)
        usage[each] = within(exposure.of_tails if "tail" in by else exposure.of_groups, only)

    # A unit is what events and usage are matched on: an operator's part of a fleet, or one aircraft.
    unit_levels = [*GROUP, "tail"] if "tail" in by else GROUP
    units = distinct(pd.concat([rows[unit_levels] for rows in (events, *usage.values())]), unit_levels)
    group = row_in(coverage.groups, units)
    pool_levels = [level for level in by if level != "ata"]
    pools = distinct(units, pool_levels) if pool_levels else pd.DataFrame(index=range(min(len(units), 1)))
    pool = row_in(pools, units) if pool_levels else np.zeros(len(units), dtype=np.int64)
    events = events.assign(unit=row_in(units, events), column=events["month"] - months.start)
    events = events.assign(pool=pool[events["unit"]], period=events["column"] // first.months)
    lines = pd.DataFrame({"pool": pools.index})
    if "ata" in by:
        chapters = events[["pool", "ata"]]
        if every_chapter:
            ever = snapshot.chapters(by_tail="tail" in by)
            ever = ever.assign(pool=row_in(pools, ever) if pool_levels else 0)
            ever = ever.loc[ever["pool"].isin(pools.index), ["pool", "ata"]]
            chapters = pd.concat([ever, lines[~lines["pool"].isin(ever["pool"])].assign(ata="")])
        lines = distinct(chapters, ["pool", "ata"])
    events = events.assign(line=row_in(lines, events))
    line_pool = lines["pool"].to_numpy(dtype=np.int64)
    keys = lines.join(pools, on="pool").reindex(columns=LEVELS, fill_value="").astype("str")

    flights = {each: _Flying.of(rows, units, months) for each, rows in usage.items()}
    pool_in_hours = np.bincount(pool, coverage.in_hours[group], len(pools)) > 0

    def by_period(cells: NDArray[Any]) -> Floats:
        return np.asarray(cells.reshape(len(cells), len(months) // first.months, first.months).sum(axis=2))

    def by_pool(cells: NDArray[Any]) -> Floats:
        return pooled(by_period(cells), pool, len(pools))

    any_events = summed(events["unit"], events["column"], 1, (len(units), len(months))) > 0
    present = by_pool(flights["hours"].sent | flights["cycles"].sent | any_events) > 0
    awaited = _months(coverage, coverage.awaited, months)
    awaiting = pooled(awaited, *_pool_of_groups(coverage, pools, pool_levels, only))[: len(pools)]
    waiting = by_period(awaiting) > 0

    kin = Kin.of(units, [level for level in unit_levels if level != "operator" or level in by])

    parts = []
    for kind in kinds or coverage.kinds:
        stated = snapshot.settings.kinds[kind].basis if kind in snapshot.settings.kinds else None
        own_basis = np.where(pool_in_hours, stated or "hours", stated or "cycles")
        used_basis = np.full(len(pools), basis) if basis else own_basis
        flying = flights["hours"].where((used_basis == "hours")[pool], flights["cycles"])
        own = events[events["kind"] == kind]
        at = (own["unit"].to_numpy(), own["column"].to_numpy())
        grain = flying.grain.copy()
        np.maximum.at(grain, at, own["grain"].to_numpy())

        index = coverage.kinds.index(kind)
        reported = _months(coverage, coverage.reported[index], months)[group]
        reported &= ~_known_only_coarsely(coverage, kind, months, first.months)[group]
        happened = summed(*at, own["events"], reported.shape) > 0
        anonymous = coverage.anonymous[index][group][:, None]
        if "operator" in by:
            reported &= ~anonymous
        # Events in a month without a single hour cannot be laid on the hours of others.
        flown = flying.sent & ~(
            flying.idle & happened & (pooled(flying.sent & ~flying.idle, pool, len(pools)) > 0)[pool]
        )
        matched = _whole_blocks((flown | kin.borrowing(flown, any_events)) & reported, grain, first.months)
        # Nor can hours count without the log that speaks for them.
        lost = by_period(kin.of_unnamed(happened & ~matched)) > 0
        matched &= ~(anonymous & np.repeat(lost, first.months, axis=1))
        doubted = _months(coverage, coverage.doubt[index] > 0, months)[group]
        sound = _whole_blocks(matched & ~doubted, grain, first.months)
        has_sound, has_rate = by_pool(sound & flown) > 0, by_pool(matched & flown) > 0
        used = np.where(np.repeat(has_sound, first.months, axis=1)[pool], sound, matched)
        used &= flown | (kin.of_named(used & flown) + kin.of_unnamed(used & flown) > 0)

        shape = (len(lines), present.shape[1])
        total = summed(own["line"], own["period"], own["events"], shape)
        counted = summed(own["line"], own["period"], own["events"] * used[at], shape)
        # With no rate to give, show whichever is known: the events, or else the usage.
        has_usage = by_pool(flying.sent) > 0
        eventful = summed(own["pool"], own["period"], own["events"], present.shape) > 0
        counts_known = has_rate | eventful | (present & ~has_usage & (by_pool(reported) > 0))
        unrated = np.where(has_usage & ~eventful, by_pool(flying.amount), np.nan)
        parts.append(
            Series(
                keys.assign(
                    kind=kind, by=",".join(by), basis=used_basis[line_pool], own_basis=own_basis[line_pool]
                )[[*KEY, "by", "basis", "own_basis"]],
                first,
                {(",".join(by), kind): Counted(units, months, used, first.months)},
                present[line_pool],
                events=np.where(
                    has_rate[line_pool], counted, np.where(counts_known[line_pool], total, np.nan)
                ),
                exposure=np.where(has_rate, by_pool(flying.amount * used), unrated)[line_pool],
                unmatched=total - counted,
                doubtful=(has_rate & ~has_sound)[line_pool],
                provisional=(waiting | (by_pool(matched & ~sound) > 0))[line_pool],
            )
        )
    return joined(parts)


@dataclass(frozen=True)
class _Flying:
    """By unit and month. A whole period's amount and grain stand in its first month."""

    amount: Floats
    sent: Bools
    idle: Bools  # sent, and zero
    grain: Ints

    @classmethod
    def of(cls, rows: pd.DataFrame, units: pd.DataFrame, months: range) -> Self:
        shape = (len(units), len(months))
        cells = rows[["month", "grain", "amount"]].assign(unit=row_in(units, rows))
        cells["month"] -= months.start
        grain = np.zeros(shape, dtype=np.int64)
        np.maximum.at(grain, (cells["unit"].to_numpy(), cells["month"].to_numpy()), cells["grain"].to_numpy())
        covered = over_months(cells)
        sent = summed(covered["unit"], covered["month"], 1, shape) > 0
        idle = sent & (summed(covered["unit"], covered["month"], covered["amount"], shape) == 0)
        return cls(summed(cells["unit"], cells["month"], cells["amount"], shape), sent, idle, grain)

    def where(self, units: Bools, other: Self) -> Self:
        theirs = vars(other)
        return type(self)(**{k: np.where(units[:, None], mine, theirs[k]) for k, mine in vars(self).items()})


def _months(coverage: Coverage, mask: Bools, months: range) -> Bools:
    """The columns of a coverage matrix for `months`, which may reach beyond it."""
    column = np.asarray(months) - coverage.months.start
    inside = (column >= 0) & (column < len(coverage.months))
    return np.asarray(mask[:, np.where(inside, column, 0)] & inside)


def _pool_of_groups(
    coverage: Coverage, pools: pd.DataFrame, levels: Sequence[str], only: SeriesKey
) -> tuple[Ints, int]:
    """Each group's pool, and the number of pools with a spare last one for the groups of none."""
    pool = np.full(len(coverage.groups), len(pools))
    if "tail" not in levels:
        members = within(coverage.groups, only)
        pool[members.index] = row_in(pools, members) % (len(pools) + 1) if levels else 0
    return pool, len(pools) + 1


def _known_only_coarsely(coverage: Coverage, kind: str, months: range, period_months: int) -> Bools:
    """Months inside a longer period whose events are known only as its total."""
    shape = (len(coverage.groups), len(months))
    sent = coverage.sent
    if not (sent["grain"] > period_months).any():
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
    for size in (size for size in (3, 12) if size <= period_months):
        blocks = (len(usable), usable.shape[1] // size, size)
        broken = (grain.reshape(blocks)[:, :, 0] >= size) & ~usable.reshape(blocks).all(axis=2)
        usable = usable & ~np.repeat(broken, size, axis=1)
    return usable
