"""A column's title as the meanings of its words: `Flugzeit (min)` is a flight's time in minutes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from pipeline.feeds.formats.cells import simple
from pipeline.feeds.values import words

KINDS = (
    "failure",
    "delay",
    "cancellation",
    "incident",
    "accident",
    "diversion",
    "engine_shutdown",
    "engine_removal",
)

_Known = dict[str, frozenset[str]]

_LONGEST_TITLE, _LONGEST_PHRASE, _SHORTEST_PART = 200, 4, 3
_SHORTEST_STEM, _LONGEST_ENDING = 6, 2
_UNITS = {  # tried in this order
    "h.mm": r"\b(?:h+|hrs?|std|godz)[.,](?:mm|min)\b",
    "hhmm": r"\bhhmm\b",
    "clock": r"\bh+(?:rs?)?:m+(?:in)?(?::ss)?\b",
}
_SPELT_OUT = {
    "#": " no ",
    r"^f\. ": "fecha ",
    r"^t\. ": "tiempo ",
    r"%|/ ?10+\b": " rate ",
    r"(?:[>≥]=?|\b(?:over|above|uber|plus de|mas de|powyzej)\b) ?\d+ ?(?:'|m\w*)?": " ",  # delays > 15 min
    r"^([a-z/ _-]*\b|[a-z]+_)(in|out)\b(?=[\W_]*(?:time|utc|z|lt)?\W*$)": r"\1 gate\2 ",
}
_FORMAT = re.compile(r"\b(?:[dmyjat]{1,4}[-./]){2}[dmyjatr]{2,4}\b|\b[dmy]{2,4}[-./][dmyja]{2,4}\b")
_THOUSANDS = re.compile(
    r"\bx ?1[ ,.]?000\b|\b1[ ,.]?000s?\)|'000|\b000s\b|\bthousands?\b|\bmilliers\b|\btsd\b|\btys\b"
)


@dataclass(frozen=True)
class Title:
    meanings: frozenset[str]
    unknown: int  # words that no language has
    unit: str | None = None  # h.mm, hhmm or clock, where it shows the form of a length of time
    thousands: bool = False

    def has(self, *meanings: str) -> bool:
        """Any of them."""
        return not self.meanings.isdisjoint(meanings)

    def only(self, *meanings: str) -> bool:
        return bool(self.meanings) and not self.unknown and self.meanings <= set(meanings)

    @property
    def known(self) -> bool:
        return bool(self.meanings or self.unit) and not self.unknown

    @property
    def kinds(self) -> list[str]:
        return [kind for kind in KINDS if kind in self.meanings]


@lru_cache(2**12)
def title_of(cell: str, table: words.Titles = "titles") -> Title:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", simple(cell[:_LONGEST_TITLE]).replace("°", "o "))
    text = _FORMAT.sub(" ", words.unaccented(spaced))
    for form, meant in _SPELT_OUT.items():
        text = re.sub(form, meant, text)
    text = text.replace("_", " ")
    unit = next((name for name, form in _UNITS.items() if re.search(form, text)), None)
    thousands = bool(_THOUSANDS.search(text))
    for form in (*_UNITS.values(), _THOUSANDS.pattern):
        text = re.sub(form, " ", text)
    text += " scheduled" * bool(re.fullmatch(r"STD\W*(?:UTC|LT|Z)?\W*", spaced))  # else German for hours
    shortened = frozenset(re.findall(r"([^\W\d_]+)\.", text))
    found = list(_meanings(re.findall(r"[^\W\d_]+", text), table, shortened))
    meanings = frozenset().union(*filter(None, found)) - {"filler"}
    return Title(meanings | ({"time"} if unit else set()), found.count(None), unit, thousands)


def _meanings(
    tokens: list[str], table: words.Titles, shortened: frozenset[str]
) -> Iterator[frozenset[str] | None]:
    """The longest phrase first; None for an unknown word."""
    known, at = words.title_words(table), 0
    while at < len(tokens):
        sizes = range(min(_LONGEST_PHRASE, len(tokens) - at), 0, -1)
        size = next((size for size in sizes if "".join(tokens[at : at + size]) in known), 1)
        word, at = "".join(tokens[at : at + size]), at + size
        yield known.get(word) or _compound(word, known) or _near(word, table, word in shortened)


@lru_cache(2**12)
def _near(word: str, table: words.Titles, shortened: bool) -> frozenset[str] | None:
    """`Opóźn.` cut short, `rmvl` without its vowels, `rejsów` in another case; if it has one meaning."""
    if len(word) < _SHORTEST_PART:
        return None
    alike = _by_initial(table).get(word[0], {})
    if shortened:
        found = [known for known in alike if known.startswith(word)]
    elif not re.search("[aeiouy]", word[1:]):
        found = [known for known in alike if known[0] + re.sub(r"[aeiou]|(.)(?=\1)", "", known[1:]) == word]
    else:
        found = [known for known in alike if _has_the_stem(word, known)]
    meanings = {alike[known] for known in found}
    return meanings.pop() if len(meanings) == 1 else None


def _has_the_stem(word: str, known: str) -> bool:
    stem = max(_SHORTEST_STEM, len(word) - _LONGEST_ENDING, len(known) - _LONGEST_ENDING)
    return len(word) >= stem and word[:stem] == known[:stem]


@cache
def _by_initial(table: words.Titles) -> dict[str, _Known]:
    found: dict[str, _Known] = {}
    for word, meanings in words.title_words(table).items():
        found.setdefault(word[0], {})[word] = meanings
    return found


def _compound(word: str, known: _Known, parts: int = 3) -> frozenset[str] | None:
    """Known words run together, perhaps with the s or n that German puts between them."""
    for cut in range(len(word) - 2, _SHORTEST_PART - 1, -1) if parts > 1 else ():
        if first := known.get(word[:cut]):
            for rest in {word[cut:], re.sub("^(?:s|n|es)", "", word[cut:])}:
                long_enough = len(rest) >= _SHORTEST_PART or rest in ("nr", "no", "id")
                if long_enough and (second := known.get(rest) or _compound(rest, known, parts - 1)):
                    return first | second
    return None
