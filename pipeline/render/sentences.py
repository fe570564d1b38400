"""The sentences that pages, mail and the command line share. They are plain text."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Protocol

from pipeline.ata import chapter_of
from pipeline.periods import Period
from pipeline.resources import bundled
from pipeline.review.alerts.state import State
from pipeline.stats.detection import REASONS
from pipeline.text import capital as capital
from pipeline.text import count, figure, listing

if TYPE_CHECKING:  # `fleetrel alerts` starts without pandas
    from pipeline.costs.estimates import Estimate
    from pipeline.findings.alert_groups import AlertGroup, Raised
    from pipeline.review.data.events import Event
    from pipeline.review.revisions.changes import Change
    from pipeline.review.revisions.views import View

_FEWEST_FOR_A_RATIO, _HARDLY_ANY = 1.0, 0.1  # expected events
_NOUNS = {
    "operator": ("", ""),
    "tail": ("", ""),
    "ata": ("ATA", "ATA"),
    "section": ("section", "sections"),
    "part": ("part", "parts"),
}


class Keyed(Protocol):
    """Anything that names the group of a series."""

    @property
    def fleet(self) -> str: ...
    @property
    def operator(self) -> str: ...
    @property
    def ata(self) -> str: ...
    @property
    def tail(self) -> str: ...


def chapter_name(ata: str) -> str:
    return _chapter_names().get(chapter_of(ata), "")


def section_code(section: str) -> str:
    return f"{section[:2]}-{section[2:]}"


def group(series: Keyed) -> str:
    """`Q400`, `Q400 at Coastal`, `Q400 SP-EQA`."""
    aircraft = " ".join(filter(None, (series.fleet, series.tail)))
    if series.operator in ("", series.fleet):
        return aircraft or "All fleets"
    return f"{aircraft} at {series.operator}" if aircraft else series.operator


def subject(series: Keyed, label: str) -> str:
    """`Q400: landing gear failures (ATA 32)`, `Q400: delays (ATA 32, landing gear)`."""
    name = chapter_name(series.ata)
    if name and label == "failures":
        label = f"{name} {label} (ATA {series.ata})"
    elif series.ata:
        label = f"{label} (ATA {series.ata}{', ' if name else ''}{name})"
    return f"{group(series)}: {label}"


def reports_label(label: str, source: str) -> str:
    """`pilot reports`, `delays from pilot reports`."""
    if not source:
        return label
    return f"{source} reports" if label == "failures" else f"{label} from {source} reports"


def unit(per: float, basis: str) -> str:
    """`per 1,000 hours`."""
    return f"per {basis[:-1]}" if per == 1 else f"per {per:,.10g} {basis}"


def reason(name: str) -> str:
    return REASONS.get(name, name.replace("_", " "))


def rise(raised: Raised, period: Period, detail: str = "") -> str:
    """Observed against expected, and since when. `detail` is a sentence on those events."""
    when = f"in {period.title}" if raised.since == period else f"since {raised.since.title}"
    if not raised.exposure:
        return f"There is no rate {when}, so the alert stays open."
    counts = _against(raised.observed, raised.expected, raised.view.method)
    lately = f" {detail}".rstrip() + (" Lately it has been near the expected rate again." * raised.easing)
    if raised.steeper_now:
        lately += f" {period.title} alone had {count(raised.view.in_service)}."
    if raised.view.method != "requirement" and (empty := raised.empty_before):
        events = count(raised.observed, "event")
        return f"{events} {when}, after none in the {count(empty, period.every)} before.{lately}"
    if raised.expected < _FEWEST_FOR_A_RATIO:
        return f"{capital(when)}: {counts}.{lately}"
    base = "the requirement" if raised.view.method == "requirement" else "the expected rate"
    return f"{_times(raised.observed / raised.expected)} times {base} {when}: {counts}.{lately}"


def carriers(finding: AlertGroup) -> str:
    """Who or what accounts for it, as far as chance does not."""
    marked = {
        name: [share for share in shares if share.stands_out] for name, shares in finding.shares.items()
    }
    totals = {name: sum(share.observed for share in shares) for name, shares in marked.items() if shares}
    # A wider group that says no more than the narrower one is left out.
    for wider, narrower in (("ata", "section"), ("section", "part")):
        if wider in totals and totals.get(narrower, 0) >= 0.9 * totals[wider]:
            del totals[wider]
    clauses: list[str] = []
    for dimension, total in totals.items():
        names = [
            section_code(share.name) if dimension == "section" else share.name for share in marked[dimension]
        ]
        if dimension == "part":
            names = [f"{each} ({name})" if (name := finding.part_names.get(each)) else each for each in names]
        several = len(names) > 1
        if dimension == "tail" and several:
            who = f"{len(names)} aircraft"
        else:
            who = f"{_NOUNS[dimension][several]} {listing(names, 3)}".strip()
        verb = "" if clauses else " account" if several else " accounts"
        clauses.append(f"{who}{verb} for {count(total)}")
    told = f"Of these, {listing(clauses)}." if clauses else ""
    if marked.get("section") and "section" not in totals:
        told += f" The excess lies in ATA {listing([section_code(s.name) for s in marked['section']], 3)}."
    return told


def one_period(view: View) -> str:
    """The period's count against its reference, or why there is no verdict."""
    if math.isnan(view.events):
        return "Not reported."
    events = count(view.events, "event")
    if not view.exposure > 0:
        return f"{events}, but no {view.basis} to give a rate."
    flown = f"{figure(view.exposure)} {view.basis}"
    if view.doubtful:
        return f"{events} in {flown}. The data look incomplete, so they are not judged."
    if math.isnan(view.reference):
        return f"{events} in {flown}. There is no reference yet."
    if view.events == 0 and view.none_in > 0:
        return f"No events in {flown}, and before that {reference(view)} {unit(view.per, view.basis)}."
    if view.unproven or (view.events == 0 and view.method == "requirement" and view.w <= 1):
        goal = "the requirement" if view.method == "requirement" else "the reference"
        return (
            f"No events in {flown}: too little exposure to show {goal} is met. "
            f"That would take {figure(float(f'{view.exposure_to_show:.3g}'))} {view.basis} without one."
        )
    if (
        view.state == State.ALERT
    ):  # its expected count is the alert's, not that of a W0 which follows the rise
        return f"{events} in {flown}.{_apart(view, 'Of these')}"
    season = " at this time of year" if view.season != 1 else ""
    counts = _against(view.in_service, view.expected, view.method)
    return f"{capital(counts)}{season}, in {flown}.{_apart(view, 'Besides these')}"


def reference(view: View) -> str:
    """W0; but one that rests on no event would read as a rate that was seen."""
    if view.none_in > 0:
        return f"none in {figure(view.none_in)} {view.basis}, so under {figure(view.under)}"
    return figure(view.reference)


def over_reference(view: View) -> str:
    """`one_period` of a watch, led by how many times its reference it is."""
    if view.expected < _FEWEST_FOR_A_RATIO:
        return one_period(view)
    return f"{_times(view.in_service / view.expected)} times the reference: {one_period(view)}"


def expected(events: float) -> str:
    """A count that was expected, with no more digits than it deserves."""
    if math.isnan(events):
        return "–"
    return "under 0.1" if events < _HARDLY_ANY else f"{events:,.0f}" if events >= 9.95 else f"{events:.1f}"


def estimate(cost: Estimate) -> str:
    """`EUR 120,000 (90,000 to 140,000)`, each to two digits."""
    value, lower, upper = (f"{float(f'{each:.2g}'):,.0f}" for each in (cost.value, cost.lower, cost.upper))
    return f"{cost.currency} {value}".strip() + f" ({lower} to {upper})" * (lower != upper)


def event_date(event: Event) -> str:
    if not event.grain:
        return event.day.isoformat()
    return str(
        Period.of(event.day, "month" if event.grain == 1 else "quarter" if event.grain == 3 else "year")
    )


def kinds(names: Iterable[str]) -> str:
    """Of events, or of what a report reads like: `engine shutdown and turn-back`."""
    return listing(
        [each.replace("turn_", "turn-").replace("take_", "take-").replace("_", " ") for each in names], 9
    )


def event_title(event: Event) -> str:
    """`Q400 SP-EQA at Coastal: accident on 2024-03-05`."""
    number = f" ({event.count:,})" if event.count > 1 else ""
    what = kinds(event.kinds.split(";"))
    return f"{group(event)}: {what}{number} {'in' if event.grain else 'on'} {event_date(event)}"


def place(event: Event) -> str:
    sheet = f", sheet {event.sheet}" if event.sheet else ""
    return f"{event.file}{sheet}, row {event.row}" if event.file else ""


def change(item: Change, label: str) -> str:
    def told(state: State, events: float | None, exposure: float | None, doubtful: bool) -> str:
        if events is None:
            return "not reported" if state == State.CLEAR else f"{state} (not reported)"
        totals = count(events, "event") + (f" in {figure(exposure)} {item.basis}" if exposure else "")
        if state == State.CLEAR and (doubtful or not exposure):
            return f"not judged ({totals}, {'incomplete' if doubtful else 'no usage'})"
        return f"{state} ({totals})" if item.what == "verdict" else totals

    now = told(item.state, item.events, item.exposure, item.doubtful)
    before = told(item.state_before, item.events_before, item.exposure_before, item.doubtful_before)
    return f"{subject(item, label)}: now {now}; was {before}."


def _apart(view: View, lead: str) -> str:
    sources = ((view.check_events, "scheduled checks"), (view.chronic_events, "chronic aircraft"))
    parts = [f"{count(events)} came from {source}" for events, source in sources if events]
    return f" {lead}, {listing(parts)}." if parts else ""


def _against(observed: float, expected: float, method: str) -> str:
    number = f"{expected:,.0f}" if expected >= 9.95 else f"{expected:.2g}"
    if method == "requirement":
        number = "hardly any" if expected < _HARDLY_ANY else number
        return f"{count(observed)} where the requirement allows {number}"
    if expected < _HARDLY_ANY:
        return f"{count(observed)} where hardly any were expected"
    return f"{count(observed)} where {number} {'was' if number == '1' else 'were'} expected"


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 9.95 else f"{ratio:.1f}" if ratio >= 1.25 else f"{ratio:.2f}"


@cache
def _chapter_names() -> dict[str, str]:
    return tomllib.loads((bundled("config") / "ata.toml").read_text(encoding="utf-8"))
