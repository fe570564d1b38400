"""The command wear."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli import analysis
from pipeline.cli.app import app
from pipeline.cli.output import Format, FormatOption

if TYPE_CHECKING:
    from pipeline.stats.life import Distribution
    from pipeline.stats.wear import Measurements, WearModel

_DISTRIBUTION = "normal:mu=300,sigma=30"


@app.command()
def wear(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="Columns: time, value, and unit if there are several.")
    ] = None,
    part: analysis.PartOption = None,
    parameter: Annotated[
        str | None, typer.Option(help="With --part: which of its measured parameters.")
    ] = None,
    fleet: analysis.FleetOption = None,
    until: analysis.UntilOption = None,
    limit: Annotated[
        float | None, typer.Option(help="The distance from the nominal that is allowed.")
    ] = None,
    limit_reading: Annotated[
        float | None, typer.Option(help="In place of --limit, with --nominal: the reading at the limit.")
    ] = None,
    nominal: Annotated[
        float | None, typer.Option(help="The value when new. Default: a unit's value at age 0, else zero.")
    ] = None,
    alpha: Annotated[str | None, typer.Option(help="The power of age, or fit. Default: 1.")] = None,
    drift: Annotated[float | None, typer.Option(help="b: the mean deviation is b * age^alpha.")] = None,
    variance: Annotated[float | None, typer.Option(help="a: its variance is a * age^alpha.")] = None,
    step: Annotated[float | None, typer.Option(help="The size of one step of wear.")] = None,
    step_chances: Annotated[
        str | None, typer.Option(help="With --step: chances of 0, 1, 2... steps a landing, as 0.5,0.3,0.2.")
    ] = None,
    scale: Annotated[float | None, typer.Option(help="With --step: theta, so that b = step / theta.")] = None,
    sudden: Annotated[float | None, typer.Option(help="Q, the chance of sudden failure a landing.")] = None,
    stress: Annotated[str | None, typer.Option(help=f"For Q: a distribution, as {_DISTRIBUTION}.")] = None,
    strength: Annotated[str | None, typer.Option(help="For Q: a distribution, like --stress.")] = None,
    landings: Annotated[float, typer.Option(help="Landings per unit of age.")] = 1.0,
    at: analysis.AtOption = None,
    reliability: Annotated[
        list[float] | None, typer.Option(help="A reliability to give the age for. Default: 0.99, 0.9, 0.5.")
    ] = None,
    density_at: Annotated[
        float | None, typer.Option(help="Give the deviation's density at this age.")
    ] = None,
    deviation: Annotated[
        list[float] | None, typer.Option(help="With --density-at: at this deviation.")
    ] = None,
    within: Annotated[
        float | None, typer.Option(help="Give each unit's chance of reaching the limit in this further age.")
    ] = None,
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Fit or evaluate wear toward a limit. Gives each unit's remaining life.

    Drift and variance are fitted to the measurements unless they are given, or follow from --step.

    Example: fleetrel wear --drift 0.0166 --variance 0.00051 --sudden 1e-5 --limit 7 --at 400
    """
    from pipeline.analyses.wear import WearQuestion, wear_analysis
    from pipeline.components.single import part_measurements, part_parameter
    from pipeline.stats.wear import fit_wear

    analysis.require_one_source(file, part, fleet, until, parameter)
    if deviation and density_at is None:
        raise typer.BadParameter("it goes only with --density-at.", param_hint="--deviation")
    records = analysis.read_part(context, part, fleet, until) if part else None
    name, stated = part_parameter(records, parameter) if records else ("", None)
    if stated:
        limit = stated.allowed if limit is None else limit
        nominal = stated.nominal if nominal is None else nominal
        alpha = alpha or str(stated.alpha)
    if limit_reading is not None and nominal is not None:
        limit = abs(limit_reading - nominal)
    elif limit is None or limit_reading is not None:
        raise typer.BadParameter(
            "give the wear that is allowed as --limit, or the readings when new and at the limit as "
            "--nominal and --limit-reading. For --part they may be in the settings, under [parts]."
        )

    measurements, in_service, notes, subject = None, None, list[str](), "a part with given parameters"
    if records:
        measurements, in_service, notes = part_measurements(records, name, nominal, limit)
        subject = f"{records.subject}: {name}"
    elif file:
        measurements, subject = (
            _read_measurements(context, file, nominal, decimal),
            f"the units in {file.name}",
        )
    power, chance = _alpha(alpha), _sudden(sudden, stress, strength)
    model = _given(drift, variance, step, step_chances, scale, landings)
    if model and power is not None:
        model = replace(model, alpha=power, sudden=chance, landings=landings)
    elif model:
        raise typer.BadParameter(
            "alpha is fitted only with drift and variance; give a number.", param_hint="--alpha"
        )
    source = model or (fit_wear(measurements, power, chance, landings) if measurements else None)
    if source is None:
        raise typer.BadParameter("give a FILE, --part, --drift with --variance, or --step.")
    levels = reliability or (0.99, 0.9, 0.5)
    asked = WearQuestion(limit, confidence, at or (), levels, density_at, deviation or (), within)
    result = wear_analysis(source, measurements, asked, subject, records.basis if records else "", in_service)
    if nominal and limit_reading is None and not stated:
        notes.append(
            f"The limit is a change of {limit:g} from the nominal {nominal:g}, not a reading of {limit:g}."
        )
    analysis.show(context, result, notes, form, html)


def _read_measurements(
    context: typer.Context, file: Path, nominal: float | None, decimal: str | None
) -> Measurements:
    from pipeline.stats.wear import measurements_from

    table = analysis.read_file(context, file, ["time", "value"], ["unit"], decimal)
    units = list(table["unit"]) if "unit" in table else None
    with analysis.rows_of(file):
        return measurements_from(units, table["time"], table["value"], nominal, list(table.index))


def _given(
    drift: float | None,
    variance: float | None,
    step: float | None,
    chances: str | None,
    scale: float | None,
    landings: float,
) -> WearModel | None:
    from pipeline.stats.wear import WearModel, from_mean_step, from_step_chances

    match drift, variance, step, chances, scale:
        case None, None, None, None, None:
            return None
        case float(b), float(a), None, None, None:
            return WearModel(b, a)
        case None, None, float(size), str(text), None:
            return from_step_chances(
                [_number(each, "--step-chances") for each in text.split(",")], size, landings
            )
        case None, None, float(size), None, float(theta):
            return from_mean_step(size, theta)
    raise typer.BadParameter("give one pair: --drift --variance, --step --step-chances, or --step --scale.")


def _alpha(text: str | None) -> float | None:
    """None asks for a fit."""
    return None if (text or "").lower() == "fit" else _number(text or "1", "--alpha")


def _sudden(sudden: float | None, stress: str | None, strength: str | None) -> float:
    from pipeline.stats.wear import sudden_chance

    if not stress and not strength:
        return sudden or 0.0
    if sudden is not None or not stress or not strength:
        raise typer.BadParameter("give either --sudden, or both --stress and --strength.")
    return sudden_chance(_distribution(stress, "--stress"), _distribution(strength, "--strength"))


def _distribution(text: str, option: str) -> Distribution:
    from pipeline.stats.life import distribution_from

    name, _, rest = text.lower().replace(" ", "").partition(":")
    pairs = [pair.split("=") for pair in rest.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise typer.BadParameter(f"write it like {_DISTRIBUTION}.", param_hint=option)
    return distribution_from(name, **{key: _number(value, option) for key, value in pairs})


def _number(text: str, option: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"'{text}' is not a number.", param_hint=option) from None
