"""How a new row stands to a stored one with its key: a version of it, or another record."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import IntEnum

from pipeline.feeds.formats.cells import folded, quoted
from pipeline.feeds.layouts.recognition import HEADING, Match
from pipeline.feeds.settling.change import Change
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
    why: str = ""


def foreign_sheets(change: Change, new: Mapping[int, Match], load_id: int) -> dict[tuple[int, int], Foreign]:
    """By new sheet and stored sheet, where the one may not simply correct the other."""
    feed = next(iter(new.values())).feed
    stored = [
        each
        for each in journal.list_sheets(change.connection, feed=feed.name, standing=True)
        if each["load_id"] != load_id
    ]
    if (feed.distinct and not any(match.guessed for match in new.values())) or not stored:
        return {}
    figures = rivals.figures_of_sheets(change.connection, feed.name)
    found = {}
    for sheet_id, match in new.items():
        for old in stored:
            theirs, own, others = old["origin"] or {}, figures.get(sheet_id), figures.get(old["id"])
            differing = [
                title for title in match.origin if _differ(title, match.origin[title], theirs.get(title, ()))
            ]
            confirmed = change.interview.kept and list(match.table.header) == old["header"]
            if own and others and own.isdisjoint(others):
                found[sheet_id, old["id"]] = Foreign(Relation.OTHER_RECORD, old["file"])
            elif differing:
                here, there = (
                    listing([quoted(each) for each in side[differing[0]]]) for side in (match.origin, theirs)
                )
                found[sheet_id, old["id"]] = Foreign(
                    Relation.OTHER_SOURCE, old["file"], f"This file is for {here}, and that one for {there}."
                )
            elif match.guessed and not confirmed:
                found[sheet_id, old["id"]] = Foreign(Relation.GUESSED, old["file"])
    return found


def _differ(title: str, one: Collection[str], other: Collection[str]) -> bool:
    """Two headings may well share a company's name, and differ in their base."""
    each_has_more = bool(set(one) - set(other)) and bool(set(other) - set(one))
    return each_has_more and (title == HEADING or set(one).isdisjoint(other))


def agree(new: Rival, old: Rival, airframes: Airframes) -> bool:
    """Two rows of one aircraft that differ only in what one of them does not say."""
    if any(None not in pair and pair[0] != pair[1] for pair in zip(new.values, old.values, strict=True)):
        return False
    return new.tail == old.tail or len(set(airframes.on([new.tail, old.tail], [new.day, old.day]))) == 1


def relation_by_id(new: Rival, old: Rival) -> Relation:
    """Of two rows with one id that differ."""
    worded = bool(new.description and old.description)
    alike = worded and _similar(new.description or "", old.description or "")
    other_aircraft = (new.tail, new.fleet) != (old.tail, old.fleet) and not (
        new.tail and new.tail == old.tail
    )
    other_chapter = bool(new.ata and old.ata) and new.ata != old.ata
    other_month = (new.day.year, new.day.month) != (old.day.year, old.day.month)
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
