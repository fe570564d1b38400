"""The findings, each once and worst first: the first page of a report, and the body of its mail."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.briefing import Briefing
from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding, FindingState, Severity
from pipeline.findings.follow_up import is_routine, tag_of
from pipeline.render import sentences
from pipeline.render.findings import item_of, worded
from pipeline.render.item import Item
from pipeline.text import count, figure, listing

MOST_FINDINGS = 7
_WATCHES_SHOWN, _NAMED = 2, 3
_FAR_ABOVE = 2  # times the rate of the other operators
_STRIKING = 15  # a deviance that chance gives about once in 20,000 periods


@dataclass(frozen=True)
class FirstPage:
    findings: list[Item]
    more: list[Item]  # these are only named
    data: list[Item]
    operators: Sequence[Item] = ()


def listed(briefing: Briefing, experts: bool) -> list[Finding]:
    """In words. One that needs no more action is left out, unless it is grave."""
    shown = (f for f in briefing.found if f.state == FindingState.OPEN or f.severity == Severity.GRAVE)
    return [worded(each, briefing.period, experts=experts) for each in shown]


def agenda(briefing: Briefing, watches: bool) -> list[Item]:
    """`watches` is true for the experts, who hear of a milder watch too if nothing else is found."""
    findings = listed(briefing, watches)
    found = _items(findings, watches, lambda each: finders()[each.type].places)
    watched, rest = (
        _watches(briefing, only_striking=bool(found) or not watches),
        [*_operators(briefing), *data_items(briefing)],
    )
    return [*watched, *found, *rest] if _only_routine(findings) else [*found, *rest, *watched]


def _only_routine(findings: Sequence[Finding]) -> bool:
    """Then a striking rise comes first, though it is no alert yet."""
    return bool(findings) and all(map(is_routine, findings))


def first_page(briefing: Briefing, experts: bool) -> FirstPage:
    """Grave findings of one type share a place where they would crowd out the others."""
    findings = listed(briefing, experts)
    found = _items(findings, experts, lambda each: finders()[each.type].places)
    if len(found) > MOST_FINDINGS:
        found = _items(
            findings, experts, lambda f: 1 if f.severity == Severity.GRAVE else finders()[f.type].places
        )
    watched = _watches(briefing, only_striking=bool(found) or not experts)
    shown = [*watched, *found] if _only_routine(findings) else [*found, *watched]
    return FirstPage(
        shown[:MOST_FINDINGS], found[MOST_FINDINGS:], list(data_items(briefing)), _operators(briefing)
    )


def summary(briefing: Briefing) -> str:
    """One or two sentences on the whole review."""
    return headline(briefing.found) or _without_findings(briefing)


def headline(findings: Sequence[Finding]) -> str:
    """Empty if nothing is open, and nothing grave has happened."""
    open_ones = [each for each in findings if each.state == FindingState.OPEN]
    pressing = [each for each in open_ones if tag_of(each)[1]]
    calm = [each for each in open_ones if not tag_of(each)[1]]
    grave = [each for each in findings if each.severity == Severity.GRAVE and each.state != FindingState.OPEN]
    rest = [
        _told(calm, "is", "are", "easing or being put right."),
        _told(grave, "has", "have", "been dealt with."),
    ]
    if any(tag_of(each)[1] == "alert" for each in pressing):
        first = _told(pressing, "needs", "need", "action.", ages=True)
    elif pressing:
        first = "No alerts, but " * (not calm) + _told(pressing, "needs", "need", "attention.", ages=True)
    else:
        first = "Nothing new." * bool(calm and not grave)
    return " ".join(filter(None, (first, *rest)))


def data_items(briefing: Briefing) -> Iterator[Item]:
    pressing = [note for note in briefing.notes if note.pressing and (note.text or note.fleet)]
    for topic in dict.fromkeys(note.topic for note in pressing):
        notes = [note for note in pressing if note.topic == topic]
        fleets = listing(sorted({note.fleet for note in notes} - {""}))
        text = notes[0].text if len(notes) == 1 and notes[0].text else fleets and f"This concerns {fleets}."
        yield Item("? Data", "", topic, text, "quality", remark=True)


def _told(findings: Sequence[Finding], one: str, several: str, what: str, ages: bool = False) -> str:
    """`2 alerts (1 new) and 1 component need action.`"""
    parts = []
    for name, finder in finders().items():
        if own := [each for each in findings if each.type == name]:
            number, new, aged = (
                sum(f.count for f in own),
                sum(bool(f.new) for f in own),
                ages and own[0].new is not None,
            )
            age = ("new " if new == len(own) else "" if new else "open ") * aged
            named = count(number, age + finder.noun, finder.plural and age + finder.plural)
            parts.append(named + f" ({new} new)" * (aged and not age))
    verb = one if sum(each.count for each in findings) == 1 else several
    return f"{listing(parts, len(parts))} {verb} {what}" if parts else ""


def _items(findings: Sequence[Finding], experts: bool, places: Callable[[Finding], int | None]) -> list[Item]:
    """Where a type has more findings than places, its last place is shared."""
    lines: list[list[Finding]] = []
    by_type: dict[str, list[list[Finding]]] = defaultdict(list)
    for finding in findings:
        own = by_type[finding.type]
        if own and len(own) == places(own[0][0]):
            own[-1].append(finding)
        else:
            own.append([finding])
            lines.append(own[-1])
    return [_shared(line, experts, line is not by_type[line[0].type][0]) for line in lines]


def _shared(findings: Sequence[Finding], experts: bool, more: bool) -> Item:
    items, finder = [item_of(each, experts) for each in findings], finders()[findings[0].type]
    if len(items) == 1:
        return items[0]
    noun, plural = ("more " * more + each for each in (finder.noun, finder.plural or f"{finder.noun}s"))
    which = "each" if len({item.proposal for item in items}) == 1 else "the first"
    return replace(
        items[0],
        title=count(sum(each.count for each in findings), noun, plural),
        text=f"{'; '.join(item.title for item in items[:_NAMED])}{'; and more' * (len(items) > _NAMED)}.",
        alerts=tuple(number for item in items for number in item.alerts),
        proposal=f"For {which}: {items[0].proposal}",
        owner="; ".join(list(dict.fromkeys(item.owner for item in items))[:_NAMED]),
        finding=0,
    )


def _without_findings(briefing: Briefing) -> str:
    if not any(view.tendency for view in briefing.views):
        if any(view.doubtful for view in briefing.views):
            return "Nothing could be judged: the data look incomplete."
        if not any(view.exposure > 0 for view in briefing.views):
            return f"Nothing could be judged: there is no usage for {briefing.period.title}."
        return "Nothing could be judged: no series has both a rate and a reference yet."
    quiet = "No alerts in the data so far." if briefing.provisional else "No alerts."
    if explained := sum(each.state == FindingState.EXPLAINED for each in briefing.found):
        quiet = f"No alerts but {count(explained)} with a known cause."
    if missed := [fleet.fleet for fleet in briefing.flying if fleet.shortfall]:
        quiet += f" {listing(missed, 4)} missed the target for dispatch reliability."
    for view in briefing.notable_watches[:1]:
        if view.weight >= _STRIKING:
            return f"{quiet} One to look at: {sentences.subject(view, view.label)}."
    if any(data_items(briefing)) and not briefing.provisional:
        return (
            "No alerts, but the data need a look."
            if quiet == "No alerts."
            else f"{quiet} The data need a look."
        )
    return quiet


def _operators(briefing: Briefing) -> list[Item]:
    """A rate that has always been high raises no alert."""
    far = [
        (member.rate / member.rest if member.rest else math.inf, funnel, member)
        for funnel in briefing.funnels
        for member in funnel.members
        if member.side > 0 and member.rate >= _FAR_ABOVE * member.rest
    ]
    items = []
    for times, funnel, member in sorted(far, key=lambda each: -each[0])[:_WATCHES_SHOWN]:
        how = f"at {times:.1f} times the rate of" if member.rest else "far above"
        title = f"{funnel.fleet} at {member.operator}: {funnel.label} {how} the other operators"
        unit, span = sentences.unit(funnel.per, funnel.basis), count(funnel.periods, briefing.period.every)
        text = f"{figure(member.rate)} against {figure(member.rest)} {unit}"
        text += f", from {count(member.events, 'event')} in {span}."
        step = "Ask whether it has more trouble, or reports more of it."
        items.append(Item("△ Operator", "watch", title, text, "operators", proposal=step, remark=True))
    return items


def _watches(briefing: Briefing, only_striking: bool) -> Iterator[Item]:
    views = briefing.notable_watches[:_WATCHES_SHOWN]
    for view in (view for view in views if view.weight >= _STRIKING or not only_striking):
        text = f"{sentences.over_reference(view)} One {briefing.period.every} does not confirm a rise."
        title, step = (
            sentences.subject(view, view.label),
            "Look through its events. An alert follows if it lasts.",
        )
        yield Item(
            "△ Watch",
            "watch",
            title,
            text,
            f"s{view.number}",
            (),
            step,
            sentences.capital(briefing.team),
            remark=True,
        )
