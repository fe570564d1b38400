"""Measurements, as each unit's deviation over its age."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.errors import InputError
from pipeline.stats.arrays import Floats
from pipeline.stats.validation import column, require


@dataclass(frozen=True)
class WearPath:
    """One unit's distance from the value `start`, beginning with none at age 0."""

    unit: str
    start: float
    ages: Floats
    deviations: Floats


@dataclass(frozen=True)
class Measurements:
    """Made by `measurements_from`. `notes` say what was assumed on the way."""

    paths: tuple[WearPath, ...]
    notes: tuple[str, ...]


def measurements_from(
    unit: Sequence[str] | None,
    time: ArrayLike,
    value: ArrayLike,
    nominal: float | None = None,
    rows: Sequence[int] | None = None,
) -> Measurements:
    """Check the columns. `rows` are the numbers that refusals name; without `unit` all rows are one unit.

    Units start from `nominal`. Without one, a unit starts from its value at age 0, or else from zero.
    """
    ages = column("time", time)
    if not ages.size:
        raise InputError("There are no measurements. Give rows with a time and a value.")
    values = column("value", value, ages.size)
    require(np.isfinite(ages) & (ages >= 0), "time", ages, "it must be an age of zero or more", rows)
    require(np.isfinite(values), "value", values, "it must be a number", rows)
    if nominal is not None and not math.isfinite(nominal):
        raise InputError(f"The nominal must be a number, not {nominal}.")
    if unit is not None and len(unit) != ages.size:
        raise InputError(f"Give one unit for each row; there are {len(unit)}.")
    places: dict[str, list[int]] = {}
    for place, name in enumerate([""] * ages.size if unit is None else unit):
        places.setdefault(str(name), []).append(place)

    paths, repeats, when_new = [], 0, []
    for name, own in places.items():
        at, which, counts = np.unique(ages[own], return_inverse=True, return_counts=True)
        means = np.bincount(which, values[own]) / counts
        repeats += int((counts > 1).sum())
        if at[0] == 0:
            when_new.append(float(means[0]))
        start = nominal if nominal is not None else float(means[0]) if at[0] == 0 else 0.0
        deviations = np.abs(means[at > 0] - start)
        paths.append(WearPath(name, start, np.append(0.0, at[at > 0]), np.append(0.0, deviations)))
    return Measurements(tuple(paths), _notes(paths, repeats, when_new, nominal))


def _notes(
    paths: list[WearPath], repeats: int, when_new: list[float], nominal: float | None
) -> tuple[str, ...]:
    notes = []
    if repeats:
        notes.append(f"Repeated measurements of a unit at one age were averaged (ages affected: {repeats}).")
    if nominal is None and any(when_new) and len(when_new) < len(paths):
        notes.append(
            f"Of {len(paths)} units, {len(paths) - len(when_new)} had no measurement at age 0 and "
            "started from zero, unlike the others. Give the nominal."
        )
    if nominal is not None and when_new:
        offset = max(abs(value - nominal) for value in when_new)
        if offset > 0.1 * max(path.deviations.max() for path in paths):
            notes.append(
                f"New units measure up to {offset:.3g} from the nominal, which counts as wear. "
                "Leave the nominal out to start each from its own value."
            )
    return tuple(notes)
