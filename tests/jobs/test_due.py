from tests.mailserver import text_of
from tests.office import ADMIN, QUIET

EXPECTED = "[feeds.north]\nexpected = true\n[feeds.south]\nexpected = true"


def test_a_first_start_on_ten_years_that_ended_long_ago_mails_one_report(office):
    office.months("2010-01", [10] * 120)
    office.run("2024-03-20")
    office.run("2024-03-21")
    assert office.periods() == ["December 2019"]
    assert "No usage has arrived since 2019-12" in office.run("2024-04-11", code=3).err
    assert office.periods() == ["December 2019"]
    assert office.subjects(ADMIN) == ["fleetrel: No usage has arrived for 2024-03"]


def test_history_that_is_loaded_in_steps_mails_only_the_end_of_each(office):
    office.months("2021-01", [10] * 12)
    office.run()
    office.months("2022-01", [10] * 12)
    office.run()
    assert office.periods() == ["December 2021", "December 2022"]


def test_a_review_goes_out_at_its_local_time_once_and_missed_ones_follow_in_order(office):
    office.configure(top='timezone = "Europe/Warsaw"')
    office.start()
    office.months("2024-03", [10])
    office.run("2024-04-05 03:59")
    assert office.periods() == []
    office.run("2024-04-05 04:00")
    office.run("2024-03-20")  # a clock that was set back
    assert office.periods() == ["March 2024"]
    office.months("2024-04", [10, 9, 11, 10])
    office.run("2024-08-02")
    assert office.periods() == ["March 2024", "April 2024", "May 2024", "June 2024"]


def test_monthly_quarterly_and_yearly_reviews_run_side_by_side(office):
    office.configure(
        schedule='reviews = ["monthly", "quarterly on the 10th", "yearly on the last day at 12:00"]'
    )
    office.months("2023-01", QUIET[:12])
    for moment, new in (
        ("2024-01-05 06:00", ["December 2023", "2023-Q3"]),
        ("2024-01-31 11:59", ["2023-Q4"]),
    ):
        office.run(moment)
        assert office.periods() == new
        office.server.received.clear()
    office.run("2024-01-31 12:00")
    assert office.periods() == ["2023"]


def test_a_review_waits_for_expected_feeds_then_goes_out_provisional_and_is_revised(office):
    office.configure(EXPECTED)
    office.months("2023-01", QUIET, feed="north")
    office.months("2023-01", QUIET, "E190", "Meridian", feed="south")
    office.run()
    office.months("2024-03", [10], feed="north")
    office.run("2024-04-10 05:59")
    (review,) = office.desk.json("status")["reviews"]
    assert (review["waits_for"], review["waits_until"]) == ("the feed south", "2024-04-10T06:00:00+00:00")
    office.run("2024-04-10 06:00")
    assert office.periods() == ["February 2024", "March 2024 (provisional)"]
    office.run("2024-04-11", code=3)
    office.run("2024-04-12", code=3)
    assert office.subjects(ADMIN) == ["fleetrel: The feed south is overdue"]
    assert [feed["overdue"] for feed in office.desk.json("status", code=3)["feeds"]] == [False, True]
    office.months("2024-03", [60], "E190", "Meridian", feed="south")
    office.run("2024-04-13")
    assert office.subjects()[2:] == ["Reliability, March 2024 (revised): new alert on E190: failures"]


def test_a_feed_that_arrives_during_the_wait_ends_it(office):
    office.configure("[feeds.standard]\nexpected = true")
    office.start()
    office.run("2024-04-06")
    office.months("2024-03", [10])
    office.run("2024-04-07")
    assert office.periods() == ["March 2024"]


def test_when_data_stop_readers_hear_it_once_and_every_month_follows_when_they_resume(office):
    office.months("2022-11", QUIET)
    for month in (1, 2, 3, 4):
        office.run(f"2024-{month:02d}-11", code=0 if month == 1 else 3)
    assert office.periods() == ["December 2023", "January 2024 (provisional)"]
    assert "No usage has arrived for January 2024" in office.subjects()[1]
    assert len(office.subjects(ADMIN)) == 3
    office.server.received.clear()
    office.months("2024-03", [10])
    office.run()
    office.months("2024-01", [10, 10])
    office.run()
    assert office.periods() == ["March 2024", "January 2024 (revised)", "February 2024"]


def test_late_data_are_mailed_only_where_they_change_a_verdict(any_office):
    any_office.start()
    any_office.failures({"2024-02": 9})
    assert "revision 2" in any_office.run().out
    assert any_office.subjects() == []
    any_office.failures({"2024-02": 60})
    any_office.run(code=3)
    any_office.run()
    (message,) = any_office.server.to("team@example.org")
    assert "now alert (60 events in 1,000 hours); was clear (10 events in 1,000 hours)" in text_of(message)


def test_a_review_by_hand_and_a_run_do_not_mail_the_same_thing(office):
    office.start()
    office.desk.run("review")
    office.months("2024-03", [10])
    office.run("2024-04-02")
    office.desk.run("review")
    office.run("2024-04-05 06:00")
    assert office.periods() == ["March 2024"]


def test_a_look_at_a_running_month_does_not_take_the_place_of_its_review(office):
    office.start()
    office.months("2024-03", [10])
    office.run("2024-03-20")
    office.desk.run("review 2024-03")
    office.run("2024-04-05 06:00")
    assert office.periods() == ["March 2024 (provisional)", "March 2024 (revised)"]
