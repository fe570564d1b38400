"""Text files: their encoding, their separator and their rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import IO

import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.formats.sheet import Batch, Cells, Rows, Sheet, past_limit, place_of
from pipeline.settings.feeds import Limits

Opener = Callable[[], IO[bytes]]

_BLOCK = 2**20
_FEW_LINES = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_BLANK = "\r\n\t ,;|\0"
_MANY_LINES = 2_000_000  # more than any spreadsheet has
_CELLS_IN_A_LINE = 8  # how many cells of the greatest size one line may hold
_END = "\ufdd1"  # a line added after the last: an open quote swallows it


@dataclass(frozen=True)
class _Text:
    encoding: str
    start: str
    lines: int
    size: int
    has_nul: bool
    ends_abruptly: bool
    filled: int | None  # the letters before a long run of empty lines at the end


def text_sheet(
    opener: Opener, file: str, name: str, member: int, encoding: str | None, limits: Limits
) -> Sheet:
    place = place_of(file, name)
    text = _decoded(opener, place, encoding, limits)
    if not text.start.strip():
        raise InputError(f"{place}: the file is empty. Export it again.")
    notes = ["NUL bytes were dropped."] if text.has_nul else []
    if text.encoding == "cp1252" and not encoding:
        notes.append("Read as Windows-1252. If letters look wrong, set the feed's encoding, or --encoding.")
    return Sheet(
        file,
        name,
        partial(_batches, opener, text, place, limits),
        _separators(text.start),
        member,
        height=text.lines,
        row_bytes=text.size // text.lines + 1,
        ends_abruptly=text.ends_abruptly,
        notes=notes,
    )


def _decoded(opener: Opener, place: str, stated: str | None, limits: Limits) -> _Text:
    """A mark at the start decides. Else strict UTF-8, which other text rarely passes; else the code page."""
    with opener() as stream:
        start = stream.read(4096)
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if not marked and high.count(0) > 0.8 * len(high) and start.count(0) < 0.6 * len(start):
            marked = name
    for encoding in [marked] if marked else ["utf-8-sig", stated or "cp1252"]:
        try:
            return _scanned(opener, place, encoding, limits)
        except UnicodeDecodeError as error:
            if error.reason in ("unexpected end of data", "truncated data") and (marked or error.end > 1):
                raise InputError(f"{place}: the file is cut off inside a letter. Fetch it again.") from None
            if encoding == "utf-8-sig" and not stated and not _looks_western(error.object):
                break
        except UnicodeError:
            break
    raise InputError(
        f"{place}: this is not text in one known encoding. Save it as CSV in UTF-8, "
        "or name its code page with the feed's encoding or --encoding, such as cp1250."
    )


def _looks_western(block: bytes) -> bool:
    """Windows-1252 would garble text that is partly UTF-8, or whose words have no plain letter."""
    text = block.decode("utf-8", "replace")
    invalid = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    return 4 * valid < invalid and not re.search(rb"[\xa1-\xff]{5}", block)


def _scanned(opener: Opener, place: str, encoding: str, limits: Limits) -> _Text:
    """One quick pass, so that whatever makes the file unreadable is found before any row is stored."""
    decoder = codecs.getincrementaldecoder(encoding)()
    start, last, size, lines, run, has_nul = "", "", 0, 1, 0, False
    letters, filled, filled_lines = 0, 0, 1
    with opener() as stream:
        while block := stream.read(_BLOCK):
            text = decoder.decode(block)
            if not size:
                start = text[:65536].replace("\0", "")
                if len(_CONTROLS.findall(start)) > 2 + len(start) / 50 or start.startswith("%PDF"):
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
            if run > _CELLS_IN_A_LINE * limits.cell_bytes + _BLOCK:
                raise past_limit(f"{place}, row {lines}", "a cell's size", "cell_bytes", limits.cell_bytes)
    decoder.decode(b"", final=True)
    if letters - filled > _BLOCK:
        return _Text(encoding, start, filled_lines, filled, has_nul, False, filled)
    return _Text(encoding, start, lines, size, has_nul, last not in "\r\n", None)


def _separators(start: str) -> list[str]:
    """Likeliest first: the one that cuts most lines into the same number of cells."""
    if stated := re.match(r'"?sep=([^" \r\n])"?[,;\t]*[\r\n]', start, re.IGNORECASE):
        return [stated[1]]
    lines = re.sub(r'"[^"]*"', "", start).splitlines()[:200]

    def agreement(separator: str) -> float:
        alike = max(Counter(filter(None, (line.count(separator) for line in lines))).values(), default=0)
        return alike * (0.8 if separator == "," else 1)  # which is also a decimal mark, and in titles

    return sorted(",;\t|", key=agreement, reverse=True)


def _batches(
    opener: Opener, text: _Text, place: str, limits: Limits, separator: str, size: int
) -> Iterator[Batch]:
    csv.field_size_limit(min(limits.cell_bytes, 2**31 - 1))
    with io.TextIOWrapper(opener(), text.encoding, newline="") as stream:
        source = _up_to(stream, text.filled) if text.filled else stream
        source = (line.replace("\0", "") for line in source) if text.has_nul else source
        done = 0
        while lines := list(islice(source, size)):
            batch: Batch | None = (
                _regular(lines, separator, limits) if len(lines) == size > _FEW_LINES else None
            )
            if batch is None:
                batch = []
                reader = csv.reader(chain(lines, source, [_END]), delimiter=separator, skipinitialspace=True)
                try:
                    while reader.line_num < len(lines):
                        batch.append(next(reader))
                except csv.Error:
                    where, what = (
                        f"{place}, row {done + len(batch) + 1}",
                        "a cell's size (is a quote left open?)",
                    )
                    raise past_limit(where, what, "cell_bytes", limits.cell_bytes) from None
                if reader.line_num > len(batch):
                    _check_quotes(batch, done, separator, place)
            done += len(batch)
            yield batch


def _up_to(lines: Iterator[str], letters: int) -> Iterator[str]:
    for line in lines:
        yield line
        if (letters := letters - len(line)) <= 0:
            return


def _regular(lines: list[str], separator: str, limits: Limits) -> Cells | None:
    """The cells by pandas, which is several times faster, if each line is one row and none is too long."""
    if (
        max(map(len, lines)) > limits.cell_bytes
        or lines[-1][-1:] not in ("\n", "\r")
        or not separator.isascii()
    ):
        return None
    try:
        cells = pd.read_csv(
            io.BytesIO("".join(lines).encode()),
            sep=separator,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        ).to_numpy(copy=True)
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        return None
    return cells if len(cells) == len(lines) else None


def _check_quotes(rows: Rows, done: int, separator: str, place: str) -> None:
    """A cell may hold several lines of text, but not the rows that follow it."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    for number, row in enumerate(rows, done + 1):
        for cell in row:
            if "\n" not in cell and "\r" not in cell and not cell.endswith(_END):
                continue
            later = cell.splitlines()[1:]
            like_rows = [
                line for line in later if line.count(separator) >= max(width - 1, 2) and _dated(line)
            ]
            if cell.endswith(_END) or like_rows:
                raise InputError(
                    f"{place}, row {number}: a quote opens and is not closed in its row. "
                    "If the file is cut off, fetch it again; otherwise remove the stray quote."
                )


def _dated(line: str) -> bool:
    return bool(re.search(r"(?:^|[,;\t|])(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{4}-\w\d|\d{8})", line))
