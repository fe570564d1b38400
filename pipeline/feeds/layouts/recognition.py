"""Finding each sheet's header, and the feed that a file belongs to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pipeline.errors import InputError, Remedy
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.formats.table import Table, possible_tables
from pipeline.feeds.layouts.binding import Bound, BoundRecord, Header, NearMiss, fit
from pipeline.feeds.layouts.catalog import STANDARD, NamedLayout
from pipeline.feeds.layouts.layout import Condition, Record, Source, TableLayout
from pipeline.settings.feeds import Limits
from pipeline.text import listing

HEADING = "(heading)"  # in `Match.origin`: the names in the lines above a table


@dataclass(frozen=True)
class Match:
    feed: NamedLayout
    table: Table
    records: Sequence[BoundRecord]
    guessed: bool = False  # no feed says how to read it: that was worked out from its titles and values
    own_layout: bool = False  # that of `feed` was made for this table
    titles: Sequence[str] = ()  # by which its feed knows later files, if not its header
    origin: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by title: its region or base
    notes: Sequence[str] = ()
    problems: Sequence[str] = ()

    @property
    def positions(self) -> set[int]:
        """The columns that are read."""
        return set().union(*(record.positions for record in self.records))

    def as_table(self) -> TableLayout:
        """The same reading, with each column under the title that it has here."""
        header = self.table.header

        def source(bound: Bound) -> Source:
            terms = {name: list(map(source, getattr(bound, name))) for name in ("plus", "minus")}
            own = {"column": [], "value": bound.source.value or bound.source.default or ""}
            own = own if bound.at is None else {"column": [header[bound.at]]}
            return bound.source.model_copy(update={**own, **terms, "otherwise": [], "optional": False})

        def tests(bound: Sequence[tuple[Condition, int]]) -> list[Condition]:
            return [test.model_copy(update={"column": [header[at]]}) for test, at in bound]

        records = [
            Record(
                type=record.type,
                where=tests(record.tests),
                needs_cause=tests(record.needs_cause),
                columns={name: source(bound) for name, bound in record.fields.items()},
            )
            for record in self.records
        ]
        return TableLayout(header=list(filter(None, header)), records=records)

    @property
    def is_register(self) -> bool:
        return any(record.declaration.is_register for record in self.records)


@dataclass(frozen=True)
class NoMatch:
    sheet: Sheet
    table: Table | None = None  # the row that came nearest to a header; None in an empty sheet
    near_miss: NearMiss = NearMiss(0, {})  # noqa: RUF009
    unnamed: bool = False  # the feed names its sheets, and not this one
    fault: str = ""  # any other reason

    @property
    def looks_like_data(self) -> bool:
        return self.near_miss.found >= 2 or self.unnamed

    @property
    def reason(self) -> str:
        if self.table is None:
            return "it is empty"
        if self.fault:
            return self.fault
        if self.unnamed:
            return "no record of the feed has its name under 'sheet'"
        if not self.near_miss.found:
            return "it holds none of the known records, as far as its titles show"
        titles = listing([quoted(title) for title in self.table.header if title], most=12)
        lacks = (
            f"as {record} it lacks a column for {listing(names)}"
            for record, names in self.near_miss.missing.items()
        )
        return f"row {self.table.header_row} has {titles}; to be read {', and '.join(lacks)}"


def match_sheet(sheet: Sheet, feeds: Sequence[NamedLayout], limits: Limits) -> Match | NoMatch:
    """The first row that is a header for one of the feeds."""
    nearest, titles = NoMatch(sheet), {title for feed in feeds for title in feed.layout.titles}
    for table in possible_tables(sheet, limits):
        header = Header(table)
        if nearest.table and not header.has_any(titles):
            continue
        matches: list[Match] = []
        for feed in sorted(feeds, key=lambda feed: not feed.distinct):
            try:
                found = fit(feed.layout, header)
            except InputError:
                if matches:  # two candidates for a standard column are no concern of another feed's file
                    continue
                raise
            if isinstance(found, NearMiss):
                if nearest.table is None or found.found > nearest.near_miss.found:
                    nearest = NoMatch(sheet, table, found)
            elif len(feeds) == 1 or _accounts_for(Match(feed, table, found), header):
                matches.append(Match(feed, table, found))
        if matches:
            return _fullest(matches)
    return replace(nearest, unnamed=not any(feed.layout.for_sheet(sheet.name).records for feed in feeds))


def _accounts_for(match: Match, header: Header) -> bool:
    unused = match.feed.layout.unused
    titled = {at for at, title in enumerate(match.table.header) if title}
    signed = all(header.find([title]) for title in match.feed.layout.header)
    return signed and (unused is None or titled <= match.positions | set(header.find(unused)))


def _fullest(matches: list[Match]) -> Match:
    """The feed that reads most columns. The standard one yields to another, unless it reads more."""
    own = [match for match in matches if match.feed.distinct] or matches
    most = max(len(match.positions) for match in own)
    best = [
        match
        for match in matches
        if len(match.positions) > most or (match in own and len(match.positions) == most)
    ]
    if len(best) > 1:
        names = listing([match.feed.name for match in best])
        raise InputError(
            f"{best[0].table.sheet.place}: the header fits the feeds {names}.",
            Remedy("Choose with {}.", "--feed"),
        )
    return best[0]


def choose_feed(sheets: Sequence[Sheet], feeds: Sequence[NamedLayout], limits: Limits) -> NamedLayout:
    """The feed of the first sheet that fits one."""
    misses = []
    for sheet in (sheet for sheet in sheets if not sheet.unread):
        outcome = match_sheet(sheet, feeds, limits)
        if isinstance(outcome, Match):
            return outcome.feed
        misses.append(outcome)
    raise unrecognised(sheets, misses, STANDARD)


def unrecognised(sheets: Sequence[Sheet], misses: Sequence[NoMatch], feed: str) -> InputError:
    if not sheets or not any(miss.table for miss in misses):
        return InputError(f"{sheets[0].file if sheets else 'The workbook'}: it is empty. Export it again.")
    nearest = max(misses, key=lambda miss: (miss.table is not None, miss.near_miss.found))
    through = "" if feed == STANDARD else f" through the feed {feed}"
    return InputError(
        f"{nearest.sheet.place}: cannot be read{through}: {nearest.reason}.", *ways_out(nearest.sheet.file)
    )


def ways_out(file: str) -> tuple[Remedy, ...]:
    return (
        Remedy("Say what it holds with {},", "--as", "RECORD"),
        Remedy("and name its columns with {}.", "--use", "FIELD=COLUMN"),
        Remedy("Or rename its columns, or describe it in a feed file: {}", "feeds draft", f'"{file}"'),
    )


def way_out(file: str) -> str:
    return " ".join(map(str, ways_out(file)))
