"""One unchanging view of a workspace's data, which every figure of a review is read from."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from pipeline.ata import is_section, stored_as
from pipeline.coding import factorized
from pipeline.columns import Columns
from pipeline.errors import InputError, Message, Remedy, suggest
from pipeline.periods import MONTHS_IN, Every, Period
from pipeline.review.data.coverage import GROUP, Coverage, coverage_of
from pipeline.review.data.exposure import Exposure, exposure_of, without_restated_totals
from pipeline.review.data.grid import by_kind, distinct, row_in
from pipeline.review.data.held import Held, in_months, where
from pipeline.review.data.names import Names, alias, names_of
from pipeline.settings import Settings
from pipeline.stats.arrays import Bools
from pipeline.store import Connection
from pipeline.store.loading import sources
from pipeline.store.records import evidence, totals
from pipeline.text import listing


class SeriesKey(NamedTuple):
    """One kind in one group. A level that the series is not grouped by is the empty text.

    `ata` is a chapter or a section.
    """

    fleet: str = ""
    operator: str = ""
    ata: str = ""
    tail: str = ""
    kind: str = ""

    @property
    def by(self) -> list[str]:
        levels = (level for level in LEVELS if getattr(self, level))
        return ["section" if level == "ata" and is_section(self.ata) else level for level in levels]

    @property
    def columns(self) -> dict[str, str]:
        """What a row of the group has in the column of each of its levels."""
        named = {level: value for level, value in zip(LEVELS, self, strict=False) if value}
        return dict(stored_as(value) if level == "ata" else (level, value) for level, value in named.items())


KEY = list(SeriesKey._fields)
LEVELS = KEY[:-1]
GROUPINGS = ["fleet", "operator", "ata", "section", "tail"]

# `check` marks findings of scheduled checks.
EventsByKind = Annotated[
    pd.DataFrame,
    Columns(*totals.TOTAL_KEYS, "kind", "events", "source", "check", optional=totals.FURTHER_KEYS),
]
Kept = TypeVar("Kept")
_FEW_MONTHS = 2


def months_of(first: Period, last: Period) -> range:
    return range(first.first_month, last.last_month + 1)


def within(rows: pd.DataFrame, key: SeriesKey) -> pd.DataFrame:
    """The rows that belong to the group of `key`, as far as they have its levels."""
    return where(rows, belongs(rows, key)) if key.by else rows


def belongs(rows: pd.DataFrame, key: SeriesKey) -> Bools:
    mask = np.ones(len(rows), dtype=bool)
    for column, value in key.columns.items():
        if column in rows:
            mask &= np.asarray(rows[column]) == value
    return mask


@dataclass
class Snapshot:
    """Totals are kept for as long as the snapshot, which must not outlive its transaction."""

    connection: Connection
    settings: Settings
    first_month: int = 0  # of the coverage that it reads
    _usage: dict[Every, Held] = field(default_factory=dict)
    _exposures: dict[tuple[Every, str], Exposure] = field(default_factory=dict)
    _events: dict[tuple[tuple[str, ...], frozenset[str]], Held] = field(default_factory=dict)
    _results: dict[Hashable, Any] = field(default_factory=dict)
    _wider: "Snapshot | None" = None  # of which this one is a recent view
    _recent: "Snapshot | None" = None  # a view that is known to judge as this one does
    _sure_from: int = 0  # the first month for which that is known

    def since(self, month: int) -> "Snapshot":
        """A view that judges coverage from that month on, which is quicker where history is long."""
        shared = self._usage, self._exposures, self._events
        recent = Snapshot(self.connection, self.settings, month, *shared, _wider=self)
        recent.months, recent.names, recent.senders = self.months, self.names, self.senders
        return recent

    def trust(self, recent: "Snapshot", month: int) -> None:
        """Note that a view gives the months from `month` on the coverage that all history gives them."""
        self._recent, recent._sure_from = recent, month

    def reaching(self, month: int) -> "Snapshot":
        """The quickest view whose coverage holds from that month on."""
        if self._wider:
            return self if month >= self._sure_from else self._wider
        return self._recent if self._recent and month >= self._recent._sure_from else self

    def forget(self) -> None:
        """Let go of the totals read so far."""
        self._usage.clear()
        self._exposures.clear()
        self._events.clear()
        self._results.clear()

    def remembered(self, question: Hashable, work_out: Callable[[], Kept]) -> Kept:
        """An answer that is worked out once. Nobody may change it."""
        if question not in self._results:
            self._results[question] = work_out()
        answer: Kept = self._results[question]
        return answer

    @cached_property
    def senders(self) -> totals.Senders:
        """As stored, and of all history."""
        return totals.all_senders(self.connection)

    @cached_property
    def _texts(self) -> list[str]:
        return [text for text in self.senders["kinds"].unique() if text]

    @cached_property
    def months(self) -> totals.MonthStamps:
        return totals.months_with_data(self.connection)

    @property
    def empty(self) -> bool:
        return self.months.empty

    @cached_property
    def names(self) -> Names:
        names, aliases = (
            names_of(self.senders, self.settings.aliases, totals.tail_spellings(self.connection)),
            self.settings.aliases.fleet,
        )
        return names.following([alias(name, aliases) for name in self.settings.review.fleets or ()])

    @cached_property
    def transfers(self) -> set[tuple[str, int]]:
        """The tails and months in which the register has a change of operator."""
        return {(self.names.tails.get(key, key), month) for key, month in totals.transfers(self.connection)}

    @cached_property
    def coverage(self) -> Coverage:
        if self.empty:
            raise InputError(
                "The database holds no usage or events yet.", Remedy("Load some: {}", "ingest", "FILE")
            )
        stored = totals.who_sent_what(self.connection, self.first_month)
        sent, earlier = self.names.shown(stored), self.senders.iloc[:0]
        if self.first_month:
            earlier = self.senders[row_in(distinct(stored, [*GROUP, "kinds"]), self.senders) < 0]
            earlier = self.names.shown(earlier)
            earlier = earlier[row_in(distinct(sent, GROUP), earlier) >= 0]
        return coverage_of(
            sent, earlier, self.settings, totals.last_loads(self.connection), sources.facts(self.connection)
        )

    def periods(self, every: Every, record: str | None = None) -> list[Period]:
        """The periods that have usage or events, or the one `record`, in rows fine enough for them."""
        month, grain, own = (np.asarray(self.months[name]) for name in ("month", "grain", "record"))
        months = month[(grain <= MONTHS_IN[every]) & (own == record if record else True)]
        return [Period(every, number) for number in np.unique(months // MONTHS_IN[every]).tolist()]

    def span(self, every: Every) -> tuple[Period, Period] | None:
        periods = self.remembered(("periods", every), lambda: self.periods(every))
        return (periods[0], periods[-1]) if periods else None

    def awaits(self, period: Period) -> bool:
        """An expected feed has not reached the end of the period."""
        return not self.empty and any(month < period.last_month for month in self.coverage.reached.values())

    def too_coarse(self, every: Every) -> str | None:
        """Advice, if some rows are totals that periods of this length cannot use."""
        sent = totals.months_of_feeds(self.connection)
        coarse = sent[sent["grain"] > MONTHS_IN[every]]
        if coarse.empty:
            return None
        longer = "year" if coarse["grain"].max() == MONTHS_IN["year"] else "quarter"
        return Message(
            f"Feed {listing(sorted(coarse['feed'].unique()))} has totals for a whole {longer}, which give "
            f"no rate by {every}.",
            Remedy("Use {} to see them.", "--every", longer),
        )

    def kinds_texts(self, kinds: Collection[str]) -> list[str]:
        """The stored lists of kinds that name any of `kinds`."""
        return [text for text in self._texts if set(kinds) & set(text.split(";"))]

    def kind(self, typed: str) -> str:
        """The kind that a user means."""
        kinds = list(self.settings.kinds) if self.empty else self.coverage.kinds
        name = typed.strip().lower().replace("-", "_").replace(" ", "_")
        if name not in kinds:
            raise InputError(f"'{typed}' is not a kind. {suggest(typed, kinds)}")
        return name

    def exposure(self, first: Period, last: Period, basis: str) -> Exposure:
        return self.remembered(("exposure", first, last, basis), lambda: self._exposure(first, last, basis))

    def _exposure(self, first: Period, last: Period, basis: str) -> Exposure:
        months, every = months_of(first, last), first.every

        def read(some: range) -> pd.DataFrame:
            stored = totals.usage_by_tail(self.connection, some, 46 * first.months)
            return self.names.shown(without_restated_totals(stored))

        # From the start of the year, to see the yearly totals that cover these months.
        held = self._usage.setdefault(every, Held())
        if held.extend(range(months.start // 12 * 12, months.stop), read):
            for each in ("hours", "cycles"):
                settled = exposure_of(held.rows, each, first.months, self.daily_rows, self.transfers)
                self._exposures[every, each] = settled
        whole = self._exposures[every, basis]
        return Exposure(
            *(in_months(rows, months) for rows in (whole.of_groups, whole.of_tails, whole.overlaps))
        )

    def events(
        self, first: Period, last: Period, by: Sequence[str] = (), kinds: Collection[str] = ()
    ) -> EventsByKind:
        """Events by month, grain, fleet, operator, kind, source and at least the columns in `by`.

        With `kinds`, other kinds may be left out.
        """
        months, texts = months_of(first, last), frozenset(self.kinds_texts(kinds) if kinds else self._texts)
        columns = tuple(dict.fromkeys([*["ata"] * ("section" in by), *by, "source"]))
        known = (each for each in self._events if set(columns) <= set(each[0]) and texts <= each[1])
        columns, texts = next(known, (columns, texts))

        def read(some: range) -> pd.DataFrame:
            rows = self.names.shown(totals.event_totals(self.connection, some, columns, texts))
            return by_kind(rows.assign(check=self.found_in_checks(rows)))

        held = self._events.setdefault((columns, texts), Held())
        held.extend(months, read)
        return in_months(where(held.rows, np.asarray(held.rows["grain"]) <= first.months), months)

    def found_in_checks(self, events: pd.DataFrame) -> Bools:
        """Which rows have a `source` that means a scheduled check."""
        codes, sources = factorized(events["source"])
        return np.array([self.settings.programme.is_check(each) for each in sources], dtype=bool)[codes]

    def chapters(self, by_tail: bool, by_section: bool = False) -> totals.Systems:
        """The chapters or sections in which each fleet and operator, or aircraft, has ever had an event."""
        return self.names.shown(totals.chapters(self.connection, by_tail, by_section))

    def event_rows(
        self,
        months: range,
        key: SeriesKey = SeriesKey(),  # noqa: B008
        kinds: Collection[str] = (),
        columns: Sequence[str] = evidence.EVENT_COLUMNS,
    ) -> evidence.EventRows:
        """Single events of a series, or of any of `kinds`, oldest first, with `file`, `sheet` and `row`."""
        wanted = self._wanted(key)
        if key.ata:
            column, value = stored_as(key.ata)
            wanted[column] = [value]
        if asked := {*kinds, key.kind} - {""}:
            wanted["kinds"] = self.kinds_texts(asked)
        if asked and not key.by and len(months) > _FEW_MONTHS:  # the dangerous kinds, which most months lack
            held = totals.months_with_kinds(self.connection, self.kinds_texts(asked))["month"]
            wanted["month"] = [month for month in held.unique().tolist() if month in months]
        rows = evidence.event_rows(self.connection, months, wanted, columns)
        return within(self.names.shown(rows[rows["count"] > 0]), key)

    def usage_rows(self, months: range, key: SeriesKey, details: bool = False) -> evidence.UsageRows:
        """Single usage rows as they were sent, before overlaps are settled."""
        rows = evidence.usage_rows(self.connection, months, self._wanted(key), details)
        return within(self.names.shown(rows), key)

    def _wanted(self, key: SeriesKey) -> dict[str, list[Any]]:
        named = {level: getattr(key, level) for level in ("fleet", "operator", "tail")}
        return {level: self.names.stored(level, name) for level, name in named.items() if name}

    def daily_rows(self, months: range, tails: Collection[str]) -> totals.UsageByDay:
        keys = [key for key, text in self.names.tails.items() if text in tails]
        keys += set(tails) - set(self.names.tails.values())
        return self.names.shown(totals.usage_by_day(self.connection, months, keys))
