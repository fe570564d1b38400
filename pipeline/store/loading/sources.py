"""Sources, and the loads that belong to each."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection, Row, and_, case, func, insert, or_, select, true, update

from pipeline.store.loading.bulk import TABLES, last_id
from pipeline.store.tables.records import coverage, loads, sheets, sources

AnyRow = Row[*tuple[Any, ...]]

_SAMPLE = 2000


@dataclass(frozen=True)
class SourceFacts:
    """Its row, and what its files have in sum."""

    id: int
    name: str
    confirmed_to: date | None
    confirmed_by: str | None
    ended: bool
    unjudged_to: int | None
    feed: str
    sheets: Sequence[int]
    records: Sequence[str]
    kinds: Collection[str]
    any_kind: bool
    narrow: bool
    last_month: int

    @property
    def is_log(self) -> bool:
        return "events" in self.records


def add(connection: Connection, name: str) -> int:
    number = last_id(connection, sources) + 1
    connection.execute(insert(sources).values(id=number, name=name))
    return number


def change(connection: Connection, source_id: int, **values: Any) -> None:
    connection.execute(update(sources).where(sources.c.id == source_id).values(values))


def name_of(connection: Connection, source_id: int) -> str:
    return str(connection.scalar(select(sources.c.name).where(sources.c.id == source_id)))


def place(connection: Connection, load_id: int, source_id: int, **values: Any) -> None:
    connection.execute(update(loads).where(loads.c.id == load_id).values(source_id=source_id, **values))


def facts(connection: Connection) -> list[SourceFacts]:
    """Of the sources that have a standing load."""
    traits, feeds, own_sheets = defaultdict(list), {}, defaultdict(list)
    for load in standing_loads(connection):
        traits[load.source_id].append(load.traits)
        feeds[load.source_id] = load.feed
    for sheet_id, source_id in connection.execute(select(sheets.c.id, loads.c.source_id).join(loads)):
        own_sheets[source_id].append(sheet_id)
    return [
        SourceFacts(
            **{**row, "ended": bool(row.ended)},
            feed=feeds[row.id],
            sheets=own_sheets[row.id],
            records=sorted({name for each in files for name in each["records"]}),
            kinds={kind for each in files for kind in each["kinds"]},
            any_kind=any(each["any_kind"] for each in files),
            narrow=all(each["narrow"] for each in files),
            last_month=max((month for each in files for month in each["months"]), default=0),
        )
        for row in connection.execute(select(sources).order_by(sources.c.id)).mappings()
        if (files := traits.get(row.id))
    ]


def standing_loads(connection: Connection) -> list[AnyRow]:
    """Oldest first, each with its `traits`, and the `name` of its source."""
    query = select(loads.c.id, loads.c.feed, loads.c.source_id, loads.c.traits, sources.c.name)
    query = query.join_from(loads, sources, loads.c.source_id == sources.c.id)
    return list(connection.execute(query.where(loads.c.withdrawn_at.is_(None)).order_by(loads.c.id)))


def unsorted_loads(connection: Connection) -> list[AnyRow]:
    """Standing ones, each with the `rank` of its rows, which a fix shares with the file that it fixes."""
    query = select(loads.c.id, loads.c.feed, loads.c.file, func.min(sheets.c.rank).label("rank")).join(sheets)
    query = query.where(loads.c.source_id.is_(None), sheets.c.standing)
    return list(connection.execute(query.group_by(loads.c.id).order_by(loads.c.id)))


def months_of_loads(connection: Connection) -> dict[int, list[int]]:
    found = defaultdict(list)
    query = select(sheets.c.load_id, coverage.c.month).join_from(
        coverage, sheets, coverage.c.sheet_id == sheets.c.id
    )
    for load_id, month in connection.execute(query.distinct()):
        found[load_id].append(month)
    return found


def sheets_and_totals(
    connection: Connection, load_id: int, months: Collection[int]
) -> tuple[list[AnyRow], list[AnyRow]]:
    """Of a load with these months. The totals are by fleet and kinds, with a `first` and `last` month."""
    own = (sheets.c.load_id == load_id, sheets.c.standing)
    about = select(sheets.c.records, sheets.c.reports, sheets.c.header, sheets.c.origin).where(*own)
    ends = coverage.c.month + case((coverage.c.grain > 1, coverage.c.grain - 1), else_=0)
    totals = select(
        coverage.c.fleet,
        coverage.c.kinds,
        func.min(coverage.c.month).label("first"),
        func.max(ends).label("last"),
        func.sum(coverage.c.rows).label("rows"),
        *(func.count(coverage.c[name]).label(name) for name in ("hours", "cycles")),
    ).where(coverage.c.sheet_id.in_(select(sheets.c.id).where(*own)))
    totals = totals.where(coverage.c.month.in_(months)).group_by(coverage.c.fleet, coverage.c.kinds)
    return list(connection.execute(about)), list(connection.execute(totals))


def repeated_by(connection: Connection, since: Mapping[str, int], months: Sequence[int]) -> set[int]:
    """The sources that have half of the rows after `since`, or half of whose rows in `months` are among them.

    Rows are compared by what they are about, so neither their figures nor their files' columns matter.
    """
    found = set()
    for name, start in since.items():
        old = TABLES[name]
        new = select(old).where(old.c.id > start).order_by(old.c.id).limit(_SAMPLE).subquery()
        names = (old.info["dated_by"], "tail", "fleet", "part", "serial", "task", "position")
        same = [old.c[each] == new.c[each] for each in names if each in old.c and not old.c[each].nullable]
        if "description" in old.c:
            unworded = or_(old.c.description.is_(None), new.c.description.is_(None))
            chapter = func.coalesce(old.c.ata == new.c.ata, true()) if "ata" in old.c else true()
            same.append(or_(old.c.description == new.c.description, and_(unworded, chapter)))
        held = select(loads.c.source_id, func.count(old.c.id.distinct())).group_by(loads.c.source_id)
        held = held.join_from(old, sheets, old.c.sheet_id == sheets.c.id).join(loads)
        held = held.where(old.c.id <= start, old.c.superseded_by.is_(None))
        if "month" in old.c and months:
            held = held.where(old.c.month.between(months[0], months[-1]))
        sizes = dict(connection.execute(held).all())
        size = min(last_id(connection, old) - start, _SAMPLE)
        shared = connection.execute(held.join(new, and_(*same)))
        found |= {source for source, rows in shared if 2 * rows >= min(size, sizes[source])}
    return found
