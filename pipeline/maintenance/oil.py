"""Each engine's oil consumption, followed by its serial number where that is known."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline import units
from pipeline.feeds.record_types.oil import APU, parse_position
from pipeline.maintenance.flown import flown_between
from pipeline.periods import Period
from pipeline.privacy import Code, Private
from pipeline.review.data.aircraft import fleets_at
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.stats.consumption import consumption
from pipeline.stats.validation import known
from pipeline.store.records import maintenance

CURRENT = timedelta(92)  # an engine without an uplift for longer needs no action
_HISTORY = timedelta(730)
_CHARTED = timedelta(365)
_LISTED = 15
_LONG_GAP = 5  # times the usual hours between uplifts
_SLOT = ["airframe", "slot"]


class OilState(StrEnum):
    OVER_LIMIT = auto()
    RISING = auto()
    NORMAL = auto()
    TOO_FEW = auto()


class Uplift(NamedTuple):
    day: date
    tail: str
    quantity: float
    hours: float | None
    left_out: str
    place: str


@dataclass(frozen=True)
class Engine:
    """As of its `last` uplift, with rates in `unit` an hour."""

    fleet: str
    operator: str
    tail: str
    position: Code[str]
    serial: str
    unit: Code[str]
    recent: float | None
    usual: float | None
    limit: float | None
    state: OilState
    since: date | None  # the first uplift of the rise, or above the limit
    rising: bool
    last: date
    recent_oil: float
    recent_hours: float
    course: list[tuple[date, float]]  # the recent consumption at each uplift
    uplifts: list[Uplift]  # the latest
    key: Private[str] = ""

    @property
    def name(self) -> str:
        return APU if self.position == APU else f"engine {self.position or self.serial}"

    @property
    def needs_action(self) -> bool:
        return self.since is not None


def engines_on(snapshot: Snapshot, day: date) -> list[Engine]:
    """Those that were fitted to the fleets' aircraft, the worst first."""
    if not (last := maintenance.last_uplift(snapshot.connection, day)):
        return []
    period = Period.of(max(last, min(day, last + CURRENT)), "month")
    return snapshot.remembered(("engines", last, period), lambda: _engines(snapshot, last, period))


def _engines(snapshot: Snapshot, last: date, period: Period) -> list[Engine]:
    settings, fleets = snapshot.settings, fleets_at(snapshot, period)
    rows = fleets.of_rows(maintenance.uplifts(snapshot.connection, last - _HISTORY, last))
    rows["quantity"] *= rows["unit"].map(
        {each: units.factor(each, settings.oil.unit) for each in set(rows["unit"])}
    )
    rows = _by_day(_with_serials(rows, fleets.of_rows(maintenance.engines_fitted(snapshot.connection))))

    # An uplift after a change of engine, or on another aircraft, does not say for which hours it makes up.
    before = rows.groupby(_SLOT)[["day", "engine"]].shift()
    follows = before["day"].eq(rows.groupby("engine")["day"].shift()) & before["engine"].eq(rows["engine"])
    rows["before"] = before["day"].where(follows & rows["hours"].isna())
    flown = flown_between(snapshot, rows, "hours")
    rows = rows.assign(hours=rows["hours"].fillna(flown["amount"]), monthly=flown["monthly"])

    latest = rows.drop_duplicates(_SLOT, keep="last").drop_duplicates("engine", keep="last")
    latest = latest[
        latest.index.isin(rows.drop_duplicates("engine", keep="last").index) & latest["left"].isna()
    ]
    found = [
        _engine(own, settings) for _, own in rows[rows["engine"].isin(latest["engine"])].groupby("engine")
    ]
    return sorted(found, key=lambda each: (not each.needs_action, each.fleet, each.tail, each.position))


def _with_serials(rows: pd.DataFrame, fitted: pd.DataFrame) -> pd.DataFrame:
    """A row that names no engine is of the one last named or fitted in its position, or else of the next."""
    fitted["slot"] = (fitted["position"].mask(fitted["name"] == "apu", APU)).map(parse_position)
    rows["slot"] = rows["position"].mask(rows["position"] == "", rows["serial"])
    both = pd.concat([rows.assign(uplift=True), fitted[[*_SLOT, "serial", "day"]].assign(uplift=False)])
    both = both.sort_values("day", kind="stable", ignore_index=True)
    both["slot"] = both["slot"].astype(str)
    both["serial"] = both["serial"].replace("", np.nan).groupby([both[name] for name in _SLOT]).ffill()
    earlier = both["serial"].mask(~both["uplift"], "").groupby([both[name] for name in _SLOT]).bfill()
    both["serial"] = both["serial"].fillna(earlier).fillna("")
    rows = both[both["uplift"]]
    # Small serial numbers recur among types, and spreadsheets drop their zeros.
    named = (
        rows["fleet"]
        + "\t"
        + (rows["slot"] == APU).astype(str)
        + rows["serial"].str.lstrip("0").str.casefold()
    )
    return rows.assign(engine=named.where(rows["serial"] != "", rows["airframe"] + "\t" + rows["slot"]))


def _by_day(rows: pd.DataFrame) -> pd.DataFrame:
    days = rows.groupby(["day", *_SLOT, "engine"], as_index=False)
    found = days[["fleet", "operator", "tail", "position", "serial", "place", "left"]].last()
    sums = days[["quantity", "hours"]].sum(min_count=1)
    return found.assign(quantity=sums["quantity"], hours=sums["hours"])


def _left_out(rows: pd.DataFrame) -> "pd.Series[str]":
    hours = rows["hours"]
    idle = (hours == 0) & (rows["quantity"] > 0)
    past = (
        rows[hours > 0][["hours", "quantity"]].rolling(20, min_periods=4).median().shift().reindex(rows.index)
    )
    reasons = {
        "its hours are not known": hours.isna(),
        "the flying seems to be missing": idle & (idle.groupby((~idle).cumsum()).transform("sum") > 2),
        "uplifts before it seem to be missing": (hours > _LONG_GAP * past["hours"])
        & (rows["quantity"] * past["hours"] < hours * past["quantity"] / 2),
    }
    return pd.Series(np.select(list(reasons.values()), list(reasons), ""), rows.index)


def _engine(rows: pd.DataFrame, settings: Settings) -> Engine:
    rows = rows.assign(left_out=_left_out(rows), day=rows["day"].dt.date)
    used, now = rows[rows["left_out"] == ""], rows.iloc[-1]
    oil, hours, days = used["quantity"].to_numpy(), used["hours"].to_numpy(), used["day"].tolist()
    found = consumption(oil, hours, used["monthly"].tail(_LISTED).max() if len(used) else 0)
    limit = None if now["position"] == APU else settings.of_fleet(settings.oil.limit, now["fleet"])
    starts = [] if found.rising_from is None else [found.rising_from]
    state = OilState.RISING if starts else OilState.NORMAL if found.usual is not None else OilState.TOO_FEW
    if limit and (over := found.course > limit * (1 + 1e-9))[-1:].any():
        state = OilState.OVER_LIMIT
        starts.append(int(max(np.flatnonzero(~over), default=-1)) + 1)
    course = zip(days, found.course.tolist(), strict=True)
    listed = rows.tail(_LISTED)[list(Uplift._fields)].itertuples(index=False)
    return Engine(
        now["fleet"],
        now["operator"],
        now["tail"],
        now["position"],
        now["serial"],
        settings.oil.unit,
        recent=found.recent,
        usual=found.usual,
        limit=limit,
        state=state,
        since=days[min(starts)] if starts else None,
        rising=found.rising_from is not None,
        last=now["day"],
        recent_oil=float(oil[found.recent_from :].sum()),
        recent_hours=float(hours[found.recent_from :].sum()),
        course=[(day, rate) for day, rate in course if rate >= 0 and day > now["day"] - _CHARTED],
        uplifts=[each._replace(hours=known(each.hours or 0)) for each in map(Uplift._make, listed)],
        key=now["engine"],
    )
