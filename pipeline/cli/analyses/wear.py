"""The command wear."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.analyses import common as analysis
from pipeline.cli.app import app, service_of
from pipeline.cli.loading.questions import AcceptOption, AnswerOption
from pipeline.cli.output import Format, FormatOption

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
    alpha: Annotated[
        str | None, typer.Option(help="The power of age, or fit. Default: 1; with --part, as in a review.")
    ] = None,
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
    risk: Annotated[
        float | None,
        typer.Option(
            help="For the inspection interval: the chance of reaching the limit unseen. Default: 0.01."
        ),
    ] = None,
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    answer: AnswerOption = None,
    accept: AcceptOption = False,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Fit or evaluate wear toward a limit. Gives each unit's remaining life.

    Drift and variance are fitted to the measurements unless they are given, or follow from --step.
    If the measurements reject the power of age, the exit code is 3.

    Example: fleetrel wear --drift 0.0166 --variance 0.00051 --sudden 1e-5 --limit 7 --at 400
    """
    from pipeline.service.analyses import wear as service

    found = analysis.asking(service.wear, answer, accept, form)(
        service_of(context),
        file,
        part=part,
        parameter=parameter,
        fleet=fleet,
        until=until,
        limit=limit,
        limit_reading=limit_reading,
        nominal=nominal,
        alpha=alpha,
        drift=drift,
        variance=variance,
        step=step,
        step_chances=step_chances,
        scale=scale,
        sudden=sudden,
        stress=stress,
        strength=strength,
        landings=landings,
        at=at,
        reliability=reliability,
        density_at=density_at,
        deviation=deviation,
        within=within,
        confidence=confidence,
        decimal=decimal,
        html=html,
        risk=risk,
    )
    analysis.print_analysis(found, form, html)
