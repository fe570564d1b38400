"""Which rows are failures, however the file marks that."""

from itertools import chain

import numpy as np

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.one_off.columns import MOST_STATES, Column, Role, is_blank, says_working, state_of, stem
from pipeline.feeds.one_off.grid import Grid
from pipeline.feeds.questions import Choice, choices, slug
from pipeline.feeds.values import looks
from pipeline.stats.arrays import Bools, Floats
from pipeline.text import count

WORKING, FAILED, EARLIER = 0.0, 1.0, -1.0  # the last had failed when it was first looked at
_STATES = {"working": WORKING, "failed": FAILED, "earlier": EARLIER}


def states_in(grid: Grid, ages: Floats, counts: Floats, otherwise: str = "still working") -> Floats | None:
    """None if no column says. `otherwise` is what a row that is no failure stands for."""
    reading = _Reading(grid, ages, counts, otherwise)
    if not (first := grid.take(Role.EVENT, Role.CENSORED)):
        found = chain(
            map(reading.in_words, grid.free(Role.GROUP, Role.OTHER)),
            map(reading.unnamed, grid.free(Role.FIGURE, Role.GROUP)),
        )
        return next((states for states in found if states is not None), None)
    states = reading.states(first)
    for other in grid.free(Role.EVENT, Role.CENSORED):
        states = reading.beside(first, states, other)
    return states


class _Reading:
    def __init__(self, grid: Grid, ages: Floats, counts: Floats, otherwise: str) -> None:
        self.grid, self.ages, self.counts, self.otherwise = grid, np.nan_to_num(ages), counts, otherwise

    def states(self, column: Column) -> Floats:
        codes, cells = column.coded
        flags = column.flags
        # Beside a 2 or a -1, a 1 is a code and no yes.
        coded = any(looks.figure_in(cell) not in (None, 0, 1) for cell in cells)
        strict = stem(column.title) == "event"
        yes = FAILED
        if any(flag is not None for flag in flags) and not (coded and not strict) and not _is_clear(column):
            yes = self._meaning_of_yes(column) or WORKING
        elif column.role is Role.CENSORED:
            yes = WORKING
        found = []
        for place, (cell, flag) in enumerate(zip(cells, flags, strict=True)):
            if flag is not None and (strict or not coded):
                found.append(yes if flag else 1 - yes)
            elif state := state_of(cell):
                found.append(_STATES[state])
            elif (strict and (is_blank(cell) or coded)) or len(cells) > MOST_STATES + 1:
                what = "it is empty" if is_blank(cell) else f"{quoted(cell)} is no status that is known"
                problem = f"{what}. Write 1 or F for a failure, and 0 or S for any other row."
                raise self.grid.refusal(int(np.argmax(codes == place)), column, problem)
            else:
                found.append(np.nan)
        for place in np.flatnonzero(np.isnan(found)).tolist():
            found[place] = self._meaning_of(column, place, found)
        return np.array(found)[codes]

    def in_words(self, column: Column) -> Floats | None:
        """Of remarks, some of which say that a unit did not fail."""
        if not column.profile.holds_text or column.words.has("position", "place"):
            return None
        codes, cells = column.coded
        working = np.array([says_working(cell) for cell in cells])[codes]
        if not working.any() or working.all():
            return None
        options = choices(
            working=f"It does, and the other rows are failures: {self._tally(~working)}.",
            unused="It does not: every row is a failure.",
        )
        text = (
            f"no column says which units failed, but {quoted(column.title)} has "
            f"{quoted(column.cells[np.argmax(working)])} in row {self.grid.rows[np.argmax(working)]}. "
            "Does that mean no failure?"
        )
        if self.grid.ask(f"status-{column.id}", text, options) == "unused":
            return None
        self.grid.use(column)
        return np.where(working, WORKING, FAILED)

    def unnamed(self, column: Column) -> Floats | None:
        """Of a column whose title says nothing, but whose two values may be a status."""
        cells = sorted(set(column.texts.tolist()))
        brief = column.holds_flags or (max(map(len, cells)) < 3 and not column.words.meanings)
        if len(cells) != 2 or not (brief or column.words.has("type", "code", "finding")):
            return None
        marked = {cell: column.texts == cell for cell in reversed(cells)}
        options = [
            Choice(slug(cell) or "empty", f"{_shown(cell)} means failed: {self._tally(rows)}.")
            for cell, rows in marked.items()
        ]
        text = f"no column says which units failed. Does {column.shown}?"
        likelier = options[int(self._seems_working(marked[cells[1]]) is True)].id
        unused = Choice("unused", "It does not: every row is a failure.")
        answer = self.grid.ask(f"status-{column.id}", text, [*options, unused], likelier)
        for option, rows in zip(options, marked.values(), strict=True):
            if answer == option.id:
                self.grid.use(column)
                return np.where(rows, FAILED, WORKING)
        return None

    def beside(self, first: Column, states: Floats, other: Column) -> Floats:
        """A second column that looks like a status is asked about, unless it only repeats the first."""
        codes, cells = other.coded
        yes = WORKING if other.role is Role.CENSORED else FAILED
        by_flag = {True: yes, False: 1 - yes}
        own = np.array(
            [
                by_flag[flag] if flag is not None else _STATES.get(state_of(cell) or "", np.nan)
                for cell, flag in zip(cells, other.flags, strict=True)
            ]
        )[codes]
        differ = ~np.isnan(own) & ((own != WORKING) != (states != WORKING))
        mirrored = differ.all() and not _is_clear(other)
        if not differ.any() or mirrored:
            return states
        readings = {
            "both": np.where(own == WORKING, WORKING, states),
            "unused": states,
            "instead": np.where(np.isnan(own), states, own),
        }
        tally = {name: self._tally(each != WORKING) for name, each in readings.items()}
        options = choices(
            both=f"A row is a failure unless either says otherwise: {tally['both']}.",
            unused=f"Go by {quoted(first.title)}: {tally['unused']}.",
            instead=f"Go by {quoted(other.title)}: {tally['instead']}.",
        )
        text = (
            f"{other.shown}, looks like a status too, and differs from {quoted(first.title)} in row "
            f"{self.grid.rows[np.argmax(differ)]}. Which rows are failures?"
        )
        likelier = "both" if other.words.has("finding") or first.words.has("finding") else "unused"
        answer = self.grid.ask(f"status-{other.id}", text, options, likelier)
        self.grid.use(other if answer != "unused" else None)
        return readings[answer]

    def _meaning_of_yes(self, column: Column) -> float:
        """Programs differ on whether 1 under `Censor` is a failure."""
        yes, no = (
            np.array([flag is each for flag in column.flags])[column.coded[0]] for each in (True, False)
        )
        options = choices(
            failed=f"It marks the failures: {self._tally(yes)}.",
            working=f"It marks the others: {self._tally(no)}.",
        )
        working = self._seems_working(yes)
        working = column.role is Role.CENSORED if working is None else working
        text = f"{column.shown}, may be meant either way. What does 1 or yes mean there?"
        return _STATES[self.grid.ask(f"status-{column.id}", text, options, options[working].id)]

    def _meaning_of(self, column: Column, place: int, others: list[float]) -> float:
        codes, cells = column.coded
        rows, cell = codes == place, plain(cells[place])
        units = count(float(self.counts[rows].sum()), "unit")
        options = choices(
            failed=f"A failure at that age, for {units}.",
            working=f"No failure ({self.otherwise}), for {units}.",
            earlier=self.otherwise == "still working" and f"Found failed at a first inspection, for {units}.",
        )
        working = self._seems_working(rows)
        if working is None:
            working = FAILED in others and (WORKING not in others or is_blank(cell))
        likelier = "earlier" if cell == "-1" and len(options) > 2 else options[working].id
        text = (
            f"what does {_shown(cell)} under {quoted(column.title)} mean? "
            f"It is first in row {self.grid.rows[np.argmax(rows)]}."
        )
        name = "empty" if is_blank(cell) else slug(cell.replace("-", " minus ", cell[0] == "-")) or place + 1
        return _STATES[self.grid.ask(f"status-{column.id}-{name}", text, options, likelier)]

    def _seems_working(self, rows: Bools) -> bool | None:
        """Units that all stop at the greatest age are hardly failures. None if there are no such units."""
        oldest = self.ages == self.ages.max()
        if self.counts[oldest].sum() < 2 or rows[oldest].any() != rows[oldest].all():
            return None
        return bool(rows[oldest].all())

    def _tally(self, failed: Bools) -> str:
        failures, others = float(self.counts[failed].sum()), float(self.counts[~failed].sum())
        return f"{count(failures, 'failure')} and {count(others)} {self.otherwise}"


def _is_clear(column: Column) -> bool:
    """Whether its title says what a 1 means."""
    has = column.words.has
    if has("censor") or (has("failed") and has("censored")):
        return not (has("failed") or column.profile.figures)
    return has("failed", "censored") or column.words.only("status")


def _shown(cell: str) -> str:
    return "an empty cell" if is_blank(cell) else quoted(cell)
