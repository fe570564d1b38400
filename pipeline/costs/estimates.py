"""What a rise has cost, and what an action that worked saves in a year."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Protocol

import numpy as np
import pandas as pd

from pipeline.cases import CaseSummary
from pipeline.costs.ledger import ledger
from pipeline.privacy import Code
from pipeline.review.data.snapshot import SeriesKey, Snapshot, within
from pipeline.review.rates.figures import confidence_of
from pipeline.stats.effect import Verdict
from pipeline.stats.rates import rate


@dataclass(frozen=True)
class Estimate:
    value: float
    lower: float
    upper: float
    currency: Code[str]


@dataclass(frozen=True)
class Saving:
    fleet: str
    case: int
    action: int
    text: str
    yearly: Estimate


class Subject(Protocol):
    """What is empty does not narrow it."""

    @property
    def fleet(self) -> str: ...
    @property
    def operator(self) -> str: ...
    @property
    def kind(self) -> str: ...


def rows_of(
    rows: pd.DataFrame, subject: Subject, ata: str, part: str, tails: Collection[str]
) -> pd.DataFrame:
    """Of a ledger. Failures answer for all that their chapter costs, and any other kind for its own rows."""
    rows = within(rows, SeriesKey(subject.fleet, subject.operator, "" if part else ata))
    if subject.kind not in ("", "failure"):
        rows = rows[rows["kinds"].str.contains(rf"(?:^|;){subject.kind}(?:;|$)")]
    rows = rows[rows["part"].str.casefold() == part.casefold()] if part else rows
    return rows[rows["tail"].isin(tails)] if tails else rows


def on_days(rows: pd.DataFrame, days: Collection[tuple[str, date]]) -> pd.DataFrame:
    return rows[
        np.array([each in days for each in zip(rows["tail"], rows["day"].dt.date, strict=True)], dtype=bool)
    ]


def excess_cost(snapshot: Snapshot, rows: pd.DataFrame, observed: float, expected: float) -> Estimate | None:
    """The cost of some rows, times the share of their events that were beyond the expected: 1 − e/m.

    The bounds are those on m.
    """
    if not (total := float(rows["cost"].sum())) > 0 or not observed > expected:
        return None
    bounds = rate(observed, 1.0, confidence_of(snapshot.settings))
    value, lower, upper = (
        total * max(1 - expected / float(m), 0) for m in (observed, bounds.lower, bounds.upper)
    )
    return Estimate(value, lower, upper, snapshot.settings.costs.currency)


def savings(snapshot: Snapshot, cases: Sequence[CaseSummary]) -> Iterator[Saving]:
    """The events that a year of the flying since would have had without the action, at their mean cost."""
    for case, action in ((each, own) for each in cases for own in each.actions):
        check = action.check
        if not (check and check.verdict == Verdict.EFFECTIVE and check.ratio and check.before):
            continue
        first, last = check.before_from or check.first, check.counted_to or check.last
        aim, tails = action.aim, action.aim.tails or (case.tail,) * bool(case.tail)
        rows = ledger(snapshot, range(first.first_month, last.last_month + 1))
        cost = float(rows_of(rows, case, aim.ata or case.ata, aim.part or case.part, tails)["cost"].sum())
        months = (last.number - check.first.number + 1 - check.left_out) * last.months
        if cost > 0 and months > 0 and check.before.exposure:
            without = check.before.events / check.before.exposure * check.exposure * 12 / months
            whole, ratio = without * cost / (check.before.events + check.events), check.ratio
            value, lower, upper = (
                whole * max(1 - each, 0) for each in (ratio.estimate, ratio.upper, ratio.lower)
            )
            yield Saving(
                case.fleet,
                case.id,
                action.number,
                action.text,
                Estimate(value, lower, upper, snapshot.settings.costs.currency),
            )
