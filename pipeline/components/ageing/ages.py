"""The age of every unit of the parts that are followed, at each removal and each measurement."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from pipeline.columns import Columns
from pipeline.components.ageing.installations import installations_at, with_owners
from pipeline.components.ageing.lists import MARKS, UNNAMED, agree, openings, with_originals
from pipeline.components.ageing.logbook import Logbook, logbook_of
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings.parts import Part
from pipeline.store.records import components

_ENDS = (
    *MARKS[1:],
    "opened",
    "ended",
    "month",
    "lost",
    "fitted",
    "unscheduled",
    "scheduled",
    "confirmed",
    "no_fault_found",
    "failed",
)
_AGES = ("entry", "age", "aged", "watched_from", "life", "spell", "monthly", "good_until", "disputed")
AgedInstallations = Annotated[
    pd.DataFrame, Columns(*components.INSTALLATION, *_ENDS, "fleet", "operator", "basis", optional=_AGES)
]
_ON = ("installed", "ended", "tail", "fleet", "basis", "entry", "life", "fitted", "age_now")
AgedReadings = Annotated[pd.DataFrame, Columns(*components.READING, optional=("unit", *_ON))]


@dataclass(frozen=True)
class Ages:
    """`installations` all have a `basis`. Those of followed parts also have these columns:

    entry, age   at installation and at the end; NaN where unknown
    aged         whether `age` is whole; if not, it is the age at which the aircraft's usage breaks off
    watched_from the age from which a removal would be in the records; NaN if it never would
    life, spell  numbers that change when a unit is renewed, and when its record of service is broken
    good_until   the age at its last good inspection, for a failure found at the next; else NaN
    disputed     whether a stated time on wing contradicts the usage
    monthly      the aircraft's current usage

    `readings` have the `life` and `fleet` of their installation, their `age`, and for units still fitted
    `age_now`.
    """

    installations: AgedInstallations
    readings: AgedReadings
    logbooks: Mapping[str, Logbook]


def ages_of(
    snapshot: Snapshot, period: Period, parts: Mapping[str, Part], others_from: Period | None = None
) -> Ages:
    """The whole history of `parts`, and the other parts' installations since `others_from`."""
    since = others_from.first_day if others_from else None
    rows = installations_at(snapshot, period, _stored(snapshot, parts), since)
    followed = rows["part"].isin(list(parts))
    span = snapshot.span(period.every)
    earliest = [rows.loc[followed, "installed"].min().date() if followed.any() else None, since]
    earliest += [span[0].first_day] if span and rows["undated"].any() else []
    first = min((Period.of(day, period.every) for day in earliest if day), default=period)
    first = min(max(first, span[0]) if span else period, period - (2 // period.months))
    rows = with_owners(snapshot, rows, first, period)
    rows["opened"] = openings(rows, {**snapshot.settings.parts, **parts})
    if not since:
        rows, followed = rows[followed].copy(), followed[followed]
    rows["basis"] = rows["part"].map(_bases(snapshot, rows, parts, first, period)).astype("str")

    logbooks = {
        basis: logbook_of(snapshot, first, period, basis) for basis in set(rows.loc[followed, "basis"])
    }
    if (with_lists := followed & rows["part"].isin(rows.loc[rows["undated"], "part"])).any():
        whole = (
            with_originals(own, parts[str(name)], logbooks[own["basis"].iloc[0]])
            for name, own in rows[with_lists].groupby("part")
        )
        rows = pd.concat([rows[~with_lists], *whole])
        rows = rows.sort_values(["part", "serial", "installed", "removed", "tail"], ignore_index=True)
        followed = rows["part"].isin(list(parts))
    rows = rows.join(_ages(rows[followed], parts, logbooks))
    rows["serial"] = rows["serial"].mask(rows["serial"].str.startswith(UNNAMED), "")
    measured = _stored(snapshot, parts, measured=True)
    readings = components.readings(snapshot.connection, period.last_day, measured)
    readings["part"] = readings["part"].replace(measured)
    return Ages(rows, _placed(readings, rows[followed], logbooks), logbooks)


def _stored(snapshot: Snapshot, parts: Mapping[str, Part], measured: bool = False) -> dict[str, str]:
    """Each spelling in the database of a part that is followed, with its spelling in the settings."""
    named = {name.casefold(): name for name in parts}
    stored = components.part_numbers(snapshot.connection, measured) if parts else []
    return {name: named[name.casefold()] for name in stored if name.casefold() in named}


def _bases(
    snapshot: Snapshot, rows: pd.DataFrame, parts: Mapping[str, Part], first: Period, last: Period
) -> dict[str, str]:
    """Hours, unless the settings say otherwise or one of the part's fleets reports only cycles."""
    hours, cycles = (set(snapshot.exposure(first, last, b).of_groups["fleet"]) for b in ("hours", "cycles"))
    bases = dict.fromkeys(rows["part"].unique(), "hours")
    bases |= dict.fromkeys(rows.loc[rows["fleet"].isin(cycles - hours), "part"].unique(), "cycles")
    return bases | {name: part.basis for name, part in parts.items() if part.basis}


def _ages(rows: pd.DataFrame, parts: Mapping[str, Part], logbooks: Mapping[str, Logbook]) -> pd.DataFrame:
    columns = list(_AGES)
    tables = [pd.DataFrame(columns=columns, dtype=float)]
    for basis, logbook in logbooks.items():
        own = rows[rows["basis"] == basis]
        installed, ended = own["installed"].to_numpy(), own["ended"].to_numpy()
        flown, known = logbook.flown(own["tail"], installed, ended)
        flown, known = np.where(own["lost"], 0.0, flown), known & ~own["lost"].to_numpy()
        monthly, on_wing = logbook.monthly(own["tail"]), own[f"{basis}_on_wing"].astype(float)
        # A stated time is the more exact, but the units still fitted have only the usage, so it must agree.
        exact = known & ~own["undated"] & agree(on_wing, flown, 2 * monthly)
        disputed = known & ~own["undated"] & on_wing.notna() & ~exact
        flown = np.where(exact, on_wing, flown)
        table = _carried(
            own.assign(stated=own[f"{basis}_at_install"], flown=flown, known=known, on_wing=on_wing), parts
        )
        table["life"] = table["life"] * 2 + (basis == "hours")

        opened = own["opened"]
        eve = (opened - pd.Timedelta(days=1)).fillna(own["installed"]).clip(own["installed"], own["ended"])
        unwatched = logbook.flown(own["tail"], installed, eve.to_numpy())[0] if opened.notna().any() else 0.0
        table["watched_from"] = (table["entry"] + unwatched).where(~(own["ended"] < opened))
        inspected = own["last_good"].where(own["failed"]).clip(own["installed"], own["ended"])
        table["good_until"] = np.nan
        if (found := inspected.notna()).any():
            good = logbook.flown(own["tail"][found], installed[found], inspected[found].to_numpy())[0]
            table.loc[found, "good_until"] = table["entry"][found] + good
        tables.append(table.assign(monthly=monthly, disputed=disputed))
    return pd.concat(tables)[columns].astype(float)


def _carried(rows: pd.DataFrame, parts: Mapping[str, Part]) -> pd.DataFrame:
    """A stated age wins. Otherwise a unit is new at first and after renewal, and else keeps its age."""
    ages = []
    before, carried, life, spell = ("", ""), 0.0, 0, 0
    unbroken: str | None = None
    names = ["part", "serial", "fleet", "stated", "flown", "known", "failed", "lost", "undated", "on_wing"]
    for part, serial, fleet, stated, flown, known, failed, lost, undated, on_wing in (
        rows[names].to_numpy().tolist()
    ):
        if (part, serial) != before:
            carried = 0.0
        if undated:
            carried = math.nan
        entry = carried if math.isnan(stated) else stated
        life += entry == 0 or carried == 0 or undated
        spell += not (entry == carried > 0 and unbroken == fleet)
        ages.append((entry, entry + flown, known and not math.isnan(entry), life, spell))
        renewed = {"repair": failed, "removal": not lost, "nothing": False}[parts[part].renewed_by]
        before, unbroken = (part, serial), None if failed else fleet
        carried = 0.0 if renewed else entry + flown if known else math.nan
        carried = on_wing if undated and math.isnan(carried) else carried
    return pd.DataFrame(ages, index=rows.index, columns=["entry", "age", "aged", "life", "spell"])


def _placed(readings: pd.DataFrame, rows: pd.DataFrame, logbooks: Mapping[str, Logbook]) -> pd.DataFrame:
    """Readings in order of day. One taken off the aircraft has an age only if it states one."""
    kept = ["part", "serial", "installed", "ended", "tail", "fleet", "basis", "entry", "life", "fitted"]
    placed = pd.merge_asof(
        readings.sort_values(["day", "part", "serial", "value"]),
        rows[kept].sort_values("installed", kind="stable"),
        left_on="day",
        right_on="installed",
        by=["part", "serial"],
    )
    fitted = rows[rows["fitted"] & (rows["aged"] == 1)]
    placed["age_now"] = placed["life"].map(fitted.set_index("life")["age"]).astype(float)
    for basis, logbook in logbooks.items():
        on_wing = placed[(placed["basis"] == basis) & (placed["day"] <= placed["ended"])]
        stated = on_wing[on_wing["age"].notna() & on_wing["fitted"].astype(bool)]
        since, known = logbook.flown(stated["tail"], stated["day"].to_numpy(), stated["ended"].to_numpy())
        placed.loc[stated.index, "age_now"] = (stated["age"] + since).where(known)
        bare = on_wing[on_wing["age"].isna()]
        flown, known = logbook.flown(bare["tail"], bare["installed"].to_numpy(), bare["day"].to_numpy())
        placed.loc[bare.index, "age"] = (bare["entry"] + flown).where(known)
    return placed
