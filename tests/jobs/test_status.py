from pipeline.errors import StoreError
from tests.office import QUIET


def test_an_empty_workspace_is_healthy_until_a_feed_is_expected(office):
    assert "Last run: never" in office.desk.run("status").out
    office.configure("[feeds.north]\nexpected = true")
    assert "has sent nothing yet" in office.desk.run("status", code=3).out


def test_status_shows_feeds_runs_mail_and_alerts_and_notices_silence(office):
    office.start([*QUIET[:-1], 60])
    found = office.desk.json("status")
    assert found["ok"] and found["mail"] == {"sent": 1}
    assert [(feed["feed"], feed["first"], feed["last"]) for feed in found["feeds"]] == [
        ("standard", "2023-01", "2024-02")
    ]
    assert {job["ran_at"] for job in found["jobs"]} == {"2024-03-06T00:00:00+00:00"}
    (review,) = found["reviews"]
    assert (review["last"], review["next"], review["due"]) == (
        "2024-02",
        "2024-03",
        "2024-04-05T06:00:00+00:00",
    )
    assert {(alert["fleet"], alert["opened"]) for alert in found["alerts"]} == {("Q400", "2024-02")}
    said = office.at("2024-03-07 02:01").desk.run("status", code=3).out
    assert "Nothing has run since 2024-03-06 00:00 UTC" in said and "Q400: failures, since 2024-02" in said


def test_data_that_ended_months_ago_need_a_person_even_if_that_was_before_the_first_run(any_office):
    any_office.at("2024-09-06 00:00").start()
    assert "No usage has arrived since 2024-02" in any_office.desk.run("status", code=3).out


def test_files_that_no_run_has_looked_at_and_a_run_in_the_future_are_problems(any_office):
    any_office.accident("2024-03-05")
    assert "nothing has run yet" in any_office.desk.run("status", code=3).out
    any_office.configure(schedule="reviews = []")
    any_office.run("2024-03-08")
    assert "Check the clock" in any_office.at("2024-03-06").desk.run("status", code=3).out


def test_a_run_that_could_not_reach_its_database_is_a_problem_until_one_does(any_office, monkeypatch):
    def away(_):
        raise StoreError("The database is away.")

    any_office.run()
    with monkeypatch.context() as patch:
        patch.setattr("pipeline.jobs.run.open_database", away)
        any_office.run(code=1)
    assert "The database is away" in any_office.desk.run("status", code=3).out
    any_office.run()
    any_office.desk.run("status")
