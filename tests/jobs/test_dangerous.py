from tests.mailserver import text_of
from tests.office import MAKER, QUIET

ON_MARCH_7 = "Dangerous event: Q400 SP-EQA at Coastal: accident on 2024-03-07"
MAKER_OF = '[audiences.manufacturer]\nto = ["{}"]\nfleets = ["{}"]\nsend = "alerts"\n'


def test_an_accident_goes_out_at_the_next_run_and_no_correction_repeats_it(any_office):
    any_office.configure(MAKER_OF.format(MAKER, "Q400"))
    any_office.start()
    any_office.accident("2024-03-07")
    any_office.run("2024-03-08")
    any_office.accident("2024-03-06", tail="SP-EQB", text="Gear collapse")
    any_office.run("2024-03-09")
    assert any_office.subjects() == any_office.subjects(MAKER) == [ON_MARCH_7]
    any_office.months("2024-03", [10])
    any_office.run("2024-04-06")
    assert any_office.subjects()[1].startswith("Reliability, March 2024: Q400 SP-EQB at Coastal: accident")
    assert any_office.subjects(MAKER) == [ON_MARCH_7]


def test_a_late_accident_is_mailed_once_and_only_to_those_who_see_its_fleet(office):
    office.configure(MAKER_OF.format(MAKER, "E190") + '[feeds.standard]\nreports = ["accident"]')
    office.start()
    office.accident("2023-09-01")
    office.accident("2024-02-10", "A2")
    office.run()
    office.desk.run("review")
    assert office.subjects() == [
        "Dangerous event: Q400 SP-EQA at Coastal: accident on 2023-09-01, and 1 more"
    ]
    assert office.subjects(MAKER) == []


def test_history_reports_no_old_accident_at_the_start_nor_for_a_new_operator(office):
    office.accident("2023-12-20")
    office.start()
    office.months("2023-01", QUIET, "E190", "Meridian")
    office.accident("2023-10-02", "B1", "E190", "Meridian", "SP-LIA")
    office.accident("2021-05-02", "A0")
    office.run()
    assert not any("accident" in subject for subject in office.subjects())


def test_an_accident_that_continues_old_data_is_news(office):
    office.at("2030-01-20").start()
    office.accident("2024-03-07")
    office.run()
    assert office.subjects() == [ON_MARCH_7]


def test_an_accident_that_a_review_by_hand_has_mailed_is_not_mailed_by_the_next_run(office):
    office.start()
    office.accident("2024-02-27")
    office.desk.run("ingest", *(office.folder / "inbox").glob("*.csv"))
    office.desk.run("review")
    office.run()
    (subject,) = office.subjects()
    assert subject.startswith("Reliability, February 2024 (revised)") and "accident on 2024-02-27" in subject


def test_an_accident_corrected_to_another_fleet_reaches_that_fleet_and_no_longer_the_first(any_office):
    rival = '[audiences.rival]\nreport = "manufacturer"\nto = ["rival@example.net"]\nfleets = ["E190"]\n'
    any_office.configure(MAKER_OF.format(MAKER, "Q400") + rival, schedule="reviews = []")
    any_office.server.refuse = {MAKER: "451 Try later"}
    any_office.accident("2024-03-05")
    any_office.run(code=3)
    any_office.server.refuse = {}
    any_office.accident("2024-03-05", fleet="E190", tail="SP-LIA")
    any_office.run("2024-06-01", code=3)
    any_office.run()
    assert [len(any_office.subjects()), len(any_office.subjects(MAKER))] == [1, 0]
    assert any_office.subjects("rival@example.net") == [
        "Dangerous event: E190 SP-LIA at Coastal: accident on 2024-03-05"
    ]


def test_an_audience_that_is_set_up_within_a_month_of_an_accident_hears_of_it(any_office):
    any_office.configure(schedule="reviews = []")
    any_office.accident("2024-03-07")
    any_office.run("2024-03-08")
    any_office.configure(MAKER_OF.format(MAKER, "Q400"), schedule="reviews = []")
    any_office.run("2024-04-01")
    any_office.configure(
        '[audiences.board]\nreport = "experts"\nto = ["b@example.org"]', schedule="reviews = []"
    )
    any_office.run("2024-04-20")
    assert any_office.subjects() == any_office.subjects(MAKER) == [ON_MARCH_7]
    assert any_office.subjects("b@example.org") == []


def test_two_operators_accidents_under_one_id_and_a_mistyped_year_are_each_told_once(any_office):
    any_office.configure(schedule="reviews = []")
    any_office.accident("2024-03-05", tail="")
    any_office.accident("2014-03-02", "A2")
    any_office.run()
    any_office.accident("2024-03-01", operator="Skerry", tail="")
    any_office.accident("2024-03-02", "A2")
    any_office.run(code=None)
    first, second = map(text_of, any_office.server.to("team@example.org"))
    days = ("2024-03-01", "2024-03-02", "2024-03-05")
    assert [(day in first, day in second) for day in days] == [(False, True), (False, True), (True, False)]
