"""Links between the reports of one aircraft, and the repeats that they make."""

from collections.abc import Iterable, Sequence

import numpy as np

from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.repeats.words import Reports

# Half of their weight in common: the same item and symptom, in other words. Sharing only one is less.
_ALIKE = 0.4
DAYS = 1 << 22  # more than any day's number, so that two numbers can be sorted as one


def earlier_pairs(reports: Reports, anchors: Ints, days: int) -> tuple[Ints, Ints, Floats]:
    """Each anchor with each report of its aircraft from the `days` before its own, and their cosine."""
    place = reports.aircraft * DAYS + reports.day
    order = np.argsort(place, kind="stable")
    start, stop = (np.searchsorted(place[order], place[anchors] - back) for back in (days, 0))
    sizes = stop - start
    later = np.repeat(anchors, sizes)
    earlier = order[np.arange(sizes.sum()) + np.repeat(start - (sizes.cumsum() - sizes), sizes)]
    if not len(later):
        return later, earlier, np.zeros(0)
    return later, earlier, (reports.vectors[later] * reports.vectors[earlier]).sum(axis=1).round(9)


def repeated(reports: Reports, first_day: int, days: int, least: int) -> list[set[int]]:
    """Each report from `first_day` on, with those linked to it, if they make `least` days within `days`."""
    anchors = np.flatnonzero((reports.day >= first_day) & (reports.aircraft >= 0))
    later, earlier, cosine = earlier_pairs(reports, anchors, days)
    section = reports.section[later]
    linked = (cosine >= _ALIKE) | ((section >= 0) & (section == reports.section[earlier]))
    found: dict[int, set[int]] = {}
    for anchor, other in zip(later[linked].tolist(), earlier[linked].tolist(), strict=True):
        found.setdefault(anchor, {anchor}).add(other)
    return [rows for rows in found.values() if len(set(reports.day[list(rows)])) >= least]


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
