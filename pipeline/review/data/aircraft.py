"""Whose aircraft a tail was on a day, for records that are stored without their fleet."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from pipeline.periods import Period, month_number
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.feeds import alias
from pipeline.store.records.airframes import Airframes, Entry, entries, tail_of


class Aircraft(NamedTuple):
    airframe: str
    tail: str  # the one that it has now
    fleet: str  # empty where nothing tells
    operator: str
    left: date | None  # its last day in the register, if that is before the period's end


@dataclass(frozen=True)
class Fleets:
    """As they stood at the end of a period."""

    snapshot: Snapshot
    period: Period

    def aircraft(self, tail: str, day: date, fleet: str = "", operator: str = "") -> Aircraft:
        """By the register, else by what the row said, else by its flying. `tail` is a key."""
        airframe, aliases = self._airframes.one(tail, day), self.snapshot.settings.aliases
        shown, own = self.snapshot.names.tails.get(tail_of(airframe), tail), self._entries.get(airframe, [])
        begun = [entry for entry in own if (entry.first_day or date.min) <= day] or own[:1]
        for entry in begun[-1:]:
            fleet, operator = entry.fleet, entry.operator or operator
        flown = self._flown.get(shown, ("", "", 0))
        left = self._last_day(airframe)
        stale = left and airframe == tail_of(airframe) and flown[2] > month_number(left)  # it still flies
        return Aircraft(
            airframe,
            shown,
            alias(fleet, aliases.fleet) if fleet else flown[0],
            alias(operator, aliases.operator) if operator else flown[1],
            left if left and day <= left < self.period.last_day and not stale else None,
        )

    def of_rows(self, rows: pd.DataFrame, dated_by: str = "day") -> pd.DataFrame:
        """With the fields of `Aircraft` as columns."""
        said = (rows[name] if name in rows else [""] * len(rows) for name in ("fleet", "operator"))
        asked = list(zip(rows["tail"], rows[dated_by].dt.date, *said, strict=True))
        found = {each: self.aircraft(*each) for each in set(asked)}
        table = pd.DataFrame([found[each] for each in asked], rows.index, Aircraft._fields)
        texts = dict.fromkeys(Aircraft._fields[:-1], "str")
        table = table.astype(texts | {"left": "datetime64[s]"})
        return rows.assign(**{name: table[name] for name in Aircraft._fields})

    def _last_day(self, airframe: str) -> date | None:
        """An entry without an end lasts until its tail goes to another airframe."""
        own = self._entries.get(airframe, [])
        if not own or own[-1].last_day:
            return max((entry.last_day for entry in own if entry.last_day), default=None)
        turns = self._airframes.turns.get(own[-1].tail, ())
        later = (turn.first_day for turn in turns if turn.first_day > (own[-1].first_day or date.min))
        return next((day - timedelta(1) for day in later), None)

    @cached_property
    def _register(self) -> list[Entry]:
        return entries(self.snapshot.connection)

    @cached_property
    def _airframes(self) -> Airframes:
        return Airframes.of(self._register)

    @cached_property
    def _entries(self) -> dict[str, list[Entry]]:
        found = defaultdict(list)
        for entry in self._register:
            found[self._airframes.one(entry.tail, entry.first_day or date.min)].append(entry)
        return found

    @cached_property
    def _flown(self) -> dict[str, tuple[str, str, int]]:
        """Each tail's latest fleet, operator and month of flying."""
        if self.snapshot.empty:
            return {}
        flown = (
            self.snapshot.exposure(self.period - 12, self.period, b).of_tails for b in ("cycles", "hours")
        )
        rows = pd.concat(flown).sort_values("month", kind="stable").drop_duplicates("tail", keep="last")
        return {tail: tuple(rest) for tail, *rest in rows[["tail", "fleet", "operator", "month"]].to_numpy()}


def fleets_at(snapshot: Snapshot, period: Period) -> Fleets:
    return snapshot.remembered(("fleets", period), lambda: Fleets(snapshot, period))
