"""Why an alert opened, in figures that can be checked by hand; known causes; chronic aircraft."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.periods import Period
from pipeline.render.sentences import section_code
from pipeline.text import count, figure, listing

if TYPE_CHECKING:
    from pipeline.findings.alert_groups import AlertGroup
    from pipeline.findings.finding import Finding
    from pipeline.review.alerts.listing import Alert, Grounds
    from pipeline.review.repeats.listing import RepeatedDefect

_STRENGTHS = ((1000, "very strong"), (100, "strong"), (10, "moderate"), (0, "weak"))
_STARTS = {"part": "part ", "section": "ATA ", "tail": "", "ata": "ATA ", "operator": ""}
_MOST_ODDS, _HARDLY_ANY = 1e6, 0.1


def why(alert: Alert, per: float) -> str:
    """The count, the count expected and where that comes from, and the strength of the evidence."""
    unit, grounds = f"per {per:,.10g} {alert.basis}", alert.grounds
    rate = f"{figure(alert.baseline * per)} {unit}"
    when = f"In {alert.opened.title}"
    if alert.began != alert.opened:
        when = f"From {alert.began.title} to {alert.opened.title}"
    if grounds is None:
        return f"{when} the rate was above its baseline of {rate}."
    base = "requirement" if alert.reason == "above_requirement" else "baseline"
    told = (
        f"{when} there {'was' if grounds.events == 1 else 'were'} {count(grounds.events, 'event')} in "
        f"{figure(grounds.exposure)} {alert.basis}, where the {base} of {rate}{_factor(alert, grounds)} "
        f"gives {figure(grounds.expected) if grounds.expected >= _HARDLY_ANY else 'hardly any'}."
    )
    if grounds.rule != "confirmed" and grounds.limit is not None:
        limit = f"{figure(grounds.limit * per)} {unit}"
        told += f" The rule “{grounds.rule}” allowed {limit} in {alert.opened.title}."
        if grounds.rule == "levels" and grounds.events <= grounds.limit * grounds.exposure:
            told += " What exceeded its level was the rate of one source of reports, or of three months."
    elif base == "baseline" and grounds.baseline_exposure:
        weighted = ", weighted likewise" if _factor(alert, grounds) else ""
        told += (
            f" The baseline is ({count(grounds.baseline_events)} + ½) earlier events in "
            f"{figure(grounds.baseline_exposure)} {alert.basis}{weighted}."
        )
    if grounds.left_out:
        told += (
            f" Not counted: {count(grounds.left_out, 'report')} from scheduled checks or chronic aircraft."
        )
    return f"{told} {evidence(grounds)}".rstrip()


def strength(grounds: Grounds | None) -> str | None:
    if grounds is None or grounds.odds is None:
        return None
    return next(word for least, word in _STRENGTHS if grounds.odds >= least)


def evidence(grounds: Grounds) -> str:
    if grounds.odds is None:
        return "There is too little history to say how strong the evidence is."
    if grounds.odds < 2:
        return "The evidence is weak: a series that varies as this one does can give such a count by chance."
    times = "over a million" if grounds.odds >= _MOST_ODDS else f"about {float(f'{grounds.odds:.2g}'):,g}"
    return f"The evidence is {strength(grounds)}: that is {times} times likelier with a rise than without."


def lies_in(alert: Alert) -> str:
    codes = alert.grounds.lies_in if alert.grounds else ()
    return f"The excess lay in ATA {listing(codes)}." if codes else ""


def known_cause(text: str, until: Period | None, grew: Period | None, holds: bool) -> str:
    """`text` is empty for readers who may not see it."""
    cause = f": {text.rstrip('.')}" if text else ""
    if holds:
        return f"The cause is known{f', until {until.title}' if until else ''}{cause}."
    if grew or not until:
        return f"It is back because it has grown since it was explained{cause}."
    return f"It is back because it was explained only until {until.title}{cause}."


def where_to_start(group: AlertGroup) -> str:
    for dimension, noun in _STARTS.items():
        if names := group.standing_out(dimension):
            return noun + listing(
                [section_code(each) if dimension == "section" else each for each in names], 3
            )
    return ""


def request(finding: Finding, group: AlertGroup) -> str:
    """What the manufacturer is asked to say. Nothing once a fix is in place, and no cause that is known."""
    from pipeline.findings.follow_up import IN_PLACE, Stage, follow_up  # `fleetrel alerts` needs no pandas

    stage, parts = follow_up(finding).stage, group.standing_out("part")
    if stage in (*IN_PLACE, Stage.CLOSED) or (group.lead.easing and stage != Stage.FAILED):
        return ""
    above_all = f", above all for part {listing(parts)}" if parts else ""
    if stage == Stage.FAILED:
        return f"what else you advise, now that the action taken has not worked{above_all}"
    caused = finding.known or any(case.branches for case in finding.cases)
    cause = "" if caused else ", what you think causes it,"
    return f"whether other fleets show this rise{cause} and what inspection or change you advise{above_all}"


def chronic(defect: RepeatedDefect) -> str:
    filed = f", under ATA {listing(defect.sections)}" if defect.sections else ""
    words = f" The reports share the words {listing([f'“{word}”' for word in defect.words])}."
    return (
        f"Reported on {count(defect.reports, 'day')} from {defect.first} to {defect.last}{filed}, "
        f"which is more than chance explains.{words if defect.words else ''}"
    )


def chronic_in_brief(defect: RepeatedDefect) -> str:
    words = f", often with the words {listing([f'“{word}”' for word in defect.words[:3]])}" * bool(
        defect.words
    )
    days = count(defect.reports, "day")
    return f"Reported on {days} since {defect.first}{words}. Chance does not explain that."


def _factor(alert: Alert, grounds: Grounds) -> str:
    causes = ["the season"] * bool(grounds.season) + ["a thinner log"] * bool(grounds.log_rate)
    plain = alert.baseline * grounds.exposure
    return f", times {figure(grounds.expected / plain)} for {listing(causes)}," if causes and plain else ""
