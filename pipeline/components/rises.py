"""A confirmed rise in a part's unscheduled removals, by the rule that confirms one in any other series."""

import numpy as np
import pandas as pd

from pipeline.components.ageing.logbook import months_of_days
from pipeline.components.chapters import chapter_of_removals
from pipeline.components.findings import RemovalRise
from pipeline.components.plots import rise_plot
from pipeline.components.removals import FleetPart, covered
from pipeline.periods import Period
from pipeline.review.data.grid import over_months, row_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.review import Alerts
from pipeline.stats import detection
from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.detection.budget import REMOVALS_SHARE, ceilings
from pipeline.text import count, figure

# An alert lasts twelve periods at most, so judging a few more gives the state that all of them would.
_REPLAYED = 16
_KEY = ["fleet", "part"]


def history_from(period: Period) -> Period:
    """The first period whose removals count toward a baseline."""
    return period - (max(detection.WINDOW // period.months, 8) - 1)


def removal_rises(snapshot: Snapshot, rows: pd.DataFrame, period: Period) -> dict[FleetPart, RemovalRise]:
    """`rows` are the installations of all parts since `history_from`."""
    keys = rows.loc[rows["unscheduled"], [*_KEY, "basis"]].drop_duplicates(_KEY).sort_values(_KEY)
    if keys.empty:
        return {}
    events, flown, exposure = _series(snapshot, rows, keys[_KEY], period)
    fleets = pd.factorize(keys["fleet"])[0]
    verdicts = confirmed_rises(events, exposure, fleets, 12 // period.months, snapshot.settings.alerts)
    rises = {}
    for row in np.flatnonzero(verdicts.state == detection.ALERT).tolist():
        fleet, part, basis = keys.iloc[row]
        span, rate = int(verdicts.span[row]), float(verdicts.baseline[row])
        removals, expected = int(events[row, -span:].sum()), rate * float(exposure[row, -span:].sum())
        if not removals > expected > 0:
            continue
        since = period - (span - 1)
        sentence = (
            f"Unscheduled removals have run at {removals / expected:,.1f} times their former rate since "
            f"{since.title}: {count(removals)} where {figure(expected)} were expected, which chance does not "
            "explain. Ask the shop what it found, and look for a change of batch, repair or procedure."
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            plot = rise_plot(events[row] / exposure[row], rate, period.every, basis, period)
        used = float(flown[row, -span:].sum())
        own = rows[(rows["fleet"] == fleet) & (rows["part"] == part) & rows["unscheduled"]]
        chapter = chapter_of_removals(snapshot, own[own["month"] >= since.first_month], period)
        rises[fleet, part] = RemovalRise(str(since), removals, expected, used, sentence, plot, chapter)
    return rises


def confirmed_rises(
    events: Floats, exposure: Floats, fleets: Ints, per_year: int, alerts: Alerts
) -> detection.Verdicts:
    """Of the last period. The parts of a fleet share what its budget of false findings keeps for them."""
    size, before = len(events), np.zeros((len(events), detection.WINDOW + _REPLAYED))
    events, exposure = np.hstack([before, events]), np.hstack([before, exposure])
    rule, memory, never = (
        detection.Rule(false_per_1000=alerts.false_per_1000),
        detection.fresh(size),
        np.zeros(size, bool),
    )
    for end in range(events.shape[1] - _REPLAYED + 1, events.shape[1] + 1):
        counts, flown = (each[:, end - detection.WINDOW : end] for each in (events, exposure))
        usual, ceiling = counts.sum(axis=1) / (flown > 0).sum(axis=1).clip(1), None
        if alerts.budget is not None:
            ceiling = ceilings(alerts.budget, per_year, fleets, np.full(size, 1 / REMOVALS_SHARE), usual)
        seen = detection.Evidence(
            counts, flown, np.full(size, np.nan), never, never, never, fleets, per_year, ceiling=ceiling
        )
        verdicts = detection.step(rule, seen, memory)
        memory = verdicts.memory
    return verdicts


def _series(
    snapshot: Snapshot, rows: pd.DataFrame, keys: pd.DataFrame, period: Period
) -> tuple[Floats, Floats, Floats]:
    """By part and period: removals, the aircraft's usage, and that usage as far as they had the part."""
    first = history_from(period)
    months = period.last_month - first.first_month + 1
    events, flown = np.zeros((2, len(keys), months))
    for basis, own in rows.groupby("basis"):
        own, _, cover = covered(snapshot, own, first, period, str(basis))
        cover = _recorded(own, cover)
        at = row_in(keys, cover)
        cells = at[at >= 0], cover["month"].to_numpy(int)[at >= 0] - first.first_month
        np.add.at(flown, cells, cover["amount"].to_numpy(float)[at >= 0])
        off = own[own["unscheduled"] & (row_in(cover[[*_KEY, "operator", "month"]], own) >= 0)]
        np.add.at(events, (row_in(keys, off), off["month"].to_numpy(int) - first.first_month), 1)
    exposure = flown * _share_fitted(snapshot, rows, keys, first, period)
    shape = len(keys), -1, period.months
    return (
        events.reshape(shape).sum(axis=2),
        flown.reshape(shape).sum(axis=2),
        exposure.reshape(shape).sum(axis=2),
    )


def _recorded(rows: pd.DataFrame, cover: pd.DataFrame) -> pd.DataFrame:
    """Installations often go back further than removals, and months without those are no low baseline."""
    off = rows[rows["removed"].notna()]
    known = row_in(rows.loc[rows["opened"].notna(), [*_KEY, "operator"]].drop_duplicates(), cover) >= 0
    begun = np.ones(len(cover), bool)
    for key in (_KEY, ["fleet", "operator"]):
        begun &= cover["month"] >= cover[key].join(off.groupby(key)["month"].min(), on=key)["month"]
    return cover[known | begun]


def _share_fitted(
    snapshot: Snapshot, rows: pd.DataFrame, keys: pd.DataFrame, first: Period, last: Period
) -> Floats:
    """A part that is being brought in comes off more often each month, though no unit is worse."""
    months = last.last_month - first.first_month + 1
    rows = rows[(at := row_in(keys, rows)) >= 0]
    at, changes = at[at >= 0], np.zeros((len(keys), months + 1))
    np.add.at(changes, (at, (months_of_days(rows["installed"].to_numpy()) - first.first_month).clip(0)), 1)
    ends = np.where(rows["fitted"], months, rows["month"] - first.first_month).clip(0)
    np.add.at(changes, (at, ends), -1)
    flown = pd.concat(snapshot.exposure(first, last, basis).of_tails for basis in set(rows["basis"]))
    tails = over_months(flown[flown["tail"] != ""]).groupby(["fleet", "month"])["tail"].nunique().unstack()
    tails = tails.reindex(index=keys["fleet"], columns=range(first.first_month, last.last_month + 1))
    each = np.nan_to_num(changes.cumsum(axis=1)[:, :-1] / tails.to_numpy(float))
    each = np.maximum.accumulate(each, axis=1)
    # A list of removals shows the units only as they come off.
    whole = (np.bincount(at, rows["undated"], len(keys)) == 0) & (each[:, -1] > 0)
    return np.where(whole[:, None], each / np.maximum(each[:, -1:], 1e-9), 1.0)
