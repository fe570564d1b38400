"""Findings in words, from the template of each type."""

from dataclasses import fields, replace
from typing import Any

from markupsafe import Markup

from pipeline.findings import follow_up
from pipeline.findings.finding import Finding, Words
from pipeline.findings.storing import FindingEntry, Step
from pipeline.periods import Period
from pipeline.render import alert_sentences, charts, maintenance, sentences
from pipeline.render.cases import sentences as case_sentences
from pipeline.render.item import Item
from pipeline.render.model_charts import model_chart
from pipeline.render.pages import standard_template
from pipeline.settings import Settings

TOOLS = {
    "say": sentences,
    "say_alert": alert_sentences,
    "say_case": case_sentences,
    "short": follow_up.short,
    "draw": charts,
    "upkeep": maintenance,
    "model_chart": model_chart,
}
_ENTRIES = {
    Step.FOUND: "Found by the review of {in}.",
    Step.MERGED: "Took in finding {finding}, which has the same cause: {text}.",
    Step.ENDED: "The review of {in} no longer shows it.",
    Step.RETURNED: "The review of {in} shows it again.",
    Step.COMMENTED: "{text}",
    Step.EXPLAINED: "Explained it: {text}",
    Step.TAKEN_BACK: "Took back the explanation by {author}: {text}",
    Step.CASE: "Opened case {case}.",
    Step.CONFIRMED: "Confirmed it as {kinds}. {text}",
    Step.DISMISSED: "Dismissed it. {text}",
    Step.REOPENED: "Took back the decision.",
}


def worded(
    finding: Finding, period: Period, settings: Settings | None = None, experts: bool = True
) -> Finding:
    """`settings` are needed only for one that no report has."""
    also = tuple(worded(each, period, settings, experts) for each in finding.also)
    template = _template(finding, period, settings, experts)
    words = Words(**{each.name: _plain(getattr(template, each.name, "")) for each in fields(Words)})
    cost = (
        f"Estimated {'' if finding.occurrence else 'extra '}cost: {sentences.estimate(finding.cost)}."
        if finding.cost
        else ""
    )
    text = " ".join(filter(None, (words.text, *(each.words.aside for each in also), cost)))
    anchor = words.section or words.anchor or f"finding{finding.id}"
    return replace(finding, also=also, words=replace(words, text=text, anchor=anchor))


def evidence_of(finding: Finding, period: Period, settings: Settings) -> str:
    """HTML, with that of the findings which have joined it."""
    own: Markup = _template(finding, period, settings).evidence()
    for each in finding.also:
        own += Markup("<h3>{}</h3>").format(each.title) + _template(each, period, settings).evidence()
    return str(own)


def item_of(finding: Finding, experts: bool = True) -> Item:
    step, words, known = follow_up.follow_up(finding, experts), finding.words, finding.known
    cause = alert_sentences.known_cause(known.cause, known.until, known.grew, known.holds) if known else ""
    if decided := finding.decision:
        done = f"Confirmed as {sentences.kinds(decided.kinds)}" if decided.kinds else "Dismissed"
        cause = f"{done} by {decided.by} on {decided.on}."
    alerts = tuple(number for each in (finding, *finding.also) for number in each.alerts)
    (tag, tone), text = follow_up.tag_of(finding), f"{words.text} {cause}".strip()
    return Item(tag, tone, words.title, text, words.anchor, alerts, step.proposal, step.owner, finding.id)


def entry_text(entry: FindingEntry) -> str:
    """One line of a finding's history."""
    told = {"text": "", **entry.details, "kinds": sentences.kinds(entry.details.get("kinds", ()))}
    if entry.change == Step.ASSIGNED:
        return f"Assigned it to {told['to'] or 'nobody'}{f', due on {due}' if (due := told['due']) else ''}."
    where = f"In the report on {told['in']}: " if entry.change == Step.COMMENTED and "in" in told else ""
    return where + _ENTRIES[entry.change].format_map(told).strip()


def _template(finding: Finding, period: Period, settings: Settings | None, experts: bool = True) -> Any:
    values = {"finding": finding, "period": period, "settings": settings, "experts": experts, "agenda": ()}
    return standard_template(f"findings/{finding.type}.html.j2").make_module(TOOLS | values)


def _plain(text: str) -> str:
    return " ".join((text.unescape() if isinstance(text, Markup) else text).split())
