"""What an aircraft flew between two of its entries."""

import numpy as np
import pandas as pd

from pipeline.components.ageing.logbook import logbook_of, months_of_days
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records import maintenance


def flown_between(snapshot: Snapshot, rows: pd.DataFrame, basis: str) -> pd.DataFrame:
    """For each row's `tail`, after its day `before` and up to its `day`.

    The `amount` is NaN unless all that usage has arrived. `monthly` is a month's, where it is not by day.
    """
    found = pd.DataFrame({"amount": np.nan, "monthly": 0.0}, rows.index)
    rows, span = rows.dropna(subset="before"), None if snapshot.empty else snapshot.span("month")
    if rows.empty or not span:
        return found
    first, last = (Period.of(day.date(), "month") for day in (rows["before"].min(), rows["day"].max()))
    first, last = max(first, span[0]), min(last, span[1])
    if first > last:
        return found
    logbook = logbook_of(snapshot, first, last, basis)
    amount, known = logbook.flown(rows["tail"], rows["before"].to_numpy(), rows["day"].to_numpy())
    columns = (months_of_days(rows["day"].to_numpy()) - logbook.first_month).clip(
        0, logbook.amounts.shape[1] - 1
    )
    cells = logbook.tails.get_indexer(pd.Index(rows["tail"])), columns
    # The logbook takes a month as whole, but the daily rows of its last months may only have begun to come.
    recent = range(last.first_month - 1, last.last_month + 2)
    ends = sorted(maintenance.last_days_flown(snapshot.connection, recent).items(), key=lambda pair: pair[1])
    reached = pd.to_datetime(rows["tail"].map({snapshot.names.tails.get(key, key): day for key, day in ends}))
    awaited = logbook.daily[cells] & (rows["day"] > reached)
    found.loc[rows.index, "amount"] = np.where(known & ~awaited, amount, np.nan)
    found.loc[rows.index, "monthly"] = np.nan_to_num(logbook.amounts[cells]) * ~logbook.daily[cells]
    return found
