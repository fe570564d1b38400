"""The findings, each once and worst first: the first page of a report, and the body of its mail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.briefing import Briefing
from pipeline.briefing.views import View
from pipeline.render import sentences
from pipeline.render.cases.items import case_items
from pipeline.render.findings.follow_up import MAKER, TEAM
from pipeline.render.findings.items import DANGEROUS, alert_items, finding_items, investigation
from pipeline.render.findings.once import (
    other_cases,
    own_findings,
    own_parts,
)
from pipeline.render.item import Item
from pipeline.text import count, listing

__all__ = ["agenda", "first_page", "own_findings", "summary"]

MOST_FINDINGS = 7
_WATCHES_SHOWN = 2
_STRIKING = 15  # a deviance that chance gives about once in 20,000 periods
_DATA, _WATCH = "? Data", "△ Watch"


@dataclass(frozen=True)
class FirstPage:
    findings: list[Item]
    more: list[Item]  # these are only named
    data: list[Item]


def agenda(briefing: Briefing, watches: bool) -> list[Item]:
    """`watches` is true for the experts, who hear of a milder watch too if nothing else is found."""
    found = finding_items(briefing, experts=watches)
    return [*found, *_data(briefing), *_watches(briefing, only_striking=bool(found) or not watches)]


def first_page(items: Sequence[Item], briefing: Briefing) -> FirstPage:
    """Dangerous events share one place where they would crowd out the other findings."""
    findings = [item for item in items if item.tag != _DATA]
    dangerous = [item for item in findings if item.tag == DANGEROUS]
    if len(dangerous) > 1 and sum(item.tag != _WATCH for item in findings) > MOST_FINDINGS:
        title = count(sum(event.count for event in briefing.dangerous), "dangerous event")
        text = f"{'; '.join(item.title for item in dangerous[:3])}{'; and more' * (len(dangerous) > 3)}."
        alerts = tuple(number for item in dangerous for number in item.alerts)
        proposal, owner = investigation(experts=dangerous[0].owner != MAKER, what="each")
        findings[: len(dangerous)] = [
            Item(DANGEROUS, "alert", title, text, "dangerous", alerts, proposal, owner)
        ]
    more = [item for item in findings[MOST_FINDINGS:] if item.tag != _WATCH]
    return FirstPage(findings[:MOST_FINDINGS], more, [item for item in items if item.tag == _DATA])


def summary(briefing: Briefing) -> str:
    """One or two sentences on the whole review."""
    alerts, own = list(alert_items(briefing, experts=True)), own_findings(briefing)
    pressing = [finding for finding, item in zip(own, alerts, strict=True) if item.tone == "alert"]
    new, calm = sum(finding.new for finding in pressing), len(own) - len(pressing)
    numbers = {
        "dangerous event": sum(event.count for event in briefing.dangerous),
        "new alert" if new == len(pressing) else "alert" if new else "open alert": len(pressing),
        "overdue deferral": sum(each.total.overdue for each in briefing.deferrals),
        "chronic aircraft": len({(defect.fleet, defect.tail) for defect in briefing.chronic}),
    }
    others = {"case": len(case_items(other_cases(briefing))), "component": len(own_parts(briefing))}
    easing = f"{count(calm, 'alert')} {'is' if calm == 1 else 'are'} easing or being put right." * bool(calm)
    if any(numbers.values()):
        numbers |= others
        parts = [
            count(number, noun, noun if "aircraft" in noun else None) + f" ({new} new)" * (noun == "alert")
            for noun, number in numbers.items()
            if number
        ]
        return f"{listing(parts)} need{'s' * (sum(numbers.values()) == 1)} action. {easing}".rstrip()
    if named := [count(number, noun) for noun, number in others.items() if number]:
        need = f"{listing(named)} need{'s' * (sum(others.values()) == 1)} attention."
        return f"{need} {easing}" if calm else f"No alerts, but {need}"
    return f"Nothing new. {easing}" if calm else _without_findings(briefing)


def _without_findings(briefing: Briefing) -> str:
    if not any(view.tendency for view in briefing.views):
        if any(view.doubtful for view in briefing.views):
            return "Nothing could be judged: the data look incomplete."
        if not any(view.exposure > 0 for view in briefing.views):
            return f"Nothing could be judged: there is no usage for {briefing.period.title}."
        return "Nothing could be judged: no series has both a rate and a reference yet."
    quiet = "No alerts in the data so far." if briefing.provisional else "No alerts."
    if briefing.explained:
        quiet = f"No alerts but {count(len(briefing.explained))} with a known cause."
    if missed := [fleet.fleet for fleet in briefing.flying if fleet.shortfall]:
        quiet += f" {listing(missed, 4)} missed the target for dispatch reliability."
    for view in briefing.notable_watches[:1]:
        if view.weight >= _STRIKING:
            return f"{quiet} One to look at: {sentences.subject(view, view.label)}."
    if any(_data(briefing)) and not briefing.provisional:
        return (
            "No alerts, but the data need a look."
            if quiet == "No alerts."
            else f"{quiet} The data need a look."
        )
    return quiet


def _data(briefing: Briefing) -> Iterator[Item]:
    pressing = [note for note in briefing.notes if note.pressing and (note.text or note.fleet)]
    for topic in dict.fromkeys(note.topic for note in pressing):
        notes = [note for note in pressing if note.topic == topic]
        fleets = listing(sorted({note.fleet for note in notes} - {""}))
        text = notes[0].text if len(notes) == 1 and notes[0].text else fleets and f"This concerns {fleets}."
        yield Item(_DATA, "", topic, text, "quality")


def _watches(briefing: Briefing, only_striking: bool) -> Iterator[Item]:
    views: list[View] = briefing.notable_watches[:_WATCHES_SHOWN]
    for view in (view for view in views if view.weight >= _STRIKING or not only_striking):
        text = f"{sentences.over_reference(view)} One {briefing.period.every} does not confirm a rise."
        step = "Look through its events. An alert follows if it lasts.", TEAM
        yield Item(_WATCH, "watch", sentences.subject(view, view.label), text, f"s{view.number}", (), *step)
