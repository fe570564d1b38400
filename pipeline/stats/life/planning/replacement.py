"""Replacing units at a set age: the age to choose, and what it gains and wastes."""

from dataclasses import dataclass

import numpy as np

from pipeline.errors import InputError
from pipeline.stats.arrays import Floats
from pipeline.stats.life.distributions import Distribution
from pipeline.stats.validation import require_share

# Below this share of the cost, an age saves nothing that could be told from running to failure.
_LEAST_SAVING = 1e-4
_LOG_HAZARDS = np.linspace(-25, 5, 3001)


@dataclass(frozen=True)
class Policy:
    """In the long run, against running every unit to failure.

    `risk` is the share of units that fail before `age`. `failure_rate` and `planned_rate` are per unit of
    age flown, and `avoided` is the share of failures that no longer happen. A unit taken off on plan had
    `wasted` of life left on average, and `wasted_share` of all life goes unused. `saving` is a share of cost.
    """

    age: float
    risk: float
    failure_rate: float
    planned_rate: float
    mean_life: float
    avoided: float
    wasted: float
    wasted_share: float
    saving: float | None


def require_cost_ratio(ratio: float) -> None:
    if not 0 < ratio < np.inf:
        raise InputError(
            f"The cost ratio must be above zero, not {ratio:g}. Write 5 if a failure costs as much as five "
            "planned replacements."
        )


def cheapest_policy(model: Distribution, cost_ratio: float) -> Policy | None:
    """The T that minimises (R(T) + ratio·(1 − R(T))) / ∫₀ᵀ R, after Barlow and Hunter; None if none pays."""
    from scipy.optimize import minimize_scalar

    require_cost_ratio(cost_ratio)
    ages, used = _life_used(model)
    with np.errstate(divide="ignore"):
        costs = (1 - (cost_ratio - 1) * np.expm1(model.log_survival(ages))) / used
    best = int(np.argmin(costs))
    if not costs[best] < (1 - _LEAST_SAVING) * cost_ratio / used[-1]:
        return None

    def policy(age: float) -> Policy:
        return _policy(model, age, ages, used, cost_ratio)

    around = ages[max(best - 1, 1)], ages[min(best + 1, ages.size - 1)]
    found = minimize_scalar(
        lambda t: -(policy(t).saving or 0), bounds=around, options={"xatol": 1e-9 * around[1]}
    )
    return policy(float(found.x))


def policy_at_risk(model: Distribution, risk: float) -> Policy | None:
    """The age by which the share `risk` has failed. None if replacing there would avoid no failure."""
    require_share("risk", risk)
    age = float(model.age_at(np.log1p([-risk]))[0])
    policy = _policy(model, age, *_life_used(model), None) if 0 < age < np.inf else None
    return policy if policy and policy.avoided > _LEAST_SAVING else None


def policies_at(model: Distribution, ages: Floats, cost_ratio: float | None = None) -> list[Policy]:
    table = _life_used(model)
    return [_policy(model, age, *table, cost_ratio) for age in ages.tolist()]


def _life_used(model: Distribution) -> tuple[Floats, Floats]:
    """Ages from zero until no unit is left, and the integral of survival up to each."""
    ages = np.append(0.0, np.clip(model.age_at(-np.exp(_LOG_HAZARDS)), 0, 1e300))
    return ages, np.append(0.0, np.cumsum(_area(model, ages[:-1], ages[1:])))


def _area(model: Distribution, start: Floats, end: Floats) -> Floats:
    """By Simpson's rule."""
    heights = np.exp(model.log_survival(np.array([start, (start + end) / 2, end])))
    return np.asarray((end - start) * (np.array([1, 4, 1]) @ heights) / 6)


def _policy(model: Distribution, age: float, ages: Floats, used: Floats, cost_ratio: float | None) -> Policy:
    at, before = np.array([age]), max(int(np.searchsorted(ages, age)) - 1, 0)
    flown, mean = float(used[before] + _area(model, ages[[before]], at)[0]), float(used[-1])
    risk = float(-np.expm1(model.log_survival(at))[0])
    return Policy(
        age=float(age),
        risk=risk,
        failure_rate=risk / flown,
        planned_rate=(1 - risk) / flown,
        mean_life=mean,
        avoided=1 - risk * mean / flown,
        wasted=(mean - flown) / max(1 - risk, 1e-300),
        wasted_share=1 - flown / mean,
        saving=1 - (1 - risk + cost_ratio * risk) / flown * mean / cost_ratio if cost_ratio else None,
    )
