"""The peer of a review: a pandas script that reads both tables and computes one month's rates and W.

python -m benchmarks.pandas_review DATABASE MONTH_NUMBER OUTPUT.csv
"""

import sys

import pandas as pd
from scipy import special
from sqlalchemy import create_engine


def rates(usage: pd.DataFrame, events: pd.DataFrame, by: list[str], month: int) -> pd.DataFrame:
    group = [level for level in by if level != "ata"]
    now, before = (usage[usage["month"].between(*ends)] for ends in ((month, month), (month - 12, month - 1)))
    hours = pd.DataFrame({"t": now.groupby(group)["hours"].sum(), "t0": before.groupby(group)["hours"].sum()})
    recent = events[events["month"].between(month - 12, month)]
    recent = recent.assign(m=recent["count"] * (recent["month"] == month))
    table = recent.groupby([*by, "kinds"], as_index=False)[["m", "count"]].sum().join(hours, on=group)
    table["lower"], table["upper"] = (
        special.gammaincinv(table["m"] + 1, p) / table["t"] for p in (0.05, 0.95)
    )
    reference = (table["count"] - table["m"] + 1) / table["t0"]
    distance = reference - reference.clip(table["lower"], table["upper"])
    return table.assign(w=(1 + distance / (table["upper"] - table["lower"])).clip(0, 2))


def main(file: str, month: str, output: str) -> None:
    engine = create_engine(f"sqlite:///{file}")
    usage = pd.read_sql("SELECT month, fleet, operator, hours FROM usage", engine)
    events = pd.read_sql("SELECT month, fleet, operator, ata, kinds, count FROM events", engine)
    groupings = (["fleet"], ["fleet", "operator"], ["fleet", "ata"])
    pd.concat(rates(usage, events, by, int(month)) for by in groupings).to_csv(output, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
