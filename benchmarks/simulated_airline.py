"""A small airline, simulated: its files, and the truth about what happened to it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

MONTHS, SCORED_FROM = 48, 24
FIRST = np.datetime64("2021-01")
SEASONS = {"21": 6.5, "30": 0.0}  # the month of the peak, from 0 for January
CHECKED = ("25", "52", "53")
# Four items for each chapter, one to a section.
ITEMS = {
    "21": "pack flow valve,cabin pressure controller,recirculation fan,cabin temperature sensor",
    "22": "autopilot servo,yaw damper,flight director,trim actuator",
    "23": "VHF radio,cabin interphone,passenger address amplifier,audio panel",
    "24": "generator,main battery,transformer rectifier,bus contactor",
    "25": "passenger seat,galley oven,overhead bin latch,cabin carpet",
    "26": "engine fire loop,lavatory smoke detector,cargo extinguisher bottle,fire handle",
    "27": "flap position sensor,spoiler actuator,rudder pedal,elevator trim switch",
    "28": "fuel boost pump,fuel quantity probe,refuel valve,fuel filter",
    "29": "hydraulic pump,hydraulic reservoir,hydraulic pressure switch,accumulator",
    "30": "windshield heat controller,wing de-ice valve,pitot heater,ice detector",
    "31": "display unit,data recorder,clock,master caution panel",
    "32": "brake assembly,nose wheel steering,gear position sensor,main tyre",
    "33": "landing light,cabin reading light,beacon,emergency light battery",
    "34": "weather radar,radio altimeter,air data computer,transponder",
    "35": "crew oxygen mask,oxygen bottle,oxygen pressure gauge,portable oxygen regulator",
    "36": "bleed valve,bleed duct,precooler,bleed pressure sensor",
    "38": "lavatory flush motor,water heater,drain mast,water tap",
    "49": "APU starter,APU fuel control,APU inlet door,APU oil cooler",
    "52": "passenger door seal,cargo door latch,door proximity switch,service door hinge",
    "53": "fuselage skin,floor beam,belly fairing,radome",
    "56": "cockpit side window,cabin window,windshield seal,window blind",
    "72": "compressor blade,turbine casing,engine gearbox,combustion liner",
    "73": "engine fuel control,fuel nozzle,fuel flow transmitter,fuel heater",
    "79": "oil pressure transmitter,oil filter,chip detector,oil temperature sensor",
}
_SYMPTOMS = [
    "inoperative",
    "leaking",
    "intermittent",
    "noisy",
    "worn",
    "cracked",
    "sticking",
    "erratic",
    "loose",
    "fault message",
    "damaged",
    "slow to respond",
]
_WHEN = ["", "", "", " in climb", " in cruise", " on approach", " during taxi", " at the gate"]
_CLOSINGS = [
    "",
    "Replaced and tested.",
    "Ops check good.",
    "No fault found.",
    "Deferred per MEL.",
    "Adjusted.",
]
# One fault in five wordings, and the chapters and sections (from 0) that it gets filed under.
_CHRONIC = [
    (
        "21:0,36:0,36:1",
        [
            "Pack trips off in climb",
            "Left pack overheat light",
            "Cabin too warm, pack outlet hot",
            "Bleed duct overheat with pack on",
            "No cooling, duct temperature high",
        ],
    ),
    (
        "32:2,31:3,52:2",
        [
            "Gear unsafe light with lever down",
            "Nose gear shows red",
            "Disagree indication after gear extension",
            "Proximity sensor nose gear",
            "Red light stays on, three greens",
        ],
    ),
    (
        "27:0,22:0,31:3",
        [
            "Flaps stop at five degrees",
            "Flap asymmetry caution",
            "Roll to the left when flaps extend",
            "Flap drive slow",
            "Asymmetry brake tripped on approach",
        ],
    ),
    (
        "24:0,34:2,31:0",
        [
            "Generator drops off line",
            "Displays flicker, bus transfer",
            "Power interruption, generator reset",
            "Bus voltage fluctuates",
            "Screens blank briefly at power transfer",
        ],
    ),
    (
        "29:0,32:0,27:1",
        [
            "Hydraulic quantity falls in flight",
            "Fluid in the wheel well",
            "Low hydraulic level, topped up",
            "Hydraulic pressure fluctuates",
            "Fluid loss, reservoir serviced",
        ],
    ),
    (
        "79:0,72:2,73:0",
        [
            "Oil smell in the cabin",
            "High oil consumption engine two",
            "Fumes after start",
            "Oil traces on the cowling",
            "Smell of fumes in descent",
        ],
    ),
]


@dataclass(frozen=True)
class Shape:
    """What differs from one kind of airline to another."""

    fleets: tuple[int, ...] = (8, 4)  # aircraft in each
    rates: tuple[float, float] = (0.2, 7)  # of the chapters, per 1,000 hours
    peaks: tuple[float, float] = (2.5, 3)  # of the seasons, over their troughs
    noise: float = 0.15
    spread: float = 0.0  # between the aircraft's own rates
    rising: int = 4  # chapters
    busy: float = 2  # the fewest failures a month in a chapter that rises
    thinning: float = 0.0  # the share of reports lost each month
    alike: bool = True  # the chronic fault's reports share words


@dataclass(frozen=True)
class Rise:
    fleet: str
    ata: str
    section: str  # empty where the whole chapter rises
    month: int


@dataclass(frozen=True)
class Airline:
    register: pd.DataFrame
    usage: pd.DataFrame
    events: pd.DataFrame
    rises: list[Rise]
    chronic_tail: str
    chronic_month: int

    def write(self, folder: Path) -> list[Path]:
        tables = {"aircraft": self.register, "usage": self.usage, "events": self.events}
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        return [folder / f"{name}.csv" for name in tables]


def month_of(text):
    return int((np.datetime64(str(text)[:7]) - FIRST).astype(int))


def airline(seed, shape=Shape()):
    """Four years of flying, in which some chapters go to 2.5 times and one aircraft has a chronic fault."""
    rng, months, chapters = np.random.default_rng(seed), np.arange(MONTHS), list(ITEMS)
    fleet = np.repeat(np.arange(len(shape.fleets)), shape.fleets)
    names = np.array(["Turboprop", "Jet", "Widebody"][: len(shape.fleets)])
    tails = np.array([f"SIM-{names[own][0]}{number + 1:02d}" for number, own in enumerate(fleet)])
    in_check = months % 24 == rng.integers(0, 24, (len(fleet), 1))
    hours = (
        200 * (1 + 0.1 * np.cos(2 * np.pi * (months - 6.5) / 12)) * rng.uniform(0.85, 1.15, in_check.shape)
    )
    hours = (hours * ~in_check).round(1)

    # By fleet, chapter, section and month, per hour.
    level = np.exp(rng.uniform(*np.log(shape.rates), (len(names), len(chapters)))) / 1000
    shares = rng.dirichlet([2] * 4, level.shape)
    rate = (level[..., None] * shares)[..., None] * np.ones(MONTHS)
    for ata, peak in SEASONS.items():
        wave = np.cos(2 * np.pi * (months - peak - rng.normal(0, 0.5)) / 12)
        rate[:, chapters.index(ata)] *= np.exp(
            np.log(rng.uniform(*shape.peaks, (len(names), 1, 1))) / 2 * wave
        )
    busy = np.argwhere(level * 200 * np.bincount(fleet)[:, None] >= shape.busy)
    rises = []
    for number, (own, chapter) in enumerate(rng.permutation(busy)[: shape.rising]):
        began, section = int(rng.integers(SCORED_FROM + 1, MONTHS - 7)), int(rng.integers(4))
        excess = 1.5 * rate[own, chapter, :, began:]
        rate[own, chapter, section if number % 2 else slice(None), began:] += (
            excess.sum(axis=0) if number % 2 else excess
        )
        rises.append(
            Rise(str(names[own]), chapters[chapter], _code(chapters[chapter], section) * (number % 2), began)
        )
    rate *= (
        rng.gamma(shape.noise**-2, shape.noise**2, (*level.shape, 1, MONTHS)) * (1 - shape.thinning) ** months
    )
    mean = rate[fleet] * hours[:, None, None, :]
    if shape.spread:
        mean *= rng.gamma(shape.spread**-2, shape.spread**2, (len(fleet), 1, 1, 1))

    rows = []
    for kind, share in (("failure", 1.0), ("delay", 0.1), ("cancellation", 0.01)):
        counts = rng.poisson(mean * share)
        for tail, chapter, section, month in np.repeat(np.argwhere(counts), counts[counts > 0], axis=0):
            rows.append(
                _report(
                    rng, tail, month, kind, chapters[chapter], section, rng.choice(["pilot", "maintenance"])
                )
            )
    for tail, month in np.argwhere(in_check):
        rows += [
            _report(rng, tail, month, "failure", rng.choice(CHECKED), rng.integers(4), "C-check")
            for _ in range(rng.poisson(20))
        ]
    tail, began = int(rng.integers(len(fleet))), int(rng.integers(SCORED_FROM, MONTHS - 6))
    while in_check[tail, began : began + 3].any():
        tail = int(rng.integers(len(fleet)))
    places, wordings = _CHRONIC[rng.integers(len(_CHRONIC))]
    for month in np.repeat([each for each in range(began, began + 6) if not in_check[tail, each]], 4):
        ata, section = rng.choice(places.split(",")).split(":")
        text = f"{rng.choice(wordings)}. {rng.choice(_CLOSINGS)}"
        own = tail, _day(rng, month), "failure", _code(ata, int(section)), "pilot", text.strip()
        rows.append(own if shape.alike else _report(rng, tail, month, "failure", ata, int(section), "pilot"))

    events = pd.DataFrame(rows, columns=["tail", "date", "kind", "ata", "source", "description"])
    events = events.assign(tail=tails[events["tail"]]).sort_values("date", kind="stable")
    usage = {"date": np.tile((FIRST + months).astype(str), len(tails)), "tail": tails.repeat(MONTHS)}
    return Airline(
        pd.DataFrame({"tail": tails, "fleet": names[fleet], "operator": "Simulated Air"}),
        pd.DataFrame(usage | {"hours": hours.ravel(), "cycles": (hours.ravel() * 0.9).round()}),
        events.assign(id=[f"E{number}" for number in range(len(events))]),
        rises,
        str(tails[tail]),
        began,
    )


def _code(ata, section):
    return f"{ata}-{section + 1}1"


def _day(rng, month):
    return f"{FIRST + int(month)}-{rng.integers(1, 29):02d}"


def _report(rng, tail, month, kind, ata, section, source):
    symptom, when, closing = (each[rng.integers(len(each))] for each in (_SYMPTOMS, _WHEN, _CLOSINGS))
    text = f"{ITEMS[ata].split(',')[section]} {symptom}{when}. {closing}".strip()
    return tail, _day(rng, month), kind, _code(ata, section), source, text[0].upper() + text[1:]
