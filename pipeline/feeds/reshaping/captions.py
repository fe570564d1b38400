"""The aircraft, fleet and period that the words around a table name.

The nearest place wins: the titles above, then the sheet's name.
"""

import re
from collections.abc import Sequence

from pipeline.feeds.layouts.roles import role_of
from pipeline.feeds.reshaping.block import Block
from pipeline.feeds.values import looks
from pipeline.feeds.values.dates import date_signs
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import title_of
from pipeline.periods import Period

_NOT_THE_PERIOD = ("later", "number", "page")  # printed on, report no.
YEAR = re.compile(r"(?<![\d.])(?:19|20)\d\d(?!\d)")


def texts_around(block: Block) -> list[tuple[str, str]]:
    titles = [(" ".join(line.texts), f"row {line.number}") for line in reversed(block.above)]
    return [*titles, (block.sheet.name.rpartition("/")[2].replace("_", " "), "the sheet's name")]


def around_of(block: Block) -> dict[str, tuple[str, str]]:
    """By field, its value and the place that says it."""
    found: dict[str, tuple[str, str]] = {}
    for text, where in texts_around(block):
        for field, value in said_in(
            re.sub(r"\.(?:csv|txt|tsv)$", "", text), block.names, where == "the sheet's name"
        ).items():
            vaguer = field == "date" and len(found.get(field, ("",))[0]) == 4 and len(value) != 4
            if field not in found or vaguer:
                found[field] = value, where
    return found


def said_in(text: str, names: Names, is_name: bool = False) -> dict[str, str]:
    """The `tail`, `fleet`, `year`, `date` and `day` that a title names, if it names just one of each.

    Of two `years`, as of a financial one, the first is its `year`.
    """
    said: dict[str, set[str]] = {field: set() for field in ("tail", "fleet", "year", "date", "day")}
    words = [word.strip("(),;") for word in re.sub(r"[:=]", ": ", text[:300]).split()]
    for at, word in enumerate(words):
        label = title_of(" ".join(words[max(0, at - 2) : at])) if at else title_of("")
        stated = at > 0 and words[at - 1].endswith(":")
        if names.is_tail(word) or (
            stated
            and role_of(title_of(words[at - 1]))[0] == "tail"
            and not names.is_fleet(word)
            and word.isupper()
        ):
            said["tail"].add(word)
        elif names.is_fleet(word) or (stated and title_of(words[at - 1]).only("fleet", "type") and word):
            said["fleet"].add(word)
        if not label.has(*_NOT_THE_PERIOD):
            said["date"].update(_periods_at(words, at, is_name))
            dated = (looks.date_in(" ".join(words[at : at + size])) for size in (3, 1))
            said["day"].update(
                str(when.day) for when in dated if when and not when.grain and _is_clear(words[at])
            )
    if names.is_fleet(text) or names.is_tail(text):
        said["fleet" if names.is_fleet(text) else "tail"] = {text}
    said["year"] = {each[:4] for each in said["date"] if YEAR.match(each)}
    spanned = re.search(r"(?<![\d/.-])20(\d\d) ?[/–-] ?(?:20)?(\d\d)(?![\d/.-])", text)
    if len(said["year"]) > 1 or (spanned and int(spanned[2]) == int(spanned[1]) + 1 > 12):
        said["years"] = {"several"}
    finest = {each for each in said["date"] if len(each) == 7} or {
        e for e in said["date"] if not YEAR.match(e)
    }
    said["date"] = finest or said["date"]
    if len(said["date"]) > 1 and said["year"]:
        said["year"], said["date"] = {min(said["year"])}, set()
    return {field: next(iter(values)) for field, values in said.items() if len(values) == 1}


def _is_clear(word: str) -> bool:
    """Unlike 03/04/2025."""
    return "either" not in date_signs(word) or "." in word


def _periods_at(words: Sequence[str], at: int, is_name: bool) -> list[str]:
    """The period that starts at a word: a day stands for its month only where a span of days is given."""
    for size in (3, 2, 1):
        text = " ".join(words[at : at + size])
        if at + size > len(words) or not (
            when := looks.date_in(text)
            or looks.date_in(re.sub(r"^(\d\d) (\d{4})$", r"\1/\2", text))
            or looks.date_in(re.sub(r"^(\d{4}) (\d\d)$", r"\1-\2", text))
        ):
            continue
        if when.grain:
            return [str(Period.of(when.day, {1: "month", 3: "quarter", 12: "year"}[when.grain]))]  # type: ignore[arg-type]
        return (
            [str(Period.of(when.day))]
            if when.day.day == 1 or when.day == Period.of(when.day).last_day
            else [str(when.day.year)]
        )
    if span := re.fullmatch(r"((?:19|20)\d\d)[/-](?:\d\d|\d{4})", words[at]):
        return [span[1]]
    if ending := re.search(r"(?<![\d.])(20\d\d)[-_]?(0[1-9]|1[0-2])$", words[at]):
        return [f"{ending[1]}-{ending[2]}"]
    if (
        not words[at].isalpha()
        and (pieces := re.split(r"[-–/]", words[at])) != [words[at]]
        and not any(map(str.isdigit, pieces[0]))
    ):
        return [
            each for n in range(len(pieces)) for each in _periods_at([*pieces, *words[at + 1 :]], n, is_name)
        ]
    return (
        [words[at]]
        if looks.month_in(words[at])
        and (is_name or len(words[at]) > 3 or len(words) < 3 or words[at][0].isupper())
        else []
    )
