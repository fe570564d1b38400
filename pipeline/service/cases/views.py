"""Looking at cases."""

from dataclasses import dataclass
from pathlib import Path

from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import Case, all_cases, find_case
from pipeline.cases.summaries import CaseSummary, summaries_of
from pipeline.periods import Period
from pipeline.service.context import Context


@dataclass(frozen=True)
class JudgedCase:
    """`summary` has the verdicts on its actions, on the data up to `period`."""

    case: Case
    summary: CaseSummary
    period: Period


def cases(context: Context, *, everything: bool = False) -> list[CaseSummary]:
    """The open cases, and closed ones with an action that is not settled; or all of them."""
    now = context.now()
    with context.reading() as snapshot:
        stored = all_cases(snapshot.connection)
        summaries = summaries_of(snapshot, stored, latest_reviewed(snapshot, now), now) if stored else []
    return [each for each in summaries if everything or each.unsettled]


def case(context: Context, number: int) -> JudgedCase:
    """One case with its history, and the verdicts on its actions."""
    now = context.now()
    with context.reading() as snapshot:
        found = find_case(snapshot.connection, number)
        period = latest_reviewed(snapshot, now)
        (summary,) = summaries_of(snapshot, [found], period, now)
    return JudgedCase(found, summary, period)


def case_page(context: Context, number: int) -> Path:
    """Write the page of a case, and say where it is."""
    from pipeline.jobs.reviewing.case_pages import write_pages

    with context.reading() as snapshot:
        (path,) = write_pages(snapshot, [find_case(snapshot.connection, number).id], context.now())
    return path
