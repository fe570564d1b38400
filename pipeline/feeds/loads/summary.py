"""What a file was understood to hold, in a sentence."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from pipeline.feeds.record_types import DECLARATIONS
from pipeline.feeds.settling.outcome import SheetLog
from pipeline.settings import Settings
from pipeline.text import count, listing


def summary_of(logs: Sequence[SheetLog], settings: Settings) -> str:
    """Such as `36 flights of 3 aircraft, January to March 2025: 106.7 hours`."""
    records, totals = Counter[str](), dict[str, float]()
    for log in logs:
        records.update(log.records)
        totals |= {name: totals.get(name, 0) + more for name, more in log.totals.items()}
    counted = [(each, records[name]) for name, each in DECLARATIONS.items() if records[name]]
    cycles = None if any(log.of_periods for log in logs) else totals.get("cycles")
    flights = {each.name for each, n in counted if each.monthly and each.totals and n == cycles}
    things = [count(n, "flight" if each.name in flights else each.noun) for each, n in counted if each.noun]
    for name, kind in settings.kinds.items():
        things += [count(totals[name], name.replace("_", " "), kind.label)] if name in totals else []
    things += [count(totals["withdrawn"], "withdrawal")] if totals.get("withdrawn") else []
    tails = len(set().union(*(log.tails for log in logs)))
    if not things and not totals.get("uncharged"):
        register = any(each.is_register for each, _ in counted)
        return f"A register of {count(tails, 'aircraft', 'aircraft')}." if register else "No records."
    text = listing(things or ["No technical delays"], most=12) + (
        f" of {count(tails, 'aircraft', 'aircraft')}" if tails else ""
    )
    if days := set().union(*(log.days for log in logs)):
        text += f", {_span(min(days), max(days))}"
    flown = [
        f"{round(totals[name], 2):,.12g} {name}"
        for name in ("hours", "cycles")
        if name in totals and not (flights and name == "cycles")
    ]
    text += f": {listing(flown)}." if flown else "."
    others = totals.get("uncharged")
    return (
        f"{text} {count(others, 'other row is', 'other rows are')} kept, and in no rate." if others else text
    )


def _span(first: date, last: date) -> str:
    if (first.year, first.month) == (last.year, last.month):
        return f"{first:%B %Y}"
    return f"{first:%B}{f' {first.year}' * (first.year != last.year)} to {last:%B %Y}"
