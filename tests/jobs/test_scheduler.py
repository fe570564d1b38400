import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

from pipeline.jobs.scheduler import Timer
from pipeline.settings import load_settings
from tests.office import ADMIN, QUIET


def tick(timer, moment):
    """Whether it ran."""
    now = datetime.fromisoformat(moment).replace(tzinfo=UTC)
    list(timer.tick(now))
    return timer.ran_at == now


def test_it_wakes_to_poll_at_a_review_s_time_and_when_the_clock_is_set_back(office):
    office.configure(schedule="poll_minutes = 60")
    timer = Timer(load_settings, load_settings())
    moments = ("04:30", "05:29", "05:30", "05:59", "06:00", "06:01", "03:00")
    assert [tick(timer, f"2024-03-05 {each}") for each in moments] == [True, False] * 3 + [True]


def test_the_hour_that_autumn_repeats_mails_one_review(office):
    office.configure(top='timezone = "Europe/London"', schedule='reviews = "monthly on the 27th at 01:30"')
    office.months("2024-01", [10] * 9)
    timer, midnight = Timer(load_settings, load_settings()), datetime(2024, 10, 27, tzinfo=UTC)
    mailed = []
    for minutes in (29, 30, 89, 90):
        list(timer.tick(midnight + timedelta(minutes=minutes)))
        mailed.append(office.periods().count("September 2024"))
    assert mailed == [0, 1, 1, 1]


def test_edited_settings_take_effect_and_broken_ones_leave_the_last_good_in_use(office):
    office.configure(schedule="reviews = []")
    office.months("2023-01", QUIET)
    timer = Timer(load_settings, load_settings())
    tick(timer, "2024-03-06 12:00:00")
    office.configure(schedule='reviews = ["fortnightly"]')
    tick(timer, "2024-03-06 12:00:10")
    assert (office.periods(), office.subjects(ADMIN)) == ([], ["fleetrel: The job 'settings' failed"])
    office.configure()
    tick(timer, "2024-03-06 12:00:20")
    assert office.periods() == ["February 2024"]
    office.desk.run("status")


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGTERM")
def test_two_schedulers_on_one_database_mail_once_and_stop_when_asked(any_office):
    any_office.months("2023-01", QUIET)
    any_office.desk.write("inbox/no-feed/file.csv", "Each run says so, which shows that it has begun.")
    command = [sys.executable, "-m", "pipeline", "schedule"]
    schedulers = [subprocess.Popen(command, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    try:
        for each in schedulers:
            log = ""
            while "is not a feed" not in log:
                line = each.stderr.readline()
                assert line, log
                log += line
    finally:
        for each in schedulers:
            each.terminate()
            each.communicate(timeout=60)
    assert [each.returncode for each in schedulers] == [0, 0]
    assert any_office.periods() == ["February 2024"]
    assert any_office.total() == sum(QUIET)
