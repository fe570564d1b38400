"""Which events to look into: as a person asks for them, and as the database spells that."""

from dataclasses import dataclass, replace
from typing import Any

from pipeline.ata import is_section, stored_as
from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.review.data.snapshot import LEVELS, Snapshot, months_of
from pipeline.review.data.subset import Subset
from pipeline.service.arguments import choice_of, period_if_any
from pipeline.store.records.exploring import Picked
from pipeline.words import words_of

STEPS = ("fleet", "ata", "section", "tail", "part", "serial")  # each lies within the one before
SPLITS = ("fleet", "operator", *STEPS[1:], "kind")
ANY_KIND = "any"
_USUAL_PERIODS, _MOST_PICKED = 12, 30_000


@dataclass(frozen=True)
class Scope:
    """Which events, and what to split them by. What is empty is left open, or takes its usual value."""

    start: str = ""
    end: str = ""
    kind: str = ""
    fleet: str = ""
    operator: str = ""
    ata: str = ""  # a chapter or a section
    tail: str = ""
    part: str = ""
    serial: str = ""
    words: str = ""
    by: str = ""
    source: str = ""
    symptom: str = ""

    @property
    def subset(self) -> Subset:
        return Subset(self.source, self.symptom)

    @property
    def splits(self) -> list[str]:
        """Those that are still open."""
        fixed = vars(self) | {"section": is_section(self.ata), "kind": self.kind != ANY_KIND}
        return [level for level in SPLITS if not fixed[level]]

    def within(self, name: str) -> "Scope":
        """One step down, into a line of its split."""
        return replace(self, by="", **{"ata" if self.by == "section" else self.by: name})


def settled(snapshot: Snapshot, typed: Scope) -> Scope:
    every = snapshot.settings.review.every
    if not (span := snapshot.span(every)):
        raise InputError(snapshot.too_coarse(every) or "There are no data yet.")
    start, end = period_if_any(typed.start), period_if_any(typed.end)
    last = Period.of_month(end.last_month, every) if end else span[1]
    first = Period.of_month(start.first_month, every) if start else min(last, span[1]) - (_USUAL_PERIODS - 1)
    if start and end and first > last:
        raise InputError(f"The first period, {start}, is after the last, {end}. Swap them.")
    first, last = max(first, span[0]), min(last, span[1])
    if first > last:
        raise InputError(f"The data run from {span[0]} to {span[1]}. Choose periods among those.")
    given = {name: " ".join(text.split()) for name, text in vars(typed).items()}
    given |= {level: snapshot.names.find(level, given[level]) for level in LEVELS if given[level]}
    logged = [kind for kind in snapshot.coverage.kinds if snapshot.kinds_texts([kind])]
    kind = typed.kind or (ANY_KIND if typed.words or typed.serial or not logged else logged[0])
    given |= {
        "start": str(first),
        "end": str(last),
        "kind": kind if kind == ANY_KIND else snapshot.kind(kind),
    }
    scope = Scope(**given)
    Subset.named(snapshot.settings, scope.source, scope.symptom)
    if scope.by and (asked := choice_of(scope.by, SPLITS)) in scope.splits:
        return replace(scope, by=asked)
    return replace(scope, by=next((step for step in STEPS if step in scope.splits), ""))


def picked_by(snapshot: Snapshot, scope: Scope) -> Picked:
    groups, among = snapshot.names.groups, dict[str, list[Any]]()
    groups = groups[~groups["shown_fleet"].isin(snapshot.names.unfollowed)]
    for level in ("fleet", "operator"):
        groups = groups[groups[f"shown_{level}"] == name] if (name := getattr(scope, level)) else groups
    if scope.ata:
        column, code = stored_as(scope.ata)
        among[column] = [code]
    if scope.tail:
        among["tail"] = snapshot.names.stored("tail", scope.tail)
    if scope.kind != ANY_KIND:
        among["kinds"] = snapshot.kinds_texts([scope.kind])
    if scope.subset:
        among |= _among(snapshot, scope)
    return Picked(
        months_of(Period.parse(scope.start), Period.parse(scope.end)),
        list(zip(groups["fleet"], groups["operator"], strict=True))
        if scope.fleet or scope.operator or snapshot.names.unfollowed
        else None,
        among,
        {name: getattr(scope, name) for name in ("part", "serial") if getattr(scope, name)},
        words_of(scope.words),
    )


def _among(snapshot: Snapshot, scope: Scope) -> dict[str, list[Any]]:
    """The spellings of a source; or the very rows that have a symptom, which SQL cannot tell."""
    asked = Period.parse(scope.start), Period.parse(scope.end)
    rows = snapshot.remembered((scope.subset, asked), lambda: scope.subset.events(snapshot, *asked, (), ()))
    column = "id" if scope.symptom else "source"
    values = rows.loc[rows["picked"], column].unique().tolist()
    if len(values) > _MOST_PICKED:
        raise InputError(f"Over {_MOST_PICKED:,} reports have this symptom. Choose fewer periods.")
    return {column: values}
