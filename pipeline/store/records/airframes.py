"""Which airframe a tail means on a day. The register tells by fleet and manufacturer's serial number."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, select

from pipeline.store.tables.records import aircraft

_DAYS_IN_BOTH = 31  # for which the old and the new entry of one aircraft may overlap
_FORMER = "/"  # no key of a tail has it


class Entry(NamedTuple):
    tail: str
    fleet: str
    msn: str
    first_day: date | None
    last_day: date | None
    operator: str = ""


class Turn(NamedTuple):
    """An airframe bears a tail from this day until the next one's turn."""

    first_day: date
    airframe: str


@dataclass(frozen=True)
class Airframes:
    """An airframe is known by the key of its latest tail, with `/MSN` behind if another has that tail now.

    `turns` has only the tails that do not simply stand for themselves.
    """

    turns: Mapping[str, Sequence[Turn]] = field(default_factory=dict)

    @classmethod
    def of(cls, entries: Iterable[Entry]) -> "Airframes":
        # An msn without a digit above zero, such as TBD, is only a placeholder.
        known = [e._replace(msn=e.msn.upper().lstrip("0")) for e in entries if re.search("[1-9]", e.msn)]
        known.sort(key=lambda entry: (entry.first_day or date.min, entry.last_day or date.max))
        fleets = {(entry.tail, entry.msn): entry.fleet for entry in known}
        bearer = {entry.tail: entry.msn for entry in known}
        by_airframe = defaultdict(list)
        for entry in known:
            by_airframe[fleets[entry.tail, entry.msn], entry.msn].append(entry)
        turns = defaultdict(list)
        for own in by_airframe.values():
            mistaken = any(_at_once(*pair) for pair in pairwise(own))
            for entry in own:
                tail = entry.tail if mistaken else own[-1].tail
                name = tail if bearer[tail] == entry.msn else f"{tail}{_FORMER}{entry.msn}"
                turns[entry.tail].append(Turn(entry.first_day or date.min, name))
        changes = {
            tail: [next(same) for _, same in groupby(sorted(own), key=lambda turn: turn.airframe)]
            for tail, own in turns.items()
        }
        return cls({tail: own for tail, own in changes.items() if [t.airframe for t in own] != [tail]})

    def on(self, tails: Any, days: Any) -> NDArray[np.object_]:
        """The airframe of each tail on its day. Before its first entry, a tail means its first airframe."""
        found = np.array(tails, dtype=object)
        named = np.flatnonzero(pd.Index(found).isin(list(self.turns))) if self.turns else ()
        if len(named):
            days = np.asarray(days).astype("datetime64[D]")
            for tail, rows in pd.Series(named).groupby(found[named]):
                starts, names = zip(*self.turns[str(tail)], strict=True)
                turn = np.searchsorted(np.array(starts[1:], "datetime64[D]"), days[rows], "right")
                found[rows] = np.array(names, dtype=object)[turn]
        return found

    def one(self, tail: str, day: date) -> str:
        turns = self.turns.get(tail, [Turn(day, tail)])
        return next((turn for turn in reversed(turns) if turn.first_day <= day), turns[0]).airframe

    def tails_of(self, airframe: str) -> set[str]:
        """All that it has borne."""
        borne = {tail for tail, own in self.turns.items() if airframe in (turn.airframe for turn in own)}
        return borne | {tail_of(airframe)}

    def linked(self, tails: Iterable[str]) -> set[str]:
        """Those of the tails that share an airframe with another, and these others."""
        names = {turn.airframe for tail in tails for turn in self.turns.get(tail, [Turn(date.min, tail)])}
        shared = names & {turn.airframe for own in self.turns.values() for turn in own}
        return set().union(*(own for own in map(self.tails_of, shared) if len(own) > 1))

    def differing_tails(self, other: "Airframes") -> set[str]:
        return {tail for tail in {*self.turns, *other.turns} if self.turns.get(tail) != other.turns.get(tail)}


def entries(connection: Connection, *tests: ColumnElement[bool]) -> list[Entry]:
    """Of two entries for one tail and day, the later wins."""
    query = select(*(aircraft.c[name] for name in Entry._fields)).where(*tests)
    query = query.order_by(aircraft.c.first_day.nulls_first(), aircraft.c.id)
    rows = map(Entry._make, connection.execute(query.where(aircraft.c.superseded_by.is_(None))))
    return [entry._replace(msn=entry.msn or "") for entry in rows]


def airframes(connection: Connection) -> Airframes:
    return Airframes.of(entries(connection, aircraft.c.msn != ""))


def tail_of(airframe: str) -> str:
    return airframe.partition(_FORMER)[0]


def _at_once(one: Entry, other: Entry) -> bool:
    overlap = one.last_day and other.first_day and (one.last_day - other.first_day).days > _DAYS_IN_BOTH
    return one.tail != other.tail and bool(overlap)
