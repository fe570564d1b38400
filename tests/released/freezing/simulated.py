"""The simulated files of the frozen workspace: two years of two small fleets, with four rises."""

import math
from datetime import date, timedelta
from random import Random

MONTHS = [f"{year}-{month:02}" for year in (2024, 2025) for month in range(1, 13)]
Q400 = {"SP-EQA": "Coastal", "SP-EQB": "Coastal", "SP-EQC": "Skerry", "SP-EQD": "Skerry"}
EVENTS = "id,date,tail,kind,count,ata,minutes,phase,cause,source,description,status"
TECHLOG = "Page;Flown on;Reg;Air time;Legs;Entry;System;Text;Station"

_DEFECTS = {"2151": "Pack trips", "3242": "Anti-skid caution", "3611": "Bleed valve sticks"}
_RISES = {"3611": ("2024-11", "2025-02"), "3242": ("2025-06", "2026-12"), "2151": ("2025-08", "2026-12")}


def table(header, rows):
    mark = ";" if ";" in header else ","
    width = header.count(mark) + 1
    lines = [mark.join(map(str, [*row, *[""] * (width - len(row))])) for row in rows]
    return "\n".join([header, *lines, ""])


def aircraft():
    rows = [(tail, "DHC-8-402", operator, "2020-01-01") for tail, operator in Q400.items()]
    rows += [(tail, "B737", "Meridian", "2020-01-01") for tail in ("SP-LWA", "SP-LWB")]
    return table("tail,fleet,operator,from", rows)


def usage(months):
    """Of all Q400 but the last, which sends counters."""
    rows = []
    for month in months:
        chance = Random(f"usage {month}")
        rows += [
            (month, tail, chance.randint(230, 270), chance.randint(200, 240)) for tail in list(Q400)[:-1]
        ]
    return table("date,tail,hours,cycles", rows)


def counters(months):
    rows = []
    for month in months:
        year, number = map(int, month.split("-"))
        last = date(year + number // 12, number % 12 + 1, 1) - timedelta(days=1)
        days = (last - date(2023, 12, 31)).days
        rows.append((last, "SP-EQD", 9000 + 8 * days, 8000 + 7 * days))
    return table("date,tail,total_hours,total_cycles", rows)


def events(months, more=()):
    rows = []
    for month in months:
        chance = Random(f"events {month}")
        happened = []
        for section, text in _DEFECTS.items():
            first, last = _RISES[section]
            for _ in range(chance.randint(2, 4) + 9 * (first <= month <= last)):
                source, cause = chance.choice(["pirep", "marep"]), chance.choice(["worn", "cracked", ""])
                happened.append(("failure", 1, section, "", "landing", cause, source, text))
        for _ in range(chance.randint(2, 3)):
            happened.append(
                ("delay", 1, "", chance.randint(16, 90), "", "technical", "", "Late off the stand")
            )
        for number, rest in enumerate(happened):
            rows.append(
                (f"{month}/{number}", f"{month}-{chance.randint(1, 28):02}", chance.choice([*Q400]), *rest)
            )
    return table(EVENTS, [*rows, *more])


def techlog(months, more=()):
    rows = []
    for month in months:
        chance, (year, number) = Random(f"techlog {month}"), month.split("-")
        for day in (7, 14, 21, 28):
            for tail in ("LWA", "LWB"):
                entry = chance.choice(["DEF", "DEF", "DEF", "DEF", "NIL", "INFO", "", "BIRD"])
                time, legs = f"{chance.randint(600, 800)},5", chance.randint(5, 8)
                page, text = f"{month}/{day}/{tail}", "Drzwi nieszczelne, uszczelka zużyta" * (entry == "DEF")
                rows.append(
                    (page, f"{day:02}.{number}.{year}", tail, time, legs, entry, "52-10", text, "WAW")
                )
    return table(TECHLOG, [*rows, *more])


def pumps():
    """The installations of one part, and the leakage measured on each unit."""
    chance, fitted, measured, end = Random("pumps"), [], [], date(2025, 9, 30)
    for tail in Q400:
        day = date(2024, 1, 1)
        while day < end:
            serial, off = f"S{len(fitted) + 100}", day + timedelta(round(chance.weibullvariate(190, 3)))
            reason = chance.choice([("unscheduled", "confirmed")] * 4 + [("unscheduled", "no fault found")])
            fitted.append(("HP-4120", serial, tail, day, "1", *((off, *reason) if off < end else ())))
            leakage = 1.0
            for age in range(40, (min(off, end) - day).days, 40):
                leakage += chance.uniform(0.5, 1.3)
                measured.append(
                    ("HP-4120", serial, day + timedelta(age), "leakage", f"{leakage:.2f}", age * 8)
                )
            day = off
    return (
        table("part,serial,tail,installed,position,removed,reason,finding", fitted),
        table("part,serial,date,parameter,value,age", measured),
    )


def one_off_files():
    chance = Random("one-off")
    lives = [(round(chance.weibullvariate(1000, 2.2)), int(number % 4 > 0), 1) for number in range(24)]
    wear, growth = [], []
    for unit in "ABCD":
        value = 0.0
        for time in range(50, 350, 50):
            value += chance.uniform(0.5, 1.2)
            wear.append((unit, time, f"{value:.3f}"))
        times = sorted(math.ceil(2000 * chance.random() ** 0.6) for _ in range(7))
        growth += [*((unit, time, 1) for time in times), (unit, 2100, 0)]
    return {
        "lives.csv": table("time,event,count", lives),
        "wear.csv": table("unit,time,value", wear),
        "growth.csv": table("unit,time,event", growth),
    }
