"""What the last twelve months' unreliability cost, and what the actions that worked save."""

from collections.abc import Sequence
from dataclasses import dataclass

from pipeline.cases import CaseSummary
from pipeline.costs.estimates import Saving, savings
from pipeline.costs.ledger import Ranking, ranking
from pipeline.privacy import Code
from pipeline.review.data.snapshot import Snapshot


@dataclass(frozen=True)
class Costs:
    currency: Code[str]
    rankings: list[Ranking]  # by chapter, aircraft and part
    savings: list[Saving]


def costs_of(snapshot: Snapshot, months: range, cases: Sequence[CaseSummary]) -> Costs:
    rankings = [ranking(snapshot, months, by) for by in ("ata", "tail", "part")]
    return Costs(snapshot.settings.costs.currency, rankings, list(savings(snapshot, cases)))
