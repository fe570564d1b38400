"""The commands survival, life and growth."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.analyses import common as analysis
from pipeline.cli.app import app, service_of
from pipeline.cli.loading.questions import AcceptOption, AnswerOption
from pipeline.cli.output import Format, FormatOption, print_json, print_result


class Bounds(StrEnum):
    exact = "exact"
    chi_square = "chi-square"


class Method(StrEnum):
    mle = "mle"
    rank = "rank"


class Distribution(StrEnum):
    weibull = "weibull"
    weibull3 = "weibull3"
    exponential = "exponential"
    normal = "normal"
    lognormal = "lognormal"
    gamma = "gamma"


@app.command()
def survival(
    units: Annotated[int, typer.Option(help="How many units were observed.")],
    failed: Annotated[int, typer.Option(help="How many of them failed.")],
    confidence: Annotated[float, typer.Option(help="Of each bound on its own.")] = 0.95,
    method: Annotated[
        Bounds, typer.Option(help="Clopper-Pearson, or Rehman's approximation.")
    ] = Bounds.exact,
    form: FormatOption = Format.table,
) -> None:
    """Bounds on the share of units that survives.

    Example: fleetrel survival --units 200 --failed 20
    """
    from pipeline.render.analysis import probability
    from pipeline.service import by_hand

    share = by_hand.survival(units, failed, confidence=confidence, method=method.value)
    figures = {name: getattr(share, name) for name in ("estimate", "lower", "upper")}
    if form is not Format.table:
        return print_result(figures, form)
    print(f"Share that survives ({method.value} bounds, each at {100 * confidence:g}% confidence)")
    return print_result({name: probability(value) for name, value in figures.items()}, form)


@app.command()
def life(
    context: typer.Context,
    file: Annotated[
        Path | None,
        typer.Argument(help="Columns: time, and if needed event, count, entry; or after, before."),
    ] = None,
    part: analysis.PartOption = None,
    fleet: analysis.FleetOption = None,
    until: analysis.UntilOption = None,
    method: Annotated[Method, typer.Option(help="Maximum likelihood, or rank regression.")] = Method.mle,
    distribution: Annotated[
        Distribution, typer.Option(help="weibull3 adds a location.")
    ] = Distribution.weibull,
    at: analysis.AtOption = None,
    b_life: Annotated[
        list[float] | None, typer.Option(help="Percentage failed to give the age for. Default: 1, 10 and 50.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Rank all the distributions by AICc.")] = False,
    assumed_shape: Annotated[
        float | None, typer.Option(help="Give the lower bound on life for this Weibull shape (Weibayes).")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(
            help="A fit for each value of this column; with --part: operator, fleet, position or tail."
        ),
    ] = None,
    modes: Annotated[
        bool, typer.Option("--modes", help="A fit for each failure mode, with the others as suspensions.")
    ] = False,
    cost_ratio: Annotated[
        float | None,
        typer.Option(
            help="Give the cheapest replacement age, if a failure costs this many planned replacements."
        ),
    ] = None,
    risk: Annotated[
        float | None, typer.Option(help="Give the replacement age by which this share has failed, as 0.05.")
    ] = None,
    lead_time: Annotated[
        float | None, typer.Option(help="Give the spares needed for this many days.")
    ] = None,
    daily_usage: Annotated[
        float | None, typer.Option(help="With FILE and --lead-time: the age that a unit gains in a day.")
    ] = None,
    spares_confidence: Annotated[
        float | None, typer.Option(help="The chance that the spares are enough. Default: 0.95.")
    ] = None,
    guaranteed_mtbur: Annotated[
        float | None, typer.Option(help="Hold the MTBUR against this guarantee. Default: the part's setting.")
    ] = None,
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    answer: AnswerOption = None,
    accept: AcceptOption = False,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Fit the lives of a part: does it wear out, and when?

    Event is 1 for a unit that failed and 0 for one still working. Where no fit exists, the exit code is 3.

    Example: fleetrel life lives.csv --at 1000 --compare --html lives.html
    """
    from pipeline.service.analyses import life as service

    try:
        found = analysis.asking(service.life, answer, accept, form)(
            service_of(context),
            file,
            part=part,
            fleet=fleet,
            until=until,
            method=method.value,
            distribution=distribution.value,
            at=at,
            b_life=b_life,
            compare=compare,
            assumed_shape=assumed_shape,
            confidence=confidence,
            decimal=decimal,
            html=html,
            by=by,
            modes=modes,
            cost_ratio=cost_ratio,
            risk=risk,
            lead_time=lead_time,
            daily_usage=daily_usage,
            spares_confidence=spares_confidence,
            guaranteed_mtbur=guaranteed_mtbur,
        )
    except service.LivesWithoutFitError as error:
        if form is Format.json:
            print_json(error.result)
        raise
    analysis.print_analysis(found, form, html)


@app.command()
def growth(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Columns: unit, time, event, and if needed count, entry.")],
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    answer: AnswerOption = None,
    accept: AcceptOption = False,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Do repeated failures come more often with age?

    Time is the unit's age at a failure (event 1) or at the end of its observation (event 0).

    Example: fleetrel growth failures.csv --html failures.html
    """
    from pipeline.service.analyses import life as service

    found = analysis.asking(service.growth, answer, accept, form)(
        service_of(context), file, confidence=confidence, decimal=decimal, html=html
    )
    analysis.print_analysis(found, form, html)
