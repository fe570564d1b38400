"""Columns that have no field yet. One that looks like a count, an age or the unit is a question."""

from collections.abc import Mapping

import numpy as np

from pipeline.feeds.one_off.columns import Column, Role
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.questions import Choice, choices
from pipeline.stats.arrays import Floats
from pipeline.text import count

_AGES = (Role.TIME, Role.START, Role.END, Role.ENTRY, Role.AFTER, Role.BEFORE)
_SMALL_COUNT = 3


def counts_in(grid: Grid, noun: str, *roles: Role) -> Floats | None:
    """How many of `noun` each row stands for, if a column says. An empty cell is one."""
    column = grid.take(*roles)
    for other in grid.free(*roles, Role.FIGURE):
        figures = np.array(other.profile.figures)
        if not other.profile.holds_whole_numbers or (column and column.coded[1] == other.coded[1]):
            continue
        titled = other.role is not Role.FIGURE or other.words.has("number", "total")
        if titled or (not column and figures.min() <= _SMALL_COUNT and not other.holds_flags):
            total = count(float(np.nansum(np.nan_to_num(grid.numbers(other, True), nan=1.0))), noun)
            rest = (
                f"Go by {column.shown}."
                if column
                else f"It does not: that gives {count(grid.rows.size, noun)}."
            )
            options = [Choice("count", f"It does: that gives {total}."), Choice("unused", rest)]
            text = f"does {other.shown}, say how many {noun}s each row stands for?"
            likely = not column and (titled or figures.min() == 1)
            if grid.ask(f"count-{other.id}", text, options, options[not likely].id) == "count":
                grid.taken.discard(column or other)
                column = grid.use(other)
    return np.nan_to_num(grid.numbers(column, optional=True), nan=1.0) if column else None


def further_ages(
    grid: Grid, ages: Floats, earlier: Mapping[str, str], later: Mapping[str, str]
) -> dict[str, Column]:
    """The columns that a person gives a field. It is one of `earlier` only if none exceeds its row's age.

    Both map the fields still open to what each would mean.
    """
    found: dict[str, Column] = {}
    for column in grid.free(*_AGES, Role.FIGURE):
        if not column.profile.mostly(lambda cell: cell[-1:].isdigit() or cell[:1].isdigit(), 1.0):
            continue
        figures = grid.numbers(column, optional=True)
        below = not (figures > ages).any() and not (figures < 0).any()
        # Without a title to go by, it takes ages of the same size, and some units seen from new.
        alike = below and not (figures > 0).all() and np.nanmax(figures) > np.nanmax(ages) / 10
        if np.array_equal(figures, ages) or (column.role is Role.FIGURE and not (alike and earlier)):
            continue
        fields = {
            name: text for name, text in {**(earlier if below else {}), **later}.items() if name not in found
        }
        options = [*(Choice(*pair) for pair in fields.items()), Choice("unused", "Leave it out.")]
        suggests = {Role.START: "entry", Role.ENTRY: "entry", Role.AFTER: "last-inspection", Role.END: "end"}
        likely = suggests.get(column.role, "")
        spans = column.words.has("gap", "inspection") or not grid.free(Role.EVENT, Role.CENSORED)
        if column.role is Role.START and spans and "last-inspection" in fields:
            likely = "last-inspection"
        text = f"{column.shown}, looks like an age. What is it?"
        answer = grid.ask(f"age-{column.id}", text, options, likely if likely in fields else "unused")
        if answer != "unused":
            found[answer] = column
            grid.use(column)
    return found


def units_in(grid: Grid) -> list[str] | None:
    """By the standard column, else a serial number, else all that name a unit or its place."""
    named = grid.free(Role.UNIT)
    serials = [column for column in named if column.words.has("serial")]
    standard = [column for column in named if column.is_standard]
    # Several units may be listed under one name, such as an aircraft's.
    places = [c for c in grid.free(Role.GROUP) if c.words.has("position") or c.title in ("sheet", "heading")]
    if standard or serials:
        return grid.units([*standard[:1], *serials[:1]])
    chosen = [column for column in (*named, *places) if _repeats(column) or len(named) == 1]
    for column in [] if chosen else filter(_repeats, grid.free(Role.GROUP, Role.FIGURE)):
        names = np.unique(column.texts[column.texts != ""]).size
        if names < 2 or (column.role is Role.FIGURE and not _runs(column)):
            continue
        options = choices(
            unit=f"It does: there are {names:,}.", unused="It does not: all rows are one unit's."
        )
        if grid.ask(f"unit-{column.id}", f"does {column.shown}, name the units?", options) == "unit":
            return grid.units([column])
    return grid.units(chosen)


def _repeats(column: Column) -> bool:
    return bool(np.unique(column.texts).size < column.texts.size)


def _runs(column: Column) -> bool:
    """Whether each of its values fills one run of several rows."""
    codes, cells = column.coded
    return np.count_nonzero(np.diff(codes)) == len(cells) - 1 and 2 * len(cells) <= codes.size
