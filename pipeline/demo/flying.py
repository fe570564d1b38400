"""The simulated operation: its aircraft, and what each flew on each day."""

import string

import numpy as np
import pandas as pd

FIRST_DAY, LAST_DAY = pd.Timestamp("2022-01-01"), pd.Timestamp("2025-12-31")

# For each type: flights a day, hours a flight, and the aircraft of each invented operator.
_FLEETS = {
    "Q400": (6.4, 1.05, {"Coastal": 8, "Highland": 7, "Skerry": 3}),
    "E190": (5.2, 1.45, {"Northwind": 9, "Coastal": 7, "Highland": 4}),
    "B737": (4.4, 2.2, {"Meridian": 14, "Northwind": 8, "Coastal": 4}),
}
_DELIVERED_LATE = {"ZZ-BAY": "2023-04-01", "ZZ-BAZ": "2023-09-01"}
_SOLD = ("ZZ-EAA", "2024-03-01", "Highland")
_HEAVY_CHECKS = ("ZZ-BAA 2023-03", "ZZ-BAQ 2023-11", "ZZ-BAF 2024-10", "ZZ-BAB 2025-12", "ZZ-BAR 2025-12")
_DAYS_ON_GROUND = 0.05


def register() -> pd.DataFrame:
    rows = []
    for fleet, (_, _, operators) in _FLEETS.items():
        owners = [operator for operator, aircraft in operators.items() for _ in range(aircraft)]
        for letter, operator in zip(string.ascii_uppercase, owners, strict=False):
            tail = f"ZZ-{fleet[0]}A{letter}"
            since = pd.Timestamp(_DELIVERED_LATE.get(tail, FIRST_DAY))
            if tail == _SOLD[0]:
                rows.append((tail, fleet, operator, since, pd.Timestamp(_SOLD[1]) - pd.Timedelta(days=1)))
                operator, since = _SOLD[2], pd.Timestamp(_SOLD[1])
            rows.append((tail, fleet, operator, since, pd.Timestamp(LAST_DAY)))
    return pd.DataFrame(rows, columns=["tail", "fleet", "operator", "from", "to"])


def daily_usage(aircraft: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """More flying in summer than in winter, and a day on the ground now and then."""
    days = aircraft.merge(pd.DataFrame({"date": pd.date_range(FIRST_DAY, LAST_DAY)}), how="cross")
    days = days[days["date"].between(days["from"], days["to"]) & (random.random(len(days)) > _DAYS_ON_GROUND)]
    flights, length = (days["fleet"].map({name: each[at] for name, each in _FLEETS.items()}) for at in (0, 1))
    season = 1 - 0.14 * np.cos(2 * np.pi * (days["date"].dt.day_of_year - 20) / 365)
    cycles = np.clip(np.round(random.normal(flights * season, 1.0)), 1, 8).astype(int)
    hours = np.round(cycles * length * random.uniform(0.88, 1.12, len(days)), 2)
    usage = days[["date", "tail", "fleet", "operator"]].assign(hours=hours, cycles=cycles)
    return usage.sort_values(["date", "tail"], ignore_index=True)


def in_heavy_check(rows: pd.DataFrame) -> "pd.Series[bool]":
    """The rows that fall in a month which their aircraft spends in the hangar."""
    months = rows["date"].to_numpy().astype("datetime64[M]").astype(str)
    return (rows["tail"] + " " + months).isin(_HEAVY_CHECKS)
