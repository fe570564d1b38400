"""The words of each language, from `config/words`. A word is looked up by its `bare` form."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any, Literal

from pipeline.feeds.formats.cells import simple
from pipeline.resources import bundled

Vocabulary = Literal[
    "kind", "reason", "finding", "life_status", "category", "state", "source", "result", "interval_unit"
]
Listed = Literal[
    "corrected",
    "unspecific",
    "totals",
    "balances",
    "dittos",
    "nothing",
    "yes",
    "no",
    "actual",
    "not_flown",
    "not_flying",
    "no_defect",
    "void",
    "revenue",
]
Titles = Literal["titles", "life_titles", "record_titles"]

_LETTERS = str.maketrans({"ł": "l", "ø": "o", "œ": "oe", "æ": "ae", "đ": "d"})


def unaccented(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(2**14)
def bare(cell: str) -> str:
    """Letters and digits alone, in one case and without accents."""
    return re.sub(r"[\W_]", "", unaccented(simple(cell)))


@cache
def listed(name: Listed) -> frozenset[str]:
    return frozenset(word for language in _languages() for word in _words(language.get(name, "")))


@cache
def months() -> dict[str, int]:
    return {
        word: number
        for language in _languages()
        for number, names in enumerate(language.get("months", ()), 1)
        for word in _words(names)
    }


@cache
def meanings(table: Vocabulary) -> dict[str, str]:
    """What each word in the cells of such a column stands for."""
    return {
        word: meaning
        for language in _languages()
        for meaning, words in language.get(table, {}).items()
        for word in _words(f"{meaning}, {words}")
    }


@cache
def title_words(table: Titles = "titles") -> dict[str, frozenset[str]]:
    """The meanings of each word in a title. A word that several languages have keeps all of them.

    In a file of lives or wear, the words of `life_titles` lose the meanings that they have elsewhere.
    """
    found: dict[str, frozenset[str]] = {}
    for language in _languages():
        for names, words in language.get(table, {}).items():
            for word in _words(words):
                found[word] = found.get(word, frozenset()) | set(names.split())
    return found if table == "titles" else title_words() | found


@cache
def _languages() -> list[dict[str, Any]]:
    files = sorted((bundled("config") / "words").glob("*.toml"))
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in files]


def _words(text: str) -> list[str]:
    return [word for each in text.split(",") if (word := re.sub(r"[\W_]", "", unaccented(each)))]
