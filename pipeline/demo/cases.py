"""The demo's simulated cases: a fix that worked, one that did not, and an action that is overdue."""

from datetime import UTC, date, datetime

from pipeline.cases.case import all_cases
from pipeline.cases.editor import Editor
from pipeline.cases.matrix import Matrix
from pipeline.cases.states import CaseState
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.reviewing.alerts import all_alerts

_TEAM = {
    "operations": "Line maintenance",
    "research": "Systems engineering",
    "data": "Reliability office",
    "manufacturer": "Product support",
}


def add_demo_cases(database: Database, settings: Settings) -> None:
    """Once the periods up to 2025-12 are recorded. A demo that has its cases is left as it is."""
    with database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        if not any(case.team for case in all_cases(connection)):
            for story in (_iced_sensors, _packs, _bleed_valves, _brakes):
                story(snapshot)


def _on(snapshot: Snapshot, day: str, role: str = "data") -> Editor:
    return Editor(snapshot, _TEAM[role], datetime.fromisoformat(f"{day}T09:30").replace(tzinfo=UTC))


def _opened(snapshot: Snapshot, day: str, fleet: str, ata: str, title: str) -> int:
    """The case of the chapter's alert on failures. A review may have opened one already."""
    editor, month = _on(snapshot, day), Period.parse(day[:7])
    alert = min(
        (
            alert
            for alert in all_alerts(snapshot.connection, "month")
            if (alert.fleet, alert.ata, alert.kind) == (fleet, ata, "failure") and not alert.retracted
        ),
        key=lambda alert: (not alert.open_in(month - 1), abs(alert.opened.number - month.number)),
    )
    known = [
        c.id for c in all_cases(snapshot.connection) if c.state == CaseState.OPEN and alert.id in c.alert_ids
    ]
    case = known[0] if known else editor.open(alert.id, title)
    editor.name_team(case, _TEAM)
    return case


def _in_effect(snapshot: Snapshot, case: int, day: str) -> None:
    _on(snapshot, day, "operations").change_action(
        case, 1, progress="done", effective=date.fromisoformat(day)
    )


def _iced_sensors(snapshot: Snapshot) -> None:
    """The earlier case that the autopsy of the brakes finds."""
    case = _opened(snapshot, "2024-01-09", "Q400", "32", "Gear position sensors ice up")
    _on(snapshot, "2024-01-23", "research").add_cause(case, "environment", "Slush gets into the gear bays.")
    _on(snapshot, "2024-06-11").close(case, "It passed with the winter, and nothing was changed.")


def _packs(snapshot: Snapshot) -> None:
    case = _opened(snapshot, "2025-05-06", "B737", "21", "Packs trip on overheat")
    editor = _on(snapshot, "2025-05-20", "research")
    editor.add_cause(case, "maintenance", "Heat exchangers seem to foul between cleanings.")
    editor.add_assumption(case, "Fouling makes the packs run hot.", "The packs run hot even when clean.")
    editor.add_assumption(case, "The trips are real overheats.", "The sensor reads high.")
    elements = ["pack", "heat exchanger", "bleed air", "climate"]
    editor.set_matrix(case, Matrix(elements, [[4, 2, 1, 0], [5, 3, 0, 0], [4, 3, 4, 0], [3, 4, 1, 4]]))
    fix = "Clean the heat exchangers twice as often."
    editor.add_action(case, fix, _TEAM["operations"], "matrix", date(2025, 7, 31))
    _in_effect(snapshot, case, "2025-08-01")
    _on(snapshot, "2025-10-14", "operations").add_note(case, "Two packs tripped within a week of a cleaning.")


def _bleed_valves(snapshot: Snapshot) -> None:
    case = _opened(snapshot, "2025-05-07", "E190", "36", "Bleed valves stick")
    editor = _on(snapshot, "2025-05-21", "manufacturer")
    editor.add_assumption(case, "Dirt makes the valves stick.", "Clean valves stick too.")
    editor.add_note(case, "Five valves were stripped. All were clean, and all had hard seals.")
    editor.add_cause(case, "aircraft", "A batch of valve seals hardens in the heat.")
    fix = "Fit new seals to every bleed valve."
    editor.add_action(case, fix, _TEAM["operations"], "opposite-assumptions", date(2025, 6, 30))
    _in_effect(snapshot, case, "2025-07-01")
    _on(snapshot, "2025-12-16").close(case, "Every valve has the new seals, and the rate has fallen.")


def _brakes(snapshot: Snapshot) -> None:
    case = _opened(snapshot, "2025-11-06", "Q400", "32", "Anti-skid cautions on landing")
    editor = _on(snapshot, "2025-11-13", "research")
    editor.add_cause(case, "aircraft", "Water may get into the connector of the brake control valve.")
    editor.add_assumption(case, "The valves are at fault.", "The wiring is, and the valves are sound.")
    elements = ["valve", "wiring", "crew", "runway", "weather"]
    weights = [[4, 0, 3, 0, 0], [5, 3, 1, 0, 0], [2, 0, 4, 0, 0], [2, 3, 3, 2, 0], [3, 4, 2, 5, 4]]
    editor.set_matrix(case, Matrix(elements, weights))
    for text, role, method, due in (
        ("Strip three removed valves and report.", "manufacturer", "autopsy", "2025-12-12"),
        ("Inspect the gear wiring on the worst aircraft.", "operations", "network", "2025-11-28"),
        ("Log the runway's state with each caution.", "data", "new-combinations", "2025-11-28"),
        ("Have crews check the gear wiring.", "operations", "enforced-connections", "2025-12-05"),
    ):
        editor.add_action(case, text, _TEAM[role], method, date.fromisoformat(due))
    editor = _on(snapshot, "2025-11-27", "operations")
    for number, progress in ((2, "done"), (3, "done"), (4, "dropped")):
        editor.change_action(case, number, progress=progress)
    editor.add_note(case, "The wiring is sound, and crews cannot see it on a walk-round.")
