"""How often to measure, so that wear is caught before it reaches the limit."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from pipeline.stats.arrays import Floats
from pipeline.stats.validation import known, require_positive, require_share
from pipeline.stats.wear.model import WearModel
from pipeline.stats.wear.passage import age_reaching, passage_chance
from pipeline.stats.wear.reliability import age_at_reliability

RISK = 0.01
_REMOVE_AT = 0.8  # of the limit
_RATES = 1000


@dataclass(frozen=True)
class Inspection:
    """Measure by the age `first` and then every `interval`, and remove units that have worn `remove_at`.

    A new unit, and one left on just short of that, then has the chance `risk` of reaching the limit unseen.
    """

    first: float
    interval: float
    remove_at: float
    risk: float


@np.errstate(over="ignore")
def inspection_plan(model: WearModel, limit: float, risk: float = RISK) -> Inspection | None:
    """None if units do not wear toward the limit."""
    require_positive("limit", limit)
    require_share("risk", risk)
    if not model.drift:
        return None
    drifts = model.drift + model.spread * special.ndtri((np.arange(_RATES) + 0.5) / _RATES)
    drifts = np.maximum(drifts, 1e-3 * model.drift)
    level = _REMOVE_AT * limit
    ages = (level / drifts) ** (1 / model.alpha)

    def reached(further: Floats) -> Floats:
        clock = np.clip((ages + further) ** model.alpha - ages**model.alpha, 0, 1e100)
        gap, variance = np.array([limit - level]), np.array([model.variance])
        return np.asarray(passage_chance(clock, gap, drifts, 0 * gap, variance).mean(keepdims=True))

    interval = known(age_reaching(reached, np.array([risk]), halvings=40)[0])
    first = age_at_reliability(replace(model, sudden=0.0), limit, 1 - risk)
    return Inspection(first, interval, level, risk) if first and interval else None
