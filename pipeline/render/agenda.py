"""What needs action, worst first: the first screen of a report, and the body of its mail."""

from collections.abc import Iterator

from pipeline.briefing import Briefing
from pipeline.briefing.findings import Finding
from pipeline.briefing.views import View
from pipeline.render import alert_sentences, sentences
from pipeline.render.case_items import case_items
from pipeline.render.item import Item
from pipeline.text import count, listing

_WATCHES_SHOWN = _CHRONIC_SHOWN = 3
_STRIKING = 15  # a deviance that chance gives about once in 20,000 periods


def agenda(briefing: Briefing, watches: bool) -> list[Item]:
    """Striking watches come last; with `watches` and no alert, the strongest of any size do."""
    return [
        *_dangerous(briefing),
        *_alerts(briefing),
        *_chronic(briefing),
        *case_items(briefing.cases),
        *_parts(briefing),
        *_data(briefing),
        *_watches(briefing, only_striking=bool(briefing.findings) or not watches),
    ]


def summary(briefing: Briefing) -> str:
    """One sentence on the whole review."""
    findings, new = len(own_findings(briefing)), sum(finding.new for finding in own_findings(briefing))
    dangerous = sum(event.count for event in briefing.dangerous)
    parts = [count(dangerous, "dangerous event")] if dangerous else []
    if findings and new in (0, findings):
        parts.append(count(findings, "new alert" if new else "open alert"))
    elif findings:
        parts.append(f"{count(findings, 'alert')} ({new} new)")
    chronic = len({(defect.fleet, defect.tail) for defect in briefing.chronic})
    parts += [f"{chronic:,} chronic aircraft"] * bool(chronic)
    others = {
        "case": len({item.anchor for item in case_items(briefing.cases)}),
        "component": len(list(_parts(briefing))),
    }
    if parts:
        worn = [count(others["component"], "component")] * bool(others["component"])
        one = dangerous + findings + chronic + len(worn) == 1
        return f"{listing(parts + worn)} need{'s' * one} action."
    if named := [count(number, noun) for noun, number in others.items() if number]:
        return f"No alerts, but {listing(named)} need{'s' if sum(others.values()) == 1 else ''} attention."
    if not any(view.tendency for view in briefing.views):
        if any(view.doubtful for view in briefing.views):
            return "Nothing could be judged: the data look incomplete."
        if not any(view.exposure > 0 for view in briefing.views):
            return f"Nothing could be judged: there is no usage for {briefing.period.title}."
        return "Nothing could be judged: no series has both a rate and a reference yet."
    quiet = "No alerts in the data so far." if briefing.provisional else "No alerts."
    if briefing.explained:
        quiet = f"No alerts but {count(len(briefing.explained))} with a known cause."
    for view in _untold_watches(briefing)[:1]:
        if view.weight >= _STRIKING:
            return f"{quiet} One to look at: {sentences.subject(view, view.label)}."
    return (
        "No alerts, but the data need a look." if any(_data(briefing)) and not briefing.provisional else quiet
    )


def own_findings(briefing: Briefing) -> list[Finding]:
    """Without those that consist of dangerous events which the review lists anyway."""
    return [finding for finding in briefing.findings if not _only_repeats(finding, briefing)]


def _only_repeats(finding: Finding, briefing: Briefing) -> bool:
    return finding.dangerous and 0 < finding.rows == sum(
        event in briefing.dangerous for event in finding.events
    )


def _dangerous(briefing: Briefing) -> Iterator[Item]:
    for event in briefing.dangerous:
        late = "It arrived after its own review. " if event.day < briefing.period.first_day else ""
        raised = (f for f in briefing.findings if event in f.events and _only_repeats(f, briefing))
        text = (
            late + event.description[:240] + "".join(f" It raises alert {f.lead.alert.id}." for f in raised)
        )
        yield Item("! Dangerous", "alert", sentences.event_title(event), text.strip(), "dangerous")


def _alerts(briefing: Briefing) -> Iterator[Item]:
    for finding in own_findings(briefing):
        view = finding.lead.view
        text = sentences.rise(finding.lead, briefing.period, sentences.carriers(finding))
        if known := finding.known:
            text += f" {alert_sentences.known_cause(known.cause, known.until, known.grew, known.holds)}"
        numbers = tuple(each.alert.id for each in (finding.lead, *finding.also))
        tag = "▲ New alert" if finding.new else "▲ Easing" if finding.lead.easing else "▲ Alert"
        yield Item(tag, "alert", sentences.subject(view, view.label), text, f"s{view.number}", numbers)


def _chronic(briefing: Briefing) -> Iterator[Item]:
    """One line for each aircraft, on its longest defect."""
    aircraft = list({(each.fleet, each.tail): each for each in reversed(briefing.chronic)}.values())
    aircraft.sort(key=lambda defect: -defect.reports)
    for defect in aircraft[:_CHRONIC_SHOWN]:
        yield Item(
            "↻ Chronic",
            "watch",
            alert_sentences.chronic_title(defect),
            alert_sentences.chronic(defect),
            "chronic",
        )
    if rest := aircraft[_CHRONIC_SHOWN:]:
        tails = listing([defect.tail for defect in rest], 12)
        yield Item("↻ Chronic", "watch", f"{len(rest):,} more chronic aircraft", f"{tails}.", "chronic")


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
    told, shown = set(), 0
    for view in _untold_watches(briefing):
        if shown == _WATCHES_SHOWN or (only_striking and view.weight < _STRIKING):
            return
        if (view.fleet, view.kind) not in told:
            told.add((view.fleet, view.kind))
            shown += 1
            text = f"{sentences.over_reference(view)} {sentences.capital(sentences.reason(view.reason))}."
            yield Item("△ Watch", "watch", sentences.subject(view, view.label), text, f"s{view.number}")


def _untold_watches(briefing: Briefing) -> list[View]:
    """A watch in a fleet and kind that has a finding probably shows that again."""
    told = {(each.fleet, each.lead.view.kind) for each in (*briefing.findings, *briefing.explained)}
    return [view for view in briefing.watches if (view.fleet, view.kind) not in told]
