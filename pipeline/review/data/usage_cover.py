"""The months that each group's usage covers, and those in which it looks incomplete."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline.review.data.grid import pooled, summed
from pipeline.review.data.unnamed import Kin
from pipeline.stats import volume
from pipeline.stats.arrays import Bools, Floats

# A fleet that began with cycles alone changes to hours once a reference can be made of them: after a
# year of them, or when they make a third of a shorter history.
_MONTHS_OF_HOURS, _SHARE_OF_HOURS = 12, 1 / 3
# No season takes flying below a quarter of the usual. A grounding does, but then the events fall too:
# so they must keep to most of their usual number, and be too many to be chance.
_SHRUNK_TO, _EVENTS_KEEP_TO, _LEAST_EVENT_ROWS = 0.25, 0.6, 5
# Usage is kept daily if it has a row for nearly every day and runs to the end of even a February.
_DAILY_ROWS, _MONTH_ENDS_ON = 25, 27
# Defects are still written up for a few days after the last flight, but not for over a week.
_DAYS_OF_GRACE = 7


@dataclass(frozen=True)
class UsageCover:
    """Arrays run over group and month."""

    in_hours: Bools  # [group]
    exposure: Floats  # its own, or else what it borrows
    flown: Bools
    borrowed: Bools  # no usage of its own, but that of the fleet under no operator or under all of them
    outstanding: Bools  # events go on, and usage came in one of the two months before

    @property
    def covered(self) -> Bools:
        return self.flown | self.borrowed


def usage_cover(
    usage: pd.DataFrame, events: pd.DataFrame, groups: pd.DataFrame, kin: Kin, months: int
) -> UsageCover:
    """Both tables have a row for each `group` and `column`."""
    shape, at = (len(groups), months), (usage["group"].to_numpy(), usage["column"].to_numpy())
    flown, eventful = summed(*at, 1, shape) > 0, summed(events["group"], events["column"], 1, shape) > 0
    in_hours = _in_hours(flown, summed(*at, usage["hours"] > 0, shape) > 0, kin)
    amount = np.where(in_hours[at[0]], usage["hours"], usage["cycles"]) / np.maximum(
        usage["grain"].to_numpy(), 1
    )
    exposure, borrowed = summed(*at, amount, shape), kin.borrowing(flown, eventful)
    exposure = np.where(borrowed, kin.of_named(exposure) + kin.of_unnamed(exposure), exposure)
    outstanding = ~flown & eventful & ~borrowed & (_before(flown, 1) | _before(flown, 2))
    return UsageCover(in_hours, exposure, flown, borrowed, outstanding)


def usage_short(usage: pd.DataFrame, events: pd.DataFrame, exposure: Floats) -> Bools:
    """Months whose events go on although their usage has all but stopped, which would inflate the rate."""
    shape = (exposure.shape[0], exposure.shape[1])
    daily = usage[usage["grain"] == 0]  # a total for the month is whole by its nature
    if daily.empty:
        return np.zeros(shape, dtype=bool)
    rows = summed(events["group"], events["column"], events["rows"], shape)
    daily_rows = summed(daily["group"], daily["column"], daily["rows"], shape)
    usual_rows = volume.usual(np.where(exposure > 0, rows, np.nan))
    going_on = rows >= np.maximum(_EVENTS_KEEP_TO * usual_rows, _LEAST_EVENT_ROWS)
    shrunk = (daily_rows > 0) & (exposure > 0) & (volume.activity(exposure) < _SHRUNK_TO) & going_on

    flown_to = _last_day(daily, shape)
    kept_daily = (flown_to >= _MONTH_ENDS_ON) & (daily_rows >= _DAILY_ROWS)
    cut_off = _before(kept_daily, 1) & _before(kept_daily, 2) & (flown_to > 0)
    return np.asarray(shrunk | (cut_off & (_last_day(events, shape) - flown_to > _DAYS_OF_GRACE)))


def _in_hours(flown: Bools, has_hours: Bools, kin: Kin) -> Bools:
    months, hours = (pooled(each, kin.family, len(flown)) > 0 for each in (flown, has_hours))
    began_with_hours, known = hours[np.arange(len(hours)), months.argmax(axis=1)], hours.sum(axis=1)
    enough = (known >= _MONTHS_OF_HOURS) | (known / np.maximum(months.sum(axis=1), 1) >= _SHARE_OF_HOURS)
    return np.asarray((began_with_hours | enough)[kin.family])


def _last_day(cells: pd.DataFrame, shape: tuple[int, int]) -> Floats:
    days = np.zeros(shape)
    np.maximum.at(days, (cells["group"], cells["column"]), cells["last_day"].dt.day.to_numpy(dtype=float))
    return days


def _before(mask: Bools, months: int) -> Bools:
    return np.pad(mask, ((0, 0), (months, 0)))[:, : mask.shape[1]]
