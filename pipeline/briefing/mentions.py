"""Finding names in text, however they are spelled: `SP-EQA`, `speqa`, `SP EQA`; `Łódź Air`, `LodzAir`."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

_UNSPACED = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"  # scripts in which words run together
_RUN = re.compile(rf"[{_UNSPACED}]|\d+|[^\W\d_{_UNSPACED}]+")
_DATE = re.compile(r"(?<![\w-])(?:19|20)\d\d-(?:0[1-9]|1[0-2]|Q[1-4])(?:-[0-3]\d)?(?![\w-])")
_BEFORE_A_NUMBER = re.compile(r"(?i)(?:\b(?:s/?n|serial|unit|tail|aircraft|a/c|ship|no|nr|number)|#)\W{0,3}$")
_STROKED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae"})
_LONGEST_GAP = 3  # between the pieces of one name
_LONGEST_ENDING = 3  # of a plural, or a case of the name in another language
# fmt: off
_SHORT_WORDS = frozenset((
    "add", "aft", "air", "all", "and", "any", "are", "arm", "bay", "box", "but", "can", "cap", "day", "dry",
    "due", "end", "fan", "fit", "fix", "for", "gap", "had", "has", "hot", "ice", "its", "jet", "leg", "log",
    "low", "new", "not", "nut", "off", "oil", "old", "one", "out", "per", "pin", "red", "rod", "run", "see",
    "set", "six", "ten", "the", "top", "two", "use", "was",
))
# fmt: on


def folded(name: str) -> str:
    """Letters and digits alone, in one case and without accents: what a name's spellings have in common."""
    letters = unicodedata.normalize("NFKD", name).casefold().translate(_STROKED)
    return "".join(filter(str.isalnum, letters))


@dataclass(frozen=True)
class Mentions:
    """`stand_ins` is keyed by folded names. None keeps a name, so that a shorter one inside it stays too."""

    stand_ins: Mapping[str, str | None]

    def replaced(self, text: str, ours: bool = False) -> str:
        """In a sentence of `ours`, a bare number is a figure, and a word in small letters is no name."""
        whole = "".join(c for c in unicodedata.normalize("NFC", text) if unicodedata.category(c) != "Cf")
        pieces, done = [], 0
        for start, end, stand_in in self._found(whole, ours):
            pieces += [whole[done:start], stand_in]
            done = end
        return "".join([*pieces, whole[done:]]) if pieces else text

    def _found(self, text: str, ours: bool) -> Iterator[tuple[int, int, str]]:
        dates = [found.span() for found in _DATE.finditer(text)]
        words = [(start, end, folded(text[start:end])) for start, end in _words(text)]
        done = 0
        for at, (start, _, _) in enumerate(words):
            if start < done:
                continue
            for end, key in reversed(list(self._names_from(words, at))):
                in_a_date = any(a <= start and end <= b and (a, b) != (start, end) for a, b in dates)
                if not in_a_date and _is_a_name(text, start, end, key, ours):
                    if (stand_in := self.stand_ins[key]) is not None:
                        yield start, end, stand_in
                    done = end
                    break

    def _names_from(self, words: list[tuple[int, int, str]], at: int) -> Iterator[tuple[int, str]]:
        """The known names that begin at a word, shortest first, each with its end."""
        key, last_end = "", words[at][0]
        for position in range(at, len(words)):
            start, end, word = words[position]
            if start - last_end > _LONGEST_GAP or len(key) > self._longest:
                return
            key, last_end = key + word, end
            if word.isalpha():
                for ending in range(min(_LONGEST_ENDING, len(word) - 1, len(key) - 4), 0, -1):
                    if key[:-ending] in self.stand_ins:
                        yield end, key[:-ending]
            if key in self.stand_ins:
                yield end, key

    @cached_property
    def _longest(self) -> int:
        return max(map(len, self.stand_ins), default=0)


def _words(text: str) -> Iterator[tuple[int, int]]:
    """Runs of letters or of digits. A capital after a small letter begins a word too."""
    for run in _RUN.finditer(text):
        start, end = run.span()
        humps = (at for at in range(start + 1, end) if text[at].isupper() and text[at - 1].islower())
        yield from pairwise((start, *humps, end))


def _is_a_name(text: str, start: int, end: int, key: str, ours: bool) -> bool:
    """What is short could as well be a count or a common word."""
    if key.isdigit():
        return not ours and (len(key) > 2 or bool(_BEFORE_A_NUMBER.search(text[max(0, start - 12) : start])))
    if text[start:end].islower():
        return not (ours or key in _SHORT_WORDS or (len(key) <= 2 and key.isalpha()))
    return True
