"""The lives of a part, and the trend of repeated failures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeline.analyses.growth import growth_analysis
from pipeline.analyses.life import LifeQuestion, life_analysis, no_fit_result
from pipeline.analyses.result import Analysis
from pipeline.components.single import part_lives
from pipeline.errors import NoFitError, UsageError
from pipeline.service.analyses import sources
from pipeline.service.arguments import PeriodLike
from pipeline.service.context import Context
from pipeline.stats.growth import fit_growth
from pipeline.stats.life import Lives, NoLifeFitError, lives_from
from pipeline.stats.validation import require_share


class LivesWithoutFitError(NoFitError):
    """`result` has what can be said all the same, in the shape of a fit's."""

    def __init__(self, message: str, result: Mapping[str, Any]) -> None:
        super().__init__(message)
        self.result = result


def life(
    context: Context,
    file: Path | str | None = None,
    *,
    part: str | None = None,
    fleet: str | None = None,
    until: PeriodLike | None = None,
    method: str = "mle",
    distribution: str = "weibull",
    at: Sequence[float] | None = None,
    b_life: Sequence[float] | None = None,
    compare: bool = False,
    assumed_shape: float | None = None,
    confidence: float = 0.95,
    decimal: str | None = None,
    html: Path | str | None = None,
) -> Analysis:
    """Fit the lives in a file, or those of a part in the database."""
    sources.require_one_source(file, part, fleet, until)
    if part:
        records = sources.read_part(context, part, fleet, until)
        (lives, notes), subject, basis = part_lives(records), records.subject, records.basis
    elif file:
        lives, notes = _read_lives(context, Path(file), decimal)
        subject, basis = f"the units in {Path(file).name}", ""
    else:
        raise UsageError("Give a FILE or --part.")
    ages, percents = () if at is None else at, (1, 10, 50) if b_life is None else b_life
    asked = LifeQuestion(distribution, method, confidence, ages, percents, compare, assumed_shape)
    try:
        analysis = life_analysis(lives, asked, subject, basis)
    except NoLifeFitError as error:
        result = {**no_fit_result(lives, asked, error), "notes": notes}
        raise LivesWithoutFitError("\nNote: ".join((str(error), *notes)), result) from None
    return sources.finished(context, analysis, notes, html)


def growth(
    context: Context,
    file: Path | str,
    *,
    confidence: float = 0.95,
    decimal: str | None = None,
    html: Path | str | None = None,
) -> Analysis:
    """Whether repeated failures come more often with age."""
    require_share("confidence", confidence)
    path = Path(file)
    table = sources.read_file(context, path, ["time"], ["unit", "event"], decimal)
    units = list(table["unit"]) if "unit" in table else None
    with sources.rows_of(path):
        found = fit_growth(units, table["time"], table.get("event", 1), confidence, list(table.index))
    notes = [] if units else ["There is no column unit, so all rows are taken as one unit's."]
    return sources.finished(context, growth_analysis(found, path.name), notes, html)


def _read_lives(context: Context, file: Path, decimal: str | None) -> tuple[Lives, list[str]]:
    table = sources.read_file(context, file, ["time"], ["event", "censored", "count", "entry"], decimal)
    notes = []
    if "event" not in table and "censored" in table:
        table["event"] = 1 - table["censored"]
    elif "event" not in table:
        notes.append("There is no column event, so every row is taken as a failure.")
    table = table.fillna({"count": 1, "entry": 0})
    with sources.rows_of(file):
        event, count, entry = table.get("event", 1), table.get("count", 1), table.get("entry", 0)
        return lives_from(table["time"], event, count, entry, list(table.index)), notes
