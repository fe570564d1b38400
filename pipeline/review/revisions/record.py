"""Bringing the stored reviews up to date with the data, as far as one period."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError, Message, Remedy
from pipeline.periods import Every, Period, periods_between
from pipeline.review.alerts.evaluate import Judged, evaluate, no_memory
from pipeline.review.alerts.explaining import explained_series, note_growth
from pipeline.review.alerts.findings import with_findings
from pipeline.review.alerts.method import Method, method_of
from pipeline.review.alerts.state import State
from pipeline.review.alerts.timeline import accepted_levels, store_timeline, timeline_before
from pipeline.review.data.snapshot import KEY, Snapshot
from pipeline.review.rates.figures import Table
from pipeline.review.revisions.changes import Change, changes_between, same_figures
from pipeline.review.revisions.inputs import deciding_settings, outdated
from pipeline.review.revisions.renaming import rename_alerts, under_present_names
from pipeline.review.revisions.verdicts import VerdictTable, verdict_table
from pipeline.store import Connection
from pipeline.store.records import totals
from pipeline.store.reviewing import chronic, reviews
from pipeline.store.reviewing.alerts import all_alerts, save
from pipeline.store.reviewing.reviews import Columns, StoredReview


def period_to_review(snapshot: Snapshot, every: Every, now: datetime, asked: Period | None = None) -> Period:
    """`asked`, if there are data for it; by default the last period that is over and has usage."""
    today = snapshot.settings.period_at(now, every)
    span = snapshot.span(every)
    if span is None:
        nothing = Message(
            "The database holds no usage or events yet.", Remedy("Load some: {}", "ingest", "FILE")
        )
        raise InputError(snapshot.too_coarse(every) or nothing)
    if asked and not span[0] <= asked <= span[1] and asked not in reviews.current(snapshot.connection, every):
        raise InputError(
            f"There are no data for {asked}: they run from {span[0]} to {span[1]}. Choose one of those."
        )
    if asked:
        return asked
    for record in ("usage", None):
        if complete := [period for period in snapshot.periods(every, record) if period < today]:
            return complete[-1]
    raise InputError(
        f"No {every} with data is over yet.", Remedy("For a provisional look: {}", "review", span[1])
    )


def record_reviews(snapshot: Snapshot, period: Period, now: datetime) -> StoredReview:
    """Review `period` and all before it. Whatever was reviewed earlier is revised where its figures change.

    The snapshot must be on a transaction that writes to the topic `reviews`.
    """
    connection, every = snapshot.connection, period.every
    stored, method = reviews.current(connection, every), method_of(connection, snapshot.settings, every)
    if stored:
        rename_alerts(snapshot, max(stored.values(), key=lambda review: review.id))
    alerts = all_alerts(connection, every)
    first, last = min([period, *stored, *snapshot.periods(every)]), max([period, *stored])
    accepted, today = accepted_levels(alerts), snapshot.settings.period_at(now, every)
    explained, digests = (
        explained_series(connection, alerts),
        {p: review.inputs for p, review in stored.items()},
    )
    found = outdated(snapshot, periods_between(first, last), digests, accepted, today, method, explained)
    if found is None:
        return stored[period]

    stale, snapshot = found.first, found.snapshot
    memory = no_memory()
    if stale > first:
        left = reviews.memory(connection, stored[stale - 1].id)
        memory = {
            name: np.array(values, dtype=object if name in KEY else float) for name, values in left.items()
        }
    timeline = timeline_before(alerts, stale)
    chronic.forget_from(connection, stale)
    for judged in evaluate(snapshot, stale, last, memory, accepted, today, method, explained):
        timeline.follow(judged)
        _store(snapshot, judged, stored.get(judged.period), found.digests[judged.period], method, now)
        chronic.mark(connection, judged.period, judged.chronic)
    store_timeline(connection, timeline, alerts, stale)
    _follow_up(snapshot, last)
    return reviews.current(connection, every)[period]


def is_up_to_date(snapshot: Snapshot, period: Period, now: datetime) -> bool:
    """`record_reviews` would find nothing to judge again, up to `period`. This stores nothing."""
    connection, every, settings = snapshot.connection, period.every, snapshot.settings
    digests = {each: review.inputs for each, review in reviews.current(connection, every).items()}
    alerts, periods = (
        all_alerts(connection, every),
        periods_between(min([period, *digests, *snapshot.periods(every)]), period),
    )
    method, explained = method_of(connection, settings, every), explained_series(connection, alerts)
    today = settings.period_at(now, every)
    return not outdated(snapshot, periods, digests, accepted_levels(alerts), today, method, explained)


def verdicts_of(connection: Connection, review: StoredReview) -> VerdictTable:
    """A stored review's figures and states, with a row for each series. Rates are per `per`."""
    return verdict_table(reviews.figures(connection, review.id))


def changes_from(snapshot: Snapshot, earlier: StoredReview, later: StoredReview) -> list[Change]:
    """Between two revisions of one period. A new name is no change."""
    before, after = (
        under_present_names(snapshot, r, verdicts_of(snapshot.connection, r)) for r in (earlier, later)
    )
    return changes_between(before, after, snapshot.settings)


def _follow_up(snapshot: Snapshot, last: Period) -> None:
    """Give new alerts their findings, and see whether explained ones have grown."""
    standing = [alert for alert in all_alerts(snapshot.connection, last.every) if not alert.retracted]
    for alert in set(with_findings(snapshot, standing)).difference(standing):
        save(snapshot.connection, alert)
    note_growth(snapshot, standing, last)


def _store(
    snapshot: Snapshot,
    judged: Judged,
    earlier: StoredReview | None,
    inputs: str,
    method: Method,
    now: datetime,
) -> None:
    connection, table = snapshot.connection, judged.verdicts
    provisional = bool(
        not len(table["state"]) or table["provisional"].any() or snapshot.awaits(judged.period)
    )
    provisional = provisional and not (earlier and reviews.is_closed(connection, judged.period))
    changes = []
    if earlier:
        before, after = verdicts_of(connection, earlier), verdict_table(_columns(table))
        if provisional == earlier.provisional and same_figures(before, after):
            reviews.renew(connection, earlier.id, inputs, _columns(judged.memory))
            return
        changes = changes_between(under_present_names(snapshot, earlier, before), after, snapshot.settings)
    reviews.add(
        connection,
        judged.period,
        _columns(table),
        _columns(judged.memory),
        made_at=now,
        last_load=totals.newest_load(connection),
        adjusted=method.adjusted(judged.period),
        settings=deciding_settings(method.settings_in(judged.period), method.adjusted(judged.period)),
        provisional=provisional,
        changes=[asdict(change) for change in changes],
        alerts=int((table["state"] == State.ALERT).sum()),
        watches=int((table["state"] == State.WATCH).sum()),
        inputs=inputs,
    )


def _columns(table: Table) -> Columns:
    def known(values: NDArray[Any]) -> NDArray[Any]:
        return np.where(np.isfinite(values), values, np.array(None)) if values.dtype == float else values

    return {name: known(values).tolist() for name, values in table.items()}
