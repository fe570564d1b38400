"""The sentences on dispatch reliability and its drivers. They are plain text."""

from collections.abc import Sequence

from pipeline.briefing.programme import Flying
from pipeline.briefing.programme.interruptions import Dispatch, Driver, Toll
from pipeline.periods import Period
from pipeline.render import sentences
from pipeline.settings.reports import Programme
from pipeline.text import count, listing, percent

MOST_CHARTED = 4
_DELAY_CODES = {  # IATA's technical ones
    "41": "aircraft defects",
    "42": "late release from scheduled maintenance",
    "43": "unscheduled maintenance",
    "44": "spares and equipment",
    "45": "spares for another station",
    "46": "change of aircraft",
    "47": "no standby aircraft",
    "48": "change of cabin layout",
}


def charted(flying: Sequence[Flying]) -> list[Flying]:
    """The fleets of the first page. Of many, those furthest below their target, and then the busiest."""
    known = [fleet for fleet in flying if any(fleet.course)]
    if len(known) <= MOST_CHARTED:
        return known
    known.sort(key=lambda fleet: (-fleet.shortfall, -(now.departures if (now := fleet.course[-1]) else 0)))
    return known[:MOST_CHARTED]


def share(dispatch: Dispatch | None) -> str:
    return percent(dispatch.reliability, 2) if dispatch else "–"


def target(fleet: Flying) -> str:
    return f"{100 * fleet.target:.6g}%" if fleet.target else ""


def against_target(fleet: Flying) -> str:
    if not fleet.target or 1 not in fleet.dispatch:
        return ""
    if not fleet.shortfall:
        return f"target {target(fleet)} met"
    return f"target {target(fleet)} {'just ' * (share(fleet.dispatch[1]) == percent(fleet.target, 2))}missed"


def counts(dispatch: Dispatch) -> str:
    lost = f"{count(dispatch.delays, 'delay')} and {count(dispatch.cancellations, 'cancellation')}"
    return f"{lost} in {count(dispatch.departures, 'departure')}"


def year_before(period: Period) -> Period:
    return period - 12 // period.months


def dispatch_line(fleet: Flying, period: Period) -> str:
    """For mail."""
    if not (now := fleet.dispatch.get(1)):
        return f"{fleet.fleet}: no figure for {period.title}."
    held = f", {against_target(fleet)}" if fleet.target else ""
    before = fleet.dispatch_year_before
    earlier = f" {year_before(period).title}: {share(before)}." if before else ""
    return f"{fleet.fleet}: {share(now)}{held} ({counts(now)}).{earlier}"


def what_counts(programme: Programme) -> str:
    causes = programme.chargeable_causes
    chosen = "" if causes is None else f" Only these causes count: {listing([*causes, 'none stated'], 20)}."
    return (
        "Dispatch reliability is the share of departures with no cancellation and no delay over "
        f"{programme.delay_minutes:g} minutes; a delay of unknown length counts. It covers what the logs "
        f"report as such, and from a log with delay codes only the technical causes.{chosen} "
        "Only operators that report departures, delays and cancellations take part."
    )


def driver_name(driver: Driver, by_chapter: bool) -> str:
    if by_chapter:
        return f"{driver.ata} {sentences.chapter_name(driver.ata)}".strip() or "No chapter"
    if driver.cause in _DELAY_CODES:
        return f"Code {driver.cause}: {_DELAY_CODES[driver.cause]}"
    return (
        f"Code {driver.cause}"
        if driver.cause[:2].isdigit()
        else sentences.capital(driver.cause) or "No cause"
    )


def leading(drivers: Sequence[Driver], most: int) -> list[Driver]:
    """Those with the most interruptions in the period, and the worst by minutes and over the year."""
    named = [each for each in drivers if each.ata or each.cause]
    worst = [
        max(named, key=key, default=None)
        for key in (
            lambda d: d.now.minutes,
            lambda d: d.year.minutes,
            lambda d: d.year.delays + d.year.cancellations,
        )
    ]
    return [each for at, each in enumerate(named) if at < most or each in worst]


def rest(whole: Toll, shown: Sequence[Toll]) -> Toll:
    names = vars(whole)
    return Toll(*(names[name] - sum(getattr(each, name) for each in shown) for name in names))
