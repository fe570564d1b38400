"""Making series: matching events to exposure, so that both cover the same aircraft."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from pipeline.ata import code_of
from pipeline.coding import factorized
from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.grid import Table, distinct, row_in, summed
from pipeline.review.data.snapshot import GROUPINGS, LEVELS, SeriesKey, Snapshot, within
from pipeline.review.data.subset import Subset, reported_in
from pipeline.review.data.unnamed import Kin
from pipeline.review.rates.series import Counted, Series
from pipeline.review.rates.units import Flown, Pools, Units, pools_of, units_of
from pipeline.review.rates.usable import Logged, Usable, usable_months
from pipeline.stats.arrays import Bools, Floats, Ints

_SYSTEMS = ("ata", "section")


def series_of(
    snapshot: Snapshot,
    first: Period,
    last: Period,
    by: Sequence[str],
    kinds: Sequence[str] = (),
    basis: str | None = None,
    only: SeriesKey = SeriesKey(),  # noqa: B008
    every_chapter: bool = False,
    subset: Subset = Subset(),  # noqa: B008
) -> Series:
    """A series for each kind and each group of the levels `by`, from the fleet or operator in `only`.

    A chapter or section has one if it has events in these periods or, with `every_chapter`, at any time.
    """
    snapshot = snapshot.reaching(first.first_month)
    coverage, by, kinds = snapshot.coverage, grouping(by), list(kinds or snapshot.coverage.usual_kinds)
    asked = first, last, [level for level in by if level not in GROUP], kinds
    logged = subset.events(snapshot, *asked) if subset else snapshot.events(*asked)
    events = within(logged, only)
    units = units_of(snapshot, first, last, "tail" in by, only)
    pools = pools_of(units, [level for level in by if level not in _SYSTEMS], coverage, only, first.months)
    unit = row_in(units.keys, events)
    lines = _Lines.of(snapshot, pools, by, events, pools.of_unit[unit], every_chapter)
    placed = _Placed.of(events, unit, lines.of_event, units.months)
    kin = Kin.of(units.keys, [str(level) for level in units.keys if level != "operator" or level in by])

    parts, counted = [], {}
    for kind in kinds:
        stated = snapshot.settings.kinds[kind].basis if kind in snapshot.settings.kinds else None
        own_basis = np.where(pools.in_hours, stated or "hours", stated or "cycles")
        used_basis = np.full(len(own_basis), basis) if basis else own_basis
        flying = units.flown["hours"].where((used_basis == "hours")[pools.of_unit], units.flown["cycles"])
        own = placed.of_kind(kind)
        log = own.logged(kind, units)
        if subset:
            log = replace(log, reported=reported_in(logged[logged["kind"] == kind], units.keys, units.months))
            own = replace(own, events=own.events * events["picked"].to_numpy()[placed.rows_of(kind)])
        usable = usable_months(coverage, units, pools, kin, flying, log)
        counted[",".join(by), kind] = Counted(units.keys, units.months, usable.used, first.months)
        named = {"kind": np.full(len(lines.pool), kind), "by": np.full(len(lines.pool), ",".join(by))}
        bases = {"basis": used_basis[lines.pool], "own_basis": own_basis[lines.pool]}
        parts.append((lines.keys | named | bases, _matrices(units, pools, lines.pool, own, flying, usable)))
    keys, matrices = (
        {name: np.concatenate([part[name] for part in side]) for name in side[0]}
        for side in zip(*parts, strict=True)
    )
    return Series(pd.DataFrame(keys, dtype="str"), first, counted, **matrices)


def grouping(levels: Sequence[str]) -> list[str]:
    """In their usual order. A section names its chapter, so it takes that level's place."""
    return [level for level in GROUPINGS if level in levels and not (level == "ata" and "section" in levels)]


@dataclass(frozen=True)
class _Lines:
    """The series of one kind: each pool, or each chapter or section of each pool."""

    keys: Table
    pool: Ints
    of_event: Ints

    @classmethod
    def of(
        cls, snapshot: Snapshot, pools: Pools, by: list[str], events: pd.DataFrame, pool: Ints, ever: bool
    ) -> Self:
        own, of_event, codes = np.arange(len(pools.keys)), pool, [""] * len(pools.keys)
        if set(by) & set(_SYSTEMS):
            systems = list(_SYSTEMS[: 1 + ("section" in by)])
            placed = known = events[systems].assign(pool=pool)
            if ever:
                known = snapshot.chapters("tail" in by, "section" in by)
                known = known[systems].assign(pool=row_in(pools.keys, known))
                eventless = pd.DataFrame(
                    {"pool": np.setdiff1d(own, known["pool"])} | dict.fromkeys(systems, "")
                )
                known = pd.concat([known[known["pool"] >= 0], eventless])
            lines = distinct(known, ["pool", *systems])
            own, of_event = lines["pool"].to_numpy(dtype=np.int64), row_in(lines, placed)
            codes = list(map(code_of, lines["ata"], lines.get("section", [""] * len(lines))))
        keys = {level: np.full(len(own), "", dtype=object) for level in LEVELS}
        keys |= {str(level): np.asarray(values)[own] for level, values in pools.keys.items()}
        return cls(keys | {"ata": np.array(codes, dtype=object)}, own, of_event)


@dataclass(frozen=True)
class _Placed:
    """Totals of events, each with its place in the matrices."""

    kind: Table  # the rows of each
    unit: Ints
    line: Ints
    column: Ints
    grain: Ints
    events: Floats
    check: Bools

    @classmethod
    def of(cls, events: pd.DataFrame, unit: Ints, line: Ints, months: range) -> Self:
        kind, names = factorized(events["kind"])
        rows = {name: np.flatnonzero(kind == number) for number, name in enumerate(names)}
        month, *rest = (events[name].to_numpy() for name in ("month", "grain", "events", "check"))
        return cls(rows, unit, line, month - months.start, *rest)

    def rows_of(self, kind: str) -> Ints:
        return self.kind.get(kind, np.zeros(0, dtype=np.int64))

    def of_kind(self, kind: str) -> Self:
        rows = self.rows_of(kind)
        return type(self)({}, *(values[rows] for values in list(vars(self).values())[1:]))

    def logged(self, kind: str, units: Units) -> Logged:
        grain = np.zeros(units.eventful.shape, dtype=np.int64)
        np.maximum.at(grain, (self.unit, self.column), self.grain)
        return Logged(
            kind, summed(self.unit, self.column, self.events, (len(grain), len(units.months))) > 0, grain
        )


def _matrices(units: Units, pools: Pools, pool: Ints, own: _Placed, flying: Flown, usable: Usable) -> Table:
    """The fields of a Series, for lines of these pools."""
    present = pools.has(units.flown["hours"].sent | units.flown["cycles"].sent | units.eventful)
    period, periods = own.column // pools.period_months, present.shape[1]
    has_rate, has_usage = usable.has_rate, pools.has(flying.sent)
    eventful = summed(pools.of_unit[own.unit], period, own.events, (len(present), periods)) > 0
    # With no rate to give, show whichever is known: the events, or else the usage.
    counts_known = (has_rate | eventful | (present & ~has_usage & pools.has(usable.reported)))[pool]
    unrated = np.where(has_usage & ~eventful, pools.total(flying.amount), np.nan)

    def by_line(wanted: Bools | bool) -> Floats:
        return summed(own.line, period, own.events * wanted, (len(pool), periods))

    used = usable.used[own.unit, own.column]
    shown = used | ~has_rate[pools.of_unit[own.unit], period]
    return {
        "present": present[pool],
        "events": np.where(counts_known, by_line(shown), np.nan),
        "exposure": np.where(has_rate, pools.total(flying.amount * usable.used), unrated)[pool],
        "unmatched": by_line(~used),
        "doubtful": (has_rate & ~usable.has_sound_rate)[pool],
        "provisional": (pools.awaited | pools.has(usable.in_doubt))[pool],
        "check_events": np.where(counts_known, by_line(shown & own.check), np.nan),
    }
