"""Reports that were printed to a file: columns of fixed width, on pages that repeat their titles.

Each line gives one row, so that rows keep their numbers. What only repeats gives an empty one.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise, takewhile

from pipeline.errors import InputError
from pipeline.feeds.formats.fixed_width import Span, cut, fits, gaps_of, is_rule, phrases
from pipeline.feeds.formats.markup import BYTES_FOR_A_BYTE
from pipeline.feeds.formats.parts import BYTES_FOR_A_CELL, require_room
from pipeline.feeds.formats.sheet import Rows, Sheet, in_batches, past_limit, place_of
from pipeline.feeds.formats.table import is_total
from pipeline.feeds.formats.text import Opener, Text
from pipeline.settings.feeds import Limits

_HEADER_WITHIN, _HEADER_LINES, _WIDEST = 100, 3, 2000
_ROWS_TRIED, _ROWS_MEASURED, _LEAST_FITTING = 40, 2000, 0.8
_DIGIT, _WORDS = re.compile(r"\d"), re.compile(r"[^\W\d_]{2}.* ")
_PAGE = re.compile(
    r"(?i)\b(?:page|seite|strona|p[aá]gina|pag)(?: no)?\.? ?:? *\d+(?: *(?:of|/|von|de|sur|z) *\d+)?\b"
    r"|^ *- ?\d+ ?-$"
)
_FOOTER = re.compile(r"(?i)\W*(?:printed|generated|exported|continued|end of|\d+ (?:rows?|records?)\b)")
_LABEL = re.compile(r"\s*[^\W\d][\w ./]{0,30}:(?: |$)")
_BALANCE = re.compile(r"(?i)\b(?:(?:sub)?totals?|(?:brought|carried) (?:forward|fwd)|[bc]/f(?:wd)?)\b")
_SEPARATED = re.compile(r"[;\t|]|,  |  ,")


@dataclass(frozen=True)
class _Header:
    top: int  # its first line, from 0
    lines: tuple[str, ...]
    rule: str

    @property
    def end(self) -> int:
        return self.top + len(self.lines)

    def titles(self, gaps: Sequence[Span]) -> list[str]:
        columns = zip(*(cut(line, gaps) for line in self.lines), strict=True)
        return [" ".join(filter(None, words)) for words in columns]


@dataclass(frozen=True)
class _Lines:
    """Without their line ends and form feeds."""

    texts: list[str]
    page_starts: set[int]

    @classmethod
    def of(cls, text: str) -> "_Lines":
        texts, starts = [], set()
        for line in re.split(r"\r\n?|\n", text.replace("\0", "").rstrip("\x1a")):
            *before, last = line.split("\f")
            texts += [each.rstrip() for each in before if each.strip()]
            starts |= {len(texts)} if before else set()
            texts.append(last.rstrip())
        return cls(texts, starts)

    def header_ending(self, at: int) -> _Header | None:
        """The header, if that line can be the last of one."""
        line, below = self.texts[at], "".join(self.texts[at + 1 : at + 2])
        rule = below if is_rule(below) else ""
        if len(line) > _WIDEST or not re.search(r"[^\W\d_]", line) or not _may_be_row(line, rule):
            return None
        if _DIGIT.search(line) and not rule:
            return None
        top = at
        if rule or all(map(_DIGIT.search, self.rows_below(at + 1, _ROWS_TRIED))):
            while top > max(0, at + 1 - _HEADER_LINES) and _stacked(self.texts[top - 1], self.texts[top]):
                top -= 1
        return _Header(top, tuple(self.texts[top : at + 1]), rule)

    def rows_below(self, start: int, most: int, end: int | None = None) -> list[str]:
        lines = (self.texts[at] for at in range(start, len(self.texts) if end is None else end))
        return list(islice((each for each in lines if len(each) <= _WIDEST and _may_be_row(each)), most))

    @cached_property
    def first_header(self) -> _Header | None:
        """The one that gives most columns, if the lines below it keep to them."""
        best, most = None, 0
        for header in filter(None, map(self.header_ending, range(min(len(self.texts), _HEADER_WITHIN)))):
            if best and header.top >= best.end and (best.rule or header.lines[-1] == best.lines[-1]):
                break
            rows = self.rows_below(header.end, _ROWS_TRIED)
            gaps = gaps_of(header.lines, header.rule, rows) if any(map(_DIGIT.search, rows)) else []
            fitting = sum(fits(row, gaps) for row in rows) >= _LEAST_FITTING * len(rows)
            if gaps and fitting and (len(gaps) > most or (best and header.top == best.top)):
                best, most = header, len(gaps)
        return best

    def headers(self, first: _Header) -> Iterator[_Header]:
        """The first, its repeats, and any other that is underlined and stands apart from the rows above."""
        yield first
        words = first.lines[-1].split()
        for at in range(first.end, len(self.texts) - 1):
            again = self.texts[at].split() == words
            if (again or is_rule(self.texts[at + 1])) and (header := self.header_ending(at)):
                apart = header.top in self.page_starts or not self.texts[header.top - 1]
                if again or (apart and not _DIGIT.search(self.texts[at]) and self._leads_rows(header)):
                    yield header

    def _leads_rows(self, header: _Header) -> bool:
        return any(_may_be_row(line) for line in self.texts[header.end + 1 : header.end + 3])


def _may_be_row(line: str, rule: str = "") -> bool:
    """It has several cells, and is no title, heading, total or footer."""
    found = [each[0] for each in phrases(line)]
    if len(found if len(rule.split()) < 2 else line.split()) < 2 or is_rule(line):
        return False
    return not (_is_text(line) or is_total(found[0]) or (not rule and _BALANCE.search(found[0])))


def _is_text(line: str) -> bool:
    """A row that only mentions a page, as in a remark, has more cells than a title has."""
    found = [each[0] for each in phrases(line)]
    numbered = any(map(_PAGE.fullmatch, found)) and not found[0][0].isdigit() and len(found) < 4
    labelled = _LABEL.match(line) and not _BALANCE.search(found[0])
    return bool(numbered or labelled or _FOOTER.match(line) or _PAGE.match(line.lstrip()))


def _stacked(upper: str, lower: str) -> bool:
    """Whether the words of two lines stand above each other, as those of a header's titles do."""
    if not upper or is_rule(upper) or _DIGIT.search(upper) or _is_text(upper):
        return False
    fewer, more = sorted((phrases(upper), phrases(lower)), key=len)
    return fewer[-1].start() > 0 and all(
        any(
            a.start() == b.start() or a.end() == b.end() or abs(sum(a.span()) - sum(b.span())) < 2
            for b in more
        )
        for a in fewer
    )


def is_printed(start: str) -> bool:
    """Never what has separators, however neatly it is padded."""
    lines = _Lines.of(start)
    some = [line for line in lines.texts[: 2 * _HEADER_WITHIN] if line and not is_rule(line)]
    if 2 * sum(map(bool, map(_SEPARATED.search, some))) > len(some) or not (header := lines.first_header):
        return False
    below = [
        line for line in lines.texts[header.end : header.end + _HEADER_WITHIN] if line and not is_rule(line)
    ]
    with_commas = 2 * sum("," in line for line in below) > len(below)
    in_columns = 3 * sum(map(_may_be_row, below)) > len(below)
    return in_columns and not (with_commas and "," in header.lines[-1])


def printed_sheet(opener: Opener, text: Text, file: str, name: str, member: int, limits: Limits) -> Sheet:
    place = place_of(file, name)
    require_room(text.size * BYTES_FOR_A_BYTE, place, limits)
    with text.open(opener) as stream:
        lines = _Lines.of(stream.read())
    for number, line in enumerate(lines.texts, 1):
        if len(line) > limits.cell_bytes:
            raise past_limit(f"{place}, row {number}", "a cell's size", "cell_bytes", limits.cell_bytes)
    rows: Rows = []
    for row in _rows(lines):
        if len(row) > limits.columns:
            raise past_limit(place, "the number of columns", "columns", limits.columns)
        rows.append(row)
    width = max(map(len, rows))
    require_room(width * len(rows) * BYTES_FOR_A_CELL, place, limits)
    if text.ends_abruptly and _stops_short(lines, rows):
        raise InputError(
            f"{place}, row {len(rows)}: the file stops inside this row, so it seems cut off. "
            "Fetch it again; if it is whole, end its last line."
        )
    batches = in_batches(lambda: (row + [""] * (width - len(row)) for row in rows))
    notes = [*text.notes, "Read as a printed report, with columns of fixed width."]
    return Sheet(file, name, batches, member=member, height=len(rows), notes=notes)


def _stops_short(lines: _Lines, rows: Rows) -> bool:
    """The last line begins like the rows above it, and ends before a place or a column that all reach."""
    *above, last = lines.texts
    others = [
        (line, row) for line, row in zip(above, rows, strict=False) if len(row) > 1 and _may_be_row(line)
    ]
    others = [(line, row) for line, row in others if _DIGIT.search(line)][-_ROWS_TRIED:]
    if len(others) < 2 or _shape(last[:2]) != _shape(others[-1][0][: len(last[:2])]) or _is_text(last):
        return False
    if _BALANCE.search(last) or not any(rows[-1]):
        return False
    if len(ends := {len(line) for line, _ in others}) == 1:
        return len(last) < min(ends)
    return all(row[-1] for _, row in others) and not (len(rows[-1]) > 1 and rows[-1][-1])


def _shape(text: str) -> str:
    return _DIGIT.sub("9", text)


def _rows(lines: _Lines) -> Iterator[list[str]]:
    assert lines.first_header
    headers = list(lines.headers(lines.first_header))
    tops = [0, *(_page_top(lines, above, header, headers[0].top) for above, header in pairwise(headers))]
    pages = list(zip(tops, headers, [*tops[1:], len(lines.texts)], strict=True))
    samples: dict[tuple[str, ...], list[str]] = {}
    for _, header, end in pages:
        sample = samples.setdefault(header.lines, [])
        sample += lines.rows_below(header.end, _ROWS_MEASURED - len(sample), end)
    distinct = {header.lines: header for header in headers}
    gaps = {key: gaps_of(key, header.rule, samples[key]) for key, header in distinct.items()}
    widths = {
        key: [
            max(map(len, column))
            for column in zip(*(cut(line, own) for line in [*key, *samples[key]]), strict=True)
        ]
        for key, own in gaps.items()
    }
    ends = [set(_page_end(lines.texts[header.end : end])) for _, header, end in pages]
    footers = set.intersection(*ends) if len(ends) > 1 else set()
    shown: set[str] = set()
    titles: list[str] = []
    for top, header, end in pages:
        own, before = gaps[header.lines], titles
        above, titles = [_title(line) for line in lines.texts[top : header.top]], header.titles(own)
        if titles == before and all(each in shown or _FOOTER.match(each) for each in above if each):
            yield from ([] for _ in range(top, header.end))
        else:
            shown = set(above)
            yield from ([each] for each in above)
            yield from ([] for _ in header.lines[1:])
            yield titles
        yield from _body(lines.texts[header.end : end], own, shown | footers, widths[header.lines])


def _page_top(lines: _Lines, above: _Header, header: _Header, usual: int) -> int:
    """At its form feed, or else below the last row of the page before. `usual` is the length of a title."""
    near = range(header.top, max(above.end, header.top - usual - _HEADER_LINES) - 1, -1)
    if starts := lines.page_starts.intersection(near):
        return max(starts)
    for at in near:
        line = lines.texts[at - 1]
        if _BALANCE.search(line) or (
            _may_be_row(line) and 2 * len(phrases(line)) > len(phrases(above.lines[-1])) + 1
        ):
            return at
    return max(above.end, header.top - usual)


def _page_end(lines: Sequence[str]) -> Iterator[str]:
    """The texts below its last row or total."""
    return map(
        _title, takewhile(lambda each: not (_may_be_row(each) or _BALANCE.search(each)), reversed(lines))
    )


def _title(line: str) -> str:
    """Without its page's number."""
    return "" if is_rule(line) else " ".join(_PAGE.sub("", line).split()).strip("-* ")


def _body(lines: Sequence[str], gaps: Sequence[Span], repeated: set[str], widths: Sequence[int]) -> Rows:
    rows: Rows = []
    last: list[str] = []  # the line above as it was printed, if it is of a row
    for line in lines:
        cells = cut(line, gaps)
        found = phrases(line)
        if not _title(line) or (_title(line) in repeated and not _LABEL.match(line)):
            rows.append([])
        elif all(cells) and len(found) >= len(cells) > 2:  # whatever its first words are
            rows.append(cells)
        elif _is_text(line) or (len(found) == 1 and (cells[0] or not fits(line, gaps)) and not all(cells)):
            rows.append([_title(line)])
        elif _BALANCE.search(found[0][0]) and not _DIGIT.match(found[0][0]) and len(found[0][0]) < 40:
            rest = cut(" " * found[0].end() + line[found[0].end() :], gaps)
            rows.append(cells if rest[0] else [found[0][0], *rest[1:]])
        elif last and _continues(last, cells, widths):
            whole = next(row for row in reversed(rows) if row)
            whole[:] = [f"{start} {more}".strip() for start, more in zip(whole, cells, strict=True)]
            rows.append([])
            last = cells
            continue
        else:
            rows.append(cells)
        last = list(rows[-1]) if len(rows[-1]) > 1 else []
    return rows


def _continues(above: Sequence[str], cells: Sequence[str], widths: Sequence[int]) -> bool:
    """Whether the line holds only words for which the texts above it had no room."""
    columns = [at for at, cell in enumerate(cells) if cell]
    return 2 * len(columns) <= len(cells) and all(
        at and _WORDS.search(above[at]) and len(f"{above[at]} {cells[at].split()[0]}") > widths[at]
        for at in columns
    )
