"""What to do about a part, in figures and words: the same in a review and in a one-off analysis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.components.findings import Bounded, OldUnit, Replacement, Spares
from pipeline.components.plots import replacement_plot
from pipeline.errors import NoFitError
from pipeline.stats import life, wear
from pipeline.stats.arrays import Floats
from pipeline.text import count, figure, percent

DAYS_A_MONTH = 365.25 / 12
USUAL_RISK = 0.1


@dataclass(frozen=True)
class Fitted:
    """The units in service: `counts` at each of `ages`, each flying `monthly` where that is known."""

    ages: Floats
    counts: Floats
    monthly: Floats | None = None
    units: Sequence[OldUnit] = ()
    unknown: int = 0  # further units, whose age is not known


def aged(value: float | None, basis: str) -> str:
    return f"{figure(value)} {basis}" if basis else f"age {figure(value)}"


def replacement_for(
    fit: life.LifeFit,
    pattern: life.Pattern | None,
    fitted: Fitted,
    cost_ratio: float | None,
    risk: float | None,
    basis: str,
) -> Replacement:
    """By the ratio of costs if there is one, and else by the risk."""
    by_cost = cost_ratio is not None
    policy = (
        life.cheapest_policy(fit.model, cost_ratio)
        if cost_ratio is not None
        else life.policy_at_risk(fit.model, risk or 0.0)
    )
    shown = bool(pattern and pattern.finding == "wear-out")
    if policy is None:
        return Replacement(cost_ratio, risk, _none_pays(fit, cost_ratio), wear_out_shown=shown)
    survival = life.survival_at(fit, policy.age)[0]
    failed = Bounded(policy.risk, 1 - (survival.upper or 0.0), 1 - (survival.lower or 0.0))
    past = int(fitted.counts[fitted.ages >= policy.age].sum())
    yearly = 12 * float(fitted.counts @ fitted.monthly) if fitted.monthly is not None else 0.0
    a_year = (yearly / policy.mean_life, yearly * policy.failure_rate) if yearly else None

    why = (
        f"the cheapest age if a failure costs as much as {cost_ratio:g} planned replacements: "
        f"it saves {percent(policy.saving)} of the cost, and {percent(policy.risk, 1)} of units fail first"
        if by_cost
        else f"by which {100 * policy.risk:.4g}% of units have failed"
    )
    fewer = f" ({figure(a_year[1])} a year in place of {figure(a_year[0])})" if a_year else ""
    sentences = [
        f"Replace at {aged(policy.age, basis)}, {why} ({percent(failed.lower, 1)} to "
        f"{percent(failed.upper, 1)}).",
        f"In the long run that avoids {percent(policy.avoided)} of the failures{fewer}, and gives up "
        f"{percent(policy.wasted_share)} of the part's life: {f'{figure(policy.wasted)} {basis}'.strip()} "
        "for each unit taken off.",
    ]
    if units := fitted.counts.sum():
        sentences.append(f"Already past that age: {past:,} of {count(units, 'unit')} in service.")
    if fitted.unknown:
        sentences.append(
            f"Find out the age of {count(fitted.unknown, 'further unit')}, which may be past it too."
        )
    if survival.extrapolated:
        oldest = aged(float(fit.lives.time.max()), basis)
        sentences.append(
            f"The age lies beyond the oldest unit seen ({oldest}), so it rests on the model alone."
        )
    if not shown:
        including = pattern and pattern.bounds[0] <= 1
        doubt = "The bounds on the shape include 1" if including else "Wear-out has not been shown"
        sentences.append(f"{doubt}, so replacing by age may gain nothing.")
    return Replacement(
        cost_ratio=cost_ratio,
        risk=risk,
        sentence=" ".join(sentences),
        age=policy.age,
        failed_before=failed,
        avoided=policy.avoided,
        failures_a_year=a_year,
        wasted=policy.wasted,
        wasted_share=policy.wasted_share,
        saving=policy.saving,
        past=past,
        units=tuple(sorted((unit for unit in fitted.units if unit.age >= policy.age), key=lambda u: -u.age)),
        beyond_oldest=survival.extrapolated,
        wear_out_shown=shown,
        plot=replacement_plot(fit, policy, cost_ratio, f"Age, {basis}" if basis else "Age"),
    )


def _none_pays(fit: life.LifeFit, cost_ratio: float | None) -> str:
    shape = fit.parameters.get("shape")
    if fit.distribution == "exponential" or (shape is not None and shape <= 1):
        why = "an old unit is no likelier to fail than a new one"
    elif cost_ratio is not None and cost_ratio <= 1:
        why = "a failure costs no more than a planned replacement"
    else:
        why = "the risk of failure rises too slowly with age" + " for this ratio of costs" * bool(cost_ratio)
    return f"No replacement age pays: {why}. Run the units until they fail."


def failure_demand(fit: life.LifeFit, fitted: Fitted, lead_time: float) -> life.Demand | None:
    """Failures of the fitted units, by their ages, and of those that replace them."""
    if fitted.monthly is None or not fitted.monthly.any():
        return None
    try:
        ahead = fitted.monthly * lead_time / DAYS_A_MONTH
        found = life.expected_removals(fit, fitted.ages, ahead, fitted.counts)
    except NoFitError:
        return None
    return None if found.variance is None else life.Demand(found.expected, found.variance)


def spares_of(demands: Sequence[tuple[life.Demand, str]], lead_time: float, confidence: float) -> Spares:
    """For the greatest of several estimates, each with the words for how it was made."""
    needs = [life.spares_for(demand, confidence) for demand, _ in demands]
    demand, how = demands[int(np.argmax(needs))]
    sentence = (
        f"Hold {count(max(needs), 'spare')} to cover a lead time of {lead_time:g} days at "
        f"{100 * confidence:g}% confidence: {demand.expected:,.1f} removals are expected, {how}."
    )
    return Spares(lead_time, confidence, demand.expected, max(needs), sentence)


def guarantee_sentence(found: life.Guarantee, basis: str) -> str:
    promised = f"{found.guaranteed:,.10g} {basis}".strip()
    seen = (
        f"the MTBUR is {figure(found.mtbur)} ({figure(found.lower)} to {figure(found.upper)})"
        if found.mtbur
        else f"the MTBUR is over {figure(found.lower)}"
    )
    verdict = {
        life.Standing.MET: f"The guaranteed MTBUR of {promised} is met",
        life.Standing.MISSED: f"The guaranteed MTBUR of {promised} is missed",
        life.Standing.TOO_EARLY: f"It is too early to say whether the guaranteed MTBUR of {promised} is met",
    }[found.standing]
    excess = f", so {found.excess:,.1f} are in excess" if found.excess else ""
    removals = count(found.removals, "unscheduled removal")
    return f"{verdict}: {seen}, from {removals} where it allows {found.allowed:,.1f}{excess}."


def inspection_sentence(plan: wear.Inspection, basis: str, unit: str, doubted: bool) -> str:
    interval, level = f"{figure(plan.interval)} {basis}".strip(), f"{plan.remove_at:.3g} {unit}".strip()
    sentence = (
        f"Measure each unit by {aged(plan.first, basis)} and then every {interval}, and remove it "
        f"once it has worn {level}. A unit left on just short of that has a {100 * plan.risk:g}% "
        "chance of reaching the limit before the next measurement."
    )
    return sentence + " This rests on a model that is in doubt, so measure sooner and more often." * doubted
