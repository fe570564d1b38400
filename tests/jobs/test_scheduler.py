import os
import signal
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from pipeline.jobs.scheduler import Timer, keep_running
from pipeline.settings import load_settings
from tests.mailserver import text_of
from tests.office import ADMIN, QUIET
from tests.processes import after, ended, in_a_process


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


@pytest.mark.parametrize("empty", [False, True])
def test_settings_that_vanish_for_a_moment_are_not_replaced_by_the_defaults(any_office, empty):
    any_office.configure(schedule="reviews = []")
    timer, file = Timer(load_settings, load_settings()), any_office.folder / "fleetrel.toml"
    file.write_text("") if empty else file.unlink()
    any_office.accident("2024-03-05")
    tick(timer, "2024-03-06 12:00")
    assert len(any_office.subjects()) == 1
    assert "is missing or empty" in text_of(any_office.server.to(ADMIN)[0])


def test_setting_the_clock_back_does_not_stall_it(any_office):
    office = any_office
    office.configure(schedule="reviews = []\npoll_minutes = 0.0001")
    office.accident("2024-03-04")
    told = []

    def show(line):
        if line.text.startswith("Mailed"):
            told.append(line)
            clock.move_to(datetime(2024, 3, 5, 12, tzinfo=UTC))
            office.accident("2024-03-05", "A2") if len(told) == 1 else signal.raise_signal(signal.SIGTERM)

    with time_machine.travel(office.now) as clock:
        keep_running(load_settings, lambda: datetime.now(UTC), show)
    assert len(office.subjects()) == 2


@pytest.mark.skipif(os.name != "posix", reason="it forks and sends SIGTERM")
def test_two_schedulers_on_one_database_mail_once_and_finish_their_run_when_stopped(any_office, monkeypatch):
    any_office.months("2024-01", [10, 12])

    def stopped_at_once():
        after(monkeypatch, "pipeline.jobs.run.keep", lambda: signal.raise_signal(signal.SIGTERM))

    schedulers = [in_a_process(stopped_at_once, "schedule") for _ in range(2)]
    assert [ended(each) for each in schedulers] == [0, 0]
    assert (any_office.periods(), any_office.total()) == (["February 2024"], 22)
    any_office.desk.run("status")
