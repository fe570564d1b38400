"""What cases add to a report's workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.ata import chapter_and_section
from pipeline.cases import CaseSummary


def case_tables(cases: Sequence[CaseSummary]) -> dict[str, list[dict[str, Any]]]:
    """Rows, by the name of their sheet."""
    return {
        "Cases": [case_row(case) for case in cases],
        "Actions": [row for case in cases for row in action_rows(case)],
    }


def case_row(case: CaseSummary) -> dict[str, Any]:
    names = ("fleet", "operator", "ata", "tail", "kind", "title", "state", "opened", "closed", "adopted")
    return {
        "id": case.id,
        "alert": case.alert_id,
        **{name: getattr(case, name) or None for name in names},
        "overdue": sum(action.overdue for action in case.actions),
        "sent_back": sum(action.sent_back for action in case.actions),
        **chapter_and_section(case.ata),
        "part": case.part or None,
    }


def action_rows(case: CaseSummary) -> Iterator[dict[str, Any]]:
    own = ("number", "text", "owner", "method", "due", "effective", "state", "verdict", "sent_back")
    figures = ("events", "exposure", "expected", "exposure_needed")
    for action in case.actions:
        ratio, control = (action.check.ratio, action.check.control) if action.check else (None, None)
        campaign = action.campaign
        yield {
            "case": case.id,
            **{name: getattr(action, name) for name in own},
            "basis": case.basis,
            **{name: getattr(action.check, name) if action.check else None for name in figures},
            "ratio": ratio and ratio.estimate,
            "ratio_lower": ratio and ratio.lower,
            "ratio_upper": ratio and ratio.upper,
            **chapter_and_section(action.aim.ata),
            "part": action.aim.part or None,
            "tails": ", ".join(sorted(action.aim.tails)) or None,
            "embodied": campaign and campaign.embodied,
            "aircraft": campaign and campaign.aircraft,
            "waiting": (", ".join(sorted(campaign.tails)) or None) if campaign else None,
            "control_events": control and control.events,
            "control_exposure": control and control.exposure,
        }
