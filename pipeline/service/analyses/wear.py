"""Wear toward a limit, fitted to measurements or evaluated from given parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from pipeline.analyses.result import Analysis
from pipeline.analyses.wear import WearQuestion, wear_analysis
from pipeline.components.single import InService, part_measurements, part_parameter
from pipeline.errors import UsageError
from pipeline.feeds.one_off import read_wear
from pipeline.service.analyses import sources
from pipeline.service.answers import Ask
from pipeline.service.arguments import PeriodLike
from pipeline.service.context import Context
from pipeline.stats import wear as models
from pipeline.stats.life import Distribution, distribution_from
from pipeline.stats.validation import require_positive
from pipeline.stats.wear.inspection import RISK


def wear(
    context: Context,
    file: Path | str | None = None,
    *,
    part: str | None = None,
    parameter: str | None = None,
    fleet: str | None = None,
    until: PeriodLike | None = None,
    limit: float | None = None,
    limit_reading: float | None = None,
    nominal: float | None = None,
    alpha: float | str | None = None,
    drift: float | None = None,
    variance: float | None = None,
    step: float | None = None,
    step_chances: Sequence[float] | str | None = None,
    scale: float | None = None,
    sudden: float | None = None,
    stress: str | None = None,
    strength: str | None = None,
    landings: float = 1.0,
    at: Sequence[float] | None = None,
    reliability: Sequence[float] | None = None,
    density_at: float | None = None,
    deviation: Sequence[float] | None = None,
    within: float | None = None,
    confidence: float = 0.95,
    decimal: str | None = None,
    html: Path | str | None = None,
    risk: float | None = None,
    answer: Mapping[str, str] | Sequence[str] = (),
    accept: bool = False,
    ask: Ask | None = None,
) -> Analysis:
    """Drift and variance are fitted to the measurements unless they are given, or follow from `step`."""
    sources.require_one_source(file, part, fleet, until, parameter)
    if deviation is not None and density_at is None:
        raise UsageError("--deviation goes only with --density-at.")
    records = sources.read_part(context, part, fleet, until) if part else None
    name, stated = part_parameter(records, parameter) if records else ("", None)
    if stated:
        limit = stated.allowed if limit is None else limit
        nominal = stated.nominal if nominal is None else nominal
        alpha = stated.alpha if alpha is None else alpha
    allowed = _allowed(limit, limit_reading, nominal)
    require_positive("limit", allowed)

    measurements, in_service, notes, subject = None, None, list[str](), "a part with given parameters"
    if records:
        measurements, in_service, notes = part_measurements(records, name, nominal, allowed)
        subject = f"{records.subject}: {name}"
    elif file:
        told = sources.Told(decimal, answer, accept, ask)
        measurements, in_service, notes = _read_measurements(context, Path(file), told, nominal, allowed)
        subject = f"the units in {Path(file).name}"

    power, chance = _alpha(alpha), _sudden(sudden, stress, strength)
    model = _given(drift, variance, step, step_chances, scale, landings)
    if model and power is not None:
        model = replace(model, alpha=power, sudden=chance, landings=landings)
    elif model:
        raise UsageError("--alpha is fitted only with drift and variance; give a number.")
    source: models.WearModel | models.WearFit
    if model:
        source = model
    elif measurements and records and alpha is None:
        source = models.fit_as_the_data_say(measurements, chance, landings)
    elif measurements:
        source = models.fit_wear(measurements, power, chance, landings)
    else:
        raise UsageError("Give a FILE, --part, --drift with --variance, or --step.")

    ages, deviations = (() if each is None else list(each) for each in (at, deviation))
    levels = (0.99, 0.9, 0.5) if reliability is None else reliability
    risk = risk if risk is not None else stated.risk if stated else RISK
    unit = stated.unit if stated else ""
    asked = WearQuestion(allowed, confidence, ages, levels, density_at, deviations, within, risk, unit)
    result = wear_analysis(source, measurements, asked, subject, records.basis if records else "", in_service)
    if nominal and limit_reading is None and not stated:
        notes.append(
            f"The limit is a change of {allowed:g} from the nominal {nominal:g}, "
            f"not a reading of {allowed:g}."
        )
    return sources.finished(context, result, notes, html)


def _allowed(limit: float | None, reading: float | None, nominal: float | None) -> float:
    if reading is not None and nominal is not None:
        return abs(reading - nominal)
    if limit is None or reading is not None:
        raise UsageError(
            "Give the wear that is allowed as --limit, or the readings when new and at the limit as "
            "--nominal and --limit-reading. For --part they may be in the settings, under [parts]."
        )
    return limit


def _read_measurements(
    context: Context, file: Path, told: sources.Told, nominal: float | None, limit: float
) -> tuple[models.Measurements, InService | None, list[str]]:
    read = sources.read_file(context, file, told, lambda given: read_wear(given, nominal, limit), "wear")
    with sources.rows_of(file):
        measurements = models.measurements_from(read.unit, read.time, read.value, nominal, read.rows.tolist())
    left = [path.unit for path in measurements.paths if path.unit not in read.gone]
    in_service = InService(dict.fromkeys(left, 0.0), {unit: {"serial": unit} for unit in left})
    return measurements, in_service if read.gone else None, list(read.notes)


def _given(
    drift: float | None,
    variance: float | None,
    step: float | None,
    chances: Sequence[float] | str | None,
    scale: float | None,
    landings: float,
) -> models.WearModel | None:
    given = sum(value is not None for value in (drift, variance, step, chances, scale))
    if not given:
        return None
    if given == 2 and drift is not None and variance is not None:
        return models.WearModel(drift, variance)
    if given == 2 and step is not None and chances is not None:
        listed = chances.split(",") if isinstance(chances, str) else chances
        return models.from_step_chances([_number(each, "--step-chances") for each in listed], step, landings)
    if given == 2 and step is not None and scale is not None:
        return models.from_mean_step(step, scale)
    raise UsageError("Give one pair: --drift --variance, --step --step-chances, or --step --scale.")


def _alpha(given: float | str | None) -> float | None:
    """None asks for a fit."""
    if str(given).lower() == "fit":
        return None
    return 1.0 if given is None or given == "" else _number(given, "--alpha")


def _sudden(sudden: float | None, stress: str | None, strength: str | None) -> float:
    if not stress and not strength:
        return sudden or 0.0
    if sudden is not None or not stress or not strength:
        raise UsageError("Give either --sudden, or both --stress and --strength.")
    return models.sudden_chance(_distribution(stress, "--stress"), _distribution(strength, "--strength"))


def _distribution(text: str, option: str) -> Distribution:
    name, _, rest = text.lower().replace(" ", "").partition(":")
    pairs = [pair.split("=") for pair in rest.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise UsageError(f"Write {option} like normal:mu=300,sigma=30.")
    return distribution_from(name, **{key: _number(value, option) for key, value in pairs})


def _number(given: float | str, option: str) -> float:
    try:
        return float(given)
    except ValueError:
        raise UsageError(f"{option}: '{given}' is not a number.") from None
