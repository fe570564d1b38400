"""The one gate for all that an audience gets. What it may not see is gone before anything is rendered.

The gate goes by types and the names of fields, and takes a field that it has never heard of for text that
people wrote. So a new part of the briefing is safe without a word here:

- Whatever has a `fleet` that the audience does not see is dropped, with the item of a list that holds it.
- A field called `operator`, `tail` or `serial`, or their plurals, gets pseudonyms if it is anonymised.
- A field in `_FROM_LOGS` is emptied unless the audience may read the logs.
- A field called `cost` or `costs` gets its default, unless the audience may see costs.
- A field may say what it holds, with a mark from `pipeline.privacy`.
- All other text is searched for hidden names. A value of a type that cannot be searched is an error.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date, timedelta
from enum import Enum
from functools import cached_property
from numbers import Number
from typing import Any, TypeVar

import numpy as np

from pipeline.briefing.build import Briefing
from pipeline.briefing.hidden_names import HiddenNames, sees
from pipeline.briefing.sign_off import meant_for
from pipeline.findings.finding import Finding
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import NOT_ARRIVED, Note
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS, Audience

__all__ = ["Gate", "as_seen_by", "briefing_for", "sees"]

Item = TypeVar("Item")

_NAMES = {
    name: name.removesuffix("s") for each in ("operator", "tail", "serial") for name in (each, f"{each}s")
}
_NAMES["msn"] = "serial"
_FROM_LOGS = (
    "description",
    "descriptions",
    "cause",
    "phase",
    "words",
    "action",
    "station",
    "flight",
    "extra",
)
_COSTS = ("cost", "costs")
_ORIGIN = ("ref", "refs", "feed", "feeds", "file", "files", "sheet", "place", "places")
_CODES = ("ata", "section", "sections", "kind", "kinds", "basis")
_NOT_TEXT = (type(None), Number, np.bool_, date, timedelta, Period, Enum)


class _OtherFleet(Exception):
    """Ends the search of an item that is not for this audience."""


@dataclass(frozen=True)
class Gate:
    audience: Audience
    snapshot: Snapshot
    read_only: bool = False  # the snapshot's transaction stores nothing
    _texts: dict[tuple[str, str], str] = field(default_factory=dict)
    _copies: dict[int, Any] = field(default_factory=dict)  # by id: what an item holds twice is copied once

    def briefing(self, briefing: Briefing) -> Briefing:
        audience = self.audience
        briefing = replace(briefing, comments=meant_for(self._name, briefing.comments))
        if self._name != EXPERTS:
            briefing = replace(
                briefing, found=_only(briefing.found, lambda each: not each.internal), occurrences=[]
            )
        if audience.fleets is not None:
            briefing = self._own_fleets(briefing)
        if audience.guarded or audience.report == "manufacturer":
            # Notes on the data name feeds and operators, which may be another's.
            notes = dict.fromkeys(Note(note.fleet, note.topic, "", note.pressing) for note in briefing.notes)
            briefing = replace(briefing, notes=list(notes), feeds=[], pseudonyms={})
        if audience.report == "manufacturer":
            views = [view for view in briefing.views if view.state != "clear" or view.key.by == ["fleet"]]
            briefing = replace(
                briefing,
                views=views,
                chapters=[],
                funnels=[],
                repeats=[],
                deferrals=[],
                levels=[],
                oil=[],
                tasks=[],
            )
            briefing = replace(briefing, found=_only(briefing.found, lambda each: each.for_manufacturer))
        briefing = self.passed(briefing)
        return _in_order_of_pseudonyms(briefing) if audience.anonymise else briefing

    def passed(self, item: Item) -> Item:
        """Dataclasses, and lists of them, without what the audience must not have."""
        if self.audience.reads_logs and self._sees_costs and not self.audience.guarded:
            return item
        self._copies.clear()
        seen: Item = self._value(item, "")
        return seen

    @cached_property
    def settings(self) -> Settings:
        """For rendering, which prints some of the settings' own words."""
        settings = self.snapshot.settings
        if not self.audience.guarded:
            return settings
        kinds = {
            name: kind.model_copy(update={"label": self._value(kind.label, "label")})
            for name, kind in settings.kinds.items()
        }
        causes = {"chargeable_causes": self._value(settings.programme.chargeable_causes, "")}
        programme = settings.programme.model_copy(update=causes | {"dispatch_target": None})
        return settings.model_copy(update={"kinds": kinds, "programme": programme})

    @cached_property
    def _name(self) -> str:
        return next(
            (name for name, each in self.snapshot.settings.audiences.items() if each is self.audience), ""
        )

    @property
    def _sees_costs(self) -> bool:
        return self.audience.costs or self._name == EXPERTS

    @cached_property
    def _hidden(self) -> HiddenNames:
        return HiddenNames(self.audience, self.snapshot, self.read_only)

    def _sees(self, fleet: str) -> bool:
        return sees(self.audience, fleet, self.snapshot.settings)

    def _own_fleets(self, briefing: Briefing) -> Briefing:
        """An item that names no fleet may be of any, and is left out. A note without one is on all."""
        own: dict[str, Any] = {
            each.name: [item for item in items if self._sees(getattr(item, "fleet", ""))]
            for each in fields(briefing)
            if isinstance(items := getattr(briefing, each.name), list)
        }
        own["notes"] = [note for note in briefing.notes if not note.fleet or self._sees(note.fleet)]
        own["comments"] = briefing.comments  # one on another fleet's alert goes with that alert
        awaited = any(note.topic == NOT_ARRIVED for note in own["notes"])
        provisional = awaited or not own["views"] or any(view.provisional for view in own["views"])
        return replace(briefing, **own, provisional=provisional and briefing.provisional)

    def _value(self, value: Any, role: str) -> Any:
        """`role` is the name of the field that holds the value, or `code` or `sentence`."""
        if isinstance(value, _NOT_TEXT) or (isinstance(value, np.ndarray) and value.dtype.kind in "biuf"):
            return value
        if (role in _ORIGIN and self.audience.anonymise) or (
            role in _FROM_LOGS and not self.audience.reads_logs
        ):
            return type(value)()
        if isinstance(value, str):
            if (value, role) not in self._texts:
                self._texts[value, role] = self._text(value, role)
            return self._texts[value, role]
        if is_dataclass(value):
            return self._copies.get(id(value)) or self._copy(value)
        if hasattr(value, "_fields"):
            return type(value)(*map(self._value, value, value._fields))
        if isinstance(value, Mapping):
            return dict(self._entries(value, role))
        if isinstance(value, list | tuple | set | frozenset):
            return type(value)(self._items(value, role))
        raise TypeError(f"'{role}' holds a {type(value).__name__}, which cannot be searched for hidden names")

    def _copy(self, item: Any) -> Any:
        copy = object.__new__(type(item))  # without what it has cached
        withheld = ("private", *_COSTS * (not self._sees_costs))
        for each in fields(item):
            role = getattr(each.type, "__metadata__", [each.name])[0]
            role = item.dimension if role == "member" else role
            try:
                value = each.default if role in withheld else self._value(getattr(item, each.name), role)
            except _OtherFleet:
                if not isinstance(item, Briefing):
                    raise
                value = None
            object.__setattr__(copy, each.name, value)
        self._copies[id(item)] = copy
        return copy

    def _items(self, items: Iterable[Any], role: str) -> Iterator[Any]:
        for item in items:
            with suppress(_OtherFleet):
                yield self._value(item, role)

    def _entries(self, entries: Mapping[Any, Any], role: str) -> Iterator[tuple[Any, Any]]:
        """A key may be a fleet, or the name of a field."""
        for key, item in entries.items():
            named = isinstance(key, str) and role != "code"
            if named and self.audience.fleets is not None and self._hidden.is_other_fleet(key):
                continue
            own = named and (key in _NAMES or key in (*_FROM_LOGS, *_ORIGIN, "fleet"))
            try:
                yield self._value(key, "code" if own else role), self._value(item, key if own else role)
            except _OtherFleet:
                if key == "fleet":
                    raise

    def _text(self, text: str, role: str) -> str:
        if not text or not self.audience.guarded or role in ("code", *_CODES):
            return text
        if role in ("fleet", "fleets"):
            if not self._sees(text):
                raise _OtherFleet
            return text
        if role in _NAMES and self.audience.anonymise:
            return self._hidden.pseudonyms.name(_NAMES[role], text)
        if role in _NAMES.values():
            return text  # the item's own
        if role in ("sentence", "label", "part"):
            return self._hidden.out_of_sentence(text)
        return self._hidden.out_of_text(text)


def briefing_for(audience: Audience, briefing: Briefing, snapshot: Snapshot) -> Briefing:
    return Gate(audience, snapshot).briefing(briefing)


def as_seen_by(audience: Audience, item: Item, snapshot: Snapshot) -> Item:
    return Gate(audience, snapshot).passed(item)


def _only(findings: Iterable[Finding], shown: Callable[[Finding], bool]) -> list[Finding]:
    return [replace(each, also=tuple(filter(shown, each.also))) for each in findings if shown(each)]


def _in_order_of_pseudonyms(briefing: Briefing) -> Briefing:
    """Series come in the order of their real names, by which a reader could tell which is which."""
    kinds = {kind: at for at, kind in enumerate(briefing.kinds)}
    levels = list(dict.fromkeys(tuple(view.key.by) for view in briefing.views))
    views = sorted(
        briefing.views, key=lambda v: (levels.index(tuple(v.key.by)), *v.key[:-1], kinds.get(v.kind, 0))
    )
    numbers = {view.number: number for number, view in enumerate(views, 1)}
    numbered: list[Any] = [*views, *(chapter for table in briefing.chapters for chapter in table.rows)]
    for each in numbered:  # these are the gate's own copies, which its findings share
        object.__setattr__(each, "number", numbers.get(each.number))
    return replace(briefing, views=views)
