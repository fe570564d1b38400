"""Rates on demand, and the rows behind one."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pipeline.errors import Message, Remedy
from pipeline.review.data.snapshot import SeriesKey
from pipeline.review.data.subset import Subset
from pipeline.review.quality import set_aside_notes
from pipeline.review.rates.evidence import EvidenceRows, evidence_of
from pipeline.review.rates.table import RateTable, rate_table
from pipeline.service.arguments import (
    PeriodLike,
    Words,
    basis_of,
    every_of,
    period_if_any,
    period_of,
    words_of,
)
from pipeline.service.context import Context
from pipeline.text import count


@dataclass(frozen=True)
class Rates:
    table: RateTable
    by: list[str]
    notes: list[str]  # what a reader must know before trusting the table


def rates(
    context: Context,
    start: PeriodLike | None = None,
    end: PeriodLike | None = None,
    *,
    every: str | None = None,
    by: Words = "fleet",
    kind: Words | None = (),
    fleet: str | None = None,
    operator: str | None = None,
    ata: str | None = None,
    tail: str | None = None,
    basis: str | None = None,
    source: str | None = None,
    symptom: str | None = None,
) -> Rates:
    """Rates, their intervals and W, by default for all periods. `source` and `symptom` pick some reports."""
    length, unit = every_of(every, context.settings.review.every), basis_of(basis)
    first, last, levels = period_if_any(start), period_if_any(end), words_of(by)
    subset = Subset.named(context.settings, source, symptom)
    with context.reading() as snapshot:
        table = rate_table(
            snapshot, length, first, last, levels, words_of(kind), fleet, operator, unit, ata, tail, subset
        )
        notes = [*_cautions(table), *(note.with_command for note in set_aside_notes(snapshot))]
        if advice := snapshot.too_coarse(length):
            notes.append(advice)
        elif table.empty:
            notes.append(
                Message("There are no data yet.", Remedy("Load some: {}", "ingest", "FILE"))
                if snapshot.empty
                else "No data match."
            )
    return Rates(table, levels, notes)


def evidence(
    context: Context,
    period: PeriodLike,
    end: PeriodLike | None = None,
    *,
    kind: str,
    fleet: str | None = None,
    operator: str | None = None,
    ata: str | None = None,
    tail: str | None = None,
    basis: str | None = None,
) -> EvidenceRows:
    """The events and usage behind a rate, each with its file and row. Those marked `counted` make it up."""
    key = SeriesKey(fleet=fleet or "", operator=operator or "", ata=ata or "", tail=tail or "", kind=kind)
    first, last, unit = period_of(period), period_of(end or period), basis_of(basis)
    with context.reading() as snapshot:
        return evidence_of(snapshot, key, first, last, unit)


def _cautions(table: pd.DataFrame) -> Iterator[str]:
    if unmatched := table["unmatched"].sum():
        yield f"Unmatched, for want of usage or a complete log, and in no rate: {count(unmatched, 'event')}."
    if doubtful := table["doubtful"].sum():
        rows = count(doubtful, "row")
        yield Message(
            f"The data of {rows} look incomplete and have no tendency.", Remedy("See: {}", "status")
        )
    if ((table["events"] == 0) & (table["exposure"] > 0)).any():
        yield "With no event, an estimate, its bounds and a reference are still above zero: they add one."
    if against := table["against_prior"].sum():
        yield f"The data contradict the prior range in {count(against, 'row')}. Widen the range."
