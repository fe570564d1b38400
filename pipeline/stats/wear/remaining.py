"""Each unit's remaining life: the further age until its deviation first reaches the limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.stats.arrays import Floats
from pipeline.stats.validation import amounts, known, require_positive, require_share
from pipeline.stats.wear.fit import WearFit
from pipeline.stats.wear.model import WearModel
from pipeline.stats.wear.passage import age_reaching, passage_chance
from pipeline.stats.wear.paths import WearPath
from pipeline.stats.wear.scenarios import Scenarios, allowed_by, as_given


@dataclass(frozen=True)
class RemainingLife:
    """`age` and `deviation` are those of the latest measurement; the lives count from `age_now`.

    The bounds are two-sided, and a life is None where the limit may never be reached. `chance` is that
    of reaching the limit by `within` from now; `chance_with_sudden` adds sudden failure in that time.
    `checked_forecasts` marks a life as `extrapolated`, and may say why its bounds are `withheld`.
    """

    unit: str
    age: float
    deviation: float
    age_now: float
    past_limit: bool
    median: float | None
    lower: float | None
    upper: float | None
    confidence: float
    within: float | None
    chance: float | None
    chance_with_sudden: float | None
    extrapolated: bool = False
    withheld: str | None = None


def is_past_limit(deviation: float, limit: float) -> bool:
    """12.0 − 5.1 must count as having reached a limit of 6.9, whichever way it rounds."""
    return deviation >= limit * (1 - 1e-12)


def remaining_lives(
    fit: WearFit,
    limit: float,
    within: float | Mapping[str, float] | None = None,
    ages_now: Mapping[str, float] | None = None,
    confidence: float = 0.95,
) -> tuple[RemainingLife, ...]:
    """With bounds that allow for each unit's own rate of wear, and for the error of the fit.

    `within` is a further age, one for all or by unit. `ages_now` picks the units still in service and gives
    their ages; as nobody has looked since, their `chance` includes having passed the limit already.
    """
    picked = [place for place, path in enumerate(fit.paths) if ages_now is None or path.unit in ages_now]
    every = allowed_by(fit)
    scenarios = replace(every, drift=every.drift[picked], doubt=every.doubt[picked])
    paths = [fit.paths[place] for place in picked]
    return _remaining(fit.model, scenarios, paths, limit, within, ages_now, confidence)


def remaining_lives_given(
    model: WearModel,
    paths: Sequence[WearPath],
    limit: float,
    within: float | Mapping[str, float] | None = None,
    ages_now: Mapping[str, float] | None = None,
    confidence: float = 0.95,
) -> tuple[RemainingLife, ...]:
    """The same for parameters taken as exact and common to all units: the inverse Gaussian in t^alpha."""
    paths = [path for path in paths if ages_now is None or path.unit in ages_now]
    return _remaining(model, as_given(model, len(paths)), paths, limit, within, ages_now, confidence)


def _remaining(
    model: WearModel,
    scenarios: Scenarios,
    paths: Sequence[WearPath],
    limit: float,
    within: float | Mapping[str, float] | None,
    ages_now: Mapping[str, float] | None,
    confidence: float,
) -> tuple[RemainingLife, ...]:
    require_positive("limit", limit)
    require_share("confidence", confidence)
    ages = np.array([path.ages[-1] for path in paths])
    deviations = np.array([path.deviations[-1] for path in paths])
    past = np.array([is_past_limit(deviation, limit) for deviation in deviations], dtype=bool)
    gaps = np.where(past, 0.0, limit - deviations)[:, None]
    now = np.maximum(amounts("age", [(ages_now or {}).get(path.unit, 0.0) for path in paths]), ages)
    horizons = [within.get(path.unit) if isinstance(within, Mapping) else within for path in paths]
    ahead = amounts("further age", [horizon or 0.0 for horizon in horizons])
    start = (ages[:, None] / scenarios.age_unit) ** scenarios.alpha

    @np.errstate(over="ignore")
    def reached(further: Floats) -> Floats:
        end = ((ages + further)[..., None] / scenarios.age_unit) ** scenarios.alpha
        clock = np.minimum(end - start, 1e100)
        chances = passage_chance(clock, gaps, scenarios.drift, scenarios.doubt, scenarios.variance)
        return np.asarray(chances.mean(axis=-1))

    levels = np.array([[0.5], [(1 - confidence) / 2], [(1 + confidence) / 2]]) * np.ones(ages.size)
    median, lower, upper = np.where(past, 0.0, np.maximum(age_reaching(reached, levels) - (now - ages), 0))
    chance = reached(now - ages + ahead)
    either = chance - (1 - chance) * np.expm1(-model.sudden_rate * ahead)
    return tuple(
        RemainingLife(
            unit=path.unit,
            age=float(ages[i]),
            deviation=float(deviations[i]),
            age_now=float(now[i]),
            past_limit=bool(past[i]),
            median=known(median[i]),
            lower=known(lower[i]),
            upper=known(upper[i]),
            confidence=confidence,
            within=horizons[i],
            chance=None if horizons[i] is None else float(chance[i]),
            chance_with_sudden=None if horizons[i] is None else float(either[i]),
        )
        for i, path in enumerate(paths)
    )
