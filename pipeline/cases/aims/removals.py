"""A part's unscheduled removals, on which the case of a component is judged."""

import numpy as np
import pandas as pd

from pipeline.components.ageing.ages import ages_of
from pipeline.components.removals import covered
from pipeline.periods import Period
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.grid import row_in, summed
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.series import Series
from pipeline.store.reviewing.alerts import Alert

_MONTH = ["fleet", "operator", "month"]


def basis_of_part(snapshot: Snapshot, alert: Alert, last: Period) -> str:
    rows = _installations(snapshot, alert, last, last)
    return str(next(iter(rows.loc[rows["part"] == alert.part, "basis"]), "hours"))


def removals_of(
    snapshot: Snapshot, alert: Alert, first: Period, last: Period
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The removals, and by month the usage of the operators who have records of the part.

    A list that stops proves no fix, so only the months up to the fleet's last removal of any part count, and
    likewise only those from its first.
    """
    rows = _installations(snapshot, alert, first, last)
    months = rows.loc[rows["removed"].notna(), "month"]
    rows, _, usage = covered(snapshot, rows[rows["part"] == alert.part], first, last, alert.basis)
    usage = usage[usage["month"].between(months.min(), months.max())]
    return rows[rows["unscheduled"] & (row_in(usage[_MONTH], rows) >= 0)].assign(count=1.0), usage


def removal_series(snapshot: Snapshot, alert: Alert, first: Period, last: Period) -> Series:
    shape = 1, last.number - first.number + 1

    def by_period(rows: pd.DataFrame, name: str) -> np.ndarray:
        column = rows["month"].to_numpy(int) // first.months - first.number
        return summed(0 * column, column, rows[name], shape)

    events, exposure = map(by_period, removals_of(snapshot, alert, first, last), ("count", "amount"))
    events, exposure = (np.where(exposure > 0, each, np.nan) for each in (events, exposure))
    keys = pd.DataFrame([key_of(alert)._asdict()]).assign(
        by="fleet", basis=alert.basis, own_basis=alert.basis
    )
    never = np.zeros(shape, bool)
    return Series(keys, first, {}, exposure > 0, events, exposure, np.zeros(shape), never, never)


def _installations(snapshot: Snapshot, alert: Alert, first: Period, last: Period) -> pd.DataFrame:
    """Of all the fleet's parts."""
    followed = {name: part for name, part in snapshot.settings.parts.items() if name == alert.part}
    rows = snapshot.remembered(
        ("installations", tuple(followed), first, last),
        lambda: ages_of(snapshot, last, followed, others_from=first).installations,
    )
    return rows[rows["fleet"] == alert.fleet]
