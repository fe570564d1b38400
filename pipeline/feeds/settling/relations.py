"""How a new row stands to a stored one with its key: a version of it, or another record."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import IntEnum

from pipeline.feeds.formats.cells import folded, quoted
from pipeline.feeds.layouts.recognition import Match
from pipeline.feeds.settling.change import Change
from pipeline.feeds.sources.recognition import Source
from pipeline.feeds.sources.traits import Traits
from pipeline.store.loading import journal, rivals
from pipeline.store.loading.rivals import Rival
from pipeline.store.records.airframes import Airframes
from pipeline.text import listing

_SIMILAR = 0.7  # of two descriptions, the share of letters that an edit leaves
_DAYS_OF_A_SLIP = 3


class Relation(IntEnum):
    """Of a new row to a stored one with its key, from the surest version of it to the surest other record."""

    SAME = 0
    CORRECTION = 1
    MOVED = 2  # into another month, or told anew within days; a doubt only where there are several
    GUESSED = 3  # a change, by a file whose layout was worked out
    UNCLEAR_ID = 4
    OTHER_SOURCE = 5
    OTHER_RECORD = 6


@dataclass(frozen=True)
class Foreign:
    """How the rows of one new sheet stand to those of a stored one."""

    relation: Relation
    file: str
    why: str = ""  # what shows that it is of another source, beyond its name
    routine: bool = False  # its layout has been confirmed


def foreign_sheets(
    change: Change, new: Mapping[int, Match], load_id: int, source: Source | None, traits: Traits
) -> tuple[dict[tuple[int, int], Foreign], set[int]]:
    """By new and stored sheet, where the one may not simply correct the other; and other sources' sheets."""
    feed, found, apart = next(iter(new.values())).feed, {}, set()
    described = feed.distinct and not any(match.guessed for match in new.values())
    figures = {} if described else rivals.figures_of_sheets(change.connection, feed.name)
    for old in journal.list_sheets(change.connection, feed=feed.name, standing=True):
        if old["load_id"] == load_id:
            continue
        theirs = Traits(old["file"], origin=old["origin"] or {})
        if other := source and old["source_id"] != source.id:
            apart.add(old["id"])
        for sheet_id, match in () if described else new.items():
            own, others = figures.get(sheet_id), figures.get(old["id"])
            # Totals have nothing but their file's name to say whose they are.
            renamed = not traits.by_tail and "" != traits.key != theirs.key != ""
            if own and others and own.isdisjoint(others):
                found[sheet_id, old["id"]] = Foreign(Relation.OTHER_RECORD, old["file"])
                apart.add(old["id"])
            elif other:
                found[sheet_id, old["id"]] = Foreign(Relation.OTHER_SOURCE, old["file"], _why(traits, theirs))
            elif (match.guessed or renamed) and not change.source.corrects:
                routine = bool(change.interview.kept) and list(match.table.header) == old["header"]
                found[sheet_id, old["id"]] = Foreign(Relation.GUESSED, old["file"], routine=routine)
    return found, apart


def _why(new: Traits, old: Traits) -> str:
    if not (title := new.other_origin(old)):
        return ""
    here, there = (listing([quoted(each) for each in side.origin[title]]) for side in (new, old))
    return f"This file is for {here}, and that one for {there}."


def agree(new: Rival, old: Rival, airframes: Airframes) -> bool:
    """Two rows of one aircraft that differ only in what one of them does not say."""
    if any(None not in pair and pair[0] != pair[1] for pair in zip(new.values, old.values, strict=True)):
        return False
    return new.tail == old.tail or len(set(airframes.on([new.tail, old.tail], [new.day, old.day]))) == 1


def relation_by_id(new: Rival, old: Rival, other_source: bool) -> Relation:
    """Of two rows with one id that differ."""
    worded = bool(new.description and old.description)
    alike = worded and _similar(new.description or "", old.description or "")
    other_aircraft = (new.tail, new.fleet) != (old.tail, old.fleet) and not (
        new.tail and new.tail == old.tail
    )
    other_chapter = bool(new.ata and old.ata) and new.ata != old.ata
    other_month = (new.day.year, new.day.month) != (old.day.year, old.day.month)
    if other_source and worded and not alike:  # each log numbers its own rows
        return Relation.OTHER_RECORD
    if new.day == old.day and (alike or not other_aircraft):
        return Relation.CORRECTION
    if worded and not alike:
        near = abs((new.day - old.day).days) <= _DAYS_OF_A_SLIP
        if not near or other_chapter or new.fleet != old.fleet:
            return Relation.OTHER_RECORD
        return Relation.MOVED if new.kinds == old.kinds else Relation.UNCLEAR_ID
    if new.day == old.day:
        changed = new.fleet != old.fleet and (other_chapter or new.kinds != old.kinds)
        return Relation.UNCLEAR_ID if changed else Relation.CORRECTION
    if not worded and other_chapter and (other_aircraft or other_month):
        return Relation.OTHER_RECORD
    other_year = new.day.year != old.day.year and f"{new.day:%m%d}" != f"{old.day:%m%d}"
    ends_an_accident = "accident" in old.kinds and new.kinds != old.kinds
    if other_aircraft or (not worded and (other_year or ends_an_accident)):
        return Relation.UNCLEAR_ID
    return Relation.MOVED if other_month else Relation.CORRECTION


def _similar(one: str, other: str) -> bool:
    one, other = folded(one)[:300], folded(other)[:300]
    return (
        one in other or other in one or SequenceMatcher(None, one, other, autojunk=False).ratio() >= _SIMILAR
    )
