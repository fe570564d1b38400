"""Figures that are totals since the start of the year, turned into each period's own."""

from collections.abc import Iterator, Sequence

import numpy as np

from pipeline.feeds.formats.cells import Refusal
from pipeline.feeds.layouts.layout import YearToDate
from pipeline.feeds.record_types.declaration import Finding
from pipeline.feeds.values.column import Column, Fields, objects
from pipeline.periods import Period, month_number

_UNKNOWN = Refusal("earlier months unknown", "Load the year's earlier months, and then this file again.")
_FALLS = Refusal("less than the month before", "A total of the year to date cannot fall. Check both.")


def key_of(whose: str, month: int, name: str) -> str:
    return f"{whose} {Period.of_month(month)} {name}"


def take_gains(fields: Fields, names: Sequence[str], said: YearToDate) -> Iterator[Finding]:
    """Changes the fields, and tells where it cannot."""
    whose = fields["tail"].otherwise(fields["fleet"]).rows
    series = list(zip(whose, *(fields[name].rows for name in ("operator", "kind", "ata")), strict=True))
    dated = [(at, month_number(when.day), when) for at, when in enumerate(fields["date"].rows) if when]
    for name in (name for name in names if name in fields):
        totals, before = fields[name].numbers(), np.full(fields.length, np.nan)
        by_next_month = {
            (series[at], month + when.grain): totals[at] for at, month, when in dated if when.grain
        }
        for at, month, _ in dated:
            stored = said.before.get(key_of(whose[at], month, name), np.nan)
            before[at] = (
                0 if month % 12 + 1 == said.starts else by_next_month.get((series[at], month), stored)
            )
        gains = (totals - before).round(9)
        fields[name] = Column(
            objects(None if np.isnan(each) else each for each in gains.tolist()), np.arange(len(gains))
        )
        yield np.isnan(before) & ~np.isnan(totals), name, _UNKNOWN
        yield gains < 0, name, _FALLS
