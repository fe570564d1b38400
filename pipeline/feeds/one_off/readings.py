"""A file of wear: a row for each measurement, or a crosstab of units and ages either way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.one_off.columns import Column, Role
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.one_off.leftovers import further_ages, units_in
from pipeline.feeds.one_off.opening import OneOff, opened
from pipeline.feeds.questions import Choice, Question, choices, slug
from pipeline.feeds.values import looks
from pipeline.stats import wear
from pipeline.stats.arrays import Floats, Ints
from pipeline.text import count, listing

_MISSING = "Give the measurements the columns unit, time and value."


@dataclass(frozen=True)
class WearRows:
    """The arguments of `measurements_from`."""

    unit: list[str] | None
    time: Floats
    value: Floats
    rows: Ints
    notes: Sequence[str] = ()
    gone: frozenset[str] = frozenset()  # the units that others have replaced

    def only(self, kept: Ints) -> "WearRows":
        units = [self.unit[at] for at in kept] if self.unit else None
        return WearRows(units, self.time[kept], self.value[kept], self.rows[kept])


def read_wear(file: OneOff, nominal: float | None, limit: float) -> WearRows:
    with opened(file, f"no row is a header with figures below it. {_MISSING}") as grid:
        found = _changes_settled(grid, _ages_across(grid) or _by_rows(grid), nominal, limit)
        grid.name_the_rest()
    return replace(found, notes=grid.notes)


def _by_rows(grid: Grid) -> WearRows:
    age = grid.take(Role.TIME) or grid.choose("age", grid.free(Role.FIGURE), _MISSING)
    figures = [c for c in grid.free(*Role) if c.profile.holds_numbers and not c.is_standard]
    figures = [c for c in figures if c.role in (Role.VALUE, Role.FIGURE, Role.UNIT, Role.GROUP, Role.OTHER)]
    named = [c for c in grid.free(Role.UNIT) if c.is_standard or not c.profile.holds_numbers or not _rises(c)]
    wide = not named and len(figures) > 1 and not any(c.is_standard for c in grid.free(Role.VALUE))
    if wide and (across := _units_across(grid, age, figures)):
        return across
    values = grid.free(Role.VALUE) or grid.free(Role.FIGURE) or [c for c in figures if c.role is Role.OTHER]
    clear = values and (values[0].is_standard or len(values) == 1) and values[0].role is not Role.OTHER
    value = values[0] if clear else grid.choose("value", values or grid.free(Role.TIME), _MISSING)
    grid.use(value)
    kept, units = _of_one_parameter(grid), units_in(grid)
    more = further_ages(grid, grid.numbers(age), {}, {"age": f"The age, in place of {quoted(age.title)}."})
    if "age" in more:
        grid.taken.discard(age)
    return WearRows(units, grid.numbers(more.get("age", age)), grid.numbers(value), grid.rows).only(kept)


def _rises(column: Column) -> bool:
    """Whether figures under a title such as `Unit 2` are that unit's readings, and no names."""
    return any(map(str.isdigit, column.title)) or not column.profile.holds_whole_numbers


def _of_one_parameter(grid: Grid) -> Ints:
    for column in (each for each in grid.free(Role.GROUP) if each.words.has("parameter")):
        grid.use(column)
        names = {slug(name) or "empty": name for name in dict.fromkeys(column.texts.tolist())}
        if len(names) > 1:
            options = [Choice(key, f"{quoted(name)}.") for key, name in names.items()]
            answer = grid.ask(
                "parameter", f"{quoted(column.title)} names several. Which is to be fitted?", options
            )
            return np.flatnonzero(column.texts == names[answer])
    return np.arange(grid.rows.size)


def _units_across(grid: Grid, age: Column, figures: Sequence[Column]) -> WearRows | None:
    """Ages down the side, and perhaps a column for each unit."""
    ages = grid.numbers(age)
    if np.unique(ages).size < ages.size:
        return None
    titles = listing([quoted(column.title) for column in figures])
    options = choices(
        units=f"Each is one of {len(figures)} units.",
        parameters="They are different things measured on one unit.",
    )
    alike = len({column.words.meanings for column in figures}) == 1
    if grid.ask("columns", f"what are {titles}?", options, options[not alike].id) != "units":
        return None
    grid.taken.update(figures)
    values = np.concatenate([grid.numbers(column, optional=True) for column in figures])
    units = [column.title for column in figures for _ in ages]
    rows = WearRows(units, np.tile(ages, len(figures)), values, np.tile(grid.rows, len(figures)))
    return rows.only(np.flatnonzero(~np.isnan(values)))


def _ages_across(grid: Grid) -> WearRows | None:
    """A row for each unit, and the ages as titles."""
    across = [column for column in grid.columns if looks.figure_in(column.title) is not None]
    if len(across) < 2:
        return None
    grid.taken.update(across)
    first = next(column for column in grid.columns if column not in across and not column.is_empty)
    values = np.column_stack([grid.numbers(column, optional=True) for column in across]).ravel()
    units = np.repeat(grid.units([first]) or [], len(across)).tolist()
    ages = np.tile(
        [grid.numbers(replace(c, cells=np.array([c.title], object)))[0] for c in across], grid.rows.size
    )
    return WearRows(units, ages, values, grid.rows.repeat(len(across))).only(
        np.flatnonzero(~np.isnan(values))
    )


def _changes_settled(grid: Grid, rows: WearRows, nominal: float | None, limit: float) -> WearRows:
    """Wear that goes back may be a new part under the old name, which must not pass for slow wear."""
    if not rows.time.size or (rows.time < 0).any():
        return rows
    names = rows.unit or [""] * rows.time.size
    owner = pd.factorize(np.array(names))[0]
    changes = wear.changes_in(owner, rows.time, rows.value, nominal, limit)
    if not changes:
        return rows
    before, at = changes[0].before, changes[0].at
    unit = f"unit {quoted(names[at])}" if names[at] else "the unit"
    text = (
        f"{grid.table.sheet.place}, row {rows.rows[at]}: {unit} "
        f"goes from {rows.value[before]:g} at age {rows.time[before]:g} back to {rows.value[at]:g} at age "
        f"{rows.time[at]:g}{f', and there are {len(changes) - 1:,} more such' * (len(changes) > 1)}. "
        "Was the part changed?"
    )
    lives, ages, starts = wear.apart(owner, rows.time, rows.value, nominal, changes)
    options = choices(
        new_part="It was: the later rows are a new unit's.",
        leave_out=f"It is not known: leave out the {count(int((lives > 0).sum()), 'later measurement')}.",
        same_part="It was not: take the measurements as they stand.",
    )
    answer = grid.interview.ask(Question("changed", text, options, "new-part", lasting=False))
    if answer != "new-part":
        gone = frozenset(names[change.before] for change in changes)
        return replace(rows.only(np.flatnonzero(lives == 0)), gone=gone) if answer == "leave-out" else rows
    units = [
        f"{name} ({life + 1})".strip() if life else name
        for name, life in zip(names, lives.tolist(), strict=True)
    ]
    # A new unit starts where its forerunner did, unless it was measured when new.
    new = [change.at for change in changes if ages[change.at] > 0 and starts[change.at] and nominal is None]
    return WearRows(
        [*units, *(units[at] for at in new)],
        np.append(ages, np.zeros(len(new))),
        np.append(rows.value, starts[new]),
        np.append(rows.rows, rows.rows[new]),
        gone=frozenset(units[change.before] for change in changes),
    )
