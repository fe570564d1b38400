"""What needs action, worst first: the first screen of a report, and the body of its mail."""

from collections.abc import Iterator

from pipeline.briefing import Briefing
from pipeline.render import sentences
from pipeline.render.case_items import case_items
from pipeline.render.item import Item
from pipeline.text import count, listing

_WATCHES_SHOWN = 3
_STRIKING = 15  # a deviance that chance gives about once in 20,000 periods


def agenda(briefing: Briefing, watches: bool) -> list[Item]:
    """Striking watches come last; with `watches` and no alert, the strongest of any size do."""
    return [
        *_dangerous(briefing),
        *_alerts(briefing),
        *case_items(briefing.cases),
        *_parts(briefing),
        *_data(briefing),
        *_watches(briefing, only_striking=bool(briefing.findings) or not watches),
    ]


def summary(briefing: Briefing) -> str:
    """One sentence on the whole review."""
    findings, new = len(briefing.findings), sum(finding.new for finding in briefing.findings)
    dangerous = sum(event.count for event in briefing.dangerous)
    parts = [count(dangerous, "dangerous event")] if dangerous else []
    if findings and new in (0, findings):
        parts.append(count(findings, "new alert" if new else "open alert"))
    elif findings:
        parts.append(f"{count(findings, 'alert')} ({new} new)")
    others = {
        "case": len({item.anchor for item in case_items(briefing.cases)}),
        "component": len(list(_parts(briefing))),
    }
    if parts:
        worn = [count(others["component"], "component")] * bool(others["component"])
        return f"{listing(parts + worn)} need{'s' if dangerous + findings + len(worn) == 1 else ''} action."
    if named := [count(number, noun) for noun, number in others.items() if number]:
        return f"No alerts, but {listing(named)} need{'s' if sum(others.values()) == 1 else ''} attention."
    if not any(view.tendency for view in briefing.views):
        if any(view.doubtful for view in briefing.views):
            return "Nothing could be judged: the data look incomplete."
        if not any(view.exposure > 0 for view in briefing.views):
            return f"Nothing could be judged: there is no usage for {briefing.period.title}."
        return "Nothing could be judged: no series has both a rate and a reference yet."
    quiet = "No alerts in the data so far." if briefing.provisional else "No alerts."
    for view in briefing.watches[:1]:
        if view.weight >= _STRIKING:
            return f"{quiet} One to look at: {sentences.subject(view, view.label)}."
    return (
        "No alerts, but the data need a look." if any(_data(briefing)) and not briefing.provisional else quiet
    )


def _dangerous(briefing: Briefing) -> Iterator[Item]:
    for event in briefing.dangerous:
        late = "It arrived after its own review. " if event.day < briefing.period.first_day else ""
        yield Item(
            "! Dangerous", "alert", sentences.event_title(event), late + event.description[:240], "dangerous"
        )


def _alerts(briefing: Briefing) -> Iterator[Item]:
    for finding in briefing.findings:
        view = finding.lead.view
        text = sentences.rise(finding.lead, briefing.period, sentences.carriers(finding))
        tag = "▲ New alert" if finding.new else "▲ Easing" if finding.lead.easing else "▲ Alert"
        yield Item(tag, "alert", sentences.subject(view, view.label), text, f"s{view.number}")


def _parts(briefing: Briefing) -> Iterator[Item]:
    for part in briefing.parts:
        if part.needs_action:
            title, _, text = part.headline.partition(": ")
            yield Item("◆ Component", "watch", title, sentences.capital(text), "components")


def _data(briefing: Briefing) -> Iterator[Item]:
    pressing = [note for note in briefing.notes if note.pressing and (note.text or note.fleet)]
    for topic in dict.fromkeys(note.topic for note in pressing):
        notes = [note for note in pressing if note.topic == topic]
        fleets = listing(sorted({note.fleet for note in notes} - {""}))
        text = notes[0].text if len(notes) == 1 and notes[0].text else fleets and f"This concerns {fleets}."
        yield Item("? Data", "", topic, text, "quality")


def _watches(briefing: Briefing, only_striking: bool) -> Iterator[Item]:
    told = {(finding.fleet, finding.lead.view.kind) for finding in briefing.findings}
    shown = 0
    for view in briefing.watches:
        if shown == _WATCHES_SHOWN or (only_striking and view.weight < _STRIKING):
            return
        if (view.fleet, view.kind) not in told:
            told.add((view.fleet, view.kind))
            shown += 1
            text = f"{sentences.over_reference(view)} {sentences.capital(sentences.reason(view.reason))}."
            yield Item("△ Watch", "watch", sentences.subject(view, view.label), text, f"s{view.number}")
