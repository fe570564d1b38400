"""The part that a column may play in an analysis, judged by its values as well as its title."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.feeds.formats.cells import folded, plain, quoted, without_point
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import slug
from pipeline.feeds.values import looks, words
from pipeline.feeds.values.titles import Title, title_of
from pipeline.stats.arrays import Ints
from pipeline.text import listing

Texts = NDArray[np.str_]

MOST_STATES = 8
ENDLESS = {"inf": np.inf, "infinity": np.inf}
_SAMPLE = 2000
_TIMED = ("age", "hours", "time", "minutes", "seconds", "cycles", "flights", "landing", "on_wing", "span")
_NAMING = ("unit", "serial", "tail", "aircraft", "id", "page", "msn")
_GROUPING = ("group", "place", "operator", "fleet", "position", "part", "component", "ata")


class Role(StrEnum):
    """The first ten are also the standard titles."""

    TIME = auto()
    EVENT = auto()
    CENSORED = auto()
    COUNT = auto()
    ENTRY = auto()
    AFTER = auto()
    BEFORE = auto()
    MODE = auto()
    UNIT = auto()
    VALUE = auto()
    START = auto()  # an entry, or the last inspection
    END = auto()
    TALLY = auto()  # figures under `Failures` or `Suspensions`: how many, or at what ages
    GROUP = auto()
    FIGURE = auto()  # numbers under a title that says nothing
    OTHER = auto()


_STANDARD = {role.value: role for role in list(Role)[:10]}


def words_of(title: str) -> Title:
    """`Not cracked` means the units still working, and `futime` is some time."""
    found = title_of(title, "life_titles")
    if found.has("not") and found.has("failed"):
        return replace(found, meanings=found.meanings - {"not", "failed"} | {"censored"})
    if not found.meanings and folded(title).endswith("time"):
        return replace(found, meanings=frozenset(["time"]))
    return found


def stem(title: str) -> str:
    """Without a unit in brackets."""
    return folded(title.replace("[", "(").partition("(")[0])


def state_of(cell: str) -> str | None:
    """`failed`, `working` or `earlier`, if the word says so itself. A removal for no failure is `working`."""
    word = words.bare(cell)
    removal = words.meanings("reason").get(word) or words.meanings("finding").get(word)
    by_removal = {"unscheduled": "failed", "confirmed": "failed", "unknown": None, None: None}
    return words.meanings("life_status").get(word) or by_removal.get(removal, "working")


def says_working(remark: str) -> bool:
    """Whether up to three words in a row say so. A short one counts only where it stands alone."""
    tokens, known = remark.split()[:20], words.meanings("life_status")
    phrases = {words.bare("".join(tokens[at : at + size])) for at in range(len(tokens)) for size in (1, 2, 3)}
    return any(known.get(each) == "working" and len(each) > (4 if tokens[1:] else 1) for each in phrases)


def _flag_of(cell: str) -> bool | None:
    if (figure := looks.figure_in(cell)) is not None:
        return bool(figure) if figure in (0, 1) else None
    word = words.bare(cell)
    if word in words.listed("yes") or word == "t":
        return True
    return False if word in words.listed("no") or word == "f" else None


def is_blank(cell: str) -> bool:
    """Some statistics programs write a star for nothing."""
    return looks.is_empty(cell.strip()) or cell.strip() in ("*", ".")


@dataclass(frozen=True, eq=False)
class Column:
    at: int
    title: str
    cells: NDArray[np.object_]

    @cached_property
    def coded(self) -> tuple[Ints, list[str]]:
        """For each row, its place among the distinct cells."""
        codes, distinct = pd.factorize(self.cells)
        return codes, list(distinct)

    @cached_property
    def texts(self) -> Texts:
        """As names: each in its first spelling, whatever its case."""
        codes, distinct = self.coded
        spelt: dict[str, str] = {}
        texts = ("" if is_blank(cell) else without_point(" ".join(plain(cell).split())) for cell in distinct)
        return np.array([spelt.setdefault(text.casefold(), text[:200]) for text in texts], dtype=str)[codes]

    @cached_property
    def profile(self) -> Profile:
        rows = self.cells[np.unique(np.linspace(0, self.cells.size - 1, _SAMPLE).astype(int))].tolist()
        return Profile(
            self.at,
            self.title,
            [cell.strip("+<>") for cell in rows if not is_blank(cell) and folded(cell) not in ENDLESS],
            rows,
        )

    @property
    def words(self) -> Title:
        return words_of("" if self.is_untitled else self.title)

    @property
    def is_untitled(self) -> bool:
        return bool(re.fullmatch(r"column [A-Z]+", self.title))

    @property
    def id(self) -> str:
        return slug(self.title) or str(self.at + 1)

    @property
    def shown(self) -> str:
        examples = listing([quoted(cell) for cell in self.profile.examples]) or "nothing"
        return f"{quoted(self.title)}, which has {examples}"

    @property
    def is_standard(self) -> bool:
        return stem(self.title) in _STANDARD

    @property
    def is_empty(self) -> bool:
        return not self.profile.cells and all(map(is_blank, self.coded[1]))

    @cached_property
    def flags(self) -> list[bool | None]:
        """Yes or no for each distinct cell. F and S are false and sí only beside a T or an N."""
        cells = self.coded[1]
        lettered = any(words.bare(cell) in ("t", "n") for cell in cells)
        return [_flag_of(cell) if lettered or not state_of(cell) else None for cell in cells]

    @property
    def holds_flags(self) -> bool:
        if not 0 < len(self.profile.distinct) <= MOST_STATES:
            return False
        return all(flag is not None or is_blank(c) for c, flag in zip(self.coded[1], self.flags, strict=True))

    @property
    def counts_rows(self) -> bool:
        """Whether it runs 1, 2, 3, perhaps afresh for each unit."""
        figures = np.array(self.profile.figures)
        labelled = self.words.meanings or (self.is_untitled and not self.at)
        steps = (np.diff(figures) == 1) | (figures[1:] == 1)
        return bool(
            figures.size > (2 if labelled else 5) and steps.all() and (np.diff(figures) == 1).mean() > 0.6
        )

    @cached_property
    def role(self) -> Role:
        has, few = self.words.has, len(self.profile.distinct) <= MOST_STATES
        if self.is_standard:
            return _STANDARD[stem(self.title)]
        if self.is_empty or has("derived") or (self.profile.holds_dates and not has(*_TIMED[1:-1])):
            return Role.OTHER
        flagged = self.holds_flags and not has("count", "number", *_NAMING, *_GROUPING)
        if flagged and has("censored", "censor", "failed", "status"):
            return Role.CENSORED if has("censored", "censor") else Role.EVENT
        if self.profile.holds_numbers or not self.profile.cells:
            return self._of_figures(few)
        if has("mode"):
            return Role.MODE
        states = {state_of(cell) for cell in self.profile.distinct}
        said = self.profile.mostly(state_of, 0.9) and not has(*_NAMING, *_GROUPING, "description", "remarks")
        if said and ((len(states) > 1 and "failed" in states) or has("finding", "reason", "type")):
            return Role.EVENT
        if has("censored", "censor") or (has("failed", "status", "reason") and few):
            return Role.CENSORED if has("censored", "censor") else Role.EVENT
        if has(*_NAMING) and not has("type", "fleet"):
            return Role.UNIT
        if self.words.only(*_TIMED) and not has("span"):
            return Role.TIME  # its cells are refused by their row
        return Role.OTHER if has("description", "remarks", "date") else Role.GROUP

    def _of_figures(self, few: bool) -> Role:
        has = self.words.has
        timed, outcome = has(*_TIMED), has("failed", "censored")
        if has("entry", "inspected"):
            return Role.ENTRY if has("entry") else Role.AFTER
        if has("lower", "upper"):
            return Role.AFTER if has("lower") else Role.BEFORE
        if has("value"):
            return Role.VALUE
        if has("opening", "from") and not has("on_wing", "failed"):
            return Role.START
        if self.words.only("closing", "to", "gap", "inspection", *_TIMED) and has("closing", "to"):
            return Role.END
        if timed or has("gap"):
            return Role.TIME
        if has("mode"):
            return Role.MODE
        if outcome and not self.counts_rows and not has("status", "id", "code"):
            return Role.TALLY
        if has("count") or (has("number", "total") and has("status")):
            return Role.COUNT
        if has("status", "censor") or (outcome and has("code")):
            return (Role.CENSORED if has("censor", "censored") else Role.EVENT) if few else Role.FIGURE
        if has(*_NAMING, *_GROUPING):
            return Role.UNIT if has(*_NAMING) else Role.GROUP
        return Role.OTHER if has("other", "date", "year") or self.counts_rows else Role.FIGURE
