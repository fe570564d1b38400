"""Parts that were changed while their measurements went on under the same name, such as a position's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pipeline.stats.arrays import Floats, Ints


@dataclass(frozen=True)
class Change:
    """The wear fell from the row `before` to the row `at`. If it `restarts`, so did the age."""

    before: int
    at: int
    restarts: bool


def changes_in(
    units: Ints, ages: Floats, values: Floats, nominal: float | None, limit: float
) -> list[Change]:
    """Falls of over half a unit's wear that are too large for the gauge, in order of unit and life."""
    series = list(_series(units, ages))
    steps = np.concatenate([np.abs(np.diff(values[own])) for own in series])
    least = min(limit / 2, max(limit / 10, 2 * float(np.median(steps)) if steps.size else 0.0))
    changes = []
    for own in series:
        worn = np.abs(values[own] - _start(ages[own], values[own], nominal))
        restarts = np.diff(ages[own]) < 0
        fell = (worn[1:] < worn[:-1] / 2) & (-np.diff(worn) > least)
        for step in np.flatnonzero(fell | restarts).tolist():
            changes.append(Change(int(own[step]), int(own[step + 1]), bool(restarts[step])))
    return changes


def apart(
    units: Ints, ages: Floats, values: Floats, nominal: float | None, changes: Iterable[Change]
) -> tuple[Ints, Floats, Floats]:
    """For each row: how many changes its unit has had, the age of the part then fitted, and its start value.

    Where the age runs on, a new part is taken to have worn at the others' mean rate before it was first seen.
    """
    at = {change.at: change for change in changes}
    lives, since, starts = np.zeros(units.size, np.int64), ages.copy(), np.zeros(units.size)
    series = list(_series(units, ages))
    worn = flown = 0.0
    for own in series:
        starts[own] = _start(ages[own], values[own], nominal)
        usual = ~np.isin(own, list(at))
        worn += float(np.diff(np.abs(values[own] - starts[own]), prepend=0.0) @ usual)
        flown += float(np.diff(ages[own], prepend=0.0) @ usual)
    for own in series:
        for place in np.flatnonzero(np.isin(own, list(at))).tolist():
            change, later = at[own[place]], own[place:]
            lives[later] += 1
            if not change.restarts:
                age = abs(values[change.at] - starts[change.at]) * flown / worn if worn > 0 else 0.0
                since[later] = ages[later] - max(ages[change.at] - age, ages[change.before])
    return lives, since, starts


def _start(ages: Floats, values: Floats, nominal: float | None) -> float:
    return nominal if nominal is not None else float(values[0]) if ages[0] == 0 else 0.0


def _series(units: Ints, ages: Floats) -> Iterator[Ints]:
    """Each unit's places by age; or as they stand, if they are runs of rising ages that each start afresh."""
    order = np.argsort(units, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(units[order])) + 1):
        runs = np.split(ages[own], np.flatnonzero(np.diff(ages[own]) < 0) + 1)
        whole = all(run.size > 2 for run in runs[:-1]) and all(run[0] <= runs[0][1:2] for run in runs[1:])
        yield own if whole else own[np.argsort(ages[own], kind="stable")]
