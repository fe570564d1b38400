"""What a type of finding declares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from pipeline.findings.facts import Facts
from pipeline.findings.finding import Finding


@dataclass(frozen=True)
class Finder:
    rank: int  # the lower leads a finding of several types, and comes first in lists
    noun: str  # for a headline
    find: Callable[[Facts], Iterable[Finding]]  # the worst first
    plural: str | None = None
    places: int | None = None  # in a report's first page and its mail; any more share the last
