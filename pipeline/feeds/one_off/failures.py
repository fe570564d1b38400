"""A file of repeated failures: each unit's age at each, and how long it was observed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.one_off.columns import Column, Role
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.one_off.leftovers import counts_in, further_ages, units_in
from pipeline.feeds.one_off.opening import OneOff, opened
from pipeline.feeds.one_off.states import WORKING, states_in
from pipeline.feeds.questions import choices
from pipeline.stats.arrays import Floats, Ints

_MISSING = "Give the unit's age at each failure a column time."
_ENTRY = {"entry": "The age from which the unit's failures were recorded."}
_END = {"end": "The age up to which the unit's failures were recorded."}


@dataclass(frozen=True)
class FailureRows:
    """The arguments of `fit_growth`."""

    unit: list[str] | None
    time: Floats
    event: Floats
    count: Floats
    entry: Floats
    rows: Sequence[int]
    notes: Sequence[str]


def read_failures(file: OneOff) -> FailureRows:
    with opened(file, f"no row is a header with figures below it. {_MISSING}") as grid:
        units, size = units_in(grid), grid.rows.size
        owner = pd.factorize(np.array(units or [""] * size))[0]
        gaps = [column for column in grid.free(Role.TIME) if column.words.has("gap")]
        ages = [column for column in grid.free(Role.TIME, Role.END) if column not in gaps]
        column = grid.use(next(iter(ages or gaps), None)) or grid.choose(
            "age", grid.free(Role.FIGURE), _MISSING
        )
        time = _ages(grid, column, owner)
        summed = [
            each for each in gaps if np.allclose(_summed(grid.numbers(each, True), owner), time, rtol=0.01)
        ]
        grid.taken.update(summed)
        entry = grid.take(Role.ENTRY)
        instead = {"age": f"The age, in place of {quoted(column.title)}."}
        more = further_ages(grid, time, {} if entry else _ENTRY, instead | _END)
        if "age" in more:
            grid.taken.discard(column)
            time = _ages(grid, more["age"], owner)
        entry = more.get("entry", entry)
        entries = grid.numbers(entry, optional=True) if entry else np.zeros(size)
        counts = counts_in(grid, "failure", Role.COUNT, Role.TALLY)
        counts = np.ones(size) if counts is None else counts
        states = states_in(grid, time, counts, "ends of observation")
        event, place = np.ones(size) if states is None else (states != WORKING) * 1.0, np.arange(size)
        if "end" in more:
            ends = grid.numbers(more["end"], optional=True)
            stated = np.flatnonzero(~np.isnan(ends))
            place, time = np.append(place, stated), np.append(time, ends[stated])
            event, counts = np.append(event, np.zeros(stated.size)), np.append(counts, np.ones(stated.size))
        grid.notes += ["There is no column unit, so all rows are taken as one unit's."] * (units is None)
        grid.name_the_rest()
    named = [units[at] for at in place] if units else None
    return FailureRows(named, time, event, counts, entries[place], grid.rows[place].tolist(), grid.notes)


def _ages(grid: Grid, column: Column, owner: Ints) -> Floats:
    """Times between failures are summed. Ages that go up and down may be such times, or only unsorted."""
    time = grid.numbers(column)
    falls = (pd.Series(time).groupby(owner).diff() < 0).sum()
    rises = (pd.Series(time).groupby(owner).diff() > 0).sum()
    between = column.words.has("gap")
    if not between and not column.is_standard and min(falls, rises) >= max(2, (falls + rises) / 4):
        options = choices(
            between="The time since the unit's failure in the row before.",
            age="The unit's age, in any order.",
        )
        between = grid.ask("times", f"{column.shown}, goes up and down. What is it?", options) == "between"
    if between:
        grid.notes.append(f"{quoted(column.title)} was read as the time between failures, in their order.")
    return _summed(time, owner) if between else time


def _summed(gaps: Floats, owner: Ints) -> Floats:
    return np.asarray(pd.Series(gaps).groupby(owner).cumsum(), dtype=np.float64)
