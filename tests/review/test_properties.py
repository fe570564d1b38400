"""`rates` against the same figures worked out row by row, on small random histories.

The flying is even and the logs have nil returns, so no month looks incomplete and plain sums are the answer.
The formulas are those of Borgoń, Jaźwiński, Woropay and Żurek, eq. 1 to 4, 13 and 14.
"""

import random
from collections import defaultdict

import pytest
from scipy.stats import chi2

from tests.history import load

LEVELS = ("fleet", "operator", "ata", "tail")
KINDS = ("failure", "delay")
MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
GROUPINGS = ["fleet", "operator", "fleet,operator", "fleet,ata", "operator,ata", "tail", ",".join(LEVELS)]
PER = 1000


def period_name(number, every):
    year, month = divmod(2020 * 12 + number * MONTHS_IN[every], 12)
    return {"month": f"{year}-{month + 1:02d}", "quarter": f"{year}-Q{month // 3 + 1}", "year": str(year)}[
        every
    ]


def random_history(chance):
    """Aircraft join, leave and change operator; some months have events and no usage."""
    usage, events = [], []
    start, length = chance.randrange(12), chance.randint(10, 30)
    for number in range(chance.randint(2, 5)):
        fleet, operators = (
            chance.choice(["Q400", "E190"]),
            chance.choices(["Coastal", "Skerry", "Upland"], k=2),
        )
        joins, moves, leaves = sorted(start + chance.randrange(length) for _ in range(3))
        for month in range(chance.choice([start, joins]), chance.choice([start + length, leaves + 1])):
            aircraft = {"fleet": fleet, "operator": operators[month >= moves], "tail": f"N{number}"}
            place = {"month": month, **aircraft}
            flies = not usage or usage[-1]["tail"] != aircraft["tail"] or chance.random() < 0.85
            if flies:
                usage.append(
                    place | {"hours": chance.randint(800, 1200) / 4, "cycles": chance.randint(90, 130)}
                )
            if chance.random() < 0.3:
                kinds = chance.choice(["failure", "failure", "delay", "failure;delay"])
                ata, count = chance.choice(["21", "32"]), chance.choice([1, 1, 2, 5])
                events.append(place | {"kind": kinds, "ata": ata, "count": count})
            elif month % 2:
                events.append(place | {"kind": "failure;delay", "ata": "21", "count": 0})
    return usage, events


def load_rows(desk, name, rows, day=""):
    columns = [column for column in rows[0] if column != "month"]
    lines = [[period_name(row["month"], "month") + day, *(row[each] for each in columns)] for row in rows]
    load(desk, name, ",".join(["date", *columns]), lines)


def plain_totals(usage, events, by, every, basis, kind):
    """For each group, the events and exposure of each period. An exposure of 0 stands for no usage."""
    matched_on = ["month", "fleet", "operator", *(["tail"] if "tail" in by else [])]
    flown = {tuple(row[name] for name in matched_on) for row in usage}
    pool_levels = [level for level in by if level != "ata"]

    def pool_of(row):
        return tuple(row[level] if level in pool_levels else None for level in LEVELS)

    periods, chapters = defaultdict(set), defaultdict(set)
    for row in usage + events:
        periods[pool_of(row)].add(row["month"] // MONTHS_IN[every])
        chapters[pool_of(row)] |= {row.get("ata")} - {None} if "ata" in by else {None}

    totals = defaultdict(dict)
    for pool, numbers in periods.items():
        for number in numbers:
            own_usage, own_events = (
                [row for row in rows if pool_of(row) == pool and row["month"] // MONTHS_IN[every] == number]
                for rows in (usage, events)
            )
            exposure = sum(row[basis] for row in own_usage)
            for ata in chapters[pool]:
                totals[*pool[:2], ata, pool[3]][number] = (
                    sum(
                        row["count"]
                        for row in own_events
                        if kind in row["kind"]
                        and ata in (None, row["ata"])
                        and (not exposure or tuple(row[name] for name in matched_on) in flown)
                    ),
                    exposure,
                )
    return totals


def plain_figures(totals, number):
    m, t = totals[number]
    before = [totals[each] for each in range(number - 12, number) if each in totals and totals[each][1]]
    reference = None
    if len(before) >= 3:
        reference = PER * (sum(each[0] for each in before) + 1) / sum(each[1] for each in before)
    figures = dict.fromkeys(
        ["exposure", "observed", "estimate", "variance", "lower", "upper", "tendency", "w"]
    )
    figures |= {"events": m, "reference": reference}
    if not t:
        return figures
    # Gamma(m + 1) is half a chi-square with 2m + 2 degrees of freedom.
    lower, upper = PER * chi2.ppf([0.05, 0.95], 2 * m + 2) / (2 * t)
    figures |= {"exposure": t, "observed": PER * m / t, "estimate": PER * (m + 1) / t}
    figures |= {"variance": PER**2 * (m + 1) / t**2, "lower": lower, "upper": upper}
    if reference is None:
        return figures
    if reference < lower:
        return figures | {"tendency": "unfavourable", "w": max(0, 1 - (lower - reference) / (upper - lower))}
    if reference > upper:
        return figures | {"tendency": "favourable", "w": min(2, 1 + (reference - upper) / (upper - lower))}
    return figures | {"tendency": "none", "w": 1}


@pytest.mark.parametrize("seed", range(6))
def test_rates_equal_plain_sums_on_a_random_history(desk, seed):
    chance = random.Random(seed)
    usage, events = random_history(chance)
    desk.configure('[feeds.standard]\nreports = ["failure", "delay"]\n')
    load_rows(desk, "usage.csv", usage)
    load_rows(desk, "events.csv", events, "-15")

    for by in chance.sample(GROUPINGS, 3):
        every, basis = chance.choice(["month", *MONTHS_IN]), chance.choice(["hours", "cycles"])
        expected = {
            (period_name(number, every), *group, kind): plain_figures(totals, number)
            for kind in KINDS
            for group, totals in plain_totals(usage, events, by.split(","), every, basis, kind).items()
            for number in totals
        }
        rows = desk.json(f"rates --by {by} --every {every} --basis {basis} --kind failure --kind delay")
        found = {tuple(row[name] for name in ("period", *LEVELS, "kind")): row for row in rows}
        assert len(found) == len(rows)
        assert found.keys() == expected.keys()
        for key, figures in expected.items():
            assert {name: found[key][name] for name in figures} == pytest.approx(figures), key
