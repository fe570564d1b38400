"""A file of lives: ages at failure and of units still working, or what inspections found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.one_off.columns import ENDLESS, Column, Role, Texts, state_of
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.one_off.leftovers import counts_in, further_ages
from pipeline.feeds.one_off.opening import OneOff, opened
from pipeline.feeds.one_off.states import EARLIER, FAILED, WORKING, states_in
from pipeline.feeds.questions import choices
from pipeline.feeds.values import words
from pipeline.stats.arrays import Floats, Ints
from pipeline.text import count

_MISSING = "Give the ages a column time, or for inspections the columns after and before."
_ENTRY = {"entry": "The age from which a failure would have been recorded."}
_INSPECTED = {"last-inspection": "The age at which a unit was last seen working, before it was found failed."}
_MOST_GROUPS = 50


@dataclass(frozen=True)
class LifeRows:
    """The arguments of `lives_from`, with each life's place in the grid and its row in the file.

    `groups` are the columns that might divide the units; under `by`, only that one.
    `only_removals`: the file lists units that came off, and none that is still fitted.
    """

    place: Ints
    time: Floats
    event: Floats
    count: Floats
    after: Floats
    entry: Floats = field(default_factory=lambda: np.zeros(0))
    rows: Sequence[int] = ()
    modes: Texts | None = None
    groups: Mapping[str, Texts] = field(default_factory=dict)
    only_removals: bool = False
    notes: Sequence[str] = ()


def read_lives(file: OneOff, by: str | None = None) -> LifeRows:
    with opened(file, f"no row is a header with figures below it. {_MISSING}") as grid:
        group = grid.use(grid.named(by) if by else None)
        mode, entry = grid.take(Role.MODE), grid.take(Role.ENTRY)
        lives = _inspections(grid) or _side_by_side(grid)
        if lives is None:
            lives, entry = _by_age(grid, mode, entry)
        else:
            ages = np.zeros(grid.rows.size)
            np.fmax.at(ages, lives.place, lives.time)
            entry = further_ages(grid, ages, {} if entry else _ENTRY, {}).get("entry", entry)
        entries = np.nan_to_num(grid.numbers(entry, optional=True)) if entry else np.zeros(grid.rows.size)
        groups = [group] if group else [c for c in grid.free(Role.GROUP, Role.UNIT) if _divides(c)]
        grid.taken.update(groups)
        grid.name_the_rest()
    return replace(
        lives,
        entry=entries[lives.place],
        rows=grid.rows[lives.place].tolist(),
        modes=mode.texts[lives.place] if mode else None,
        groups={column.title: column.texts[lives.place] for column in groups},
        notes=grid.notes,
    )


def _divides(column: Column) -> bool:
    names = np.unique(column.texts).size
    return 1 < names <= min(_MOST_GROUPS, column.texts.size / 2)


def _by_age(grid: Grid, mode: Column | None, entry: Column | None) -> tuple[LifeRows, Column | None]:
    """A row has an age, and its units all failed or all did not, unless it counts both."""
    column = grid.take(Role.TIME, Role.END, Role.BEFORE)
    column = column or grid.choose("age", grid.free(Role.FIGURE, Role.VALUE, Role.TALLY), _MISSING)
    inspected = grid.take(Role.AFTER)
    earlier = {**({} if entry else _ENTRY), **({} if inspected else _INSPECTED)}
    more = further_ages(
        grid, _ages(grid, column), earlier, {"age": f"The age, in place of {quoted(column.title)}."}
    )
    if "age" in more:
        grid.taken.discard(column)
    column, inspected = more.get("age", column), more.get("last-inspection", inspected)
    time, size = _ages(grid, column), grid.rows.size
    after = grid.numbers(inspected, optional=True) if inspected else np.full(size, np.nan)
    if lives := _tallies(grid, time, after):
        return lives, more.get("entry", entry)

    counts = counts_in(grid, "unit", Role.COUNT, Role.TALLY)
    counts = np.ones(size) if counts is None else counts
    states = states_in(grid, time, counts)
    if (signs := _signs(column)).any():
        states = np.where(
            signs == 0, FAILED if states is None else states, np.where(signs > 0, WORKING, EARLIER)
        )
    elif states is None and (states := _by_mode(grid, mode, counts)) is None:
        grid.notes.append("There is no column event, so every row is taken as a failure.")
        states = np.ones(size)
    after = np.where(states == EARLIER, 0.0, after)
    lives = LifeRows(np.arange(size), time, (states != WORKING) * 1.0, counts, after)
    return replace(lives, only_removals=_lists_removals(grid, lives)), more.get("entry", entry)


def _ages(grid: Grid, column: Column) -> Floats:
    return grid.numbers(column, tidy=lambda cell: cell.strip().lstrip("<>").rstrip("+"))


def _signs(column: Column) -> Ints:
    """1 for an age written as `900+` or `>900`, and -1 for `<900`."""
    codes, cells = column.coded
    signs = [(cell[:1] == ">" or cell[-1:] == "+") - (cell[:1] == "<") for cell in map(str.strip, cells)]
    return np.array(signs, dtype=np.int64)[codes]


def _by_mode(grid: Grid, mode: Column | None, counts: Floats) -> Floats | None:
    """Without a status, the column of modes may say which units did not fail."""
    if not mode or mode.is_empty:
        return None
    names = np.unique(mode.texts).tolist()
    working = np.isin(mode.texts, [name for name in names if state_of(name) == "working"])
    if (blank := np.isin(mode.texts, ["", "0"])).any():
        units = count(float(counts[blank].sum()), "unit")
        options = choices(working="They are still working.", failed="They failed, in a mode not known.")
        text = f"no column says which units failed. What of the {units} with no {quoted(mode.title)}?"
        working |= blank & (grid.ask("no-mode", text, options) == "working")
    return np.where(working, WORKING, FAILED) if (working | blank).any() else None


def _lists_removals(grid: Grid, lives: LifeRows) -> bool:
    """Whether its titles speak of removals, and every row is a failure or has the reason for its removal."""
    if not any(column.words.has("removed", "on_wing", "off") for column in grid.columns):
        return False
    reasons = words.meanings("reason")
    given = ({reasons.get(words.bare(cell)) for cell in column.profile.distinct} for column in grid.taken)
    return bool(lives.event.all()) or any(each == {"scheduled", "unscheduled"} for each in given)


def _tallies(grid: Grid, time: Floats, after: Floats) -> LifeRows | None:
    """A row that says how many failed at its age, and how many did not or were looked at."""
    counted = [c for c in grid.free(Role.TALLY, Role.EVENT, Role.CENSORED) if c.profile.holds_numbers]
    failed = next((c for c in counted if c.words.has("failed") and not c.words.has("censored")), None)
    working = next((c for c in counted if c.words.has("censored") and not c.words.has("failed")), None)
    if not failed or not (working or (failed.role is Role.TALLY and grid.free(Role.COUNT))):
        return None
    failures = np.nan_to_num(grid.numbers(failed, optional=True))
    if working:
        others = np.nan_to_num(grid.numbers(working, optional=True))
        if Role.TALLY not in (failed.role, working.role) and (failures + others == 1).all():
            return None
    else:
        working = grid.free(Role.COUNT)[0]
        others = grid.numbers(working) - failures
        if (others < 0).any():
            problem = (
                f"it exceeds {quoted(working.title)}. Give the units that did not fail a column suspended."
            )
            raise grid.refusal(int(np.argmax(others < 0)), failed, problem)
        options = choices(
            inspected="Units inspected once, at that age, of which so many were found failed.",
            ended="Units whose record ends at that age, of which so many failed just then.",
            at_risk=(np.diff(others + failures) <= -failures[:-1]).all()
            and "Units that reached that age, which are counted again in the next row if they went on.",
        )
        text = f"{quoted(failed.title)} counts failures. What does {working.shown}, count?"
        answer = grid.ask(f"count-{working.id}", text, options, options[-1 if len(options) > 2 else 0].id)
        after = np.where(np.isnan(after) & (answer == "inspected"), 0.0, after)
        others -= np.append((others + failures)[1:], 0) * (answer == "at-risk")
    grid.taken.update((failed, working))
    counts = np.concatenate((failures, others))
    kept = np.flatnonzero(counts)
    place = kept % time.size
    return LifeRows(place, time[place], (kept < time.size).astype(float), counts[kept], after[place])


def _side_by_side(grid: Grid) -> LifeRows | None:
    """The ages of failures in one column, and those of the units still working in another."""
    ages = grid.free(Role.TIME) or grid.free(Role.TALLY)
    failed = [c for c in ages if c.words.has("failed") and not c.words.has("censored")]
    working = [c for c in ages if c.words.has("censored") and not c.words.has("failed")]
    if not (len(failed) == len(working) == 1):
        return None
    grid.taken.update((*failed, *working))
    time = np.concatenate([grid.numbers(column, optional=True) for column in (*failed, *working)])
    kept, size = np.flatnonzero(~np.isnan(time)), grid.rows.size
    counts = counts_in(grid, "unit", Role.COUNT)
    counts = np.ones(kept.size) if counts is None else counts[kept % size]
    return LifeRows(kept % size, time[kept], (kept < size).astype(float), counts, np.full(kept.size, np.nan))


def _inspections(grid: Grid) -> LifeRows | None:
    """Failed between two ages. With no second it still works, and with no first it had failed already."""
    first, second = grid.free(Role.AFTER, Role.START)[:1], grid.free(Role.BEFORE, Role.END)[:1]
    if not (first and second) or any(column.is_standard for column in grid.free(Role.TIME)):
        return None
    after, before = grid.numbers(first[0], optional=True), grid.numbers(second[0], True, ENDLESS)
    stated = grid.free(Role.EVENT, Role.CENSORED, Role.TALLY)
    if np.isfinite(before).all() and (stated or first[0].role is Role.START):
        return None
    grid.taken.update((*first, *second))
    if (empty := np.isnan(after) & ~np.isfinite(before)).any():
        raise InputError(
            f"{grid.table.sheet.place}, row {grid.rows[np.argmax(empty)]}: both {quoted(first[0].title)} and "
            f"{quoted(second[0].title)} are empty. Fill one in or remove the row."
        )
    counts, failed = counts_in(grid, "unit", Role.COUNT, Role.TALLY), np.isfinite(before)
    counts = np.ones(failed.size) if counts is None else counts
    time = np.where(failed, before, after)
    if grid.free(Role.EVENT, Role.CENSORED) and (after == before).any():
        # Some programs write a unit that is still working with both ages the same.
        states = states_in(grid, time, counts)
        failed &= (after != before) | (states != WORKING)
    return LifeRows(np.arange(time.size), time, failed * 1.0, counts, np.nan_to_num(after))
