"""Chronic defects: a theme that comes back on one aircraft on more days than chance explains.

A theme is a word, an ATA code, or being worded like one report. Each new report ends a run of each of
its themes. The run's earlier days are held against the theme's days in the rest of the fleet's log, by a
binomial test on the flying that each had. A stock phrase is common everywhere, so it makes no run stand out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy import special

from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.repeats.links import DAYS, earlier_pairs, in_batches, merged
from pipeline.stats.repeats.words import Reports

LOOKS_BACK = 120  # days, for the longest run
_SHORTEST_RUN = 14  # days; reports on the days after a fault are its troubleshooting, and no surprise
_MOST_DAYS = 16
# Runs as striking as a chronic one that chance may give an aircraft in a year, counting every theme that is
# tried. Many of those are one run, so fewer aircraft are named; benchmarks/airline.py measures how many.
_BY_CHANCE = 0.025
_COSINES = (0.1, 0.18, 0.3, 0.45)
_WORTH_COMPARING = 0.05  # a report is compared word by word if one of its terms is at least this striking
_SAMPLE = 500
# If most of the fleet has the fault, no aircraft runs at twice the rate of the others in the same days.
_TIMES_THE_OTHERS, _SHARED_RISK = 2.0, 0.1
_WHOLE_FLEET = 0.9  # of its flying
_ASSUMED_DAYS = 3
_BELONGS, _BELONGS_DAYS = 0.3, 30


@dataclass(frozen=True)
class Defect:
    rows: frozenset[int]
    since: int  # the first day on which it could be known
    whole_fleet: bool  # its aircraft is all the fleet there is, so the fault is the fleet's too


def chronic_defects(
    reports: Reports, first_day: int, last_day: int, flying: Floats, least: int = 3
) -> list[Defect]:
    """The defects that reports from `first_day` to `last_day` show to be chronic, on `least` days or more.

    `reports` end on `last_day` and reach back far enough to show what is usual. `flying` is each aircraft's
    share of the fleet's recent flying.
    """
    if not ((reports.day >= first_day) & (reports.aircraft >= 0)).any() or not reports.terms.nnz:
        return []
    log = _Log(reports, last_day, flying, max(least, 3) - 1)
    anchors, terms, chance = log.runs_of_terms(first_day)
    striking = log.by_chance(anchors, chance) < _BY_CHANCE
    themes = chain(
        zip(anchors[striking].tolist(), map(log.with_term, terms[striking]), strict=True),
        log.striking_wordings(np.unique(anchors[chance < _WORTH_COMPARING])),
    )
    ends: set[int] = set()

    def runs() -> Iterator[set[int]]:
        for row, theme in themes:
            if run := log.run(row, theme):
                ends.add(row)
                yield run

    defects = []
    for rows in map(frozenset, merged(runs())):
        first = min(rows & ends)
        whole_fleet = bool(flying[reports.aircraft[first]] >= _WHOLE_FLEET)
        defects.append(Defect(rows | log.belonging(rows), int(reports.day[first]), whole_fleet))
    return sorted(defects, key=lambda defect: min(defect.rows))


@dataclass(frozen=True)
class _Log:
    reports: Reports
    last_day: int
    flying: Floats
    fewest: int  # earlier days in a run

    @cached_property
    def _days(self) -> int:
        return self.last_day + 1 - int(self.reports.day[0])

    @cached_property
    def _busy_days(self) -> Floats:
        """For each aircraft, the recent days on which it had any report."""
        recent = (self.reports.day > self.last_day - LOOKS_BACK) & (self.reports.aircraft >= 0)
        places = np.unique((self.reports.aircraft * DAYS + self.reports.day)[recent])
        return np.bincount(places // DAYS, minlength=len(self.flying)).astype(float)

    @cached_property
    def _terms(self) -> tuple[Ints, Ints]:
        terms = self.reports.terms
        return np.repeat(np.arange(terms.shape[0]), np.diff(terms.indptr)), terms.indices.astype(np.int64)

    def with_term(self, term: int) -> Bools:
        rows, terms = self._terms
        return np.bincount(rows[terms == term], minlength=len(self.reports.day)) > 0

    def chance(self, anchor: Ints, days: Ints, span: Ints, elsewhere: Floats) -> Floats:
        """Of so many earlier `days` within `span`, for a theme with `elsewhere` days outside the run."""
        aircraft = self.reports.aircraft[anchor]
        share, busy = self.flying[aircraft], self._busy_days
        # An aircraft whose crews report more of everything has more of any theme.
        rate = (busy[aircraft] - days - 1 + _ASSUMED_DAYS) / (share * busy.sum() + _ASSUMED_DAYS)
        own = share * np.maximum(span, _SHORTEST_RUN) * np.maximum(rate, 1)
        rest = np.maximum(self._days - share * min(LOOKS_BACK, self._days), 1e-9)
        return np.where(
            days >= self.fewest, special.betainc(np.maximum(days, 1), elsewhere + 1, own / (own + rest)), 1.0
        )

    def by_chance(self, anchor: Ints, chance: Floats) -> Floats:
        """How many runs as striking chance gives the anchor's aircraft in a year."""
        yearly = self._busy_days[self.reports.aircraft[anchor]] * 365 / min(LOOKS_BACK, self._days)
        return np.asarray(chance * yearly * (np.diff(self.reports.terms.indptr)[anchor] + len(_COSINES)))

    def runs_of_terms(self, first_day: int) -> tuple[Ints, Ints, Floats]:
        """For each term of each new report: the report, the term, and the chance of its most striking run."""
        (rows, terms), fleet = self._terms, len(self.flying) + 1
        places = (terms * fleet + self.reports.aircraft[rows] + 1) * DAYS + self.reports.day[rows]
        places, entry = np.unique(places, return_index=True)
        rows, terms = rows[entry], terms[entry]
        at = np.flatnonzero((self.reports.day[rows] >= first_day) & (self.reports.aircraft[rows] >= 0))
        start = np.searchsorted(places, places[at] - LOOKS_BACK)
        at, start = at[at - start >= self.fewest], start[at - start >= self.fewest]
        own = np.searchsorted(places, (places[at] // DAYS + 1) * DAYS) - start
        elsewhere, chance = (np.bincount(terms)[terms[at]] - own).astype(float), np.ones(len(at))
        for days in range(self.fewest, min(int((at - start).max(initial=0)), _MOST_DAYS) + 1):
            long = np.flatnonzero(at - start >= days)
            span = places[at[long]] - places[at[long] - days] + 1
            found = self.chance(rows[at[long]], np.full(len(long), days), span, elsewhere[long])
            chance[long] = np.minimum(chance[long], found)
        return rows[at], terms[at], chance

    def striking_wordings(self, anchors: Ints) -> Iterator[tuple[int, Bools]]:
        """Themes of being worded like an anchor. A sample of the log picks those worth an exact count."""
        reports, size = self.reports, len(self.reports.day)
        sample = np.unique(np.linspace(0, size - 1, _SAMPLE).astype(np.int64))
        for some in in_batches(reports, anchors, LOOKS_BACK) if len(anchors) else ():
            later, earlier, cosine = earlier_pairs(reports, some, LOOKS_BACK)
            others = (reports.vectors[some] @ reports.vectors[sample].T).toarray().round(9)
            others[reports.aircraft[some, None] == reports.aircraft[sample]] = 0
            for least in _COSINES:
                spans = np.unique((later * DAYS + reports.day[later] - reports.day[earlier])[cosine >= least])
                anchor = spans // DAYS
                days = np.arange(len(spans)) - np.searchsorted(anchor, anchor) + 1
                elsewhere = (others >= least).sum(axis=1)[np.searchsorted(some, anchor)] * size / len(sample)
                chance = self.chance(anchor, days, spans % DAYS + 1, elsewhere * 0.7)
                for row in np.unique(anchor[self.by_chance(anchor, chance) < _BY_CHANCE]).tolist():
                    yield row, self._cosines([row]) >= least

    def run(self, anchor: int, theme: Bools) -> set[int] | None:
        """The theme's most striking run that ends with the anchor, if it is chronic."""
        reports, aircraft, today = self.reports, self.reports.aircraft[anchor], self.reports.day[anchor]
        own = theme & (reports.aircraft == aircraft) & (reports.day >= today - LOOKS_BACK)
        others = np.unique((reports.aircraft * DAYS + reports.day)[theme & ~own]) % DAYS
        spans = today + 1 - np.unique(reports.day[own & (reports.day < today)])[::-1]
        days, rows = np.arange(1, len(spans) + 1), np.full(len(spans), anchor)
        score = self.by_chance(rows, self.chance(rows, days, spans, np.array([float(len(others))])))
        if not len(spans) or score.min() >= _BY_CHANCE:
            return None
        best, share = int(score.argmin()), float(self.flying[aircraft])
        began = today + 1 - spans[best]
        # The run was picked for being dense, so the aircraft must stand out in the weeks around it too.
        around = len(np.unique(reports.day[own & (reports.day >= began - _BELONGS_DAYS)])) - 1
        elsewhere = ((others >= began) & (others <= today)).sum(), (others >= began - _BELONGS_DAYS).sum()
        high = _TIMES_THE_OTHERS * share / (_TIMES_THE_OTHERS * share + 1 - share)
        shared = special.betainc([days[best], around], np.add(elsewhere, 1), high)
        if share < _WHOLE_FLEET and shared.max() >= _SHARED_RISK:
            return None
        return set(np.flatnonzero(own & (reports.day >= began) & (reports.day <= today)).tolist())

    def belonging(self, rows: frozenset[int]) -> set[int]:
        """The aircraft's other reports around those days that are worded like them."""
        reports, first = self.reports, min(rows)
        near = (reports.aircraft == reports.aircraft[first]) & (
            reports.day >= reports.day[first] - _BELONGS_DAYS
        )
        return set(np.flatnonzero(near & (self._cosines(sorted(rows)) >= _BELONGS)).tolist())

    def _cosines(self, rows: list[int]) -> Floats:
        """Of every report with these together."""
        centre = self.reports.vectors[rows].sum(axis=0)
        return np.asarray(self.reports.vectors @ (centre / np.linalg.norm(centre))).round(9)
