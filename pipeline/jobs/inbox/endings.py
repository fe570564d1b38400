"""Telling by its end whether a file is whole. A stalled upload looks finished in every other way."""

import re
import zipfile
from enum import Enum, auto
from pathlib import Path

from pipeline.feeds.formats.json_rows import is_json

_TAIL = 2**16
_ROWS_COMPARED = 5
_SEPARATORS = ",;\t|"
_NOT_PLAIN = (b"\xd0\xcf\x11", b"%PDF")
_ZIP, _GZIP, _WIDE = b"PK\x03\x04", b"\x1f\x8b", (b"\xff\xfe", b"\xfe\xff")


class Ending(Enum):
    WHOLE = auto()
    OPEN = auto()  # as a file may end that is cut short, and one that is not
    CUT = auto()  # in the middle of a row


def ending_of(path: Path) -> Ending:
    with path.open("rb") as stream:
        start, size = stream.read(200), stream.seek(0, 2)
        stream.seek(max(0, size - _TAIL) // 2 * 2)
        tail = stream.read()
    if start.startswith(_ZIP):  # its directory comes last
        return Ending.WHOLE if zipfile.is_zipfile(path) else Ending.OPEN
    if start.startswith((_GZIP, *_NOT_PLAIN)):  # its reader will know
        return Ending.WHOLE
    if start.startswith(_WIDE):
        text = tail.decode("utf-16-le" if start[:2] == _WIDE[0] else "utf-16-be", "replace")
    else:
        text = tail.decode("latin-1")
    if is_json(start):
        closing = "]" if b"[" in start.partition(b"{")[0] else "}"
        return Ending.WHOLE if text.rstrip().endswith(closing) else Ending.OPEN
    if text.rstrip("\x1a").endswith(("\n", "\r", "\f")):
        return Ending.WHOLE
    return Ending.CUT if _lacks_cells(re.split(r"\r\n?|\n", text.rstrip("\0"))) else Ending.OPEN


def _lacks_cells(lines: list[str]) -> bool:
    """The last line begins like the rows above it, which a footer does not, and has fewer cells than all."""
    *above, last = (re.sub(r'"[^"]*("|$)', "a", line) for line in lines[-_ROWS_COMPARED - 1 :])
    if len(above) < 2 or not last:
        return False
    separator = max(_SEPARATORS, key=above[-1].count)
    widths = {line.count(separator) for line in above}
    alike = _shape(above[-1].partition(separator)[0]).startswith(_shape(last.partition(separator)[0]))
    named = re.match(r"(?i)\W*(grand |sub)?(total|sum|end|page)", last)
    return len(widths) == 1 and last.count(separator) < min(widths) and alike and not named


def _shape(cell: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))
