"""The stored alerts and their causes, repeated defects, and what other rules would have raised."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pipeline.errors import InputError, UsageError
from pipeline.periods import Period
from pipeline.review.alerts.listing import ListedFinding, listed_findings, standing_alerts
from pipeline.service.arguments import (
    PeriodLike,
    Words,
    author_of,
    every_of,
    number_of,
    period_if_any,
    words_of,
)
from pipeline.service.context import Context
from pipeline.store.reviewing.alerts import Alert as Alert  # front ends may not import the store

if TYPE_CHECKING:
    from pipeline.review.alerts.backtest import Trial
    from pipeline.review.repeats.listing import RepeatedDefect

_BUDGETS = (0.1, 0.25, 0.5, 1.0, 2.0)


@dataclass(frozen=True)
class Backtest:
    trials: list[Trial]  # one for each rule
    last: Period
    budgets: list[Trial] = field(default_factory=list)  # of the confirmed rule


def alerts(context: Context, *, everything: bool = False) -> list[Alert]:
    """The open alerts as of the latest review; with `everything`, the cleared ones too."""
    with context.database.read() as connection:
        return [
            each for each in standing_alerts(connection, context.settings) if everything or not each.cleared
        ]


def findings(context: Context, *, everything: bool = False) -> list[ListedFinding]:
    """The same alerts, with one finding for each cause."""
    with context.database.read() as connection:
        return listed_findings(connection, context.settings, everything)


def explain(
    context: Context, alert: int, reason: str, *, until: PeriodLike | None = None, by: str | None = None
) -> list[Alert]:
    """Record a known cause, and give the alerts that it covers: those of the same finding."""
    from pipeline.cases.editor import checked_text
    from pipeline.review.alerts import explaining
    from pipeline.review.data.snapshot import Snapshot

    number, last = number_of(alert, "an alert"), period_if_any(until)
    text, author = checked_text(reason, "The reason"), checked_text(author_of(by), "The name")
    with context.database.write("reviews") as connection:
        return explaining.explain(
            Snapshot(connection, context.settings), number, text, last, author, context.now()
        )


def repeats(
    context: Context,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    *,
    fleet: str | None = None,
) -> list[RepeatedDefect]:
    """Repeated defects by aircraft, chronic ones first, over all history unless told."""
    from pipeline.review.repeats.listing import repeated_defects

    first, last = period_if_any(start), period_if_any(end)
    if first and last and first.first_day > last.last_day:
        raise InputError(f"The first period, {first}, is after the last, {last}. Swap them.")
    with context.reading() as snapshot:
        if snapshot.empty:
            return []
        known = snapshot.coverage.months
        months = range(
            first.first_month if first else known.start, last.last_month + 1 if last else known.stop
        )
        return repeated_defects(snapshot, months, snapshot.names.find("fleet", fleet) if fleet else None)


def backtest(
    context: Context,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    *,
    every: str | None = None,
    rule: Words | None = (),
    budget: Sequence[float] | None = None,
) -> Backtest:
    """Try each alert rule, or those named, on the workspace's own history. Nothing is stored.

    The confirmed rule is also tried on each `budget` of false findings a year, by default on a range of them.
    """
    from pipeline.review.alerts.backtest import backtest as run_rules
    from pipeline.review.revisions.record import period_to_review

    length = every_of(every, context.settings.review.every)
    rules = words_of(rule)
    if budget is None:
        budget = _BUDGETS if not rules or "confirmed" in rules else ()
    if not all(0.01 <= each <= 50 for each in budget):
        raise UsageError("A budget is the false findings allowed for a fleet in a year. Give 0.01 to 50.")
    since, until = period_if_any(start), period_if_any(end)
    with context.reading() as snapshot:
        last, first = period_to_review(snapshot, length, context.now()), snapshot.periods(length)[0]
        first = max(first, Period.of_month(since.first_month, length)) if since else first
        last = min(last, Period.of_month(until.last_month, length)) if until else last
        if first > last:
            raise InputError("No period with data lies between --from and --to. Widen them.")
        trials = run_rules(snapshot, first, last, rules, sorted(budget))
    return Backtest([t for t in trials if not t.budget], last, [t for t in trials if t.budget])
