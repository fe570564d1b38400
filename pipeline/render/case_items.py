"""What cases add to a report's first screen and to its workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from pipeline.ata import chapter_and_section
from pipeline.cases import CaseSummary
from pipeline.cases.states import CaseState
from pipeline.render import case_sentences as say
from pipeline.render.item import Item
from pipeline.text import listing

_MOST_ADOPTED = 3
_TEXT_SHOWN = 120


def case_items(cases: Sequence[CaseSummary]) -> list[Item]:
    """Actions that were not effective, then overdue ones, then adopted levels that no one has closed."""
    items = []
    for case in cases:
        for action in (action for action in case.actions if action.sent_back):
            text = (
                f"Action {action.number} of case {case.id} ({_short(action.text)}) goes back to the experts. "
                f"{say.outcome(action, case.basis)}"
            )
            items.append(Item("✗ Not effective", "alert", say.subject(case), text, f"case{case.id}"))
    for case in cases:
        for action in (action for action in case.actions if action.overdue):
            text = (
                f"Action {action.number} of case {case.id} ({_short(action.text)}) was due on {action.due}. "
                f"Owner: {_short(action.owner)}."
            )
            items.append(Item("! Overdue", "watch", say.subject(case), text, f"case{case.id}"))
    adopted = [case for case in cases if case.adopted and case.state == CaseState.OPEN]
    if len(adopted) > _MOST_ADOPTED:
        title = f"{len(adopted)} rises became the baseline without recovering"
        text = f"Cases {listing([str(case.id) for case in adopted])} stay open until a person closes them."
        return [*items, Item("■ New level", "watch", title, text, "cases")]
    for case in adopted:
        text = f"{say.adoption(case)} Case {case.id} stays open until a person closes it."
        items.append(Item("■ New level", "watch", say.subject(case), text, f"case{case.id}"))
    return items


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
            "tails": ", ".join(action.aim.tails) or None,
            "embodied": campaign and campaign.embodied,
            "aircraft": campaign and campaign.aircraft,
            "waiting": (", ".join(campaign.tails) or None) if campaign else None,
            "control_events": control and control.events,
            "control_exposure": control and control.exposure,
        }


def _short(text: str) -> str:
    text = " ".join(text.split()).rstrip(".")
    return text if len(text) <= _TEXT_SHOWN else f"{text[: _TEXT_SHOWN - 1]}…"
