"""Whatever goes wrong, no row is lost or doubled and each report is delivered."""

import os
import signal

import pytest

from pipeline.jobs import run
from pipeline.store.locks import turn
from tests.office import ADMIN, QUIET, TEAM
from tests.postgres import Cluster
from tests.processes import after, die, ended, in_a_process

resource = pytest.importorskip("resource", reason="these tests fork and send signals")


def assert_whole(office, copies=1):
    assert office.total() == sum(QUIET)
    assert (office.files_in("inbox"), office.files_in("refused")) == ([], [])
    assert office.files_in("archive") == ["file-1.csv", "file-2.csv"]
    assert office.periods() == ["February 2024"] * copies
    assert len({message["Message-ID"] for message in office.server.to(TEAM)}) == 1
    assert {row["revision"] for row in office.desk.json("reviews")} == {1}


def test_a_process_killed_at_every_step_in_turn_repeats_only_the_mail_it_could_not_record(
    any_office, monkeypatch
):
    any_office.months("2023-01", QUIET)
    steps = {
        "pipeline.feeds.loads.attempt.load_sheets": 0,  # rows written, not committed
        "pipeline.jobs.inbox.filing.free_name": 0,  # committed, the file not yet archived
        "pipeline.jobs.reviewing.due.issue": 0,  # review and mail written, not committed
        "pipeline.delivery.attempt.addressed": 0,  # committed, not sent
        "pipeline.delivery.attempt.hand_over": 1,  # sent, not recorded
    }
    for step, mails in steps.items():

        def fatal(step=step):
            whole_run = os.getpid()
            after(monkeypatch, step, lambda: (os.kill(whole_run, signal.SIGKILL), die()))

        assert ended(in_a_process(fatal)) == -signal.SIGKILL
        assert len(any_office.subjects()) == mails
        assert "did not finish" in any_office.desk.run("status", code=3).out
    any_office.run()
    any_office.run()
    any_office.desk.run("status")
    assert set(any_office.subjects(ADMIN)) == {"fleetrel: Runs do not finish"}
    assert_whole(any_office, copies=2)


def test_a_disk_that_takes_no_more_loses_nothing_and_sends_nothing_twice(office):
    office.desk.database()
    office.months("2023-01", QUIET)
    codes = [
        ended(in_a_process(lambda size=size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))))
        for size in (0, 40_000, 90_000, 200_000)
    ]
    assert codes[:3] == [1, 1, 1]
    office.run()
    assert_whole(office)
    assert office.subjects(ADMIN).count("fleetrel: The database cannot be used") == 1


def test_a_failing_job_holds_up_no_other_and_is_told_once(office):
    obstacle = office.desk.write("out", "in the way of the reports")
    office.months("2023-01", QUIET)
    office.accident("2024-03-05")
    office.run(code=1)
    office.run("2024-03-07", code=1)
    assert [subject[:15] for subject in office.subjects()] == ["Dangerous event", "Reliability, Fe"]
    assert office.subjects(ADMIN) == ["fleetrel: The job 'report files' failed"]
    assert "has failed since 2024-03-06 00:00 UTC" in office.desk.run("status", code=3).out
    obstacle.unlink()
    office.run()
    assert office.periods() == ["February 2024"] and "experts.html" in office.files_in("out")
    office.desk.run("status")


def test_postgresql_restarting_during_a_load_and_a_review_loses_nothing(office, postgres, monkeypatch):
    office.months("2023-01", QUIET)
    with Cluster(postgres.binaries) as cluster:
        monkeypatch.setenv("FLEETREL_DB", cluster.new_database())
        with monkeypatch.context() as patch:
            after(patch, "pipeline.feeds.loads.attempt.load_sheets", cluster.stop)
            office.run(code=1)
        office.run(code=1)
        assert office.subjects(ADMIN) == ["fleetrel: The database cannot be used"]
        office.desk.run("status", code=1)
        cluster.start()
        after(monkeypatch, "pipeline.jobs.reviewing.due.issue", lambda: (cluster.stop(), cluster.start()))
        office.run(code=1)
        assert office.periods() == []
        office.run()
        assert_whole(office)


def test_runs_that_start_together_on_a_new_database_do_nothing_twice(any_office):
    any_office.months("2023-01", QUIET)
    assert [ended(process) for process in [in_a_process() for _ in range(3)]] == [0, 0, 0]
    assert_whole(any_office)


def test_a_run_gives_way_to_one_that_takes_long(any_office, monkeypatch):
    monkeypatch.setattr(run, "WAIT_SECONDS", 0)
    any_office.months("2023-01", QUIET)
    with turn(any_office.desk.database(), "run", 0) as ours:
        assert ours and "Another run is at work" in any_office.run().out
    assert len(any_office.files_in("inbox")) == 2


def test_the_administrator_hears_once_of_an_address_that_is_refused(office):
    office.server.refuse = {TEAM: "550 No such user"}
    office.months("2023-01", [10] * 2)
    office.run(code=3)
    office.run()
    office.run()
    assert office.subjects(ADMIN) == [f"fleetrel: Mail to {TEAM} was refused"]


def test_an_accident_is_mailed_before_a_review_that_ends_the_process(any_office, monkeypatch):
    any_office.months("2024-01", [10, 10])
    any_office.accident("2024-03-05")
    assert ended(in_a_process(lambda: after(monkeypatch, "pipeline.jobs.reviewing.due.plan", die))) < 0
    assert [subject[:15] for subject in any_office.subjects()] == ["Dangerous event"]


def test_a_run_at_work_is_not_taken_for_one_that_died(any_office, monkeypatch):
    said = []
    after(monkeypatch, "pipeline.jobs.run.announce", lambda: said.append(any_office.desk.json("status")))
    any_office.run()
    assert said[0]["ok"]


@pytest.mark.parametrize("content", [None, "", "# all gone", "[mail"])
def test_a_run_without_its_settings_goes_on_with_the_last_good_ones(office, content):
    office.configure(top='database = "ours.db"', schedule="reviews = []")
    office.run()
    settings = office.folder / "fleetrel.toml"
    settings.unlink() if content is None else settings.write_text(content)
    office.accident("2024-03-05")
    assert "the settings from before stay in use" in office.run(code=1).err
    office.desk.run("status", code=1)
    assert [file.name for file in office.folder.glob("*.db")] == ["ours.db"]
    assert (len(office.subjects()), office.subjects(ADMIN)) == (1, ["fleetrel: The job 'settings' failed"])


def test_jobs_log_through_logging_and_verbose_shows_each_step(office, caplog):
    office.drop("colour,taste", [("red", "sweet")], "fruit.csv")
    said = office.desk.run("run --verbose", code=3).err
    assert "debug     Starting the job 'inbox'." in said and said.count("Refused fruit.csv") == 1
    assert [each.levelname for each in caplog.records if "Refused fruit.csv" in each.message] == ["WARNING"]
    assert office.run().err == ""
