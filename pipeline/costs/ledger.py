"""Each interruption and unscheduled removal with its cost, and their totals by chapter, aircraft or part."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pipeline.components.ageing.installations import installations_at, with_owners
from pipeline.components.names import part_name
from pipeline.periods import Period
from pipeline.privacy import Code, Sentence
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.records import components, evidence

By = Literal["ata", "tail", "part"]
INTERRUPTIONS = ("delay", "cancellation", "diversion")
_NAMES = ["day", "month", "fleet", "operator", "tail", "kinds", "ata", "section", "part"]
_COUNTS = ["delays", "minutes", "cancellations", "diversions", "removals", "no_fault_found", "unpriced"]


@dataclass(frozen=True)
class CostLine:
    """One of `ata`, `tail` and `part` is given, unless the rows name none. An unknown cost is None."""

    fleet: str
    ata: str
    tail: str
    part: str
    name: Sentence[str]  # of the part
    delays: int
    minutes: float
    cancellations: int
    diversions: int
    removals: int
    no_fault_found: int  # of those removals
    unpriced: int  # events and removals that are in no cost, or not wholly
    cost: float | None = None
    no_fault_cost: float | None = None  # of that cost


@dataclass(frozen=True)
class Ranking:
    first: Period
    last: Period
    by: Code[By]
    lines: list[CostLine]  # the dearest first; without costs, by minutes and interruptions


def ledger(snapshot: Snapshot, months: range) -> pd.DataFrame:
    """A row for each, with its names, its counts and its `cost`, which is NaN where nothing prices it."""

    def work_out() -> pd.DataFrame:
        rows = pd.concat([_events(snapshot, months), _removals(snapshot, months)], ignore_index=True)
        rows = rows.reindex(columns=[*_NAMES, *_COUNTS, "cost", "untimed"]).fillna(
            dict.fromkeys([*_COUNTS, "untimed"], 0)
        )
        rows = rows.fillna(dict.fromkeys(_NAMES[2:], ""))
        # A removal that names no chapter has the one that its part usually has.
        coded = rows[(rows["part"] != "") & (rows["ata"] != "")].value_counts(["part", "ata"]).reset_index()
        usual = coded.sort_values(["count", "ata"]).groupby("part")["ata"].last()
        rows["ata"] = rows["ata"].mask(
            (rows["ata"] == "") & (rows["removals"] > 0), rows["part"].map(lambda part: usual.get(part, ""))
        )
        return _priced(snapshot, rows)

    return snapshot.remembered(("ledger", months), work_out)


def ranking(snapshot: Snapshot, months: range, by: By) -> Ranking:
    rows = ledger(snapshot, months)
    rows = rows.assign(no_fault_cost=rows["cost"].where(rows["no_fault_found"] > 0))
    totals = rows.groupby(["fleet", by])[[*_COUNTS, "cost", "no_fault_cost"]].sum(min_count=1)
    lines = []
    for row in totals.reset_index().to_dict("records"):
        ata, tail, part = (row.get(name, "") for name in ("ata", "tail", "part"))
        figures = [row[name] if name == "minutes" else int(row[name]) for name in _COUNTS]
        costs = [None if math.isnan(row[name]) else row[name] for name in ("cost", "no_fault_cost")]
        lines.append(CostLine(row["fleet"], ata, tail, part, part_name(snapshot, part), *figures, *costs))
    lines.sort(
        key=lambda each: (
            -(each.cost or 0),
            -each.minutes,
            -each.delays - each.cancellations - each.diversions,
            -each.removals,
        )
    )
    return Ranking(Period.of_month(months.start), Period.of_month(months.stop - 1), by, lines)


def _events(snapshot: Snapshot, months: range) -> pd.DataFrame:
    """A flight that was delayed and then cancelled is one cancellation."""
    rows = evidence.costly_rows(snapshot.connection, months, snapshot.kinds_texts(INTERRUPTIONS))
    rows = snapshot.names.shown(rows[(rows["kinds"] != "") & (rows["month"] + rows["grain"] <= months.stop)])
    if (causes := snapshot.settings.programme.chargeable_causes) is not None:
        rows = rows[rows["cause"].str.casefold().isin(["", *map(str.casefold, causes)])]
    late, cancelled, diverted = (rows["kinds"].isin(snapshot.kinds_texts([kind])) for kind in INTERRUPTIONS)
    late &= ~cancelled
    return rows.assign(
        delays=rows["count"] * late,
        minutes=rows["minutes"].fillna(0) * late,
        untimed=late & rows["minutes"].isna(),
        cancellations=rows["count"] * cancelled,
        diversions=rows["count"] * diverted,
    )


def _removals(snapshot: Snapshot, months: range) -> pd.DataFrame:
    if not components.part_numbers(snapshot.connection):
        return pd.DataFrame()
    first, last = Period.of_month(months.start), Period.of_month(months.stop - 1)
    rows = installations_at(snapshot, last, {}, first.first_day)
    rows = rows[rows["unscheduled"] & (rows["month"] >= months.start)].reset_index(drop=True)
    if rows.empty:
        return pd.DataFrame()
    rows = with_owners(snapshot, rows, first, last)
    rows = rows[~rows["fleet"].isin(snapshot.names.unfollowed)]
    return rows.assign(day=rows["removed"], removals=1, no_fault_found=rows["no_fault_found"].astype(int))


def _priced(snapshot: Snapshot, rows: pd.DataFrame) -> pd.DataFrame:
    """A row's own cost wins."""
    settings, fleets = snapshot.settings, rows["fleet"].unique()
    counted = {
        "minutes": "delay_minute",
        "cancellations": "cancellation",
        "diversions": "diversion",
        "removals": "removal",
    }
    amounts = rows[list(counted)].to_numpy(dtype=float)
    prices = np.column_stack(
        [
            rows["fleet"].map({f: settings.of_fleet(getattr(settings.costs, name), f) for f in fleets})
            for name in counted.values()
        ]
    ).astype(float)
    stated = pd.DataFrame(np.where(amounts > 0, amounts * prices, np.nan)).sum(axis=1, min_count=1)
    own = rows["cost"].astype(float)
    lacking = ((amounts > 0) & np.isnan(prices)).any(axis=1) | rows["untimed"].astype(bool)
    events = rows[["delays", "cancellations", "diversions", "removals"]].max(axis=1)
    return rows.assign(cost=own.fillna(stated), unpriced=events * (lacking & own.isna()))
