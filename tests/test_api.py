import inspect

import pytest
from typer.main import get_command

from pipeline import api
from pipeline.api import Confidence, FleetrelError, Workspace, rate, rate_within, score
from pipeline.cli import app, main
from tests.casework import RISE, load_fleet, stream


def test_a_notebook_ingests_reads_rates_and_reviews(desk):
    workspace = Workspace()
    assert workspace.ingest(desk.write("u.csv", "date,fleet,hours\n2024-03,Q400,500\n")).added == 1
    workspace.ingest(desk.write("e.csv", "date,fleet,kind\n2024-03-15,Q400,failure\n"))
    assert workspace.rates("2024", kind="failure")["observed"].tolist() == [2]
    assert workspace.review().pages["experts"].is_file()


def test_a_wrong_argument_is_one_of_our_errors(desk):
    with pytest.raises(FleetrelError, match="'month'"):
        Workspace().rates(every="monthly")


# Commands whose function has another name, and options that are spelled otherwise or only steer the output.
FUNCTIONS = {
    "withdraw-comment": "withdraw_comment",
    "ingest": "ingest_files",
    "reviews": "review_figures",
    "set-aside list": "set_aside",
    "set-aside export": "export_set_aside",
    "set-aside retry": "retry_set_aside",
    "set-aside dismiss": "dismiss_set_aside",
    "feeds list": "feeds",
    "feeds draft": "draft_feed",
    "findings": "list_findings",
    "findings show": "finding",
    "findings assign": "assign_finding",
    "findings comment": "comment_on_finding",
    "findings explain": "explain_finding",
    "findings reopen": "reopen_finding",
    "tasks show": "task_dossier",
    "tasks class": "class_finding",
    "tasks adopt": "adopt_interval",
    "tasks undo": "undo_adoption",
    "alerts explain": "explain",
    "case embodied": "embody set_day",
    "case list": "cases",
    "case show": "case",
    "case page": "case_page",
    "case open": "open_case",
    "case close": "close_case",
    "case accept": "accept_level",
    "case reopen": "reopen_case",
    "case team": "name_team",
    "case cause": "add_cause",
    "case note": "add_note",
    "case assumption": "add_assumption",
    "case matrix": "load_matrix",
    "case action": "add_action",
    "case update": "update_action",
    "case title": "retitle_case",
    "case read": "mark_read",
    "case send": "send_request",
    "levels": "levels adopt_levels",
    "exceedance": "respond_to_exceedance",
    "findings confirm": "confirm_finding",
    "findings dismiss": "dismiss_finding",
    "set-aside restore": "restore_set_aside",
    "sources rename": "rename_source",
    "sources confirm": "confirm_source",
    "sources move": "move_load",
    "user add": "add_user",
    "user list": "users",
    "user remove": "remove_user",
    "user password": "set_password",
    "user token": "new_token",
}
ARGUMENTS = {
    "no_report": "report",
    "no_send": "send",
    "action_number": "action",
    "holds": "as_",
    "browser": "open",
}
ARGUMENTS |= dict.fromkeys(("done", "dropped", "planned"), "progress") | {"password_env": "password"}
OWN_ARGUMENTS = {"case title": {"text": "title"}, "case send": {"to": "audience"}}
ONLY_SHOWN = {"form", "dossier", "listed", "usage", "number", "verbose"}
CHOOSE_THE_FUNCTION = {"adopt", "no_day"}


def commands_of(group, path=()):
    for name, command in group.commands.items():
        own = (*path, name)
        if not hasattr(command, "commands") or command.invoke_without_command:
            yield " ".join(own), command
        if hasattr(command, "commands"):
            yield from commands_of(command, own)


def test_the_api_offers_every_command_with_every_option(capsys):
    main(["--version"])
    for name, command in commands_of(get_command(app)):
        own = FUNCTIONS.get(name, name)
        functions = [getattr(Workspace, each, None) or getattr(api, each, None) for each in own.split()]
        assert all(functions), f"pipeline.api has nothing for: fleetrel {name}"
        renamed = ARGUMENTS | OWN_ARGUMENTS.get(name, {})
        wanted = {renamed.get(each.name, each.name) for each in command.params} - ONLY_SHOWN
        taken = {each for function in functions for each in inspect.signature(function).parameters}
        assert wanted - CHOOSE_THE_FUNCTION <= taken, name


def test_names_and_conventions_are_taken_as_the_command_line_takes_them(desk):
    workspace = Workspace()
    usage = desk.write("u.csv", "date,fleet,hours\n03/04/2024,Q400,5\n")
    with pytest.raises(FleetrelError, match="day or the month first"):
        workspace.ingest(usage)
    workspace.ingest(usage, date_order="month-first")
    table = workspace.rates(by="Fleet", kind="Failure", every="Month")
    assert table[["period", "fleet", "exposure"]].to_numpy().tolist() == [["2024-03", "Q400", 5]]
    assert workspace.withdraw("u.csv")[0].startswith("Load 1 (u.csv) is withdrawn")
    assert workspace.rates().attrs["notes"] == ["There are no data yet. Load some: fleetrel ingest FILE"]


def test_a_case_is_worked_from_python(desk):
    load_fleet(desk, stream(RISE))
    workspace = Workspace()
    workspace.review(report=False)
    case = workspace.open_case(workspace.alerts()[0].id, title="Valves", by="Reliability office")
    action = workspace.add_action(case, "Seal", owner="Hangar", due="2022-02-01", by="Reliability office")
    workspace.update_action(case, action, progress="done", effective="2022-02-01", by="Hangar")
    assert str(workspace.case(case).case.actions[0].effective) == "2022-02-01"
    with pytest.raises(FleetrelError, match="'planned'"):
        workspace.update_action(case, action, progress="planed")


@pytest.mark.parametrize(
    "call",
    [
        lambda: rate_within(3, 1000, 0.005, 0.002),
        lambda: rate_within(3, 1000, -1, 0.002),
        lambda: Confidence(95, 95),
        lambda: Confidence(0.95, 0.2),
        lambda: rate(-1, 1000),
        lambda: rate(1, -1000),
        lambda: rate("three", 1000),
        lambda: score(0.002, 0.001, 0.001),
        lambda: score(0.001, 0.002, -1),
        lambda: api.survival(10, 11),
        lambda: Workspace().interval(2.5, 1000),
        lambda: Workspace().interval(2, 0),
        lambda: Workspace().rates("2024-13"),
        lambda: Workspace().evidence("2024-03", kind="failure", basis="days"),
        lambda: Workspace().review("2024-03", every="year"),
        lambda: Workspace().review(resend=True),
        lambda: Workspace().dismiss_set_aside(),
        lambda: Workspace().set_aside(load=2**40),
        lambda: Workspace().send(refused=True, dismiss=True),
        lambda: Workspace().life(),
        lambda: Workspace().wear(drift=1, limit=7),
        lambda: Workspace().add_action(1, "Seal", owner="Hangar", due="tomorrow"),
    ],
)
def test_python_is_refused_what_the_command_line_is(desk, call):
    with pytest.raises(FleetrelError):
        call()
