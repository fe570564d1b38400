"""Each source is complete up to a day, and none vouches for another."""

import pytest

from tests.feeds.flights import text
from tests.feeds.intake import Intake

DECLARED = """
    [feeds.standard]
    reports = ["failure", "delay", "cancellation"]
    [programme]
    dispatch_target = 0.98
    """
MONTHS = ["2025-01", "2025-02", "2025-03", "2025-04"]


class Office(Intake):
    def flying(self, *months, fleet="Q400"):
        rows = [[month, fleet, 400, 300] for month in months]
        self.send(text([["date", "fleet", "hours", "cycles"], *rows]), name=f"hours {months[0]}.csv")

    def log(self, name, month, days, kind="failure", fleet="Q400"):
        rows = [[f"{month}-{day:02}", fleet, kind, f"{name} {month} {day}"] for day in days]
        self.send(text([["date", "fleet", "kind", "description"], *rows]), name=f"{name} {month}.csv")

    def figure(self, month, kind="failure", fleet="Q400"):
        rows = self.desk.json(f"rates --kind {kind} --fleet {fleet}")
        row = next((each for each in rows if each["period"] == month), {})
        return row.get("events"), row.get("provisional")

    def states(self, name):
        return list(
            next(each for each in self.desk.json("sources") if each["name"] == name)["months"].values()
        )


@pytest.fixture
def office(desk):
    desk.configure(DECLARED)
    own = Office(desk)
    own.flying(*MONTHS)
    for month in MONTHS[:3]:
        own.log("techlog", month, range(2, 29, 2))
    return own


def test_a_delay_log_that_has_not_arrived_is_not_zero_until_a_person_says_so(office):
    for month in MONTHS[:3]:
        office.log("delays", month, [4, 21], "delay")
    office.log("techlog", "2025-04", range(2, 29, 2))
    assert (office.figure("2025-04", "delay")[0], office.figure("2025-04")) == (None, (14, True))
    assert office.figure("2025-04", "cancellation")[0] is None
    assert office.states("delays") == ["complete"] * 3 + ["missing"]
    assert "the source delays has not arrived" in " ".join(office.desk.json("status", code=None)["notes"])
    office.desk.run("sources confirm delays")
    assert (office.figure("2025-04", "delay"), office.figure("2025-04")) == ((0, False), (14, False))
    office.desk.run("sources confirm delays --ended")
    assert (office.figure("2025-04", "delay")[0], office.figure("2025-04")) == (None, (14, False))


def test_a_log_that_stops_in_mid_month_meets_no_target_until_the_rest_arrives(office):
    def report():
        office.desk.run("review 2025-04")
        return (office.desk.folder / "out/2025-04/experts.html").read_text("utf-8")

    office.log("techlog", "2025-04", range(2, 16, 2))
    assert office.figure("2025-04") == (7, True) and "98% met" not in report()
    assert [each["complete_to"] for each in office.desk.json("sources")] == ["2025-04-30", "2025-04-14"]
    office.log("techlog", "2025-04", range(16, 29, 2))
    assert office.figure("2025-04") == (14, False) and "98% met" in report()


def test_one_log_of_failures_does_not_vouch_for_another(office):
    for month in MONTHS[:3]:
        office.log("cabin", month, range(1, 29, 3))
    office.log("techlog", "2025-04", range(2, 29, 2))
    assert office.figure("2025-04") == (14, True)


def test_a_quiet_log_and_one_that_another_has_taken_over_from_are_not_missed(office):
    office.log("occurrences", "2025-02", [3], "incident")
    office.send("Found,Type,ATA,Snag\n2025-04-27,Q400,32,Tyre cut\n", name="new system.csv")
    assert office.figure("2025-04") == (1, False)
    assert office.states("techlog") == ["complete"] * 3 + [None]


def test_a_log_says_nothing_of_other_kinds_or_fleets_whatever_the_standard_feed_declares(any_desk):
    any_desk.configure(DECLARED)
    office = Office(any_desk)
    for fleet in ("Q400", "E190"):
        office.flying("2025-01", fleet=fleet)
    office.send("Date,Type,ATA,Defect\n2025-01-27,Q400,32,Tyre cut\n", name="Q400 defects.csv")
    assert office.figure("2025-01") == (1, False)
    assert (office.figure("2025-01", "delay")[0], office.figure("2025-01", fleet="E190")[0]) == (None, None)


def test_a_log_that_came_once_is_awaited_once_and_is_never_zero_afterwards(office):
    office.log("delays", "2025-02", [4, 21], "delay")
    office.log("techlog", "2025-04", range(2, 29, 2))
    assert office.states("delays") == [None, "complete", "missing", None]
    assert (office.figure("2025-04", "delay")[0], office.figure("2025-04")) == (None, (14, False))


def test_a_file_with_one_accident_is_not_awaited(desk):
    office, months = Office(desk), [f"2025-{month:02}" for month in range(1, 10)]
    desk.configure('[feeds.standard]\nreports = ["failure", "accident"]')
    office.flying(*months)
    office.log("accident", months[0], [9], "accident")
    rows = [[f"{month}-{day}", "Q400", "failure"] for month in months for day in (11, 27)]
    office.send(text([["date", "fleet", "kind"], *rows]), name="techlog.csv")
    assert office.figure(months[-1], "accident") == (0, False)
