"""What unreliability cost."""

from typing import Any

from pipeline.briefing.costs import Costs, costs_of
from pipeline.cases import CaseSummary
from pipeline.costs.estimates import Saving, savings
from pipeline.costs.ledger import CostLine, Ranking, ranking
from pipeline.errors import InputError, Remedy
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.arguments import PeriodLike, choice_of, period_if_any
from pipeline.service.context import Context
from pipeline.service.pages import month

COLUMNS = (
    *("fleet", "ata", "tail", "part", "delays", "minutes", "cancellations", "diversions", "removals", "cost"),
    *("no_fault_found", "no_fault_cost", "unpriced", "name"),
)


def costs(
    context: Context, start: PeriodLike | None = None, end: PeriodLike | None = None, *, by: str = "ata"
) -> Ranking:
    """By chapter, `tail` or `part`, the dearest first; by default over the last twelve months."""
    with context.reading() as snapshot:
        return ranking(snapshot, _months(snapshot, start, end), choice_of(by, ("ata", "tail", "part")))


def all_costs(context: Context, start: PeriodLike | None = None, end: PeriodLike | None = None) -> Costs:
    """All three rankings, and what each action that worked saves."""
    cases = month.cases(context, everything=True)
    with context.reading() as snapshot:
        return costs_of(snapshot, _months(snapshot, start, end), cases)


def savings_of(context: Context, case: CaseSummary) -> list[Saving]:
    with context.reading() as snapshot:
        return list(savings(snapshot, [case]))


def row_of(line: CostLine) -> dict[str, Any]:
    """For scripts and spreadsheets."""
    return {name: None if (value := getattr(line, name)) == "" else value for name in COLUMNS}


def _months(snapshot: Snapshot, start: PeriodLike | None, end: PeriodLike | None) -> range:
    if snapshot.empty:
        raise InputError("There are no data yet.", Remedy("Load some: {}", "ingest", "FILE"))
    first, last, sent = period_if_any(start), period_if_any(end), snapshot.months
    stop = last.last_month + 1 if last else int((sent["month"] + sent["grain"].clip(1)).max())
    if first and first.first_month >= stop:
        raise InputError(f"The first period, {first}, is after the last. Choose an earlier one.")
    return range(first.first_month if first else stop - 12, stop)
