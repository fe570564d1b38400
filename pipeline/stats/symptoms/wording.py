"""Reports as words, and whether a word that rises is only a new way of writing the same old reports."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import sparse

from pipeline.coding import factorized
from pipeline.stats.arrays import Bools, Floats
from pipeline.stats.repeats.words import STOCK_STEMS, stem

_TOKEN = re.compile(r"\w*\d\w*|[^\W_]+")
_EDGE = ("", "")
_MOST_READ = 300  # of a word's reports, to see what stands beside it


@dataclass(frozen=True)
class Texts:
    """`terms` has a row for each report and a column for each of `words`, which are stems."""

    tokens: list[tuple[str, ...]]  # of each report, between edges; anything with a digit is #
    words: list[str]
    terms: sparse.csc_array

    @classmethod
    def of(cls, descriptions: Sequence[str]) -> Self:
        at, different = factorized(np.array(descriptions, dtype=object))
        tokens = list(map(_tokens, different))
        words = sorted(each for each in set[str]().union(*tokens) if len(each) > 2)
        column = {word: number for number, word in enumerate(words)}
        rows = [[column[each] for each in set(own) if each in column] for own in tokens]
        ends = np.cumsum([0, *map(len, rows)])
        columns = np.array([each for row in rows for each in row], dtype=np.int64)
        terms = sparse.csr_array((np.ones(len(columns)), columns, ends), (len(rows), len(words)))
        return cls([tokens[each] for each in at], words, sparse.csc_array(terms[at]))

    @cached_property
    def telling(self) -> Bools:
        """The words that may name a fault."""
        return np.array([each not in STOCK_STEMS for each in self.words], dtype=bool)

    def holding(self, word: int) -> Bools:
        return np.asarray(self.terms[:, [word]].toarray()[:, 0] > 0)

    def is_stock_phrase(self, word: int, recent: Bools, excess: float, risen: Bools) -> bool:
        """It stands in set phrases, within reports of a sort that is no commoner than before.

        Their sort is told from their other words, without those that have `risen` themselves.
        """
        rows = np.flatnonzero(self.holding(word) & recent)
        phrases = [
            {each[at : at + 3] for each in self._around(row, word) for at in range(3)}
            for row in rows.tolist()
        ]
        seen = Counter(phrase for own in phrases for phrase in own)
        phrased = rows[[any(seen[each] >= max(3, excess / 4) for each in own) for own in phrases]]
        if len(phrased) < 0.7 * excess:
            return False
        weights = self._weights * ~risen * (self.terms[phrased].sum(axis=0) < 0.7 * len(phrased))
        rest = self.terms @ (weights > 0)
        if np.median(rest[phrased]) < np.median(rest) / 2:  # the phrase is the report
            return False
        vectors = sparse.csr_array(self.terms * weights)
        vectors = sparse.csr_array(vectors / np.sqrt((vectors**2).sum(axis=1)).clip(1e-9)[:, None])
        likeness = vectors @ vectors[phrased].sum(axis=0)
        likeness[phrased] = (likeness[phrased] - 1) * len(phrased) / (len(phrased) - 1)
        alike = likeness >= np.median(likeness[phrased])
        observed, expected = alike[recent].sum(), alike[~recent].mean() * recent.sum()
        return bool(observed < 2 * expected + 3 * np.sqrt(expected))

    def replaces(self, word: int, recent: Bools, excess: float) -> bool:
        """Its neighbours were another word's. The less that word has fallen, the closer they must fit."""
        expected = (self.terms.T @ ~recent) * recent.sum() / (~recent).sum()
        fall, own = (expected - self.terms.T @ recent) / excess, self._neighbours(word, recent)
        for at in np.flatnonzero((expected >= excess / 2) & (fall > 0)).tolist():
            other = self._neighbours(at, ~recent)
            ratios = np.array([other.get(each, 0) / self._shares[each[1]] for each in own])
            if np.average(np.log(0.3 + 0.7 * ratios), weights=list(own.values())) > max(1 - fall[at], 0):
                return True
        return False

    @cached_property
    def _shares(self) -> dict[str, float]:
        seen = Counter(token for own in self.tokens for token in own)
        total = seen.total()
        return {token: count / total for token, count in seen.items()}

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(np.log((len(self.tokens) + 1) / self.terms.sum(axis=0)) * self.telling)

    def _around(self, row: int, word: int) -> Iterator[tuple[str, ...]]:
        tokens, wanted = self.tokens[row], self.words[word]
        return (tokens[at - 2 : at + 3] for at, each in enumerate(tokens) if each == wanted)

    def _neighbours(self, word: int, among: Bools) -> dict[tuple[int, str], float]:
        """For the two places before it and the two after, how often each word stands there."""
        rows = np.flatnonzero(self.holding(word) & among)[-_MOST_READ:]
        places = [each for row in rows for each in self._around(row, word)]
        seen = Counter((side, each[side]) for each in places for side in (0, 1, 3, 4))
        return {each: count / len(places) for each, count in seen.items()}


@lru_cache(maxsize=10_000)  # each review reads much the same reports again
def _tokens(text: str) -> tuple[str, ...]:
    return (
        *_EDGE,
        *(stem(each) if each.isalpha() else "#" for each in _TOKEN.findall(text.casefold())),
        *_EDGE,
    )
