from dataclasses import replace
from datetime import date

from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding, Severity
from pipeline.findings.merging import causes_of
from pipeline.render.pages import standard_template


def found(type, key, covers="", joins="", **more):
    marks = {"keys": (key,), "covers": tuple(covers.split()), "joins": tuple(joins.split())}
    return Finding(type=type, fleet="Q400", since=date(2024, 1, 1), severity=Severity.WATCH, **marks, **more)


def reviewed(*reviews):
    """What is stored after each review in turn."""
    stored, numbered = [], 0
    for findings in reviews:
        stored = [cause.finding for cause in causes_of(findings, stored)]
        stored = [each if each.id else replace(each, id=(numbered := numbered + 1)) for each in stored]
        stored.sort(key=lambda each: each.id)
    return [(each.id, each.type, sorted(each.keys), each.ended) for each in stored]


GEAR, BRAKES = found("alert", "gear", covers="32"), found("alert", "brakes", covers="32")
VALVE = found("component", "valve", joins="32")


def test_a_finding_keeps_its_id_ends_when_it_is_not_found_and_returns():
    assert reviewed([VALVE], []) == [(1, "component", ["valve"], True)]
    assert reviewed([VALVE], [], [VALVE]) == [(1, "component", ["valve"], False)]


def test_one_that_is_joined_by_a_graver_one_goes_on_under_the_older_id():
    assert reviewed([VALVE], [GEAR, VALVE]) == [(1, "alert", ["gear", "valve"], False)]


def test_two_stored_findings_that_turn_out_to_be_one_keep_the_older_id():
    apart = replace(VALVE, joins=())
    assert reviewed([apart], [GEAR, apart], [GEAR, VALVE]) == [(1, "alert", ["gear", "valve"], False)]


def test_what_outlasts_its_leader_keeps_the_finding_open():
    assert reviewed([GEAR, VALVE], [replace(GEAR, ended=True), VALVE]) == [
        (1, "component", ["gear", "valve"], False)
    ]


def test_a_part_does_not_tie_two_alerts_together():
    assert reviewed([GEAR, VALVE], [BRAKES, GEAR, VALVE]) == [
        (1, "alert", ["gear", "valve"], False),
        (2, "alert", ["brakes"], False),
    ]


def test_an_ended_finding_takes_in_nothing_new():
    assert len(reviewed([replace(GEAR, ended=True), VALVE])) == 2


def test_every_type_has_its_template():
    assert next(iter(finders())) == "dangerous"
    assert {"alert", "deferral", "chronic", "action", "component"} <= set(finders())
    assert all(standard_template(f"findings/{name}.html.j2") for name in finders())
