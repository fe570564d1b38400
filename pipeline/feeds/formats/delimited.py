"""Text files: their separator and their rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.formats.printed import is_printed, printed_sheet
from pipeline.feeds.formats.sheet import Batch, Cells, Rows, Sheet, past_limit, place_of
from pipeline.feeds.formats.text import Opener, Text, text_in
from pipeline.settings.feeds import Limits

_FEW_LINES = 20
_END = "\ufdd1"  # a line added after the last: an open quote swallows it


def text_sheet(
    opener: Opener, file: str, name: str, member: int, encoding: str | None, limits: Limits
) -> Sheet:
    place = place_of(file, name)
    text = text_in(opener, place, encoding, limits)
    if is_printed(text.start):
        return printed_sheet(opener, text, file, name, member, limits)
    return Sheet(
        file,
        name,
        partial(_batches, opener, text, place, limits),
        _separators(text.start),
        member,
        height=text.lines,
        row_bytes=text.size // text.lines + 1,
        ends_abruptly=text.ends_abruptly,
        notes=text.notes,
    )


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
    opener: Opener, text: Text, place: str, limits: Limits, separator: str, size: int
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
