"""Reports as terms: the words of each description that can name a fault, and its ATA code."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from scipy import sparse

from pipeline.stats.arrays import Ints

_WORD = re.compile(r"(?<!\w)[^\W\d_]{3,}(?!\w)")
_ENDING = re.compile(r"(?<=...)(?:ing|ed|es|(?<!s)s|e)$")
# What any report may say, whatever is wrong. In other languages, such words are too common to weigh.
_STOCK = """
    the and was were has have had been are not for with from per due that this but all also after before
    during while when upon into out off again then than still now its any one two three both found noted
    reported report crew pilot captain maintenance mechanic engineer aircraft airplane flight replace
    replacement remove install reinstall change renew repair rectify adjust clean inspect inspection check
    test tested retest operational operation ops functional satisfactory satis serviceable unserviceable
    inoperative inop good okay normal carried carry perform accomplish complete done reset troubleshoot
    troubleshot troubleshooting fault faulty defect defective fail failure nff nil further action required
    require iaw amm fim tsm srm mel ref reference task card work order item defer deferral open close
    monitor monitoring return release service accordance limit within unit assembly assy part new system
    left right number ground grounded supplemental submit will could would duplicate confirm unable
    intermittent caution warning message see does did
"""


@dataclass(frozen=True)
class Reports:
    """In the order of their days. An aircraft is a number from 0, or −1 where a report names none."""

    aircraft: Ints
    day: Ints
    section: Ints  # −1 for none
    terms: sparse.csr_array  # 1 where a report has a term

    def between(self, start: int, stop: int) -> "Reports":
        own = slice(start, stop)
        return Reports(self.aircraft[own], self.day[own], self.section[own], self.terms[own])

    @cached_property
    def vectors(self) -> sparse.csr_array:
        """TF-IDF of length 1, so that the product of two reports is their cosine."""
        size, terms = self.terms.shape[0], self.terms
        weights = np.log((size + 1) / np.bincount(terms.indices).clip(0.5))[terms.indices]
        rows = np.repeat(np.arange(size), np.diff(terms.indptr))
        lengths = np.sqrt(np.bincount(rows, weights**2, size))
        return sparse.csr_array((weights / lengths[rows], terms.indices, terms.indptr), shape=terms.shape)


def reports_of(aircraft: Ints, day: Ints, codes: Sequence[str], descriptions: Sequence[str]) -> Reports:
    """`codes` are sections, `32-42`, or else chapters or empty."""
    vocabulary: dict[str, int] = {}

    def matrix(texts: Sequence[str], are_codes: bool) -> tuple[Ints, list[list[int]]]:
        at, different = pd.factorize(np.array(texts, dtype=object))
        found = ([text] * bool(text) if are_codes else _stems(text) for text in different)
        return at, [[vocabulary.setdefault(term, len(vocabulary)) for term in terms] for terms in found]

    def table(at: Ints, rows: list[list[int]]) -> sparse.csr_array:
        columns = np.array([term for row in rows for term in row], dtype=np.int64)
        ends = np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((np.ones(len(columns)), columns, ends), (len(rows), len(vocabulary) + 1))[at]

    coded, worded = matrix(codes, are_codes=True), matrix(descriptions, are_codes=False)
    section = np.where([len(code) > 2 for code in codes], coded[0], -1)
    return Reports(aircraft, day, section, sparse.csr_array(table(*coded) + table(*worded)))


def telling_words(descriptions: Iterable[str], most: int = 6) -> list[str]:
    """The words that most of some reports share, as they were first written."""
    spelt: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for text in descriptions:
        counts.update(_stems(text))
        for word in _WORD.findall(text.casefold()):
            spelt.setdefault(stem(word), word)
    return [spelt[each] for each, count in counts.most_common(most) if count > 1]


def _stems(text: str) -> list[str]:
    stems = dict.fromkeys(map(stem, _WORD.findall(text.casefold())))
    return [each for each in stems if each not in STOCK_STEMS]


@lru_cache(maxsize=50_000)
def stem(word: str) -> str:
    """Enough for `trips`, `tripped` and `tripping` to be one word."""
    return re.sub(r"(?<=..)(.)\1$", r"\1", _ENDING.sub("", word))


STOCK_STEMS = frozenset(map(stem, _STOCK.split()))
