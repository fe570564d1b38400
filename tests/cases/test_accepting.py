from tests.casework import RISE, load_fleet, open_case, stream
from tests.history import load, month, one


def test_an_accepted_level_outlives_late_data_that_revise_its_alert(desk):
    load_fleet(desk, stream(RISE))
    open_case(desk)
    desk.run("case accept 1 --reason 'Crews log every caution now'")
    late = [("L", f"{month(10)}-20", "Q400", "Coastal", "failure", 32)]
    load(desk, "late.csv", "id,date,fleet,operator,kind,ata", late)
    load_fleet(desk, stream([30], first=len(RISE)))
    desk.run("review --no-report")
    alert = one(desk.json("alerts --all"), ata="32")
    assert (alert["accepted"], alert["cleared"], alert["cleared_reason"]) == (
        "2022-01",
        "2022-01",
        "accepted",
    )


def test_accepting_a_rise_leaves_the_alerts_of_a_dangerous_kind_open(desk):
    desk.configure("[kinds.incident]\ndangerous = true")
    load_fleet(desk, stream(RISE, kind="failure;incident;delay"))
    open_case(desk)
    desk.run("case accept 1 --reason 'The fleet is older'")
    accepted = {(alert["kind"], bool(alert["accepted"])) for alert in desk.json("alerts")}
    assert accepted == {("failure", True), ("delay", True), ("incident", False)}
