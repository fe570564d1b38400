"""What differs between two revisions of a review."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from pipeline.review.data.snapshot import KEY
from pipeline.settings import Settings


@dataclass(frozen=True)
class Change:
    """What differs: a series' `verdict`, the count of a `dangerous` kind, or a fleet's `figures`."""

    what: Literal["verdict", "dangerous", "figures"]
    fleet: str
    operator: str
    ata: str
    tail: str
    kind: str
    basis: str
    state_before: str
    state: str
    events_before: float | None
    events: float | None
    exposure_before: float | None
    exposure: float | None
    doubtful_before: bool = False
    doubtful: bool = False


def same_figures(before: pd.DataFrame, after: pd.DataFrame) -> bool:
    if len(before) != len(after) or set(before) != set(after):
        return False
    for name in after:
        if pd.api.types.is_float_dtype(before[name]):
            if not _close(before[name], after[name]).all():
                return False
        elif before[name].fillna("").tolist() != after[name].fillna("").tolist():
            return False
    return True


def changes_between(before: pd.DataFrame, after: pd.DataFrame, settings: Settings) -> list[Change]:
    columns = [*KEY, "basis", "state", "events", "exposure", "doubtful"]
    both = before[columns].merge(after[columns], on=KEY, how="outer", suffixes=("_before", ""))
    both = both.fillna({"state_before": "clear", "state": "clear", "basis": both["basis_before"]})
    both[["doubtful_before", "doubtful"]] = both[["doubtful_before", "doubtful"]].eq(True)
    whole_fleet = (both[["operator", "ata", "tail"]] == "").all(axis=1)
    dangerous = both["kind"].isin([name for name, kind in settings.kinds.items() if kind.dangerous])
    totals = [~_close(both[f"{name}_before"], both[name]) for name in ("events", "exposure")]
    reported = both["events_before"].notna() | both["events"].notna()
    cases = {
        "verdict": both["state_before"] != both["state"],
        "dangerous": whole_fleet & dangerous & (both["events_before"].fillna(0) != both["events"].fillna(0)),
        "figures": whole_fleet & reported & (totals[0] | totals[1]),
    }
    both["what"] = np.select(list(cases.values()), list(cases), "")
    found = (
        both[both["what"] != ""]
        .drop(columns="basis_before")
        .sort_values("what", ascending=False, kind="stable")
    )
    rows = found.astype(object).where(found.notna(), None).to_dict("records")
    return [Change(**{str(name): value for name, value in row.items()}) for row in rows]


def _close(before: "pd.Series[float]", after: "pd.Series[float]") -> "pd.Series[bool]":
    """The two databases add in different orders, which the last digits show."""
    close = np.isclose(before.astype(float), after.astype(float), rtol=1e-9, atol=0, equal_nan=True)
    return pd.Series(close, index=after.index)
