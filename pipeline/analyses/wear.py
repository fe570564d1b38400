"""What the command `wear` says."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pipeline.analyses.result import Analysis, Table
from pipeline.components.models.wear_words import (
    caution_sentences,
    rejection,
    replay_sentence,
    wear_sentences,
)
from pipeline.components.plots import wear_plots
from pipeline.components.proposals import inspection_sentence
from pipeline.components.single import InService
from pipeline.errors import Message, Remedy
from pipeline.stats import wear
from pipeline.text import count, figure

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
    risk: float = 0.01
    unit: str = ""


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
    spread, leading = (fit.with_spread, fit.leading) if fit else (model, model)
    reliability = [
        asdict(plain) | {"with_spread": wider.value}
        for plain, wider in zip(
            *(wear.reliability_at(m, limit, asked.ages) for m in (model, spread)), strict=True
        )
    ]
    ages = [
        {"level": level, "age": wear.age_at_reliability(model, limit, level)}
        | {"with_spread": wear.age_at_reliability(spread, limit, level)}
        for level in asked.levels
    ]
    density = _density(model, asked)
    common = limit, asked.within, in_service.ages if in_service else None, asked.confidence
    found = wear.checked_forecasts(fit, *common) if fit else None
    units = _units(found.lives if found else wear.remaining_lives_given(model, paths, *common), in_service)
    test = found.test if found else wear.model_test(model.alpha, measurements) if measurements else None
    plan = wear.inspection_plan(leading, limit, asked.risk)

    parameters = {
        "drift": model.drift,
        "variance": model.variance,
        "alpha": model.alpha,
        "sudden": model.sudden,
    }
    tables = [
        Table("Parameters", ("parameter", "value"), list(parameters.items())),
        *_reliability_tables(reliability, ages, differ=bool(fit and fit.units_differ)),
        Table(
            f"Density of the deviation at age {asked.density_at or 0:,.10g}",
            ("deviation", "density"),
            [(f"{at:.4g}", value) for at, value in density],
        ),
        _units_table(units, asked),
        _replay_table(found.in_time if found else ()),
    ]
    result = {
        **parameters,
        "reliability": reliability,
        "limit": limit,
        "landings": model.landings,
        "loglik": fit.loglik if fit else None,
        "age_at_reliability": ages,
        "deviation_density": [{"deviation": at, "value": value} for at, value in density],
        "remaining": units,
        "spread": spread.spread,
        "units_differ": bool(fit and fit.units_differ),
        "model_test": asdict(test) if test else None,
        "most_wear_seen": found.seen if found else None,
        "extrapolated": bool(found and found.far),
        "replay": [asdict(each) for each in found.in_time] if found else [],
        "replay_among_others": [asdict(each) for each in found.among_others] if found else [],
        "inspection": asdict(plan) if plan else None,
    }
    plots = wear_plots(leading, limit, paths, f"Age, {basis}" if basis else "Age", "Distance from nominal")
    notes = [*(fit.notes if fit else measurements.notes if measurements else ())]
    sentences, problems = [*wear_sentences(model, fit, limit, basis), *_past_limit(units)], []
    if fit and fit.units_differ and reliability:
        sentences.insert(1, _spread_sentence(reliability[0]))
    if test and test.rejected:
        warning = rejection(test, model.alpha, bool(fit and fit.alpha_fitted))
        if fit and not fit.alpha_fitted:
            problems.append(
                Message(warning, Remedy("Let the data choose the power of age with {}.", "--alpha", "fit"))
            )
            sentences.insert(0, "The model does not fit these measurements, so do not act on its figures.")
        else:
            notes.append(warning)
    if found:
        sentences += replay_sentence(found)
        notes += caution_sentences(found, limit)
    if plan and not problems:
        sentences.append(inspection_sentence(plan, basis, asked.unit, bool(found and found.doubted)))
    result["inspection"] = None if problems else result["inspection"]
    return Analysis(f"Wear of {subject}", sentences, tables, plots, notes, result, problems)


def _spread_sentence(first: dict[str, Any]) -> str:
    return (
        f"At age {first['at']:,.10g} the reliability is {first['with_spread']:.4g}; one rate for all units, "
        f"as in the papers, would give {first['value']:.4g}."
    )


def _reliability_tables(
    reliability: list[dict[str, Any]], ages: list[dict[str, Any]], differ: bool
) -> list[Table]:
    """Where units wear at different rates, the figure that allows for it comes first."""
    lead = (
        {"with_spread": "reliability", "value": "at one rate for all"} if differ else {"value": "reliability"}
    )
    shares = {**lead, "wear": "from wear", "sudden": "from sudden failure"}
    columns = {**shares, "density": "density", "hazard": "hazard"}
    reached = {"with_spread": "age", "age": "at one rate for all"} if differ else {"age": "age"}
    return [
        Table(
            "Reliability of a new unit; density and hazard are per unit of age",
            ("age", *columns.values()),
            [(f"{row['at']:,.10g}", *(row[key] for key in columns)) for row in reliability],
            shares=tuple(shares.values()),
        ),
        Table(
            "Age at which reliability falls to",
            ("reliability", *reached.values()),
            [(f"{row['level']:g}", *(row[key] for key in reached)) for row in ages],
        ),
    ]


def _replay_table(rounds: Sequence[wear.Replay]) -> Table:
    return Table(
        "Forecasts replayed on the earlier measurements",
        ("made at age", "alpha", "forecasts", "held", "too late"),
        [(figure(each.cut), each.alpha, each.forecasts, each.held, each.late) for each in rounds],
    )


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


def _units(lives: Sequence[wear.RemainingLife], in_service: InService | None) -> list[dict[str, Any]]:
    """The shortest life first."""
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
    if any(unit["extrapolated"] for unit in units):
        columns["note"] = "note"
        units = [unit | {"note": "extrapolated" * unit["extrapolated"]} for unit in units]
    return Table(
        f"Remaining life until the limit (two-sided {100 * asked.confidence:g}% bounds)",
        list(columns.values()),
        [[unit[key] for key in columns] for unit in units],
        shares=(chance,),
    )
