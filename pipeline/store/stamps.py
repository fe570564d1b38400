"""Values that are quick to read and change whenever the stored rows do, so that results can be kept."""

from collections.abc import Hashable

from sqlalchemy import BigInteger, Connection, cast, func, select

from pipeline.store.tables.cases import case_entries
from pipeline.store.tables.findings import finding_entries, findings, level_entries
from pipeline.store.tables.records import loads, set_aside, sheets, sources
from pipeline.store.tables.reviews import alerts, explanations, reviews


def of_records(connection: Connection) -> Hashable:
    """Records change only through a load, its withdrawal, a row set aside, or what is said of a source."""
    counted = (func.sum(loads.c[name]) for name in ("added", "unchanged", "corrected"))
    queries = (
        select(
            func.count(),
            func.count(loads.c.withdrawn_at),
            func.sum(cast(loads.c.id, BigInteger) * loads.c.source_id),
            *counted,
        ),
        select(func.count(), func.sum(sheets.c.id).filter(sheets.c.standing)),
        select(func.count(), func.count(set_aside.c.closed_by), func.count(set_aside.c.dismissed_at)),
    )
    said = tuple(map(tuple, connection.execute(select(sources).order_by(sources.c.id))))
    return said, *(tuple(connection.execute(query).one()) for query in queries)


def of_verdicts(connection: Connection) -> Hashable:
    """Of reviews, alerts, findings and cases."""
    ends = (func.sum(alerts.c[name]) for name in ("opened", "cleared", "accepted", "finding"))
    queries = (
        select(func.count(), func.count(reviews.c.reported_at)),
        select(func.count(), func.sum(alerts.c.id).filter(alerts.c.retracted), *ends),
        select(func.count()).select_from(explanations),
        select(func.count()).select_from(case_entries),
        select(func.sum(findings.c.version)),
        select(func.count()).select_from(finding_entries),
        select(func.count()).select_from(level_entries),
    )
    return tuple(tuple(connection.execute(query).one()) for query in queries)
