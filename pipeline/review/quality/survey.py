"""Which feed covers which months, with all that a reader should know before trusting a figure."""

from dataclasses import dataclass
from datetime import datetime

from pipeline.periods import Period
from pipeline.review.grid import over_months
from pipeline.review.ledger import Ledger
from pipeline.review.quality import doubles, gaps, misfits
from pipeline.review.quality.note import Note
from pipeline.store import totals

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


def quality_of(ledger: Ledger, period: Period) -> Quality:
    """The data as they bear on `period` and the year before it, with pressing notes first."""
    notes = list(gaps.set_aside_notes(ledger))
    if ledger.empty:
        return Quality([], notes)
    coverage = ledger.coverage
    start = min(period.first_month, period.last_month + 1 - _MONTHS_LOOKED_AT)
    months = range(max(start, coverage.months.start), min(period.last_month + 1, coverage.months.stop))
    notes += [
        *gaps.not_arrived(coverage, period),
        *(gaps.doubts(ledger, months, period) if months else ()),
        *(gaps.usage_missing(coverage, months, period) if months else ()),
        *(gaps.partly_reported(ledger, period) if months else ()),
        *doubles.overlapping(ledger, period),
        *doubles.several_logs(ledger, period),
        *doubles.left_out(ledger, months, period),
        *(() if notes else misfits.never_sent(ledger)),  # they may be among the rows set aside
        *misfits.unknown_names(ledger),
        *misfits.unclear_bases(ledger),
    ]
    if advice := ledger.too_coarse(period.every):
        notes.append(
            Note(
                "",
                "Totals for longer periods are left out",
                advice,
                period not in ledger.periods(period.every, "usage"),
            )
        )
    return Quality(_covers(ledger), sorted(notes, key=lambda note: not note.pressing))


def _covers(ledger: Ledger) -> list[FeedCover]:
    loaded, covers = totals.last_loads(ledger.connection), []
    for feed, rows in ledger.coverage.sent.groupby("feed"):
        months = set(over_months(rows[["month", "grain"]].drop_duplicates())["month"])
        missing = [Period.of_month(month) for month in range(min(months), max(months)) if month not in months]
        ends = Period.of_month(min(months)), Period.of_month(max(months))
        fleets = sorted(rows["fleet"].unique())
        covers.append(
            FeedCover(str(feed), fleets, *ends, int(rows["rows"].sum()), missing, loaded.get(str(feed)))
        )
    return covers
