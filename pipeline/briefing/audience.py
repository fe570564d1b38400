"""What one audience may see. Whatever it may not is gone before any page, workbook or mail is made."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from pipeline.briefing.build import Briefing
from pipeline.briefing.pseudonyms import Pseudonyms, pseudonyms_of
from pipeline.review.alerts.excess import Share
from pipeline.review.data.events import Event
from pipeline.review.data.names import alias
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import NOT_ARRIVED, Note
from pipeline.settings import Settings
from pipeline.settings.reports import Audience

_NAMES = ("operator", "tail", "serial")
_FREE_TEXT = ("description", "cause", "phase")
_ORIGIN = ("ref", "feed", "file", "sheet", "places")
_PROSE = (*_FREE_TEXT, "text", "title", "owner", "position")

Item = TypeVar("Item")


def briefing_for(audience: Audience, briefing: Briefing, snapshot: Snapshot) -> Briefing:
    settings = snapshot.settings
    notes_seen = [note for note in briefing.notes if not note.fleet or sees(audience, note.fleet, settings)]
    if audience.fleets is not None:
        lists = {
            field.name: getattr(briefing, field.name) for field in fields(briefing) if field.name != "feeds"
        }
        own: dict[str, Any] = {
            name: [item for item in items if sees(audience, item.fleet, settings)]
            for name, items in lists.items()
            if isinstance(items, list)
        }
        awaited = any(note.topic == NOT_ARRIVED for note in notes_seen)
        provisional = awaited or not own["views"] or any(view.provisional for view in own["views"])
        briefing = replace(briefing, **own, provisional=provisional)
    if audience.fleets is not None or audience.anonymise or audience.report == "manufacturer":
        # Notes on the data name feeds and operators, which may be another's.
        notes = dict.fromkeys(Note(note.fleet, note.topic, "", note.pressing) for note in notes_seen)
        briefing = replace(briefing, notes=list(notes), feeds=[], pseudonyms={})
    if audience.report == "manufacturer":
        views = [view for view in briefing.views if view.state != "clear" or view.key.by == ["fleet"]]
        briefing = replace(briefing, views=views, chapters=[], funnels=[], repeats=[])
    return as_seen_by(audience, briefing, snapshot)


def sees(audience: Audience, fleet: str, settings: Settings) -> bool:
    if audience.fleets is None:
        return True
    return fleet.casefold() in {alias(name, settings.aliases.fleet).casefold() for name in audience.fleets}


def as_seen_by(audience: Audience, item: Item, snapshot: Snapshot) -> Item:
    """Dataclasses, and lists of them, without the free text and the names that an audience must not have."""
    free_text = audience.free_text or audience.report == "experts"
    if free_text and not audience.anonymise:
        return item
    seen: Item = _scrubbed(item, "", free_text, pseudonyms_of(snapshot) if audience.anonymise else None)
    return seen


def _scrubbed(value: Any, name: str, free_text: bool, pseudonyms: Pseudonyms | None) -> Any:
    """Goes by the names of fields, so that a new part of the briefing is covered without a word here."""
    if pseudonyms and name in _ORIGIN:
        return type(value)()
    if isinstance(value, str):
        if pseudonyms and value and name in _NAMES:
            return pseudonyms.name(name, value)
        return pseudonyms.text(value) if pseudonyms and name in _PROSE else value
    if isinstance(value, list | tuple):
        if not value or isinstance(value[0], float):
            return value
        items = [_scrubbed(item, name, free_text, pseudonyms) for item in value]
        return items if isinstance(value, list) else tuple(items)
    if isinstance(value, dict):
        return {key: _scrubbed(item, name, free_text, pseudonyms) for key, item in value.items()}
    if not is_dataclass(value) or isinstance(value, type):
        return value
    roles = {"name": value.dimension} if isinstance(value, Share) else {}
    values = {
        field.name: _scrubbed(
            getattr(value, field.name), roles.get(field.name, field.name), free_text, pseudonyms
        )
        for field in fields(value)
    }
    if isinstance(value, Event) and not free_text:
        values |= dict.fromkeys(_FREE_TEXT, "")
    return replace(value, **values)
