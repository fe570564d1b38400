"""The words of each sort of finding."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pipeline.briefing import Briefing
from pipeline.cases import CaseSummary
from pipeline.render import alert_sentences, sentences
from pipeline.render.cases.items import case_items
from pipeline.render.findings import follow_up
from pipeline.render.findings.follow_up import MAKER, NOBODY, FollowUp, Stage
from pipeline.render.findings.once import (
    explains,
    on_aircraft,
    on_event,
    on_part,
    only_repeats,
    other_cases,
    own_findings,
    own_parts,
)
from pipeline.render.item import Item
from pipeline.text import listing

DANGEROUS = "! Dangerous"
_CHRONIC_SHOWN = 2
_TONES = ("alert", "watch", "")


def finding_items(briefing: Briefing, experts: bool) -> list[Item]:
    """What needs action now comes first."""
    items = [
        *_dangerous(briefing, experts),
        *alert_items(briefing, experts),
        *_deferrals(briefing),
        *_chronic(briefing),
        *case_items(other_cases(briefing)),
        *_parts(briefing, experts),
    ]
    return sorted(items, key=lambda item: _TONES.index(item.tone))


def alert_items(briefing: Briefing, experts: bool) -> Iterator[Item]:
    for finding in own_findings(briefing):
        view, step = finding.lead.view, follow_up.of_finding(finding, briefing.cases, experts)
        told = [sentences.rise(finding.lead, briefing.period, sentences.carriers(finding))]
        if known := finding.known:
            told.append(alert_sentences.known_cause(known.cause, known.until, known.grew, known.holds))
        if (strength := alert_sentences.strength(finding.lead.alert.grounds)) and not finding.lead.easing:
            told.append(f"The evidence is {strength}.")
        told += [part.headline for part in briefing.parts if part.needs_action and explains(part, finding)]
        numbers = tuple(each.alert.id for each in (finding.lead, *finding.also))
        yield Item(
            *follow_up.tag_of(finding, step.stage),
            sentences.subject(view, view.label),
            " ".join(told),
            f"s{view.number}",
            numbers,
            step.proposal,
            step.owner,
        )


def investigation(experts: bool, what: str = "it") -> tuple[str, str]:
    if experts:
        return f"Investigate {what}, and decide whether to inspect other aircraft.", NOBODY
    return "Tell us whether other aircraft should be inspected.", MAKER


def _dangerous(briefing: Briefing, experts: bool) -> Iterator[Item]:
    for event in briefing.dangerous:
        late = "It arrived after its own review. " if event.day < briefing.period.first_day else ""
        raised = [f for f in briefing.findings if event in f.events and only_repeats(f, briefing)]
        text = (
            late + event.description[:240] + "".join(f" It raises alert {f.lead.alert.id}." for f in raised)
        )
        numbers = tuple(each.alert.id for f in raised for each in (f.lead, *f.also))
        title, step = sentences.event_title(event), investigation(experts)
        item = Item(DANGEROUS, "alert", title, text.strip(), "dangerous", numbers, *step)
        yield _followed(item, on_event(briefing, event))


def _deferrals(briefing: Briefing) -> Iterator[Item]:
    if not (late := [item for each in briefing.deferrals for item in each.overdue]):
        return
    worst, one = max(late, key=lambda item: item.days_overdue), len(late) == 1
    aircraft = f"{worst.fleet} {worst.tail}".strip()
    what = (
        f"{follow_up.short(worst.description, 60)} " * bool(worst.description)
        + f"(category {worst.category})"
    )
    text = (
        f"{what} was due on {worst.due}."
        if one
        else f"The oldest, on {aircraft}, was due on {worst.due}: {what}."
    )
    yield Item(
        "! Overdue",
        "alert",
        f"{aircraft}: a deferred defect is overdue" if one else f"{len(late):,} deferred defects are overdue",
        text
        if worst.description or not one
        else f"It is of category {worst.category}, and was due on {worst.due}.",
        "deferrals",
        proposal=f"Rectify {'it' if one else 'them'}, or record the closure or extension.",
        owner=listing(sorted({item.operator for item in late} - {""}), 3) or NOBODY,
    )


def _chronic(briefing: Briefing) -> Iterator[Item]:
    """One line for each aircraft, on its longest defect."""
    aircraft = list({(each.fleet, each.tail): each for each in reversed(briefing.chronic)}.values())
    aircraft.sort(key=lambda defect: -defect.reports)
    step = ("Troubleshoot all the reports together, as one fault.", NOBODY)
    shown = len(aircraft) if len(aircraft) <= _CHRONIC_SHOWN + 1 else _CHRONIC_SHOWN
    for defect in aircraft[:shown]:
        told = alert_sentences.chronic_title(defect), alert_sentences.chronic_in_brief(defect)
        item = Item("↻ Chronic", "watch", *told, "chronic", (), *step)
        yield _followed(item, on_aircraft(briefing, defect.fleet, defect.tail))
    if rest := aircraft[shown:]:
        tails = listing([defect.tail for defect in rest], 12)
        yield Item(
            "↻ Chronic", "watch", f"{len(rest):,} more chronic aircraft", f"{tails}.", "chronic", (), *step
        )


def _parts(briefing: Briefing, experts: bool) -> Iterator[Item]:
    for part in own_parts(briefing):
        title, _, text = part.headline.rstrip(".").partition(": ")
        clauses = [clause for clause in text.split("; ") if not clause.startswith("replace at ")]
        step = follow_up.for_part(part, experts), NOBODY
        item = Item(
            "◆ Component",
            "watch",
            title,
            f"{sentences.capital('; '.join(clauses))}.",
            "components",
            (),
            *step,
        )
        yield _followed(item, on_part(briefing, part))


def _followed(item: Item, cases: Sequence[CaseSummary]) -> Item:
    """With what its cases propose, in place of the usual first step."""
    found = follow_up.of_cases(cases) or FollowUp(Stage.UNTOUCHED, item.proposal, item.owner)
    proposal = item.proposal if found.stage == Stage.OPEN else found.proposal
    tone = "alert" if found.stage == Stage.FAILED else item.tone
    return replace(item, proposal=proposal, owner=found.owner, tone=tone)
