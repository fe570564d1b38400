"""Links between the reports of one aircraft, and the repeats that they make."""

from collections.abc import Iterable, Iterator, Sequence, Set

import numpy as np

from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.repeats.words import Reports

# Half of their weight in common: the same item and symptom, in other words. Sharing only one is less.
_ALIKE = 0.4
DAYS = 1 << 22  # more than any day's number, so that two numbers can be sorted as one
_PAIRS_AT_ONCE, _ANCHORS_AT_ONCE = 100_000, 2000


def _windows(reports: Reports, anchors: Ints, days: int) -> tuple[Ints, Ints, Ints]:
    """The reports by aircraft and day, and where the `days` before each anchor start and stop among them."""
    place = reports.aircraft * DAYS + reports.day
    order = np.argsort(place, kind="stable")
    start, stop = (np.searchsorted(place[order], place[anchors] - back) for back in (days, 0))
    return order, start, stop


def in_batches(reports: Reports, anchors: Ints, days: int) -> list[Ints]:
    """So few anchors at a time that their `earlier_pairs` take little memory."""
    _, start, stop = _windows(reports, anchors, days)
    batch = np.maximum(stop - start, _PAIRS_AT_ONCE // _ANCHORS_AT_ONCE).cumsum() // _PAIRS_AT_ONCE
    return np.split(anchors, np.flatnonzero(np.diff(batch)) + 1)


def earlier_pairs(reports: Reports, anchors: Ints, days: int) -> tuple[Ints, Ints, Floats]:
    """Each anchor with each report of its aircraft from the `days` before its own, and their cosine."""
    order, start, stop = _windows(reports, anchors, days)
    sizes = stop - start
    later = np.repeat(anchors, sizes)
    earlier = order[np.arange(sizes.sum()) + np.repeat(start - (sizes.cumsum() - sizes), sizes)]
    if not len(later):
        return later, earlier, np.zeros(0)
    return later, earlier, (reports.vectors[later] * reports.vectors[earlier]).sum(axis=1).round(9)


def repeated(reports: Reports, first_day: int, days: int, least: int) -> list[set[int]]:
    """Each report from `first_day` on, with those linked to it, if they make `least` days within `days`."""
    return [
        set(run.tolist()) for run in linked_runs(reports, first_day, days) if days_in(reports, run) >= least
    ]


def linked_runs(reports: Reports, first_day: int, days: int) -> Iterator[Ints]:
    """Each report from `first_day` on that has any, with those linked to it in the `days` before."""
    anchors = np.flatnonzero((reports.day >= first_day) & (reports.aircraft >= 0))
    for some in in_batches(reports, anchors, days):
        later, earlier, cosine = earlier_pairs(reports, some, days)
        section = reports.section[later]
        linked = (cosine >= _ALIKE) | ((section >= 0) & (section == reports.section[earlier]))
        found, starts = np.unique(later[linked], return_index=True)
        yield from map(np.append, np.split(earlier[linked], starts[1:]), found)


def days_in(reports: Reports, rows: Ints) -> int:
    return len(set(reports.day[rows].tolist()))


def merged(sets: Iterable[Set[int]]) -> list[set[int]]:
    """The unions of those that are connected by shared members. Only the unions are held in memory."""
    unions: dict[int, set[int]] = {}
    union_of: dict[int, int] = {}
    for at, members in enumerate(sets):
        met = {union_of[member] for member in members if member in union_of}
        largest = max(met, key=lambda each: len(unions[each]), default=at)
        union = unions.setdefault(largest, set())
        new = set(members).union(*(unions.pop(each) for each in met - {largest})) - union
        union |= new
        union_of |= dict.fromkeys(new, largest)
    return list(unions.values())


def joined(sets: Sequence[Iterable[int]]) -> list[list[int]]:
    """The positions of the sets, in groups that are connected by shared members."""
    leader, holder = list(range(len(sets))), dict[int, int]()

    def top(at: int) -> int:
        while leader[at] != at:
            leader[at] = leader[leader[at]]
            at = leader[at]
        return at

    for at, members in enumerate(sets):
        for member in members:
            leader[top(holder.setdefault(member, at))] = top(at)
    groups: dict[int, list[int]] = {}
    for at in range(len(sets)):
        groups.setdefault(top(at), []).append(at)
    return list(groups.values())
