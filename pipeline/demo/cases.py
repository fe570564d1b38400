"""The demo's simulated cases: a fix that worked, one that did not, and one that is overdue."""

from datetime import UTC, date, datetime, timedelta

from pipeline.periods import Period
from pipeline.review.cases.case import all_cases
from pipeline.review.cases.editor import Editor
from pipeline.review.cases.matrix import Matrix
from pipeline.review.ledger import Ledger
from pipeline.settings import Settings
from pipeline.store import Database
from pipeline.store.alerts import all_alerts

_TEAM = {
    "operations": "Line maintenance",
    "research": "Systems engineering",
    "data": "Reliability office",
    "manufacturer": "Product support",
}


def add_demo_cases(database: Database, settings: Settings) -> None:
    """Once the periods up to 2025-12 are recorded. A demo that has its cases is left as it is."""
    with database.write("reviews") as connection:
        ledger = Ledger(connection, settings)
        if not any(case.team for case in all_cases(connection)):
            for story in (_precedent, _packs, _bleed_valves, _brakes):
                story(ledger)


def _on(ledger: Ledger, day: str, role: str = "data") -> Editor:
    return Editor(ledger, _TEAM[role], datetime.fromisoformat(f"{day}T09:30").replace(tzinfo=UTC))


def _opened(ledger: Ledger, day: str, fleet: str, ata: str, title: str) -> int:
    """The case of the chapter's alert on failures. A review may have opened one already."""
    editor, month = _on(ledger, day), Period.parse(day[:7])
    alert = min(
        (
            alert
            for alert in all_alerts(ledger.connection, "month")
            if (alert.fleet, alert.ata, alert.kind) == (fleet, ata, "failure") and not alert.retracted
        ),
        key=lambda alert: (not alert.open_in(month - 1), abs(alert.opened.number - month.number)),
    )
    known = [case.id for case in all_cases(ledger.connection) if alert.id in case.alert_ids]
    case = known[0] if known else editor.open(alert.id, title)
    editor.name_team(case, _TEAM)
    return case


def _precedent(ledger: Ledger) -> None:
    """For the autopsy: an old alert that passed by itself, if possible on the chapter of a later case."""
    passed = [
        alert
        for alert in all_alerts(ledger.connection, "month")
        if alert.cleared_reason == "recovered" and alert.cleared and alert.cleared.last_day.year < 2025
    ]
    alert = max(passed, key=lambda alert: (alert.ata == "32", alert.ata in ("21", "36"), alert.id))
    editor = _on(ledger, str((alert.opened + 1).first_day + timedelta(days=6)))
    case = editor.open(alert.id, "A rise without a common cause")
    editor.add_note(case, "The events are spread over aircraft, parts and operators.")
    ended = ((alert.cleared or alert.opened) + 1).first_day + timedelta(days=9)
    _on(ledger, str(ended)).close(case, "No cause was found, and the rate came down without any action.")


def _packs(ledger: Ledger) -> None:
    case = _opened(ledger, "2025-05-06", "B737", "21", "Packs trip on overheat")
    editor = _on(ledger, "2025-05-20", "research")
    editor.add_cause(case, "maintenance", "Heat exchangers seem to foul between cleanings.")
    editor.add_assumption(case, "Fouling makes the packs run hot.", "The packs run hot even when clean.")
    editor.add_assumption(
        case, "The trips are real overheats.", "The sensor reads high, and the pack is sound."
    )
    elements = ["pack", "heat exchanger", "bleed air", "climate"]
    editor.set_matrix(case, Matrix(elements, [[4, 2, 1, 0], [5, 3, 0, 0], [4, 3, 4, 0], [3, 4, 1, 4]]))
    fix = editor.add_action(
        case, "Clean the heat exchangers twice as often.", _TEAM["operations"], "matrix", date(2025, 7, 31)
    )
    _on(ledger, "2025-08-01", "operations").change_action(
        case, fix, progress="done", effective=date(2025, 8, 1)
    )
    _on(ledger, "2025-10-14", "operations").add_note(
        case, "Two packs tripped within a week of being cleaned."
    )


def _bleed_valves(ledger: Ledger) -> None:
    case = _opened(ledger, "2025-05-07", "E190", "36", "Bleed valves stick")
    editor = _on(ledger, "2025-05-21", "manufacturer")
    editor.add_cause(case, "aircraft", "A batch of valve seals hardens in the heat.")
    editor.add_assumption(case, "Dirt makes the valves stick.", "Clean valves stick too.")
    editor.add_note(case, "Five valves were stripped. All were clean, and all had hard seals.")
    fix = editor.add_action(
        case,
        "Fit new seals to every bleed valve.",
        _TEAM["operations"],
        "opposite-assumptions",
        date(2025, 6, 30),
    )
    _on(ledger, "2025-07-01", "operations").change_action(
        case, fix, progress="done", effective=date(2025, 7, 1)
    )
    _on(ledger, "2025-12-16").close(
        case, "The rate has been back at its reference since the seals were changed."
    )


def _brakes(ledger: Ledger) -> None:
    case = _opened(ledger, "2025-11-06", "Q400", "32", "Anti-skid cautions on landing")
    editor = _on(ledger, "2025-11-13", "research")
    editor.add_cause(case, "aircraft", "Water may get into the connector of the brake control valve.")
    editor.add_assumption(
        case, "The valves are at fault.", "The wiring is, and sound valves are being changed."
    )
    elements = ["valve", "wiring", "crew", "runway", "weather"]
    weights = [[4, 0, 3, 0, 0], [5, 3, 1, 0, 0], [2, 0, 4, 0, 0], [2, 3, 3, 2, 0], [3, 4, 2, 5, 4]]
    editor.set_matrix(case, Matrix(elements, weights))
    for text, role, method, day in (
        ("Strip three removed valves and report.", "manufacturer", "autopsy", date(2025, 12, 12)),
        ("Inspect the gear wiring on the three worst aircraft.", "operations", "network", date(2025, 11, 28)),
        (
            "Log the runway's state with each caution on landing.",
            "data",
            "new-combinations",
            date(2025, 11, 21),
        ),
        (
            "Have crews test the anti-skid after wet landings.",
            "operations",
            "enforced-connections",
            date(2025, 12, 5),
        ),
    ):
        editor.add_action(case, text, _TEAM[role], method, day)
    editor = _on(ledger, "2025-11-27", "operations")
    editor.change_action(case, 2, progress="done")
    editor.change_action(case, 3, progress="done")
    editor.change_action(case, 4, progress="dropped")
    editor.add_note(case, "The wiring is sound on all three aircraft. The test cannot be run while taxiing.")
