"""Bringing the stored reviews up to date with the data, as far as one period."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline import columns as declare
from pipeline.errors import InputError
from pipeline.periods import Every, Period, periods_between
from pipeline.review.alerts.evaluate import Judged, evaluate, no_memory
from pipeline.review.alerts.state import State
from pipeline.review.alerts.timeline import accepted_levels, store_timeline, timeline_before
from pipeline.review.data.snapshot import KEY, Snapshot
from pipeline.review.rates.figures import RATES, Table
from pipeline.review.revisions.changes import changes_between, same_figures
from pipeline.review.revisions.inputs import deciding_settings, outdated
from pipeline.store import Connection, reviews, totals
from pipeline.store.alerts import all_alerts
from pipeline.store.reviews import Columns, StoredReview

_TEXTS = (*KEY, "by", "basis", "method", "tendency", "state", "reason")
_FLAGS = ("doubtful", "provisional", "against_prior")
_NUMBERS = ("events", "exposure", "per", *RATES, "reference", "w", "unmatched", "span", "baseline", "level")
VerdictTable = Annotated[pd.DataFrame, declare.Columns(*_TEXTS, *_FLAGS, *_NUMBERS)]


def period_to_review(snapshot: Snapshot, every: Every, now: datetime, asked: Period | None = None) -> Period:
    """`asked`, if there are data for it; by default the last period that is over and has usage."""
    today = snapshot.settings.period_at(now, every)
    span = snapshot.span(every)
    if span is None:
        nothing = "The database holds no usage or events yet. Load some: fleetrel ingest FILE"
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
    raise InputError(f"No {every} with data is over yet. For a provisional look: fleetrel review {span[1]}")


def record_reviews(snapshot: Snapshot, period: Period, now: datetime) -> StoredReview:
    """Review `period` and all before it. Whatever was reviewed earlier is revised where its figures change.

    The snapshot must be on a transaction that writes to the topic `reviews`.
    """
    connection, every = snapshot.connection, period.every
    stored, alerts = reviews.current(connection, every), all_alerts(connection, every)
    first, last = min([period, *stored, *snapshot.periods(every)]), max([period, *stored])
    accepted, today = accepted_levels(alerts), snapshot.settings.period_at(now, every)
    digests = {each: review.inputs for each, review in stored.items()}
    found = outdated(snapshot, periods_between(first, last), digests, accepted, today)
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
    for judged in evaluate(snapshot, stale, last, memory, accepted, today):
        timeline.follow(judged)
        _store(snapshot, judged, stored.get(judged.period), found.digests[judged.period], now)
    store_timeline(connection, timeline, alerts, stale)
    return reviews.current(connection, every)[period]


def verdicts_of(connection: Connection, review: StoredReview) -> VerdictTable:
    """A stored review's figures and states, with a row for each series. Rates are per `per`."""
    return _frame(reviews.figures(connection, review.id))


def _store(
    snapshot: Snapshot, judged: Judged, earlier: StoredReview | None, inputs: str, now: datetime
) -> None:
    connection, table = snapshot.connection, judged.verdicts
    provisional = bool(
        not len(table["state"]) or table["provisional"].any() or snapshot.awaits(judged.period)
    )
    changes = []
    if earlier:
        before, after = verdicts_of(connection, earlier), _frame(_columns(table))
        if provisional == earlier.provisional and same_figures(before, after):
            reviews.renew(connection, earlier.id, inputs, _columns(judged.memory))
            return
        changes = changes_between(before, after, snapshot.settings)
    reviews.add(
        connection,
        judged.period,
        _columns(table),
        _columns(judged.memory),
        made_at=now,
        last_load=totals.newest_load(connection),
        settings=deciding_settings(snapshot.settings),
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


def _frame(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: pd.array(values, dtype="str")
            if name in _TEXTS
            else np.array(values, bool if name in _FLAGS else float)
            for name, values in columns.items()
        },
        copy=False,
    )
