"""A cell is text. One that a workbook held as a number, date or duration carries a mark in front."""

import json
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

TYPED = "\ufdd0"  # a Unicode noncharacter, which no real text holds
UNCALCULATED = "#FORMULA!"  # stands for a formula whose result the workbook does not hold
ERRORS = frozenset(
    ("#REF!", "#N/A", "#VALUE!", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#SPILL!", "#CALC!", "#ERROR!")
) | {UNCALCULATED}
_NOTHING = frozenset(("", "-", "--", "–", "—", "?", "n/a", "n.a.", "na", "nan", "nat", "null", "none", "\\n"))
_INVISIBLE = dict.fromkeys(map(ord, TYPED + "\ufeff\u200b\u200e\u200f\u00ad"))
_WRAPPED = re.compile(r'="(.*)"')  # how exports stop Excel from dropping leading zeros


@dataclass(frozen=True)
class Refusal:
    """Why a value cannot be used. `reason` is the same for all like it, so that they can be counted."""

    reason: str
    advice: str = ""


SPREADSHEET_ERROR = Refusal("spreadsheet error", "Mend the formula.")
NO_RESULT = Refusal("formula never calculated", "Open the workbook in Excel, save it, and send it again.")


def plain(cell: str) -> str:
    """The cell as a person sees it."""
    text = (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).strip()
    wrapped = text[:1] == "=" and _WRAPPED.fullmatch(text)
    return wrapped[1].strip() if wrapped else text


def simple(cell: str) -> str:
    """The same with one form of each digit, space and dash, for parsing."""
    text = plain(cell)
    return text if text.isascii() else re.sub("[‐‑‒–−]", "-", unicodedata.normalize("NFKC", text)).strip()


def unmarked(text: str) -> str:
    """2001 for 2001*, whose mark points to a footnote."""
    return text.rstrip("*†‡ ") or text


@lru_cache(2**14)
def folded(cell: str) -> str:
    """Letters and digits alone, in one case: what two spellings of a name have in common."""
    return re.sub(r"[\W_]", "", simple(cell).casefold())


def without_point(code: str) -> str:
    """101 for 101.0, which is what a program makes of a code that it takes for a number."""
    return code[:-2] if code.endswith(".0") and code[:-2].isdigit() else code


def is_nothing(text: str) -> bool:
    return text.casefold() in _NOTHING


def as_toml(text: str) -> str:
    """The text as a feed file or the settings would have to write it."""
    return json.dumps(text, ensure_ascii=False)


def quoted(cell: str) -> str:
    """The cell for a message."""
    text = " ".join(plain(cell).split())
    return f"'{text if len(text) <= 60 else text[:57] + '...'}'"
