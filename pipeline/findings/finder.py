"""What a type of finding declares."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from pipeline.findings.facts import Facts
from pipeline.findings.finding import Finding


@dataclass(frozen=True)
class Finder:
    rank: int  # the lower leads a finding of several types, and comes first in lists
    noun: str  # for a headline
    find: Callable[[Facts], Iterable[Finding]]  # the worst first
    plural: str | None = None
    places: int | None = None  # in a report's first page and its mail; any more share the last


def up_to_today(found_on: Callable[[Facts, date], Iterable[Finding]]) -> Callable[[Facts], Iterator[Finding]]:
    """For what waits for no review: a report has the end of its period, and the list also what came since."""

    def find(facts: Facts) -> Iterator[Finding]:
        since = {each.keys: each for each in found_on(facts, facts.today)}
        for each in found_on(facts, min(facts.period.last_day, facts.today)):
            yield replace(each, ended=not since.pop(each.keys, None))
        yield from (replace(each, reported=False) for each in since.values())

    return find
