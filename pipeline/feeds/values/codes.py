"""Names, codes and words. Each parser gives a value, None or a refusal."""

import re
from collections.abc import Mapping

from pipeline.errors import suggest
from pipeline.feeds.formats.cells import (
    TYPED,
    Refusal,
    as_toml,
    folded,
    is_nothing,
    plain,
    simple,
    without_point,
)
from pipeline.feeds.formats.table import is_total
from pipeline.feeds.values.numbers import parse_number
from pipeline.feeds.values.titles import title_of
from pipeline.feeds.values.words import bare, listed, meanings
from pipeline.settings import Settings

TOTAL = Refusal("a total")
_LONGEST_NAME = 200
_TOO_LONG = Refusal("name too long", "Check that the row's cells are in their columns.")
_UNKNOWN = frozenset(("", "unknown", "unknow", "unk", "tbd", "tba"))
_DATE = re.compile(
    r"(?:19|20)\d\d-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d\b|4[0-9]{4}(?:\.0+)?$", re.ASCII
)
_SIGN = r"(?:[A-Z]{0,2}[$€£¥]|USD|EUR|GBP|CHF|PLN|CAD|AUD|NZD|SEK|NOK|DKK|JPY|ZAR|INR|zł|kr\.?)"
_CURRENCY = re.compile(rf"^{_SIGN} ?| ?{_SIGN}$", re.IGNORECASE)
_ATA = re.compile(
    r"(?:ata|jasc|ch(?:apter)?)?[ .:-]*"
    r"(?:(?P<chapter>\d\d?)(?:[-./, ] ?(?P<section>\d\d?)(?:[-./ ]\d{1,4}[a-z]?)*)?"
    r"|(?P<run>\d{3,6})(?:[-.]\d{1,4})*)"
    r"(?:\.0+)?(?:[ :-]+\(?[a-z]{2}.*)?",
    re.ASCII,
)


def vocabulary(**senses: str) -> dict[str, str]:
    """Each meaning under its own name and under the words, separated by commas, that stand for it."""
    return {
        folded(word): meaning for meaning, words in senses.items() for word in (meaning, *words.split(","))
    }


WORDS = {
    "reason": meanings("reason"),
    "finding": meanings("finding"),
    "withdrawn": vocabulary(yes="y, true, 1, x, withdrawn, deleted", no="n, false, 0"),
}
_STATUSES = vocabulary(
    yes="withdrawn, withdraw, deleted, delete, void, voided, retracted, entered in error, duplicate",
    unclear="cancelled, canceled, removed, rejected, invalid",
)


def kind_words(settings: Settings) -> dict[str, str]:
    own = {folded(word): name for name, kind in settings.kinds.items() for word in kind.aliases}
    names = {folded(name): name for name in settings.kinds}
    used = {word: name for word, name in names.items() if name not in settings.dormant_kinds}
    return meanings("kind") | names | own | used


def parse_kinds(cell: str, words: Mapping[str, str], advise: bool = True) -> str | Refusal | None:
    """Sorted and joined by `;`. To `advise` on an unknown kind takes long."""
    text = simple(cell)
    if folded(text) not in words and bare(text) in words:
        return words[bare(text)]
    parts = (
        [text] if folded(text) in words else [part for part in re.split(r"[;+,/|&]", text) if folded(part)]
    )
    if not parts or (is_nothing(text) and folded(text) not in words):
        return None
    for part in parts:
        if folded(part) not in words:
            nearest = suggest(part.strip(), set(words.values())) if advise else ""
            line = f"aliases = [{as_toml(part.strip()[:60])}]"
            return Refusal("unknown kind", f"{nearest} Or add {line} under [kinds.KIND] in the settings.")
    return ";".join(sorted({kind for part in parts for kind in words[folded(part)].split(";")}))


def parse_word(cell: str, field: str) -> str | Refusal | None:
    word = bare(cell)
    if word in _UNKNOWN or is_nothing(simple(cell)) or WORDS[field].get(word) == "unknown":
        return None
    if word in WORDS[field]:
        return WORDS[field][word]
    choices = sorted(set(WORDS[field].values()) - {"unknown"})
    line = f'columns.{field}.map = {{ {as_toml(plain(cell).strip()[:60])} = "{choices[0]}" }}'
    advice = f"Write {' or '.join(choices)}, or put a line like {line} in the feed's file, feeds/FEED.toml."
    return Refusal(f"unknown {field}", advice)


def parse_flag(cell: str, meaning: str) -> bool | Refusal | None:
    """Yes or no. Under `Cancelled`, a word that means a cancellation is a yes too."""
    word = bare(cell)
    if word in listed("yes") or title_of(cell).has(meaning) or simple(cell) in ("1.0", "1.00", "✓", "✔"):
        return not word.startswith("no")
    if word in listed("no") or simple(cell) in ("0.0", "0.00") or is_nothing(simple(cell)):
        return False
    return Refusal("neither yes nor no", "Write yes or no.")


def parse_status(cell: str) -> str:
    """Whether a status withdraws its row: `yes`, `no` or `unclear`."""
    return "no" if folded(cell) in ("yes", "unclear") else _STATUSES.get(folded(cell), "no")


def parse_name(cell: str) -> str | Refusal | None:
    """A fleet or an operator. NA is a name like any other."""
    text = " ".join(plain(cell).split())
    if not folded(text) or text.casefold() in ("n/a", "null"):
        return None
    if len(text) > _LONGEST_NAME:
        return _TOO_LONG
    if folded(text) in ("all", "alloperators", "allaircraft"):
        return Refusal("a total among other rows", "Remove it; if it stands alone, leave the cell empty.")
    return TOTAL if is_total(text) and (" " not in text or text.casefold().endswith("total")) else text


def parse_tail(cell: str) -> str | Refusal | None:
    if is_nothing(simple(cell)) or folded(cell) in _UNKNOWN:
        return None
    return TOTAL if is_total(cell) else parse_name(cell)


def tail_key(text: str) -> str:
    return folded(without_point(text)).upper()


def task_key(text: str) -> str:
    return " ".join(without_point(text).casefold().split())


def parse_id(cell: str) -> str | Refusal | None:
    text = plain(cell)
    if len(text) < 5 and is_nothing(text):
        return None
    if "+" in text and re.fullmatch(r"\d[.,]\d+[eE]\+\d+", text):
        return Refusal("id rounded by a spreadsheet", "Export the file again, with the column as text.")
    return without_point(text)


def parse_code(cell: str) -> str | Refusal | None:
    """A part or serial number."""
    text = plain(cell)
    if len(text) > _LONGEST_NAME:
        return _TOO_LONG
    return None if text.casefold() in ("", "-", "n/a", "unknown") else text


def parse_ata(cell: str) -> str | Refusal | None:
    """Two digits for a chapter, four for a section."""
    text = simple(cell).lower()
    if is_nothing(text) or folded(text) in _UNKNOWN:
        return None
    if _DATE.match(text):
        return Refusal(
            "not an ATA code", "Excel has made a date of it, as it does of 21-10. Write it as 2110."
        )
    found = _ATA.fullmatch(text)
    # A run of odd length has lost the zero of chapters 04 to 09; 324 would be a guess.
    if not found or (found["run"] and len(found["run"]) % 2 and found["run"] < "4"):
        return Refusal("not an ATA code", "Write it as 32, 3240 or 32-40-01.")
    if run := found["run"]:
        return run.zfill(len(run) + len(run) % 2)[:4]
    section = (
        "" if found["section"] == "0" and "." in text and not cell.startswith(TYPED) else found["section"]
    )
    return found["chapter"].zfill(2) + (section.ljust(2, "0") if section else "")


def parse_flight_number(cell: str) -> str | Refusal | None:
    """The number alone, so that `LO 0101` and `101` are one flight."""
    text = without_point(simple(cell))
    if re.search(r"\d[:.,]\d", text):
        return Refusal("not a flight number")
    numbers = re.findall(r"\d+", text)
    return None if is_nothing(text) else (numbers[-1].lstrip("0") or "0") if numbers else text.upper()


def parse_cost(cell: str) -> float | Refusal | None:
    """With or without its currency. Money has two decimals at most, so 1,234 and 1.234 are both thousands."""
    text = cell if cell.startswith(TYPED) else _CURRENCY.sub("", simple(cell))
    return parse_number(text, lambda amount: "." if "," in amount else ",") if plain(text) else None


def parse_engines(cell: str) -> int | Refusal | None:
    """`2`, or `2 x PW150A`. A type of engine alone says nothing of their number."""
    text = simple(cell)
    if found := re.fullmatch(r"([1-8])(?:[.,]0+| ?[x×] ?\D.*)?", text, re.IGNORECASE):
        return int(found[1])
    if re.fullmatch(r"-?[\d.,]+", text) and text != "0":
        return Refusal("not a number of engines", "Write how many the aircraft has, from 1 to 8.")
    return None
