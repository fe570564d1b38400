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
from pipeline.settings import Settings

TOTAL = Refusal("a total")
_LONGEST_NAME = 200
_TOO_LONG = Refusal("name too long", "Check that the row's cells are in their columns.")
_UNKNOWN = frozenset(("", "unknown", "unknow", "unk", "tbd", "tba"))
_ATA = re.compile(
    r"(?:ata|jasc|ch(?:apter)?)?[ .:-]*"
    r"(?:(?P<chapter>\d\d?)(?:[-./, ] ?(?P<section>\d\d?)(?:[-./ ]\d{1,4}[a-z]?)*)?"
    r"|(?P<run>\d{3,6})(?:[-.]\d{1,4})*)"
    r"(?:\.0+)?(?:[ :-]+\(?[a-z]{2}.*)?",
    re.ASCII,
)


def vocabulary(**meanings: str) -> dict[str, str]:
    """Each meaning under its own name and under the words, separated by commas, that stand for it."""
    return {
        folded(word): meaning for meaning, words in meanings.items() for word in (meaning, *words.split(","))
    }


_KINDS = vocabulary(
    failure="failures, fault, defect, malfunction, technical failure, breakdown, snag, "
    "pirep, marep, pilot report, maintenance report",
    incident="incidents, serious incident",
    accident="accidents",
    cancellation="cancellations, cancelled, canceled, cancelation, cancel, cnx, cnl, cxl, "
    "technical cancellation",
    delay="delays, delayed, dly, technical delay",
    in_flight_damage="in-flight damages, damage in flight, ifd",
    diversion="diversions, diverted, divert, div",
)
WORDS = {
    "reason": vocabulary(
        scheduled="s, sch, sched, planned, routine, time expired, life limit, hard time, overhaul, "
        "convenience, modification, robbery, cannibalisation, cannibalization",
        unscheduled="u, us, uns, unsch, unsched, unplanned, non-routine, failure, failed, "
        "fault, defect, premature",
    ),
    "finding": vocabulary(
        confirmed="confirmed failure, failure confirmed, fault confirmed, fault found, failed, "
        "failure, justified",
        no_fault_found="nff, no fault, no failure found, no trouble found, ntf, no defect found, "
        "not confirmed, unconfirmed, could not duplicate, cnd, unjustified",
        unknown="pending, open, awaiting report",
    ),
    "withdrawn": vocabulary(yes="y, true, 1, x, withdrawn, deleted", no="n, false, 0"),
}
_STATUSES = vocabulary(
    yes="withdrawn, withdraw, deleted, delete, void, voided, retracted, entered in error, duplicate",
    unclear="cancelled, canceled, removed, rejected, invalid",
)


def kind_words(settings: Settings) -> dict[str, str]:
    own = {folded(word): name for name, kind in settings.kinds.items() for word in kind.aliases}
    return _KINDS | own | {folded(name): name for name in settings.kinds}


def parse_kinds(cell: str, words: Mapping[str, str]) -> str | Refusal | None:
    """Sorted and joined by `;`."""
    text = simple(cell)
    parts = (
        [text] if folded(text) in words else [part for part in re.split(r"[;+,/|&]", text) if folded(part)]
    )
    if not parts or (is_nothing(text) and folded(text) not in words):
        return None
    for part in parts:
        if folded(part) not in words:
            nearest = suggest(part.strip(), set(words.values()))
            line = f"aliases = [{as_toml(part.strip()[:60])}]"
            return Refusal("unknown kind", f"{nearest} Or add {line} under [kinds.KIND] in the settings.")
    return ";".join(sorted({kind for part in parts for kind in words[folded(part)].split(";")}))


def parse_word(cell: str, field: str) -> str | Refusal | None:
    word = folded(cell)
    if word in _UNKNOWN or is_nothing(simple(cell)) or WORDS[field].get(word) == "unknown":
        return None
    if word in WORDS[field]:
        return WORDS[field][word]
    choices = sorted(set(WORDS[field].values()) - {"unknown"})
    line = f'columns.{field}.map = {{ {as_toml(plain(cell).strip()[:60])} = "{choices[0]}" }}'
    advice = f"Write {' or '.join(choices)}, or put a line like {line} in the feed's file, feeds/FEED.toml."
    return Refusal(f"unknown {field}", advice)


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
    found = None if re.match(r"(?:19|20)\d\d-\d\d-\d\d", text) else _ATA.fullmatch(text)  # Excel's 05-10
    # A run of odd length has lost the zero of chapters 04 to 09; 324 would be a guess.
    if not found or (found["run"] and len(found["run"]) % 2 and found["run"] < "4"):
        return Refusal("not an ATA code", "Write it as 32, 3240 or 32-40-01.")
    if run := found["run"]:
        return run.zfill(len(run) + len(run) % 2)[:4]
    section = (
        "" if found["section"] == "0" and "." in text and not cell.startswith(TYPED) else found["section"]
    )
    return found["chapter"].zfill(2) + (section.ljust(2, "0") if section else "")
