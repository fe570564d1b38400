"""The commands survival, life and growth."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli import analysis
from pipeline.cli.app import app
from pipeline.cli.output import Format, FormatOption, print_json, print_result
from pipeline.errors import NoFitError

if TYPE_CHECKING:
    from pipeline.stats.life import Lives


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
    from pipeline.stats.survival import share_surviving

    share = share_surviving(units, failed, confidence, method.value)
    figures = {name: getattr(share, name) for name in ("estimate", "lower", "upper")}
    if form is not Format.table:
        return print_result(figures, form)
    print(f"Share that survives ({method.value} bounds, each at {100 * confidence:g}% confidence)")
    return print_result({name: probability(value) for name, value in figures.items()}, form)


@app.command()
def life(
    context: typer.Context,
    file: Annotated[
        Path | None, typer.Argument(help="Columns: time, and if needed event, count, entry.")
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
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Fit the lives of a part: does it wear out, and when?

    Event is 1 for a unit that failed and 0 for one still working. Where no fit exists, the exit code is 3.

    Example: fleetrel life lives.csv --at 1000 --compare --html lives.html
    """
    from pipeline.analyses.life import LifeQuestion, life_analysis, no_fit_result
    from pipeline.components.single import part_lives
    from pipeline.stats.life import NoLifeFitError

    analysis.require_one_source(file, part, fleet, until)
    if part:
        records = analysis.read_part(context, part, fleet, until)
        (lives, notes), subject, basis = part_lives(records), records.subject, records.basis
    elif file:
        (lives, notes), subject, basis = _read_lives(context, file, decimal), f"the units in {file.name}", ""
    else:
        raise typer.BadParameter("give a FILE or --part.")
    percents = b_life or (1, 10, 50)
    asked = LifeQuestion(
        distribution.value, method.value, confidence, at or (), percents, compare, assumed_shape
    )
    try:
        result = life_analysis(lives, asked, subject, basis)
    except NoLifeFitError as error:
        if form is Format.json:
            print_json({**no_fit_result(lives, asked, error), "notes": notes})
        raise NoFitError("\nNote: ".join((str(error), *notes))) from None
    analysis.show(context, result, notes, form, html)


@app.command()
def growth(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Columns: unit, time, event.")],
    confidence: analysis.ConfidenceOption = 0.95,
    decimal: analysis.DecimalOption = None,
    html: analysis.HtmlOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Do repeated failures come more often with age?

    Time is the unit's age at a failure (event 1) or at the end of its observation (event 0).

    Example: fleetrel growth failures.csv --html failures.html
    """
    from pipeline.analyses.growth import growth_analysis
    from pipeline.stats.growth import fit_growth
    from pipeline.stats.validation import require_share

    require_share("confidence", confidence)
    table = analysis.read_file(context, file, ["time"], ["unit", "event"], decimal)
    units = list(table["unit"]) if "unit" in table else None
    with analysis.rows_of(file):
        found = fit_growth(units, table["time"], table.get("event", 1), confidence, list(table.index))
    notes = [] if units else ["There is no column unit, so all rows are taken as one unit's."]
    analysis.show(context, growth_analysis(found, file.name), notes, form, html)


def _read_lives(context: typer.Context, file: Path, decimal: str | None) -> tuple[Lives, list[str]]:
    from pipeline.stats.life import lives_from

    table = analysis.read_file(context, file, ["time"], ["event", "censored", "count", "entry"], decimal)
    notes = []
    if "event" not in table and "censored" in table:
        table["event"] = 1 - table["censored"]
    elif "event" not in table:
        notes.append("There is no column event, so every row is taken as a failure.")
    table = table.fillna({"count": 1, "entry": 0})
    with analysis.rows_of(file):
        event, count, entry = table.get("event", 1), table.get("count", 1), table.get("entry", 0)
        return lives_from(table["time"], event, count, entry, list(table.index)), notes
