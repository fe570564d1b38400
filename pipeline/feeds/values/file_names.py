"""What the name of a file says of its source."""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from pipeline.feeds.values import words

_DESIGNATOR = 2  # letters at most, as in E190; after more, digits are a date or a count


def telling_words(file: str) -> list[str]:
    """As written, without dates, numbers and words such as `final`."""
    idle = words.listed("corrected") | words.listed("unspecific") | words.months().keys()
    found = []
    for before, word in pairwise(["", *_words(file)]):
        letters = re.sub(r"\d", "", word)
        if letters and words.bare(letters) not in idle:
            found.append(word if len(letters) <= _DESIGNATOR else letters)
        elif _is_designator(word) and (not before or (before.isupper() and found[-1:] == [before])):
            found.append(word)
    return found


@lru_cache(2**14)
def name_key(file: str) -> str:
    """Equal for the files of one stream, month after month. Empty if the name says nothing."""
    return "".join(map(words.bare, telling_words(file)))


def says_corrected(file: str) -> bool:
    marks = (words.bare(word) for word in _words(file))
    return any(
        re.fullmatch(r"v\d+", each) or each.rstrip("0123456789") in words.listed("corrected")
        for each in marks
    )


def named_in(text: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that it holds in full; failing that by their first word, as ATR stands for ATR 72."""
    own, names = [words.bare(word) for word in _words(text)], list(names)
    runs = {"".join(own[start : start + size]) for start in range(len(own)) for size in range(1, 5)}
    whole = [name for name in names if words.bare(name) in runs]
    firsts = {name: words.bare(next(iter(_words(name)), "")) for name in names}
    alone = {word for word, after in pairwise([*own, ""]) if len(word) > 2 and not _is_designator(after)}
    return whole or [name for name, first in firsts.items() if first in alone]


def _is_designator(word: str) -> bool:
    """A number that is no day, month or year, as in ATR 42 and 737."""
    return bool(re.fullmatch(r"3[2-9]|[4-9]\d|[1-9]\d\d", word))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?:\.[A-Za-z]{2,4}){1,2}$", "", text))
