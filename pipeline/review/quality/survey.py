"""Which feed covers which months, with all that a reader should know before trusting a figure."""

from dataclasses import dataclass
from datetime import datetime

from pipeline.periods import Period
from pipeline.review.data.grid import over_months
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import doubles, gaps, thinning, unused_settings
from pipeline.review.quality.note import Note
from pipeline.store.records import totals

_MONTHS_LOOKED_AT = 12


@dataclass(frozen=True)
class FeedCover:
    feed: str
    fleets: list[str]
    first: Period
    last: Period
    rows: int
    gaps: list[Period]  # months in between that have no row
    last_load: datetime | None


@dataclass(frozen=True)
class Quality:
    feeds: list[FeedCover]
    notes: list[Note]


def quality_of(snapshot: Snapshot, period: Period) -> Quality:
    """The data as they bear on `period` and the year before it, with pressing notes first."""
    notes = list(gaps.set_aside_notes(snapshot))
    if snapshot.empty:
        return Quality([], notes)
    coverage = snapshot.coverage
    start = min(period.first_month, period.last_month + 1 - _MONTHS_LOOKED_AT)
    months = range(max(start, coverage.months.start), min(period.last_month + 1, coverage.months.stop))
    notes += [
        *gaps.not_arrived(coverage, period),
        *(gaps.short_sources(coverage, months, period) if months else ()),
        *(gaps.doubts(snapshot, months, period) if months else ()),
        *(gaps.usage_missing(coverage, months, period) if months else ()),
        *(gaps.partly_reported(snapshot, period) if months else ()),
        *thinning.thinned_logs(snapshot, period),
        *doubles.overlapping(snapshot, period),
        *doubles.several_logs(snapshot, period),
        *doubles.left_out(snapshot, months, period),
        *(() if notes else unused_settings.never_sent(snapshot)),  # they may be among the rows set aside
        *unused_settings.unknown_names(snapshot),
        *unused_settings.unclear_bases(snapshot),
    ]
    if advice := snapshot.too_coarse(period.every):
        notes.append(
            Note(
                "",
                "Totals for longer periods are left out",
                advice,
                period not in snapshot.periods(period.every, "usage"),
            )
        )
    return Quality(_covers(snapshot), sorted(notes, key=lambda note: not note.pressing))


def _covers(snapshot: Snapshot) -> list[FeedCover]:
    loaded, covers = totals.last_loads(snapshot.connection), []
    senders = snapshot.names.shown(snapshot.senders)
    for feed, rows in totals.months_of_feeds(snapshot.connection).groupby("feed"):
        months = set(over_months(rows[["month", "grain"]].drop_duplicates())["month"])
        missing = [Period.of_month(month) for month in range(min(months), max(months)) if month not in months]
        ends = Period.of_month(min(months)), Period.of_month(max(months))
        fleets = sorted(senders.loc[senders["feed"] == feed, "fleet"].unique())
        covers.append(
            FeedCover(str(feed), fleets, *ends, int(rows["rows"].sum()), missing, loaded.get(str(feed)))
        )
    return covers
