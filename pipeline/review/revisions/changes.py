"""What differs between two revisions of a review."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from pipeline.privacy import Code
from pipeline.review.alerts.state import State
from pipeline.review.data.snapshot import KEY
from pipeline.review.revisions.verdicts import VerdictTable
from pipeline.settings import Settings


class Changed(StrEnum):
    VERDICT = "verdict"  # of a series
    DANGEROUS = "dangerous"  # the count of a dangerous kind
    FIGURES = "figures"  # of a fleet


@dataclass(frozen=True)
class Change:
    """One series, before and after."""

    what: Code[Changed]
    fleet: str
    operator: str
    ata: str
    tail: str
    kind: str
    basis: str
    state_before: Code[State]
    state: Code[State]
    events_before: float | None
    events: float | None
    exposure_before: float | None
    exposure: float | None
    doubtful_before: bool = False
    doubtful: bool = False


def same_figures(before: VerdictTable, after: VerdictTable) -> bool:
    if len(before) != len(after) or set(before) != set(after):
        return False
    for name in after:
        if pd.api.types.is_float_dtype(before[name]):
            if not _close(before[name], after[name]).all():
                return False
        elif before[name].fillna("").tolist() != after[name].fillna("").tolist():
            return False
    return True


def changes_between(before: VerdictTable, after: VerdictTable, settings: Settings) -> list[Change]:
    columns = [*KEY, "basis", "state", "events", "exposure", "doubtful"]
    both = before[columns].merge(after[columns], on=KEY, how="outer", suffixes=("_before", ""))
    both = both.fillna({"state_before": State.CLEAR, "state": State.CLEAR, "basis": both["basis_before"]})
    both[["doubtful_before", "doubtful"]] = both[["doubtful_before", "doubtful"]].eq(True)
    whole_fleet = (both[["operator", "ata", "tail"]] == "").all(axis=1)
    dangerous = both["kind"].isin([name for name, kind in settings.kinds.items() if kind.dangerous])
    totals = [~_close(both[f"{name}_before"], both[name]) for name in ("events", "exposure")]
    reported = both["events_before"].notna() | both["events"].notna()
    cases = {
        Changed.VERDICT: both["state_before"] != both["state"],
        Changed.DANGEROUS: whole_fleet
        & dangerous
        & (both["events_before"].fillna(0) != both["events"].fillna(0)),
        Changed.FIGURES: whole_fleet & reported & (totals[0] | totals[1]),
    }
    both["what"] = np.select(list(cases.values()), list(cases), "")
    found = (
        both[both["what"] != ""]
        .drop(columns="basis_before")
        .sort_values("what", ascending=False, kind="stable")
    )
    rows = found.astype(object).where(found.notna(), None).to_dict("records")
    types = {"what": Changed, "state_before": State, "state": State}
    typed: list[Any] = [row | {name: kind(row[name]) for name, kind in types.items()} for row in rows]
    return [Change(**row) for row in typed]


def _close(before: "pd.Series[float]", after: "pd.Series[float]") -> "pd.Series[bool]":
    """The two databases add in different orders, which the last digits show."""
    close = np.isclose(before.astype(float), after.astype(float), rtol=1e-9, atol=0, equal_nan=True)
    return pd.Series(close, index=after.index)
