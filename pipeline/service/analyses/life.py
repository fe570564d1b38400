"""The lives of a part, and the trend of repeated failures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.analyses.groups import by_group, by_mode, pooling_notes
from pipeline.analyses.growth import growth_analysis
from pipeline.analyses.life import LifeQuestion, life_analysis, no_fit_result
from pipeline.analyses.proposals import Advice
from pipeline.analyses.result import Analysis
from pipeline.components.models.lives import withheld
from pipeline.errors import InputError, NoFitError, UsageError
from pipeline.feeds.one_off import read_failures
from pipeline.service.analyses import sources
from pipeline.service.analyses.lives import guarantee_for, sample_of_file, sample_of_part, spares_for
from pipeline.service.answers import Ask
from pipeline.service.arguments import PeriodLike
from pipeline.service.context import Context
from pipeline.settings.parts import Part
from pipeline.stats.growth import fit_growth
from pipeline.stats.life import NoLifeFitError
from pipeline.stats.life.planning.replacement import require_cost_ratio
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
    by: str | None = None,
    modes: bool = False,
    cost_ratio: float | None = None,
    risk: float | None = None,
    lead_time: float | None = None,
    daily_usage: float | None = None,
    spares_confidence: float | None = None,
    guaranteed_mtbur: float | None = None,
    answer: Mapping[str, str] | Sequence[str] = (),
    accept: bool = False,
    ask: Ask | None = None,
) -> Analysis:
    """Fit the lives in a file, or those of a part in the database, whose settings supply the defaults."""
    sources.require_one_source(file, part, fleet, until)
    _require_together(by, modes, cost_ratio, risk, lead_time, daily_usage, spares_confidence, part)
    if part:
        records = sources.read_part(context, part, fleet, until)
        sample, subject, basis = sample_of_part(records, by and by.casefold()), records.subject, records.basis
    elif file:
        sample = sample_of_file(context, Path(file), sources.Told(decimal, answer, accept, ask), by)
        subject, basis = f"the units in {Path(file).name}", ""
    else:
        raise UsageError("Give a FILE or --part.")
    stated = sample.records.settings if sample.records else Part()
    if cost_ratio is None and risk is None:
        cost_ratio, risk = stated.cost_ratio, stated.risk

    advice = []
    if (guaranteed := stated.guaranteed_mtbur if guaranteed_mtbur is None else guaranteed_mtbur) is not None:
        advice.append(guarantee_for(sample, guaranteed, confidence))
    if lead_time is not None:
        enough = stated.spares_confidence if spares_confidence is None else spares_confidence
        advice.append(spares_for(sample, lead_time, daily_usage, enough))

    ages, percents = () if at is None else at, (1, 10, 50) if b_life is None else b_life
    asked = LifeQuestion(
        distribution, method, confidence, ages, percents, compare, assumed_shape, cost_ratio, risk
    )
    lives, labels, notes, gap = sample.lives, sample.labels, sample.notes, sample.gap
    if gap and part:
        unfitted = NoLifeFitError(withheld(gap), ())
        raise _without_fit(unfitted.reason, no_fit_result(lives, asked, unfitted), advice, notes)
    if by and labels is not None:
        analysis = by_group(lives, labels, by, asked, subject, basis, sample.fitted_by_group, gap)
    elif modes:
        if labels is None:
            raise InputError(
                "There is no column mode. Name each failure's mode in one, or leave out --modes."
            )
        analysis = by_mode(lives, labels, asked, subject, basis, sample.fitted, gap)
    else:
        notes = [*notes, *pooling_notes(lives, labels, sample.groups, all_named=not part)]
        try:
            analysis = life_analysis(lives, asked, subject, basis, sample.fitted, gap)
        except NoLifeFitError as error:
            raise _without_fit(str(error), no_fit_result(lives, asked, error), advice, notes) from None
    for each in advice:
        analysis = each.added_to(analysis)
    return sources.finished(context, analysis, notes, html)


def _without_fit(
    reason: str, result: dict[str, Any], advice: Sequence[Advice], notes: Sequence[str]
) -> LivesWithoutFitError:
    result |= {"notes": notes} | {key: value for each in advice for key, value in each.result.items()}
    message = "\n".join([reason, *(line for each in advice for line in each.sentences)])
    return LivesWithoutFitError("\nNote: ".join((message, *notes)), result)


def _require_together(
    by: str | None,
    modes: bool,
    cost_ratio: float | None,
    risk: float | None,
    lead_time: float | None,
    daily_usage: float | None,
    spares_confidence: float | None,
    part: str | None,
) -> None:
    faults = {
        "Give --by or --modes, not both.": by and modes,
        "Give --cost-ratio or --risk, not both.": cost_ratio is not None and risk is not None,
        "--daily-usage and --spares-confidence go only with --lead-time.": lead_time is None
        and (daily_usage, spares_confidence) != (None, None),
        "--daily-usage goes only with a FILE; a part's usage is in the database.": part and daily_usage,
    }
    for fault in (fault for fault, found in faults.items() if found):
        raise UsageError(fault)
    if cost_ratio is not None:
        require_cost_ratio(cost_ratio)
    if risk is not None and not 0 < risk < 1:
        raise InputError(f"The risk is a share between 0 and 1, such as 0.05 for 5%, and not {risk:g}.")


def growth(
    context: Context,
    file: Path | str,
    *,
    confidence: float = 0.95,
    decimal: str | None = None,
    html: Path | str | None = None,
    answer: Mapping[str, str] | Sequence[str] = (),
    accept: bool = False,
    ask: Ask | None = None,
) -> Analysis:
    """Whether repeated failures come more often with age."""
    require_share("confidence", confidence)
    path = Path(file)
    read = sources.read_file(
        context, path, sources.Told(decimal, answer, accept, ask), read_failures, "growth"
    )
    with sources.rows_of(path):
        found = fit_growth(read.unit, read.time, read.event, confidence, read.rows, read.count, read.entry)
    analysis = growth_analysis(found, path.name)
    return sources.finished(context, replace(analysis, notes=[*analysis.notes, *read.notes]), (), html)
