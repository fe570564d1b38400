"""Whether a load reaches beyond what its sender has sent."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import Connection, Select, select

from pipeline.store.loading.bulk import TABLES
from pipeline.store.tables.records import aircraft, coverage, loads, sheets, usage


def groups_of(connection: Connection, load_id: int) -> set[tuple[str, str]]:
    """Each fleet and operator that the load's rows are placed in."""
    found = set()
    for table in (table for table in TABLES.values() if "operator" in table.c):
        query = select(table.c.fleet, table.c.operator).where(table.c.sheet_id.in_(_own(load_id)))
        found |= {(row.fleet, row.operator) for row in connection.execute(query.distinct())}
    return found


def registered_to(connection: Connection, load_id: int) -> list[set[tuple[str, str]]]:
    """For each registered tail that the load names, the fleets and operators that it has had."""
    found: dict[str, set[tuple[str, str]]] = {}
    for table in (table for table in TABLES.values() if "tail" in table.c):
        named = select(table.c.tail).where(table.c.sheet_id.in_(_own(load_id))).correlate(None)
        query = select(aircraft.c.tail, aircraft.c.fleet, aircraft.c.operator)
        for row in connection.execute(
            query.where(aircraft.c.superseded_by.is_(None), aircraft.c.tail.in_(named))
        ):
            found.setdefault(row.tail, set()).add((row.fleet, row.operator))
    return list(found.values())


def changes_others(connection: Connection, load_id: int, sender: str) -> bool:
    """It has corrected or removed rows that somebody else sent."""
    others = select(sheets.c.id).join(loads).where(loads.c.sent_by.is_distinct_from(sender))
    for table in TABLES.values():
        keys = select(table.c.key).where(table.c.sheet_id.in_(_own(load_id))).correlate(None)
        theirs = select(table.c.id).where(table.c.key.in_(keys), table.c.sheet_id.in_(others))
        if connection.execute(theirs.where(table.c.superseded_by == load_id).limit(1)).first():
            return True
    return False


def meets_others(connection: Connection, load_id: int, sender: str, feeds: Collection[str]) -> bool:
    """Its rows correct, repeat, place anew or compete with rows that others sent outside `feeds`."""
    own = _own(load_id)
    others = select(sheets.c.id).join(loads).where(sheets.c.standing, loads.c.feed.not_in(feeds))
    others = others.where(loads.c.sent_by.is_distinct_from(sender))

    def values(table: Any, name: str, sheet_ids: Select[int]) -> Select[Any]:
        return (
            select(table.c[name])
            .where(table.c.sheet_id.in_(sheet_ids), table.c[name].is_not(None))
            .correlate(None)
        )

    def any_row(query: Select[*tuple[Any, ...]]) -> bool:
        return connection.execute(query.limit(1)).first() is not None

    registers = any_row(values(aircraft, "tail", own))
    for table in TABLES.values():
        theirs = select(table.c.id).where(table.c.sheet_id.in_(others))
        tests = [table.c.superseded_by == load_id, table.c.key.in_(values(table, "key", own))]
        if registers:
            tests += [
                table.c[name].in_(values(aircraft, name, own)) for name in ("tail", "msn") if name in table.c
            ]
        if any(any_row(theirs.where(test)) for test in tests):
            return True
    return _flown_twice(connection, own, others)


def _flown_twice(connection: Connection, own: Select[int], others: Select[int]) -> bool:
    """Of two feeds that describe the same flying only the fuller counts, so one can displace the other."""
    months = select(coverage.c.month, coverage.c.grain).where(
        coverage.c.record == "usage", coverage.c.sheet_id.in_(own)
    )
    years = {month // 12 for month, _ in connection.execute(months.distinct())}

    def flown(sheet_ids: Select[int]) -> set[tuple[int, str, str, str]]:
        keys = (usage.c[name] for name in ("month", "grain", "fleet", "operator", "tail"))
        query = select(*keys).where(usage.c.superseded_by.is_(None), usage.c.sheet_id.in_(sheet_ids))
        query = query.where(usage.c.month.between(12 * min(years), 12 * max(years) + 11)).distinct()
        return {
            (row.month + later, row.fleet, row.operator, row.tail)
            for row in connection.execute(query)
            for later in range(max(row.grain, 1))
        }

    if not years:
        return False
    mine, theirs = flown(own), flown(others)
    if {(month, tail) for month, _, _, tail in mine if tail} & {
        (month, tail) for month, _, _, tail in theirs
    }:
        return True
    # A total without a tail contains its operator's aircraft, and without an operator its whole fleet.
    for one, other in ((mine, theirs), (theirs, mine)):
        totals = {(month, fleet, operator) for month, fleet, operator, tail in one if not tail}
        if any(
            {(month, fleet, operator), (month, fleet, "")} & totals for month, fleet, operator, _ in other
        ):
            return True
    return False


def _own(load_id: int) -> Select[int]:
    return select(sheets.c.id).where(sheets.c.load_id == load_id, sheets.c.standing)
