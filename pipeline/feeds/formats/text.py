"""Text files: their encoding, and what would make one unreadable in any form."""

import codecs
import io
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import IO

from pipeline.errors import InputError, Message, Remedy
from pipeline.feeds.formats.sheet import past_limit
from pipeline.settings.feeds import Limits

Opener = Callable[[], IO[bytes]]

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILE = re.compile(r"%PDF|.PNG\r\n|GIF8[79]a")
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_BLANK = "\r\n\t ,;|\0"
_MANY_LINES = 2_000_000  # more than any spreadsheet has
_CELLS_IN_A_LINE = 8  # how many cells of the greatest size one line may hold


@dataclass(frozen=True)
class Text:
    encoding: str
    start: str
    lines: int
    size: int
    has_nul: bool
    ends_abruptly: bool
    filled: int | None  # the letters before a long run of empty lines at the end
    notes: tuple[str, ...] = ()

    def open(self, opener: Opener) -> IO[str]:
        return io.TextIOWrapper(opener(), self.encoding)


def text_in(opener: Opener, place: str, stated: str | None, limits: Limits, any_line: bool = False) -> Text:
    """With `any_line`, a line may be as long as the file."""
    longest = limits.unpacked_bytes if any_line else _CELLS_IN_A_LINE * limits.cell_bytes + _BLOCK
    text = _decoded(opener, place, stated, limits, longest)
    if not text.start.strip():
        raise InputError(f"{place}: the file is empty. Export it again.")
    notes: list[str] = ["NUL bytes were dropped."] if text.has_nul else []
    if text.encoding == "cp1252" and not stated:
        notes.append(Message("Read as Windows-1252.", Remedy("If letters look wrong, use {}.", "--encoding")))
    return replace(text, notes=tuple(notes))


def _decoded(opener: Opener, place: str, stated: str | None, limits: Limits, longest: int) -> Text:
    """A mark at the start decides. Else strict UTF-8, which other text rarely passes; else the code page."""
    with opener() as stream:
        start = stream.read(4096)
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if not marked and high.count(0) > 0.8 * len(high) and start.count(0) < 0.6 * len(start):
            marked = name
    for encoding in [marked] if marked else ["utf-8-sig", stated or "cp1252"]:
        try:
            return _scanned(opener, place, encoding, limits, longest)
        except UnicodeDecodeError as error:
            if error.reason in ("unexpected end of data", "truncated data") and (marked or error.end > 1):
                raise InputError(f"{place}: the file is cut off inside a letter. Fetch it again.") from None
            if encoding == "utf-8-sig" and not stated and not _looks_western(error.object):
                break
        except UnicodeError:
            break
    raise InputError(
        f"{place}: this is not text in one known encoding. Save it as CSV in UTF-8.",
        Remedy("Or name its code page, such as cp1250, with {}.", "--encoding"),
    )


def _looks_western(block: bytes) -> bool:
    """Windows-1252 would garble text that is partly UTF-8, or whose words have no plain letter."""
    text = block.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return 4 * valid < invalid and not re.search(rb"[\xa1-\xff]{5}", block)


def _scanned(opener: Opener, place: str, encoding: str, limits: Limits, longest: int) -> Text:
    """One quick pass, so that whatever makes the file unreadable is found before any row is stored."""
    decoder = codecs.getincrementaldecoder(encoding)()
    start, last, size, lines, run, has_nul = "", "", 0, 1, 0, False
    letters, filled, filled_lines = 0, 0, 1
    with opener() as stream:
        while block := stream.read(_BLOCK):
            text = decoder.decode(block)
            if not size:
                start = text[:65536].replace("\0", "")
                if len(_CONTROLS.findall(start)) > 2 + len(start) / 50 or _OTHER_FILE.match(start):
                    raise InputError(
                        f"{place}: this is neither text nor a workbook. Export it as CSV or .xlsx."
                    )
            size += len(block)
            lines += text.count("\n") or text.count("\r")
            if content := len(text.rstrip(_BLANK)) if text.strip("\r\n") else 0:
                filled, filled_lines = letters + content, lines - text.count("\n", content)
            letters += len(text)
            if filled_lines > _MANY_LINES and filled < 3 * filled_lines:
                raise InputError(f"{place}: it has millions of empty lines among its rows. Export it again.")
            line_end = max(text.rfind("\n"), text.rfind("\r"))
            run = run + len(text) if line_end < 0 else len(text) - line_end - 1
            has_nul, last = has_nul or "\0" in text, text[-1:] or last
            if size > limits.unpacked_bytes:
                raise past_limit(place, "its size in bytes", "unpacked_bytes", limits.unpacked_bytes)
            if run > longest:
                raise past_limit(f"{place}, row {lines}", "a cell's size", "cell_bytes", limits.cell_bytes)
    decoder.decode(b"", final=True)
    if letters - filled > _BLOCK:
        return Text(encoding, start, filled_lines, filled, has_nul, False, filled)
    return Text(encoding, start, lines, size, has_nul, last not in "\r\n", None)
