"""One search over events, removals, deferrals, findings and cases."""

import re
from dataclasses import dataclass, replace

from pipeline.cases.case import Case, all_cases
from pipeline.findings.finding import Finding
from pipeline.review.data.events import Event
from pipeline.review.deferrals import Deferral
from pipeline.service import explore, findings
from pipeline.service.context import Context
from pipeline.service.explore import ANY_KIND, Scope
from pipeline.service.fleet.deferrals import deferral_list
from pipeline.service.pages.warm import queried
from pipeline.store.records import searching
from pipeline.store.records.searching import Installation as Installation
from pipeline.words import holds, words_of

MOST = 25  # of each sort


@dataclass(frozen=True)
class Results:
    """`names` are the tails, parts and serial numbers that were meant, each with its sort and its part."""

    names: list[tuple[str, str, str]]
    scope: Scope  # of the events, for Explore
    event_count: int
    events: list[Event]
    installations: list[Installation]
    deferrals: list[Deferral]
    findings: list[Finding]
    cases: list[Case]


def known_names(context: Context) -> dict[str, str]:
    """Each tail, part number and serial number, with which of the three it is."""
    return queried(context, searching.names)


def search(context: Context, typed: str) -> Results:
    words, periods = words_of(typed), explore.choices(context).periods
    scope, total, events = Scope(), 0, []
    if periods:
        found = explore.explore(context, Scope(str(periods[0]), kind=ANY_KIND, words=typed, by="kind"))
        scope, total, events = found.scope, found.rows, explore.events(context, found.scope, most=MOST)
    with context.database.read() as connection:
        cases = [each for each in reversed(all_cases(connection)) if holds(words, *_texts_of(each))]
    deferrals = deferral_list(context, everything=True).items
    return Results(
        _named(context, {_key(word) for group in words for word in group} | {_key(typed)}),
        scope,
        total,
        events,
        with_tails(context, queried(context, searching.installations, {}, words, MOST + 1)),
        [each for each in deferrals if holds(words, each.description, each.ref, each.tail)],
        [
            each
            for each in findings.list_findings(context, everything=True)
            if holds(words, each.title, each.words.text, each.known.cause if each.known else "")
        ],
        cases,
    )


def with_tails(context: Context, rows: list[Installation]) -> list[Installation]:
    """Under the tails as they are shown."""
    with context.reading() as snapshot:
        return [replace(each, tail=snapshot.names.tails.get(each.tail, each.tail)) for each in rows]


def _named(context: Context, keys: set[str]) -> list[tuple[str, str, str]]:
    found = {name: sort for name, sort in known_names(context).items() if _key(name) in keys - {""}}
    serials = [name for name, sort in found.items() if sort == "serial"]
    units = queried(context, searching.installations, {"serial": serials}) if serials else []
    whole = [(sort, name, "") for name, sort in found.items() if sort != "serial"]
    return whole + sorted({("serial", each.serial, each.part) for each in units})


def _texts_of(case: Case) -> list[str]:
    return [
        *(case.title, case.reason, case.alert.fleet, case.alert.tail, case.alert.part),
        *case.causes.values(),
        *(note.details["text"] for note in case.notes),
        *(text for each in case.actions for text in (each.text, each.owner, each.part, *each.tails)),
    ]


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
