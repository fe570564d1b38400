"""Series: events and exposure period by period, with numerator and denominator over the same aircraft."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.periods import Period
from pipeline.review.coverage import GROUP, Coverage
from pipeline.review.grid import by_kind, distinct, numbered, over_months, pooled, row_in, summed
from pipeline.review.ledger import KEY, LEVELS, Ledger, SeriesKey, months_of, within
from pipeline.stats.arrays import Bools, Floats, Ints

_BASES = ("hours", "cycles")


@dataclass(frozen=True)
class Counted:
    """The months in which each unit's events and usage went into the rates of one kind."""

    units: pd.DataFrame
    months: range
    used: Bools
    period_months: int

    def covers(self, rows: pd.DataFrame) -> Bools:
        """Which of some rows of events or usage are part of a rate."""
        unit, column = row_in(self.units, rows), rows["month"].to_numpy() - self.months.start
        inside = (unit >= 0) & (column >= 0) & (column < len(self.months))
        inside &= rows["grain"].to_numpy() <= self.period_months
        inside[inside] = self.used[unit[inside], column[inside]]
        return np.asarray(inside)


@dataclass(frozen=True)
class Series:
    """Matrices with a row for each row of `keys` and a column for each period from `first` on."""

    keys: (
        pd.DataFrame
    )  # KEY, `by` (the levels, joined by commas), `basis`, and `own_basis`, the settings' one
    first: Period
    counted: Mapping[tuple[str, str], Counted]  # by `by` and kind
    present: Bools  # the group has usage or events
    events: Floats  # NaN where the kind is not reported
    exposure: Floats  # NaN where there is no usage
    unmatched: Floats  # events left out, for want of usage or of a complete log
    doubtful: Bools  # all the data look incomplete, so the period has no tendency and is no one's reference
    provisional: Bools  # some data are outstanding, so the period clears no alert

    @property
    def periods(self) -> list[Period]:
        return [self.first + column for column in range(self.events.shape[1])]

    @cached_property
    def key_columns(self) -> dict[str, NDArray[Any]]:
        return {str(name): np.asarray(values) for name, values in self.keys.items()}

    @cached_property
    def row_of(self) -> dict[SeriesKey, int]:
        keys = zip(*(self.key_columns[name] for name in KEY), strict=True)
        return {SeriesKey(*key): row for row, key in enumerate(keys)}

    @cached_property
    def pools(self) -> Ints:
        """The same number for series of one kind and grouping."""
        return numbered(self.keys, ["kind", "by"])

    @cached_property
    def detailed(self) -> Bools:
        """The series of single chapters or aircraft."""
        return np.asarray((self.key_columns["ata"] != "") | (self.key_columns["tail"] != ""))

    @cached_property
    def sound(self) -> Bools:
        """The periods that can be judged, and that others can be judged against."""
        return np.asarray(~np.isnan(self.events) & (self.exposure > 0) & ~self.doubtful)

    def take(self, rows: Bools | Ints) -> Self:
        matrices = {name: getattr(self, name)[rows] for name in _MATRICES}
        return replace(self, keys=self.keys.iloc[rows].reset_index(drop=True), **matrices)


_MATRICES = [field.name for field in fields(Series)][3:]


def joined(parts: Sequence[Series]) -> Series:
    matrices = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _MATRICES}
    keys = pd.concat([part.keys for part in parts], ignore_index=True)
    counted = {name: cells for part in parts for name, cells in part.counted.items()}
    return Series(keys, parts[0].first, counted, **matrices)


def series_of(
    ledger: Ledger,
    first: Period,
    last: Period,
    by: Sequence[str],
    kinds: Sequence[str] = (),
    basis: str | None = None,
    only: SeriesKey = SeriesKey(),  # noqa: B008
) -> Series:
    """A series for each kind and each group of the levels `by`, from the fleet or operator in `only`."""
    coverage, months = ledger.coverage, months_of(first, last)
    by = [level for level in LEVELS if level in by]
    events = within(ledger.events(first, last, [level for level in by if level not in GROUP]), only)
    usage = {}
    for each in _BASES:
        exposure = ledger.exposure(first, last, each)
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
    lines = distinct(events, ["pool", "ata"]) if "ata" in by else pd.DataFrame({"pool": pools.index})
    events = events.assign(line=row_in(lines, events))
    line_pool = lines["pool"].to_numpy(dtype=np.int64)
    keys = lines.join(pools, on="pool").reindex(columns=LEVELS, fill_value="").astype("str")

    flights = {each: _Flying.of(rows, units, months) for each, rows in usage.items()}
    pool_in_hours = np.bincount(pool, coverage.in_hours[group], len(pools)) > 0

    def by_pool(cells: NDArray[Any]) -> Floats:
        by_period = cells.reshape(len(units), len(months) // first.months, first.months).sum(axis=2)
        return pooled(by_period, pool, len(pools))

    any_events = summed(events["unit"], events["column"], 1, (len(units), len(months))) > 0
    present = by_pool(flights["hours"].sent | flights["cycles"].sent | any_events) > 0
    awaited = _months(coverage, coverage.awaited, months)
    awaiting = pooled(awaited, *_pool_of_groups(coverage, pools, pool_levels, only))[: len(pools)]
    waiting = awaiting.reshape(len(pools), len(months) // first.months, first.months).any(axis=2)

    parts = []
    for kind in kinds or coverage.kinds:
        stated = ledger.settings.kinds[kind].basis if kind in ledger.settings.kinds else None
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
        matched = _whole_blocks(flying.sent & reported, grain, first.months)
        doubted = _months(coverage, coverage.doubt[index] > 0, months)[group]
        sound = _whole_blocks(matched & ~doubted, grain, first.months)
        has_sound, has_rate = by_pool(sound) > 0, by_pool(matched) > 0
        used = np.where(np.repeat(has_sound, first.months, axis=1)[pool], sound, matched)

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
        return cls(summed(cells["unit"], cells["month"], cells["amount"], shape), sent, grain)

    def where(self, units: Bools, other: Self) -> Self:
        pairs = ((self.amount, other.amount), (self.sent, other.sent), (self.grain, other.grain))
        amount, sent, grain = (np.where(units[:, None], mine, theirs) for mine, theirs in pairs)
        return type(self)(amount, sent, grain)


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
