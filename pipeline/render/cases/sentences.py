"""The sentences about cases that pages, mail and the command line share. They are plain text."""

from collections.abc import Mapping
from datetime import date

from pipeline.cases import ActionSummary, CaseSummary
from pipeline.cases.aims.aim import Aim
from pipeline.cases.aims.campaign import Campaign
from pipeline.cases.case import Edit, Entry, RuledOut
from pipeline.cases.effects import FOLLOWED_FOR, EffectCheck, Tally
from pipeline.cases.states import ActionState, AlertState, CaseState
from pipeline.errors import Message, Remedy
from pipeline.render import sentences
from pipeline.stats.detection import Reason
from pipeline.stats.effect import Verdict
from pipeline.text import count, figure, listing

_ACTION_TAGS = {
    "effective": ("✓ Effective", "good"),
    "not_effective": ("✗ Not effective", "alert"),
    "too_early": ("… Too early", ""),
    "overdue": ("! Overdue", "watch"),
    "planned": ("○ Planned", ""),
    "done": ("● Done", ""),
    "in_effect": ("● In effect", ""),
    "dropped": ("– Dropped", ""),
}
_CASE_TAGS = {
    "open": ("○ Open", "watch"),
    "returned": ("✗ Returned", "alert"),
    "closed": ("● Closed", ""),
    "accepted": ("● Level accepted", ""),
}


METHOD_NAMES = {
    "other": "Not from one of the methods",
    "autopsy": "An earlier case like this one",
    "matrix": "The table of what acts on what",
    "network": "The graph of what acts on what",
    "enforced-connections": "A link not yet tried",
    "new-combinations": "The excess by season and flight phase",
    "opposite-assumptions": "Supposing the opposite",
}


def subject(case: CaseSummary) -> str:
    return sentences.subject(case, case.label) + (f", part {case.part}" if case.part else "")


def case_tag(case: CaseSummary) -> tuple[str, str]:
    """Its words and its tone."""
    return _CASE_TAGS[case.state]


def action_tag(action: ActionSummary) -> tuple[str, str]:
    if action.sent_back or (action.verdict and action.state == ActionState.IN_EFFECT):
        proven = action.verdict != Verdict.TOO_EARLY or action.unsettled
        return _ACTION_TAGS[str(action.verdict)] if proven else ("? Not proven", "")
    if action.state == ActionState.PLANNED and _under_way(action):
        return "◐ Under way", ""
    return _ACTION_TAGS[action.state]


def standing(case: CaseSummary) -> str:
    """Where the case and its alert stand."""
    told = [f"Opened on {case.opened}" + (f", closed on {case.closed}." if case.closed else ".")]
    if case.state == CaseState.RETURNED:
        told.append("It is back with the experts, because an action has proved not effective.")
    if not case.has_series:
        told.append("There is no rate on which its actions could be checked.")
    elif case.alert_state == AlertState.NONE:
        told.append(
            f"It has no alert{f', and looks at the time from {case.began.title}' if case.began else ''}."
        )
    elif case.alert_state == AlertState.RETRACTED:
        told.append(f"Later data undid alert {case.alert_id}.")
    elif case.alert_state == AlertState.OPEN:
        told.append(f"Alert {case.alert_id} is still open.")
    elif not (case.adopted and case.alert_state == Reason.NEW_LEVEL):
        told.append(f"Alert {case.alert_id} has ended: {sentences.reason(case.alert_state)}.")
    if case.adopted:
        told.append(adoption(case))
    return " ".join(told)


def adoption(case: CaseSummary) -> str:
    when = f" in {case.adopted.title}" if case.adopted else ""
    return f"The higher rate lasted twelve periods and became the baseline{when}. That is not a recovery."


def outcome(action: ActionSummary, basis: str) -> str:
    """What an action is aimed at, how far it has come, and the figures behind its verdict."""
    told = [
        aimed_at(action.aim),
        progress(action.campaign) if action.campaign else "",
        _verdict(action, basis),
    ]
    return " ".join(filter(None, told))


def origin(action: ActionSummary) -> str:
    """Where its idea came from; nothing if from none of the methods."""
    name = METHOD_NAMES.get(action.method, "") if action.method != "other" else ""
    return name and f"idea: {name[0].lower()}{name[1:]}"


def ruled_out(branch: str, ruled: RuledOut) -> str:
    supposed = f", which had been recorded as “{ruled.supposed}”" * bool(ruled.supposed)
    return f"Ruled out: {branch}{supposed}. {ruled.why}".strip()


def aimed_at(aim: Aim) -> str:
    named = [
        aim.ata and f"ATA {aim.ata}",
        aim.part and f"part {aim.part}",
        listing(sorted(aim.tails)) if aim.tails else "",
    ]
    return f"It is aimed at {', '.join(filter(None, named))}." if aim else ""


def progress(campaign: Campaign) -> str:
    rest = (
        f"; not yet on {listing(sorted(campaign.tails))}"
        if campaign.tails
        else f", the last on {campaign.last}"
    )
    return f"Embodied on {campaign.embodied} of {campaign.aircraft} aircraft{rest}."


def _under_way(action: ActionSummary) -> bool:
    return bool(action.state.to_do and action.campaign and action.campaign.embodied)


def _verdict(action: ActionSummary, basis: str) -> str:
    check = action.check
    if check is None:
        return "It has no effective date, so it is not checked." if action.state == ActionState.DONE else ""
    if action.state != ActionState.IN_EFFECT and not _under_way(action):
        return f"It will be checked from {check.first.title} on."
    told = [_figures(check, basis)]
    if action.state.to_do and check.verdict != Verdict.TOO_EARLY:
        told.append(f"On the aircraft that have it, it is {check.verdict.replace('_', ' ')}.")
    if check.shared_out:
        told.append("Flying and events that name no aircraft are shared out among all.")
    if check.left_out:
        told.append(f"Left out for incomplete data: {count(check.left_out, 'period')}.")
    if check.verdict == Verdict.TOO_EARLY:
        told.append(_what_is_missing(check, basis))
    elif check.overtaken_by:
        told.append(f"Action {check.overtaken_by} then took effect.")
    if check.verdict == Verdict.EFFECTIVE and check.beside:
        others = listing([str(number) for number in check.beside])
        told.append(f"Also in effect then: action{'s' * (len(check.beside) > 1)} {others}.")
    return " ".join(filter(None, told))


def entry(made: Entry) -> str:
    """One line of a case's history."""
    details = made.details
    text = f": {details['text']}" if details.get("text") else "."
    known = listing([str(number) for number in details.get("answers", ())])
    despite = f", knowing that action {known} was not effective" if known else ""
    match made.change:
        case Edit.OPENED:
            return f"Opened the case: {details['title']}" if details["title"] else "Opened the case."
        case Edit.ADOPTED:
            return f"The level of alert {details['alert']} became its baseline in {details['period']}."
        case Edit.TITLE:
            return f"Changed the title to: {details['title']}"
        case Edit.READ:
            return f"Marked answer {listing([str(number) for number in details['numbers']], 20)} as read."
        case Edit.SENT:
            return f"Sent action {details['number']} to {details['audience']}{text}"
        case Edit.NOTE if "audience" in details:
            return f"Answer from {details['audience']}{text}"
        case Edit.TEAM:
            return "Team: " + "; ".join(f"{name or 'no one'} for {role}" for role, name in details.items())
        case Edit.CAUSE:
            return f"Cause under {details['branch']}{text}"
        case Edit.CAUSE_RULED_OUT:
            return f"Ruled out {details['branch']}{text}"
        case Edit.ASSUMPTION:
            return f"Assumption{text} Opposite: {details['opposite']}"
        case Edit.MATRIX:
            rows = zip(details["elements"], details["weights"], strict=True)
            return "Matrix: " + "; ".join(f"{name} {' '.join(map(str, row))}" for name, row in rows)
        case Edit.ACTION:
            return f"Action {details['number']}{despite}{text} ({_fields(made, ('text',))})"
        case Edit.ACTION_CHANGED:
            return f"Changed action {details['number']}: {_fields(made)}."
        case Edit.EMBODIED:
            days = (f"{tail} {f'on {day}' if day else 'not yet'}" for tail, day in details["days"].items())
            return f"Action {details['number']} embodied: {', '.join(days)}."
        case Edit.ACCEPTED:
            alerts = listing([str(number) for number in details["alerts"]], 20)
            return f"Accepted the new level{f' of alert {alerts}' if alerts else ''}{despite}{text}"
        case _:
            return f"{sentences.capital(made.change)}{despite}{text}"


def _fields(made: Entry, told: tuple[str, ...] = ()) -> str:
    fields = {name: value for name, value in made.details.items() if name not in ("number", "answers", *told)}
    return ", ".join(
        _field(name, " ".join(value) if name == "tails" else value) for name, value in fields.items()
    )


def _field(name: str, value: str | None) -> str:
    if not value:
        return "no effective date" if name == "effective" else f"any {name.removesuffix('s')}"
    return value if name == "progress" else f"{name} {value}"


def _figures(check: EffectCheck, basis: str) -> str:
    if not check.exposure:
        return "No whole period with complete data counts for it."
    last = check.counted_to or check.last
    when = f"In {last.title}" if check.first == last else f"From {check.first.title} to {last.title}"
    told = (
        f"{when}: {count(check.events, 'event')} in {figure(check.exposure)} {basis}"
        f"{' with it' if check.control else ''}, where the reference gives {figure(check.expected)}."
    )
    if (before := check.before) and check.before_from:
        side, counts = "without" if check.control else "before", _tally(before, basis)
        if before == check.control:
            told += f" Aircraft that were still waiting had {counts}."
        else:
            told += f" {side.capitalize()} it, from {check.before_from.title} on: {counts}."
        if ratio := check.ratio:
            bounds = f"{ratio.lower:.2f} to {ratio.upper:.2f}"
            told += f" So it ran at {ratio.estimate:.2f} times the rate {side} it ({bounds})."
    if check.weighted:
        allowed = "the season and each aircraft's own level" if check.control else "the season"
        told += f" The verdict also allows for {allowed}, and for how full the log was."
    return told


def _tally(tally: Tally, basis: str) -> str:
    return f"{count(tally.events, 'event')} in {figure(tally.exposure)} {basis}"


def _what_is_missing(check: EffectCheck, basis: str) -> str:
    if check.overtaken_by:
        return f"Action {check.overtaken_by} took effect before there was a verdict."
    if check.already_down:
        return "The rate had come down before it took effect, so no fall can be put down to it."
    if check.fell_without_it:
        return "The aircraft without it have not done clearly worse, so the fall cannot be put down to it."
    if check.none_before:
        return "What it is aimed at had no event before it, so no fall can be shown."
    if check.final:
        return f"{FOLLOWED_FOR} periods gave no verdict."
    if check.exposure_needed:
        more = float(f"{check.exposure_needed:.2g}")
        return f"About {figure(more)} more {basis} at the reference would show that it worked."
    return "The periods before it do not stand clearly enough above the reference for a fall to be shown."


def kept_days(kept: Mapping[str, tuple[date, date | None]]) -> str:
    """Of those that a list would have erased or changed."""
    each = [f"{tail} {day} (the list has {listed or 'none'})" for tail, (day, listed) in kept.items()]
    return Message(
        f"The list may be an older one, so these days were kept: {listing(each, 20)}.",
        Remedy("If the list is right, load it again with {}.", "--replace"),
    )
