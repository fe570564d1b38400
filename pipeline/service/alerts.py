"""The stored alerts, and what other rules would have raised."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.service.arguments import PeriodLike, Words, every_of, period_if_any, words_of
from pipeline.service.context import Context
from pipeline.store.alerts import Alert as Alert  # front ends may not import the store
from pipeline.store.alerts import all_alerts

if TYPE_CHECKING:
    from pipeline.review.alerts.backtest import Trial


@dataclass(frozen=True)
class Backtest:
    trials: list[Trial]  # one for each rule
    last: Period


def alerts(context: Context, *, everything: bool = False) -> list[Alert]:
    """The open alerts as of the latest review; with `everything`, the cleared ones too."""
    with context.database.read() as connection:
        stored = all_alerts(connection)
    return [each for each in stored if not each.retracted and (everything or not each.cleared)]


def backtest(
    context: Context,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    *,
    every: str | None = None,
    rule: Words | None = (),
) -> Backtest:
    """Try each alert rule, or those named, on the workspace's own history. Nothing is stored."""
    from pipeline.review.alerts.backtest import backtest as run_rules
    from pipeline.review.revisions.record import period_to_review

    length = every_of(every, context.settings.review.every)
    since, until = period_if_any(start), period_if_any(end)
    with context.reading() as snapshot:
        last, first = period_to_review(snapshot, length, context.now()), snapshot.periods(length)[0]
        first = max(first, Period.of_month(since.first_month, length)) if since else first
        last = min(last, Period.of_month(until.last_month, length)) if until else last
        if first > last:
            raise InputError("No period with data lies between --from and --to. Widen them.")
        return Backtest(run_rules(snapshot, first, last, words_of(rule)), last)
