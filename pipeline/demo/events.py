"""The simulated event log: an ordinary background of all six kinds, and the stories planted in it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.demo.flying import in_heavy_check

COLUMNS = ["id", "date", "tail", "kind", "ata", "part", "minutes", "phase", "cause", "source", "description"]

# ATA section, failures per 1,000 hours, part, and what the log says.
_DEFECTS = [
    ("21-51", 1.3, "ACM-5101", "Pack outlet temperature high"),
    ("21-31", 0.6, "OFV-3102", "Cabin pressure fluctuates"),
    ("22-11", 0.6, "APC-1104", "Autopilot disconnects"),
    ("23-12", 1.0, "VHF-1207", "VHF reception weak"),
    ("24-21", 0.9, "GCU-2103", "Generator drops off line"),
    ("25-21", 2.2, "", "Passenger seat recline inoperative"),
    ("25-31", 1.1, "OVN-3108", "Galley oven does not heat"),
    ("27-51", 0.9, "FPS-5112", "Flap position disagrees"),
    ("28-41", 0.5, "FQP-4105", "Fuel quantity reading erratic"),
    ("29-11", 0.8, "", "Hydraulic seepage found"),
    ("30-41", 0.5, "WHC-4109", "Windshield heat caution"),
    ("32-42", 0.9, "BCV-2210", "Anti-skid caution"),
    ("32-61", 0.8, "PXS-6101", "Gear position light intermittent"),
    ("32-51", 0.5, "NWS-5106", "Nose wheel steering sluggish"),
    ("33-42", 1.7, "", "Landing light inoperative"),
    ("34-41", 0.8, "WXR-4103", "Weather radar fault"),
    ("34-21", 0.7, "AHR-2114", "Heading mismatch"),
    ("36-11", 2.0, "PRV-1150", "Bleed pressure low"),
    ("49-11", 0.7, "", "APU does not start"),
    ("52-11", 0.6, "", "Door warning with door closed"),
    ("73-21", 0.5, "FCU-2118", "Engine slow to accelerate"),
    ("79-31", 0.4, "OPT-3104", "Oil pressure indication low"),
]
_PHASES = {"parked": 0.3, "taxi": 0.15, "take-off": 0.07, "climb": 0.13, "cruise": 0.2, "landing": 0.15}
_CAUSES = {"aircraft": 0.78, "maintenance": 0.12, "crew": 0.04, "ground support": 0.04, "environment": 0.02}
_SOURCES = {"pilot": 0.6, "maintenance": 0.4}
# What a failure leads to, and how often.
_OUTCOMES = {
    "failure": 0.745,
    "failure;delay": 0.22,
    "failure;cancellation": 0.027,
    "failure;incident": 0.008,
}
_MONTHLY_NOISE = 0.12


@dataclass(frozen=True)
class Stream:
    """Events at `rate` per 1,000 hours, on the days and aircraft that the query `where` picks."""

    where: str
    rate: float
    ata: str = ""
    part: str = ""
    description: str = ""
    kind: str = ""  # by default a failure, with whatever it leads to
    phase: str = ""
    cause: str = ""
    peak: int = 0  # the month in which a seasonal rate is at three times its trough
    source: str = ""


_BRAKES: dict[str, Any] = {
    "ata": "32-42",
    "part": "BCV-2210",
    "description": "Anti-skid caution, brake control valve replaced",
}
_STORIES = [
    # Brake control valves, worst on three aircraft.
    Stream("fleet == 'Q400' and date >= '2025-09'", 3.6, **_BRAKES, phase="landing"),
    Stream("tail in ('ZZ-QAC', 'ZZ-QAF', 'ZZ-QAK') and date >= '2025-09'", 3.5, **_BRAKES, phase="landing"),
    # An earlier rise on the same chapter, which passed with the winter.
    Stream(
        "fleet == 'Q400' and '2023-11' <= date < '2024-02'", 7, "32-61", "PXS-6101", "Gear sensor iced up"
    ),
    # A rise that a fix ends in July 2025, and one that a fix leaves as it was.
    Stream(
        "fleet == 'E190' and '2025-02' <= date < '2025-07'", 4.2, "36-11", "PRV-1150", "Bleed valve sticks"
    ),
    Stream("fleet == 'B737' and date >= '2025-03'", 2.6, "21-51", "ACM-5101", "Pack trips on overheat"),
    # Debris on one operator's runway, for one month.
    Stream(
        "fleet == 'B737' and operator == 'Meridian' and date >= '2025-12'",
        3.2,
        "72-31",
        "",
        "Fan blades nicked by debris",
        "in_flight_damage",
        "take-off",
        "ground support",
    ),
    # An operator that has always had more delays.
    Stream(
        "fleet == 'Q400' and operator == 'Highland'",
        5,
        "",
        "",
        "Waited for a spare",
        "delay",
        "parked",
        "maintenance",
    ),
    # One aircraft with a defect that keeps coming back, in other words and under other chapters.
    *(
        Stream("tail == 'ZZ-EAM' and date >= '2025-10'", 7, ata, "", text, "failure", source="pilot")
        for ata, text in (
            ("31-61", "Captain's displays flicker at power transfer"),
            ("24-51", "Displays blank for a second, bus transfer slow"),
            ("34-21", "Flicker on both displays, no fault found"),
        )
    ),
    # A season, which raises no alert.
    Stream("hours > 0", 1.5, "30-11", "", "Wing de-ice valve does not open", peak=1),
]
# What a heavy check finds, for each hour that the aircraft would have flown.
_CHECK_FINDINGS = [
    Stream("hours > 0", 25, ata, "", text, "failure", "parked", "aircraft", source="C-check")
    for ata, text in (
        ("25-21", "Seat track worn"),
        ("52-11", "Door seal perished"),
        ("53-11", "Corrosion on a floor beam"),
    )
]
_OTHER_KINDS = [
    Stream(
        "hours > 0", 0.12, "53-11", "", "Bird strike, skin dented", "in_flight_damage", "climb", "environment"
    ),
    Stream("hours > 0", 0.05, "55-31", "", "Lightning strike", "in_flight_damage", "cruise", "environment"),
    Stream("hours > 0", 0.08, "", "", "Unstable approach continued", "incident", "landing", "crew"),
]
_ACCIDENTS = [
    ("2023-02-11", "ZZ-BAD", "Tail strike on landing, aft fuselage damaged. No injuries.", "crew"),
    ("2025-12-09", "ZZ-EAR", "Runway excursion on snow, nose gear collapsed. No injuries.", "environment"),
]


def event_log(usage: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    background = [Stream("hours > 0", rate, ata, part, text) for ata, rate, part, text in _DEFECTS]
    streams, checked = [*background, *_OTHER_KINDS, *_STORIES], in_heavy_check(usage)
    drawn = [
        _draw(stream, usage, own) for stream, own in zip(streams, random.spawn(len(streams)), strict=True)
    ]
    drawn = [rows[~in_heavy_check(rows)] for rows in drawn]
    drawn += [_draw(stream, usage[checked], random) for stream in _CHECK_FINDINGS]
    accidents = pd.DataFrame(_ACCIDENTS, columns=["date", "tail", "description", "cause"])
    accidents = accidents.assign(date=pd.to_datetime(accidents["date"]), kind="accident", phase="landing")
    log = pd.concat([*drawn, accidents]).sort_values(["date", "tail"], kind="stable", ignore_index=True)
    minutes = np.round(5 + random.lognormal(3.3, 0.8, len(log)))
    log["minutes"] = pd.Series(minutes).where(log["kind"].str.contains("delay")).astype("Int64")
    return log.assign(id=[f"E{number:06d}" for number in range(1, len(log) + 1)])[COLUMNS]


def _draw(stream: Stream, usage: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    days = usage.query(stream.where)
    month = (days["date"].dt.year * 12 + days["date"].dt.month).to_numpy()
    noise = random.gamma(_MONTHLY_NOISE**-2, _MONTHLY_NOISE**2, month.max() + 1)[month]
    noise *= 1 + 0.5 * bool(stream.peak) * np.cos(2 * np.pi * (month - stream.peak) / 12)
    counts = random.poisson(stream.rate / 1000 * days["hours"].to_numpy() * noise)
    rows = days[["date", "tail"]].iloc[np.repeat(np.arange(len(days)), counts)]

    def one_of(chances: dict[str, float]) -> list[str]:
        return [str(name) for name in random.choice(list(chances), len(rows), p=list(chances.values()))]

    return rows.assign(
        kind=stream.kind or one_of(_OUTCOMES),
        ata=stream.ata,
        part=stream.part,
        phase=stream.phase or one_of(_PHASES),
        cause=stream.cause or one_of(_CAUSES),
        source=stream.source or one_of(_SOURCES),
        description=stream.description,
    )
