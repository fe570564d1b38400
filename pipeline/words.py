"""What a person searches for: words, "phrases", and OR between two of them."""

import re
import unicodedata
from collections.abc import Sequence

from pipeline.errors import InputError

Words = Sequence[Sequence[str]]
"""A text fits if it holds one of each group, in any case."""

_MOST_WORDS, _MOST_LETTERS = 10, 200


def words_of(typed: str) -> Words:
    text = re.sub("[“”„‟«»]", '"', unicodedata.normalize("NFC", typed))
    text = re.sub(r"(?<!\w)[‘‚](.*?)[’‘](?!\w)", r'"\1"', text).replace("’", "'")
    found = [(" ".join(phrase.split()), word) for phrase, word in re.findall(r'"([^"]*)"|([^\s"]+)', text)]
    if len(found) > _MOST_WORDS or len(typed) > _MOST_LETTERS:
        raise InputError(f"Search for {_MOST_WORDS} words at most.")
    groups: list[list[str]] = []
    joined = False
    for phrase, word in (pair for pair in found if any(pair)):
        if word != "OR":
            groups += [] if joined and groups else [[]]
            groups[-1].append(phrase or word)
        joined = word == "OR"
    return groups or [[typed.strip()]] * bool(typed.strip())


def holds(words: Words, *texts: str) -> bool:
    whole = "\n".join(texts).replace("’", "'").casefold()
    return all(any(word.casefold() in whole for word in group) for group in words)
