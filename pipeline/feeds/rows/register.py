"""The aircraft register: the fleet and operator of each tail on each day."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.feeds.record_types.aircraft import UNPLACED as UNPLACED
from pipeline.feeds.values.column import Column, Objects, objects
from pipeline.store.loading.places import Registered
from pipeline.store.records.airframes import Airframes

SAID = ("named_fleet", "named_operator", "fallback_fleet")
_END = date.max.toordinal()

Days = NDArray[np.int64]
"""As ordinals."""


def ordinals(days: NDArray[np.datetime64]) -> Days:
    return days.astype("datetime64[D]").astype(np.int64) + date(1970, 1, 1).toordinal()


class Span(NamedTuple):
    first: int
    last: int
    fleet: str
    operator: str


@dataclass(frozen=True)
class Register:
    spans: Mapping[str, Sequence[Span]]  # by tail: in order, and none overlaps another
    airframes: Airframes = field(default_factory=Airframes)

    @classmethod
    def of(cls, rows: Iterable[Registered], airframes: Airframes | None = None) -> "Register":
        by_tail = defaultdict(list)
        for row in rows:
            by_tail[row.tail].append(row)
        airframes, spans = airframes or Airframes(), {tail: _history(own) for tail, own in by_tail.items()}
        return cls(
            spans | {tail: _with_other_tails(tail, spans, airframes) for tail in airframes.linked(spans)},
            airframes,
        )

    def differing_tails(self, other: "Register") -> set[str]:
        return {tail for tail in {*self.spans, *other.spans} if self.spans.get(tail) != other.spans.get(tail)}

    def place(
        self, tails: Column, first: Days, last: Days, said: Mapping[str, Objects]
    ) -> tuple[Objects, Objects]:
        """Fleet and operator: what a row said, else the register's for its first day there, else a fallback.

        `said` holds any of SAID. What stays unknown is empty.
        """
        numbers, starts, ends, fleets, operators = self._index
        own = np.array([numbers.get(tail, -1) for tail in tails.values], dtype=np.int64)[tails.codes] * (
            _END + 1
        )
        at = np.searchsorted(ends, own + first)
        at[starts[at] > own + last] = -1
        fleet, operator = fleets[at], operators[at]
        if "fallback_fleet" in said:
            fleet = _first_known(fleet, said["fallback_fleet"])
        if "named_fleet" in said:
            fleet = _first_known(said["named_fleet"], fleet)
        if "named_operator" in said:
            operator = _first_known(said["named_operator"], operator)
        return fleet, operator

    @cached_property
    def _index(self) -> tuple[dict[str, int], Days, Days, Objects, Objects]:
        """All spans on one axis, tail after tail, and a last one that stands for none."""
        numbers = {tail: number for number, tail in enumerate(self.spans)}
        flat = [(numbers[tail] * (_END + 1), span) for tail, spans in self.spans.items() for span in spans]
        flat.append((len(numbers) * (_END + 1), Span(0, 0, "", "")))
        starts = np.array([base + span.first for base, span in flat], dtype=np.int64)
        ends = np.array([base + span.last for base, span in flat], dtype=np.int64)
        return numbers, starts, ends, objects(s.fleet for _, s in flat), objects(s.operator for _, s in flat)


def _first_known(wanted: Objects, other: Objects) -> NDArray[Any]:
    return np.where(wanted.astype(bool), wanted, np.where(other.astype(bool), other, ""))


def _history(rows: list[Registered]) -> list[Span]:
    """A later start or a later file wins where rows overlap.

    A file's last row with no end does not undo a later change of operator that an earlier file told of.
    """
    rows.sort(key=lambda row: (row.rank, row.first_day or date.min))
    spans: list[Span] = []
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        first, last = (row.first_day or date.min).toordinal(), (row.last_day or date.max).toordinal()
        if row.last_day is None and (following is None or following.rank != row.rank):
            changes = (span.first for span in spans if span.first > first and span.operator != row.operator)
            last = min(changes, default=_END + 1) - 1
        spans = _laid_over(spans, Span(first, last, row.fleet, row.operator))
    return spans


def _laid_over(spans: Sequence[Span], new: Span) -> list[Span]:
    before = [span._replace(last=min(span.last, new.first - 1)) for span in spans if span.first < new.first]
    after = [span._replace(first=max(span.first, new.last + 1)) for span in spans if span.last > new.last]
    return [*before, new, *after]


def _with_other_tails(tail: str, spans: Mapping[str, Sequence[Span]], airframes: Airframes) -> list[Span]:
    """An export may give an airframe's whole history the tail that it has now."""

    def means(name: str, span: Span) -> str:
        return airframes.one(name, date.fromordinal(span.first))

    found: list[Span] = []
    for other in sorted(airframes.linked([tail]) - {tail}):
        for span in (span for span in spans[other] if means(other, span) == means(tail, span)):
            found = _laid_over(found, span)
    return reduce(_laid_over, spans[tail], found)
