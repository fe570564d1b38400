"""Significant events: listed once, and counted only when a person has confirmed them."""

import pytest

from pipeline.api import FleetrelError, Workspace
from pipeline.settings.programme import standard_symptoms
from pipeline.stats.symptoms.phrases import says
from tests.airline import background, load_airline
from tests.casework import words
from tests.history import load

LOG = "id,date,fleet,tail,kind,ata,minutes,flight,description"
SHUTDOWN = "Oil pressure lost and no. 2 engine was shut down. <Diverted> to Riga"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Crew rejected the take-off at 80 kt", {"rejected_take_off"}),
        ("T/O warning, takeo ff was aborted", {"rejected_take_off"}),
        ("No 2 engine shut down in cruise, PAN PAN, air turnback", {"shutdown", "emergency", "turn_back"}),
        ("Flight returned to base. No emergency was declared", {"turn_back"}),
        ("Engine 1 fire warning in climb", {"fire"}),
        ("Strong ODOUR in the cabin; no fault found", {"fumes"}),
        ("Pack not cooling, fumes in the cabin", {"fumes"}),
        ("No smoke or fumes", set()),
        ("no smoke, fumes or odor noted", set()),
        ("Did not declare an emergency. The engine was not shut down", set()),
        ("Emergency light inop. Engine fire loop B fails its test. Perfume spilt", set()),
        ("Oil drips after engine shutdown. Autobrake does not arm in RTO mode. Diverter valve stuck", set()),
    ],
)
def test_what_a_report_reads_like(text, found):
    symptoms = standard_symptoms().items()
    assert {name for name, own in symptoms if says(text, own["words"], own.get("ignore", ()))} == found


def with_a_shutdown(desk):
    load_airline(desk, background([2] * 14), 14)
    load(desk, "tech.csv", LOG, [("T1", "2021-02-09", "Q400", "SP-AA", "failure", 72, "", "", SHUTDOWN)])
    rows = [
        ("D1", "2021-02-10", "Q400", "SP-AA", "diversion", 72, "", "LO 101", "IFSD"),
        ("D2", "2021-02-11", "Q400", "SP-AB", "delay", 32, 240, "", "Waited for a brake"),
        ("D3", "2021-02-12", "Q400", "SP-AB", "delay", 32, 179, "", "Waited again"),
    ]
    load(desk, "delays.csv", LOG, rows)
    desk.write("fleetrel.toml", '[audiences.authority]\nreport = "experts"')
    desk.run("review --no-send")
    return Workspace()


def outside(desk):
    desk.run("review --no-send")
    pages = (desk.folder / f"out/2021-02/{name}.html" for name in ("manufacturer", "authority"))
    return ["Significant events" in page.read_text("utf-8") for page in pages]


def test_one_occurrence_in_two_logs_counts_only_once_it_is_confirmed(any_desk):
    desk = any_desk
    workspace = with_a_shutdown(desk)
    shutdown, delay = workspace.list_findings(type="significant")
    assert shutdown.title == "Q400 SP-AA: shutdown and diversion on 2021-02-09"
    assert delay.title == "Q400 SP-AB: delay of 240 minutes on 2021-02-11"
    assert SHUTDOWN in words((desk.folder / "out/2021-02/experts.html").read_text("utf-8"), "significant")

    def counts():
        return {row["kind"]: row["events"] for row in desk.json("rates --from 2021-02") if row["events"]}

    before = counts()
    assert "engine_shutdown" not in before and outside(desk) == [False, False]
    desk.run(f"findings dismiss {delay.id} --reason Spares")
    desk.run(f"findings confirm {shutdown.id} --by Safety")
    assert counts() == before | {"engine_shutdown": 1} and outside(desk) == [True, True]
    authority = words((desk.folder / "out/2021-02/authority.html").read_text("utf-8"), "significant")
    assert "Confirmed as diversion and engine shutdown" in authority and "brake" not in authority
    assert workspace.list_findings() == []
    with pytest.raises(FleetrelError, match="Safety has confirmed it already"):
        workspace.dismiss_finding(shutdown.id)

    workspace.reopen_finding(shutdown.id)
    assert counts() == before and outside(desk) == [False, False]
    workspace.confirm_finding(shutdown.id, "incident")
    assert counts() == before | {"incident": 1}
    desk.run(f"withdraw finding-{shutdown.id}-confirmed.csv")
    assert [each.id for each in workspace.list_findings()] == [shutdown.id]


def test_what_is_undecided_stays_and_what_is_decided_leaves_later_reports(desk):
    workspace = with_a_shutdown(desk)
    shutdown, delay = workspace.list_findings()
    workspace.confirm_finding(shutdown.id)
    load_airline(desk, background([2] * 19), range(14, 19))
    told = desk.run("review --no-send").out
    assert "delay of 240 minutes" in told and "shutdown" not in told
    assert [each.id for each in workspace.list_findings()] == [delay.id]
    assert [row["events"] for row in desk.json("rates --kind engine_shutdown")] == [0] * 13 + [1] + [0] * 5


@pytest.mark.parametrize("codes", [True, False])
def test_turn_backs_and_returns_to_the_gate_in_a_delay_log(desk, codes):
    load_airline(desk, background([1]), 1)
    load(desk, "register.csv", "tail,fleet", [("SP-AA", "Q400")])
    rows = [
        ("Delay", 45, 41),
        ("Air turnback", "", 41),
        ("Return to gate", 35, 41),
        ("Diversion", "", 41),
        ("RTO", 90, 41),
    ]
    rows += [("Delay", 30, 71)] * codes
    rows = [(f"2020-01-{day}", "SP-AA", *row[: 2 + codes], "Fault") for day, row in enumerate(rows, 14)]
    header = f"Date,A/C,Event,Delay (min),{'Delay code,' * codes}Remarks"
    load(desk, "delay log.csv", header, rows, "--accept")
    found = {
        row["kind"]: row["events"] for row in desk.json("rates") if row["events"] and row["kind"] != "failure"
    }
    assert found == {
        "delay": 2 + codes,
        "turn_back": 1,
        "ground_return": 1,
        "diversion": 1,
        "rejected_take_off": 1,
    }
