from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.jobs.reviewing.timetable import due_at, last_due, overdue_feeds
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.schedule import Timing
from tests.history import load_months


@pytest.mark.parametrize(
    ("schedule", "period", "zone", "utc"),
    [
        ("monthly", "2023-12", "Pacific/Auckland", "2024-01-04 17:00"),
        ("monthly on the 31st at 23:59", "2024-01", "UTC", "2024-02-29 23:59"),
        ("Monthly, on the last day", "2023-01", "UTC", "2023-02-28 06:00"),
        ("quarterly on the 31st", "2024-Q1", "UTC", "2024-04-30 06:00"),
        ("yearly on the 1st at 0:00", "2024", "America/Chicago", "2025-01-01 06:00"),
        ("monthly on the 31st at 02:30", "2024-02", "Europe/Warsaw", "2024-03-31 01:30"),  # skipped
        ("monthly on the 27th at 02:30", "2024-09", "Europe/Warsaw", "2024-10-27 00:30"),  # repeated
    ],
)
def test_a_review_is_due_at_one_instant(schedule, period, zone, utc):
    due = due_at(Timing.parse(schedule), Period.parse(period), ZoneInfo(zone))
    assert due == datetime.fromisoformat(utc).replace(tzinfo=UTC)


@given(
    st.builds(Timing, st.sampled_from(["month", "quarter", "year"]), st.integers(1, 31), st.times()),
    st.integers(0, 30),
    st.sampled_from(["Europe/London", "America/Santiago", "Australia/Lord_Howe", "Pacific/Kiritimati"]),
)
def test_a_period_becomes_the_last_due_exactly_at_its_time(timing, later, name):
    zone, period = ZoneInfo(name), Period.of_month(2020 * 12, timing.every) + later
    due = due_at(timing, period, zone)
    assert (last_due(timing, due - timedelta(seconds=1), zone), last_due(timing, due, zone)) == (
        period - 1,
        period,
    )


def test_a_feed_of_quarterly_totals_is_overdue_only_after_its_quarter(office):
    office.configure("[feeds.standard]\nexpected = true", schedule="reviews = []")
    office.drop("date,fleet,hours", [("2023-Q4", "Q400", 3000)])
    office.run("2024-04-10 23:59")
    assert "2024-03 was due by 2024-04-10" in office.run("2024-04-11", code=3).err


def test_a_feed_is_overdue_as_soon_as_one_month_is_missing_after_its_days(desk):
    desk.configure("[feeds.standard]\nexpected = true\ndue_days = 10")
    load_months(desk, [5])
    with desk.database().read() as connection:
        snapshot = Snapshot(connection, desk.settings)
        in_time, (late,) = (overdue_feeds(snapshot, datetime(2020, 3, day, tzinfo=UTC)) for day in (10, 11))
    assert (in_time, str(late.missing), str(late.due)) == ([], "2020-02", "2020-03-10")
