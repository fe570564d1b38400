"""When a review is due, and when a feed is late."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.schedule import Timing


@dataclass(frozen=True)
class Overdue:
    """`missing` is the latest month that the feed should have reached by now."""

    feed: str
    reached: Period | None
    missing: Period
    due: date

    @property
    def sentence(self) -> str:
        so_far = f"has reached only {self.reached}" if self.reached else "has sent nothing yet"
        return f"Feed {self.feed} is overdue: it {so_far}, and {self.missing} was due by {self.due}."


def due_at(timing: Timing, period: Period, zone: ZoneInfo) -> datetime:
    """A time that the clocks skip comes an hour later; one that they repeat counts the first time."""
    last = Period.of_month(period.last_month + 1).last_day
    return datetime.combine(last.replace(day=min(timing.day, last.day)), timing.at, zone).astimezone(UTC)


def last_due(timing: Timing, now: datetime, zone: ZoneInfo) -> Period:
    period = Period.of(now.astimezone(zone).date(), timing.every) - 1
    return period if due_at(timing, period, zone) <= now else period - 1


def reached(snapshot: Snapshot) -> dict[str, int]:
    """The last month that each expected feed has reached; -1 for none."""
    expected = {name: feed for name, feed in snapshot.settings.feeds.items() if feed.expected}
    if snapshot.empty or not expected:
        return {name: -1 for name, feed in expected.items() if not feed.until}
    return dict(snapshot.coverage.reached)


def overdue_feeds(snapshot: Snapshot, now: datetime) -> list[Overdue]:
    settings, found = snapshot.settings, []
    today = now.astimezone(settings.zone).date()
    for name, month in reached(snapshot).items():
        feed, step = settings.feeds[name], _months_per_file(snapshot, name)
        grace = timedelta(days=min(feed.due_days, 3650))
        owed = Period.of(today - grace).number // step * step - 1
        if feed.until:
            owed = min(owed, Period.parse(feed.until).last_month)
        if month < owed:
            missing = Period.of_month(owed)
            last = Period.of_month(month) if month >= 0 else None
            found.append(Overdue(name, last, missing, missing.last_day + grace))
    return found


def _months_per_file(snapshot: Snapshot, feed: str) -> int:
    """A feed of quarterly totals owes nothing before its quarter is over."""
    if snapshot.empty:
        return 1
    own = snapshot.coverage.sent[snapshot.coverage.sent["feed"] == feed]
    return 1 if own.empty else max(1, int(own.loc[own["month"] == own["month"].max(), "grain"].min()))
