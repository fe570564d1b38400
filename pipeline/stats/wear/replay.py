"""The forecasts that would have been made earlier in life, against what the units went on to do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pipeline.errors import NoFitError
from pipeline.stats.wear.fit import WearFit, fit_wear
from pipeline.stats.wear.paths import Measurements, WearPath
from pipeline.stats.wear.scenarios import allowed_by

_CUTS = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85)  # places among the ages at which units were measured
_MOST_UNITS = 200


@dataclass(frozen=True)
class Replay:
    """Forecasts made at the age `cut`, of the wear at each unit's last measurement or first past the limit.

    `late` ones promised more life than the unit had. `stretch` is the wear that the units came to, as a
    multiple of the most that the forecasts had seen.
    """

    cut: float
    alpha: float
    forecasts: int
    held: int
    late: int
    stretch: float


def replay_in_time(fit: WearFit, limit: float, confidence: float) -> tuple[Replay, ...]:
    """Every unit is cut at the same age, so each forecast goes beyond all that had been seen."""
    paths = _sample(fit.paths)
    rounds = (_round(fit, paths, range(len(paths)), cut, limit, confidence) for cut in _cuts(paths))
    return tuple(each for each in rounds if each)


def replay_among_others(fit: WearFit, limit: float, confidence: float) -> tuple[Replay, ...]:
    """A third of the units is cut at a time and the rest are known in full, as in a fleet of mixed ages."""
    paths = _sample(fit.paths)
    rounds = (
        _round(fit, paths, range(turn % 3, len(paths), 3), cut, limit, confidence)
        for turn, cut in enumerate(_cuts(paths))
    )
    return tuple(each for each in rounds if each)


def _sample(paths: Sequence[WearPath]) -> list[WearPath]:
    measured = [path for path in paths if path.ages.size > 1]
    return measured[:: len(measured) // _MOST_UNITS + 1]


def _cuts(paths: Sequence[WearPath]) -> list[float]:
    ages = np.unique(np.concatenate([path.ages[1:] for path in paths]))
    return list(dict.fromkeys(ages[(np.array(_CUTS) * (ages.size - 1)).astype(int)].tolist()))


def _round(
    fit: WearFit, paths: Sequence[WearPath], hidden: range, cut: float, limit: float, confidence: float
) -> Replay | None:
    then = [_until(path, cut) if place in hidden else path for place, path in enumerate(paths)]
    asked = [
        place
        for place in hidden
        if 1 < then[place].ages.size < paths[place].ages.size and then[place].deviations.max() < limit
    ]
    if not asked:
        return None
    try:
        past = fit_wear(Measurements(tuple(then), ()), None if fit.alpha_fitted else fit.model.alpha)
    except NoFitError:
        return None
    ends = [int(np.append(paths[at].deviations[:-1] >= limit, True).argmax()) for at in asked]
    age, worn = np.array([(then[at].ages[-1], then[at].deviations[-1]) for at in asked]).T[..., None]
    later, reached = np.array(
        [(paths[at].ages[end], paths[at].deviations[end]) for at, end in zip(asked, ends, strict=True)]
    ).T[..., None]
    sets = allowed_by(past)
    with np.errstate(over="ignore", invalid="ignore"):
        clock = np.minimum((later / sets.age_unit) ** sets.alpha - (age / sets.age_unit) ** sets.alpha, 1e100)
    error = np.maximum(np.sqrt(sets.doubt[asked] * clock**2 + sets.variance * clock), 1e-6 * limit)
    slower = special.ndtr((reached - worn - sets.drift[asked] * clock) / error).mean(axis=1)
    late, early = (int((each > (1 + confidence) / 2).sum()) for each in (slower, 1 - slower))
    stretch = float(reached.max() / max(*(path.deviations.max() for path in then), 1e-9 * limit))
    return Replay(cut, past.model.alpha, len(asked), len(asked) - late - early, late, stretch)


def _until(path: WearPath, age: float) -> WearPath:
    return replace(path, ages=path.ages[path.ages <= age], deviations=path.deviations[path.ages <= age])
