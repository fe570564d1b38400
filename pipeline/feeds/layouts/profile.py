"""What each column seems to hold, judged by its values as well as its title."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import ERRORS, plain
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Table, is_aside, possible_tables
from pipeline.feeds.layouts.roles import FIGURES, SURE, role_of
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import parse_ata, tail_key
from pipeline.feeds.values.names import Names
from pipeline.feeds.values.titles import Title, title_of
from pipeline.settings.feeds import Limits

_VALUES_LOOKED_AT = 200
_SAMPLE_ROWS, _ROWS_FOR_A_HEADER = 2000, 30
_OF_TIME = ("date", "day", "month", "year", "quarter", "day_of_year", "other_date", "installed", "other")
_QUARTER = re.compile(r"(?i)(?:\d{4}\W?)?[qht][1-4]\b").match
_MOSTLY = 0.7  # the rest may be totals, headings and slips


@dataclass(frozen=True, eq=False)
class Profile:
    at: int
    title: str
    cells: Sequence[str]  # those that are filled
    rows: Sequence[str] = ()  # all, in their order
    names: Names = field(default_factory=Names)
    said: str = ""  # its role, as a person gave it

    @cached_property
    def distinct(self) -> Counter[str]:
        return Counter(self.cells)

    @property
    def filled(self) -> float:
        return len(self.cells) / max(len(self.rows), 1)

    @property
    def words(self) -> Title:
        return title_of(self.title)

    def mostly(self, test: Callable[[str], object], share: float = _MOSTLY) -> bool:
        """Ditto marks and labels of totals say nothing either way."""
        passed, left = 0, sum(times for _, times in self._telling)
        needed = max(share * left, 1)
        for cell, times in self._telling:
            passed, left = passed + times * bool(test(cell)), left - times
            if passed >= needed or passed + left < needed:
                break
        return passed >= needed

    @cached_property
    def _telling(self) -> list[tuple[str, int]]:
        common = self.distinct.most_common(_VALUES_LOOKED_AT)
        aside = (looks.is_ditto, looks.is_total_label, looks.is_balance_label, ERRORS.__contains__)
        return [
            (cell, times)
            for cell, times in common
            if cell[-1:].isdigit() or not any(test(cell) for test in aside)
        ]

    @cached_property
    def holds_numbers(self) -> bool:
        """A column of nothing but errors may as well, and must not pass for empty."""
        only_errors = bool(self.cells) and ERRORS.issuperset(self.distinct)
        share = 0.6 if role_of(self.words)[0] in FIGURES else _MOSTLY
        return only_errors or self.mostly(lambda cell: looks.figure_in(cell) is not None, share)

    @cached_property
    def holds_dates(self) -> bool:
        if not self.holds_numbers:
            return self.mostly(looks.date_in)
        dated = self.words.has("date", "month", "year", "day", "quarter")
        return dated and self.mostly(
            lambda cell: looks.date_in(cell) or re.fullmatch(r"[345]\d{4}|20\d\d[.]?[01]\d", plain(cell))
        )

    @property
    def holds_text(self) -> bool:
        return bool(self.cells) and not (self.holds_numbers or self.holds_dates)

    @property
    def holds_times_of_day(self) -> bool:
        return self.mostly(lambda cell: looks.minute_of_day(cell) is not None, 0.9)

    @property
    def holds_whole_numbers(self) -> bool:
        return self.mostly(
            lambda cell: re.fullmatch(r"\d[\d ,']*(?:\.0+)?|\d+,0+", plain(cell)), 0.9
        ) and all(figure.is_integer() for figure in self.figures)

    @property
    def holds_chapters(self) -> bool:
        return self.mostly(lambda cell: isinstance(code := parse_ata(cell), str) and "05" <= code[:2] <= "92")

    @cached_property
    def figures(self) -> list[float]:
        return [figure for cell in self.cells if (figure := looks.figure_in(cell)) is not None]

    @cached_property
    def figures_by_row(self) -> list[float | None]:
        return [looks.figure_in(cell) for cell in self.rows]

    @property
    def examples(self) -> list[str]:
        return [plain(cell) for cell in list(self.distinct)[:3]]

    def named(self, pattern: str) -> bool:
        """Whether a word of the title starts so."""
        return bool(re.search(rf"\b(?:{pattern})", self.title.replace("_", " "), re.IGNORECASE))

    def fits(self, cell: str) -> bool:
        """Whether a cell of a column of aircraft or of dates is one of its kind, and no blank or label."""
        if looks.is_empty(cell):
            return False
        if self.role in ("month", "date") and _QUARTER(cell):
            return self.mostly(_QUARTER)
        if self.role == "tail" and self._holds_tails:
            return self.names.is_tail(cell) or looks.is_ditto(cell)
        return (
            any(map(str.isdigit, cell)) or looks.is_ditto(cell) or self.role != "date" or not self.holds_dates
        )

    @property
    def role(self) -> str | None:
        return self._claim[0]

    @property
    def rank(self) -> int:
        return self._claim[1]

    @cached_property
    def _holds_tails(self) -> bool:
        return self.mostly(self.names.is_tail, 0.5)

    @cached_property
    def _claim(self) -> tuple[str | None, int]:
        """What the title claims, if the values bear it out. Some values speak for themselves."""
        if self.said:
            return self.said, -1
        role, rank = role_of(self.words)
        if not self.cells:
            return role, rank + 50
        timed = role in _OF_TIME or (role in ("start", "end") and self.holds_times_of_day)
        coded = (
            (role or "").startswith(("part", "serial")) and role != "serial_number" and rank < SURE
        )  # DEC-12
        if self.holds_dates and not (self.holds_numbers or timed or coded):
            return self._as_dates(role)
        if role in (None, "serial", "serial_number", "id", "msn", "count") and self._holds_registered_tails:
            return "tail", 5
        if role in (
            None,
            "tail",
            "fleet",
            "kind",
            "serial_number",
            "id",
            "msn",
            "place",
            "description",
            "kind_count",
            "flight_number",
        ):
            if self._holds_tails:
                return "tail", rank if role == "tail" else 5
            if not (role == "description" and self.words.has("failure")) and self.mostly(self.names.is_kind):
                return "kind", rank if role == "kind" else 5
            if role in (None, "tail", "fleet", "kind") and self.mostly(self.names.is_fleet):
                return "fleet", rank if role == "fleet" else 5
        return self._by_values(role, rank)

    @property
    def _holds_registered_tails(self) -> bool:
        """Even if they are bare numbers, as an air force's are."""
        known = self.mostly(lambda cell: len(plain(cell)) > 2 and tail_key(cell) in self.names.tails, 0.9)
        return known and (self.holds_text or not self.words.has("part", "component"))

    def _as_dates(self, claimed: str | None) -> tuple[str | None, int]:
        """Under a title without the word date, whose other words still say which date it is."""
        role, rank = role_of(replace(self.words, meanings=self.words.meanings | {"date"}))
        if role in ("other_date", "installed"):
            return role, rank
        return "date", 20 + 5 * (claimed == "place") - self.words.has("removed", "report", "event")

    def _by_values(self, role: str | None, rank: int) -> tuple[str | None, int]:
        if role in ("start", "end") and not self.holds_times_of_day and not self.holds_numbers:
            role = "place" if self.holds_text else None
        if (
            role in ("start", "end")
            and not self.words.has("hours", "time", "block")
            and self._counts_landings
        ):
            return (
                ("cycles", rank + 1 + 2 * (role == "start"))
                if self.words.has("landing", "takeoff", "opening")
                else (None, 0)
            )
        if role in ("start", "end", "other_date", "installed", "other", "day_of_year"):
            return role, rank
        if role == "kind_count" and self._numbers_its_rows:
            return "id", rank
        if role == "kind_count" and self.holds_text:
            (kind,) = self.words.kinds
            flagged = {"cancellation": "cancelled", "delay": "delay_code", "diversion": "other"}
            return flagged.get(kind, "description"), rank
        if (
            role in ("day", "month", "year", "quarter")
            and self.words.kinds
            and not self._holds_part_of_a_date(role)
        ):
            return "kind_count", 1  # the defects of a month, and not the month of a defect
        if role in ("date", "day", "month", "year", "quarter"):
            return ("date" if role == "day" and self.holds_dates else role), rank
        if (
            role in FIGURES
            and not self.holds_numbers
            and not self.mostly(lambda c: re.match(r"\W*\d", c) or title_of(c).kinds)
        ):
            role = None
        if role == "ata" and not self.holds_chapters and self.holds_text:
            role = None
        if role is None and self.mostly(looks.month_in):
            return "month", 20
        return role, rank

    def _holds_part_of_a_date(self, part: str) -> bool:
        least, most = {"day": (1, 31), "month": (1, 12), "quarter": (1, 4), "year": (1900, 2100)}[part]
        last = title_of(re.split(r"[\s_]+", self.title.strip())[-1]).has(part) and not self.named(
            r"this|in\b"
        )
        return not self.figures or (last and all(least <= figure <= most for figure in self.figures))

    @property
    def _numbers_its_rows(self) -> bool:
        """`Defect no.` does, and `No. of defects` counts. Where it could be either, the values tell."""
        if not self.words.has("number") or self.words.has("count", "total") or self.named(r"of\b"):
            return False
        each_once = len(self.distinct) == len(self.cells)
        last = bool(re.search(r"(?i)(?:#|\bn[or°º]|nr|nummer|number)\W*$", self.title))
        close = len(self.figures) > 3 and 0 < min(self.figures) > max(self.figures) - 2 * len(self.figures)
        return self.holds_text or (each_once and (last or close))

    @property
    def _counts_landings(self) -> bool:
        """`Landing` may be a count or a time of day; 1, 2, 1 is a count."""
        padded = any(re.fullmatch(r"0\d{2,3}", plain(cell)) for cell in self.distinct)
        small = self.holds_whole_numbers and (max(self.figures) < 100 or not self.holds_times_of_day)
        return small and not padded and not self.words.has("closing")


def profiles_of(header: Sequence[str], rows: Sequence[Sequence[str]], names: Names) -> list[Profile]:
    columns = list(zip(*rows, strict=False)) or [()] * len(header)
    found = []
    for at, (title, cells) in enumerate(zip(header, columns, strict=False)):
        empty = {cell for cell in set(cells) if len(cell) < 6 and looks.is_empty(cell.strip())}
        found.append(
            Profile(
                at, title, [cell for cell in cells if cell not in empty] if empty else cells, cells, names
            )
        )
    return found


def profiles(table: Table) -> list[Profile]:
    """Of a table as it stands, by its first rows."""
    rows = (
        row for chunk in table.chunks() for row in chunk.cells.tolist() if not is_aside(row, table.header)
    )
    return profiles_of(table.header, list(islice(rows, _SAMPLE_ROWS)), Names())


def likeliest_tables(sheets: Sequence[Sheet], limits: Limits) -> list[Table]:
    """One for each visible sheet that has any."""
    if tables := [table for sheet in sheets if not sheet.hidden and (table := _likeliest(sheet, limits))]:
        return tables
    file = sheets[0].file if sheets else "The workbook"
    raise InputError(f"{file}: no row looks like a header with data below it. Give each column a title.")


def _likeliest(sheet: Sheet, limits: Limits) -> Table | None:
    """The header is the first of the widest rows of words."""
    best, most = None, 1
    for separator in sheet.separators[:2]:
        tables = list(islice(possible_tables(sheet, limits, [separator]), _ROWS_FOR_A_HEADER))
        widths = Counter(len(table.header) for table in tables)
        for table in tables:
            titles = [title for title in table.header if title]
            worded = not any(looks.figure_in(title) is not None or looks.date_in(title) for title in titles)
            if worded and len(titles) > most and widths[len(table.header)] > 1:
                best, most = table, len(titles)
        if best:
            break
    return best
