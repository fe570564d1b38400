"""What the command `life` says."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from pipeline.analyses.proposals import Advice, replacement_advice
from pipeline.analyses.result import Analysis, Table
from pipeline.components.findings import Replacement
from pipeline.components.models.lives import without_verdict
from pipeline.components.plots import WhenShown, life_plots
from pipeline.components.proposals import USUAL_RISK, Fitted, replacement_for
from pipeline.errors import Message, NoFitError, Remedy
from pipeline.stats import life
from pipeline.text import count

_METHODS = {"mle": "maximum likelihood", "rank": "rank regression"}
_MANY_FAILURES = 30
_BEYOND = "beyond the oldest unit"


@dataclass(frozen=True)
class LifeQuestion:
    distribution: str
    method: str
    confidence: float
    ages: Sequence[float]
    percents: Sequence[float]
    compare: bool
    assumed_shape: float | None
    cost_ratio: float | None = None
    risk: float | None = None


def life_analysis(
    lives: life.Lives,
    asked: LifeQuestion,
    subject: str,
    basis: str = "",
    fitted: Fitted | None = None,
    gap: str = "",
) -> Analysis:
    """Raises NoLifeFitError where no fit exists.

    `fitted` are the units in service; by default, the suspensions.
    `gap` says why units that never came off are missing, if they are.
    """
    fit = life.fit_life(lives, asked.distribution, asked.method, asked.confidence, asked.assumed_shape)
    try:
        pattern = life.failure_pattern(lives, asked.confidence)
    except NoFitError:
        pattern = None
    if pattern and gap:
        pattern = without_verdict(pattern, gap)
    advice = _replacement(fit, pattern, fitted or still_working(lives), asked, basis, gap)
    survival, hazard = life.survival_at(fit, asked.ages), life.hazard_at(fit, asked.ages)
    b_lives = life.b_lives(fit, asked.percents)
    ranking = life.compare_distributions(lives, asked.confidence) if asked.compare else ()
    floor = life.life_at_least(lives, asked.assumed_shape, asked.confidence) if asked.assumed_shape else None

    bounds = ("value", "lower", "upper")
    parameters = [(name, value, *fit.bounds[name]) for name, value in fit.parameters.items()]
    if pattern and fit.distribution == "weibull" and lives.failures < _MANY_FAILURES:
        parameters.insert(1, ("shape, small-sample bounds", None, *pattern.small_sample_bounds))
    how = f"two-sided {100 * fit.confidence:g}% bounds, {life.bounds_method(fit)}"
    tables = [
        Table(f"Parameters (bounds {fit.bounds_label})", ("parameter", *bounds), parameters),
        Table(f"Age by which a share has failed ({how})", ("life", *bounds, "note"), _rows(b_lives, "B{:g}")),
        Table("Share still working", ("age", *bounds, "note"), _rows(survival), shares=bounds),
        Table("Hazard, per unit of age", ("age", *bounds, "note"), _rows(hazard)),
        Table(
            "Distributions compared by AICc; under 2 above the best is as good",
            ("distribution", "AICc above best", "weight", "note"),
            [(each.distribution, each.delta, each.weight, each.reason or "") for each in ranking],
            shares=("weight",),
        ),
    ]
    if floor:
        title = f"Lower bounds at {100 * floor.confidence:g}% if the Weibull shape is {floor.shape:g}"
        tables.append(Table(title, ("life", "at least"), [("scale", floor.scale), ("B10", floor.b10)]))
    result = {
        **_outline(lives, asked),
        "parameters": fit.parameters,
        "bounds": fit.bounds,
        "loglik": fit.loglik,
        "survival": [asdict(each) for each in survival],
        "hazard": [asdict(each) for each in hazard],
        "b_lives": [asdict(each) for each in b_lives],
        "bounds_label": fit.bounds_label,
        "bounds_method": life.bounds_method(fit),
        "aicc": fit.aicc,
        "r_squared": fit.r_squared,
        "pattern": asdict(pattern) if pattern else None,
        "comparison": [_candidate(each) for each in ranking],
        "assumed": [asdict(floor)] if floor else [],
    }
    plots = WhenShown(lambda: life_plots(fit, f"Age, {basis}" if basis else "Age"))
    sentences = _sentences(fit, pattern, basis)
    return advice.added_to(Analysis(f"Life of {subject}", sentences, tables, plots, fit.notes, result))


def still_working(lives: life.Lives, monthly: float | None = None) -> Fitted:
    ages, counts = lives.time[~lives.failed], lives.count[~lives.failed]
    return Fitted(ages, counts, None if monthly is None else monthly + 0 * ages)


def _replacement(
    fit: life.LifeFit, pattern: life.Pattern | None, fitted: Fitted, asked: LifeQuestion, basis: str, gap: str
) -> Advice:
    """Where the part wears out and no rule was stated, the age is that of a risk of one in ten."""
    if asked.cost_ratio is not None or asked.risk is not None:
        if gap:
            sentence = "No replacement age is proposed from such lives."
            return replacement_advice(Replacement(asked.cost_ratio, asked.risk, sentence))
        return replacement_advice(replacement_for(fit, pattern, fitted, asked.cost_ratio, asked.risk, basis))
    if pattern and pattern.finding == "wear-out":
        advice = replacement_advice(replacement_for(fit, pattern, fitted, None, USUAL_RISK, basis))
        hint = Message(
            "That age is for the usual risk.",
            Remedy("For another give {}.", "--risk"),
            Remedy("For the cheapest age give {}.", "--cost-ratio"),
        )
        return replace(advice, sentences=[*advice.sentences, hint])
    return Advice()


def no_fit_result(lives: life.Lives, asked: LifeQuestion, error: life.NoLifeFitError) -> dict[str, Any]:
    """For scripts: the usual keys with nothing known, the reason, and the bounds for assumed shapes."""
    return {
        **_outline(lives, asked),
        **dict.fromkeys(("parameters", "bounds", "loglik")),
        "survival": [{"at": age, "value": None} for age in asked.ages],
        **({"replacement": {"age": None}} if asked.cost_ratio or asked.risk else {}),
        "reason": error.reason,
        "assumed": [asdict(bound) for bound in error.bounds],
    }


def _outline(lives: life.Lives, asked: LifeQuestion) -> dict[str, Any]:
    return {
        "distribution": asked.distribution,
        "method": asked.method,
        "confidence": asked.confidence,
        "failures": lives.failures,
        "suspensions": lives.suspensions,
    }


def _sentences(fit: life.LifeFit, pattern: life.Pattern | None, basis: str) -> list[str]:
    lives = fit.lives
    source = (
        f"The {life.TITLES[fit.distribution]} distribution was fitted by {_METHODS[fit.method]} to "
        f"{count(lives.failures, 'failure')} and {count(lives.suspensions, 'suspension')}"
        f"{', with late entry' if lives.has_late_entry else ''}"
        f"{', with failures found at inspections' if lives.after is not None else ''}"
        f"{f'; ages are in {basis}' if basis else ''}."
    )
    if pattern and (fit.distribution, fit.method) != ("weibull", "mle"):
        source += " The verdict above is always that of the Weibull by maximum likelihood."
    return [pattern.sentence, source] if pattern else [source]


def _rows(figures: Sequence[life.Figure], label: str = "{:,.10g}") -> list[tuple[str | float | None, ...]]:
    return [(label.format(f.at), f.value, f.lower, f.upper, _BEYOND * f.extrapolated) for f in figures]


def _candidate(candidate: life.Candidate) -> dict[str, Any]:
    fitted = {name: getattr(candidate.fit, name, None) for name in ("parameters", "loglik", "aicc")}
    own = {name: getattr(candidate, name) for name in ("delta", "weight", "reason")}
    return {"distribution": candidate.distribution, **fitted, **own}
