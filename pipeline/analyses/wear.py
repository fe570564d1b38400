"""What the command `wear` says."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pipeline.analyses.result import Analysis, Table
from pipeline.components.plots import wear_plots
from pipeline.components.single import InService
from pipeline.components.wear import wear_sentences
from pipeline.stats import wear
from pipeline.text import count

_DENSITY_POINTS = 11


@dataclass(frozen=True)
class WearQuestion:
    """`levels` are reliabilities to find the age of; `within` is a further age for the units measured."""

    limit: float
    confidence: float
    ages: Sequence[float]
    levels: Sequence[float]
    density_at: float | None
    deviations: Sequence[float]
    within: float | None


def wear_analysis(
    source: wear.WearFit | wear.WearModel,
    measurements: wear.Measurements | None,
    asked: WearQuestion,
    subject: str,
    basis: str = "",
    in_service: InService | None = None,
) -> Analysis:
    """`source` is a fit of the measurements, or a model whose parameters were given."""
    fit, model = (source, source.model) if isinstance(source, wear.WearFit) else (None, source)
    paths, limit = measurements.paths if measurements else (), asked.limit
    reliability = wear.reliability_at(model, limit, asked.ages)
    ages = [(level, wear.age_at_reliability(model, limit, level)) for level in asked.levels]
    density = _density(model, asked)
    units = _remaining(fit, model, paths, asked, in_service)

    parameters = {
        "drift": model.drift,
        "variance": model.variance,
        "alpha": model.alpha,
        "sudden": model.sudden,
    }
    tables = [
        Table("Parameters", ("parameter", "value"), list(parameters.items())),
        Table(
            "Reliability of a new unit; density and hazard are per unit of age",
            ("age", "reliability", "from wear", "from sudden failure", "density", "hazard"),
            [(f"{r.at:,.10g}", r.value, r.wear, r.sudden, r.density, r.hazard) for r in reliability],
            shares=("reliability", "from wear", "from sudden failure"),
        ),
        Table("Age at which reliability falls to", ("reliability", "age"), [(f"{r:g}", t) for r, t in ages]),
        Table(
            f"Density of the deviation at age {asked.density_at or 0:,.10g}",
            ("deviation", "density"),
            [(f"{at:.4g}", value) for at, value in density],
        ),
        _units_table(units, asked),
    ]
    result = {
        **parameters,
        "reliability": [asdict(each) for each in reliability],
        "limit": limit,
        "landings": model.landings,
        "loglik": fit.loglik if fit else None,
        "age_at_reliability": [{"level": level, "age": age} for level, age in ages],
        "deviation_density": [{"deviation": at, "value": value} for at, value in density],
        "remaining": units,
    }
    plots = wear_plots(model, limit, paths, f"Age, {basis}" if basis else "Age", "Distance from nominal")
    notes = fit.notes if fit else measurements.notes if measurements else ()
    sentences = [*wear_sentences(model, fit, limit, basis), *_past_limit(units)]
    return Analysis(f"Wear of {subject}", sentences, tables, plots, notes, result)


def _past_limit(units: list[dict[str, Any]]) -> list[str]:
    past = sum(unit["past_limit"] for unit in units)
    return [f"Already past the limit: {past:,} of {count(len(units), 'unit')}."] if past else []


def _density(model: wear.WearModel, asked: WearQuestion) -> list[tuple[float, float]]:
    """At the deviations asked for, or else across three standard deviations about the mean."""
    if asked.density_at is None:
        return []
    at = list(asked.deviations)
    if not at:
        mean, spread = wear.deviation_at(model, asked.density_at)
        at = np.linspace(mean - 3 * spread, mean + 3 * spread, _DENSITY_POINTS).tolist()
    return list(zip(at, wear.deviation_density(model, asked.density_at, at).tolist(), strict=True))


def _remaining(
    fit: wear.WearFit | None,
    model: wear.WearModel,
    paths: Sequence[wear.WearPath],
    asked: WearQuestion,
    in_service: InService | None,
) -> list[dict[str, Any]]:
    """The shortest life first."""
    common = asked.limit, asked.within, in_service.ages if in_service else None, asked.confidence
    lives = wear.remaining_lives(fit, *common) if fit else wear.remaining_lives_given(model, paths, *common)
    units = [asdict(each) for each in lives]
    if in_service:
        for unit in units:
            unit |= in_service.places[unit["unit"]]
            unit["unit"] = unit.pop("serial")
    return sorted(units, key=lambda unit: math.inf if unit["median"] is None else unit["median"])


def _units_table(units: list[dict[str, Any]], asked: WearQuestion) -> Table:
    placed = {"tail": "tail", "position": "position"} if any(unit.get("tail") for unit in units) else {}
    columns = {"unit": "unit", **placed, "age": "measured at age", "deviation": "deviation"}
    if placed:
        columns["age_now"] = "age now"
    columns |= {"median": "remaining", "lower": "lower", "upper": "upper"}
    chance = "" if asked.within is None else f"chance within {asked.within:,.10g}"
    if chance:
        columns["chance"] = chance
    return Table(
        f"Remaining life until the limit (two-sided {100 * asked.confidence:g}% bounds)",
        list(columns.values()),
        [[unit[key] for key in columns] for unit in units],
        shares=(chance,),
    )
