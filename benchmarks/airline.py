"""False findings, rises caught and chronic aircraft on simulated airlines: python benchmarks/airline.py

Each airline is loaded and reviewed through the command line, and scored on what that prints.
"""

import argparse
import io
import json
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
from simulated_airline import FIRST, MONTHS, SCORED_FROM, Shape, airline, month_of

from pipeline.cli import main as fleetrel
from pipeline.periods import Period
from pipeline.review.symptoms import rising_symptoms
from pipeline.service.context import Context

YEARS = (MONTHS - SCORED_FROM) / 12
CAUGHT_WITHIN, NAMED_WITHIN, CHRONIC_FOR = 6, 3, 6
SHAPES = {
    "usual": Shape(),
    "large": Shape(fleets=(30, 12)),
    "small": Shape(fleets=(3, 2), busy=1.5, rising=2),
    "rough": Shape(rates=(0.5, 14), peaks=(3, 5), noise=0.25, spread=0.3),
    "faint": Shape(peaks=(1.5, 2), busy=1, alike=False),
    "thinning": Shape(thinning=0.02),
}


def answers(simulated, settings):
    """What `alerts --all` and `repeats` say after one review of all history, and each month's symptoms."""
    with tempfile.TemporaryDirectory() as name:
        config = Path(name) / "fleetrel.toml"
        config.write_text(settings)

        def run(*words):
            with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
                code = fleetrel(["--config", str(config), *map(str, words), "--format", "json"])
            assert code in (0, 3), err.getvalue()
            return json.loads(out.getvalue())

        run("ingest", *simulated.write(Path(name)))
        run("review", "--no-report")
        with Context(config) as context, context.reading() as snapshot:
            months = (Period.parse(str(FIRST + month)) for month in range(SCORED_FROM, MONTHS))
            symptoms = [each for month in months for each in rising_symptoms(snapshot, month)]
        return run("alerts", "--all"), run("repeats", "--from", "2023"), symptoms


def shows(alert, rise):
    """The alert is on the rise's chapter, or on a total that includes it, and opened after it began."""
    ours = alert["fleet"] == rise.fleet and alert["ata"] in (rise.ata, None)
    return ours and month_of(alert["opened"]) >= rise.month


def false_symptoms(simulated, symptoms):
    """By fleet and commonest chapter, those that show neither a rise nor the chronic fault."""
    risen = {(rise.fleet, rise.ata) for rise in simulated.rises}
    return {
        (each.fleet, each.chapters[0][0])
        for each in symptoms
        if (each.fleet, each.chapters[0][0]) not in risen
        and np.mean([event.tail == simulated.chronic_tail for event in each.events]) < 0.5
    }


def score(simulated, alerts, repeats, symptoms):
    """A finding is false if it opened in the scored years and its first alerts show no rise."""
    findings = {}
    for alert in alerts:
        findings.setdefault(alert["finding"], []).append(alert)
    false = []
    for own in findings.values():
        opened = min(alert["opened"] for alert in own)
        first = [alert for alert in own if alert["opened"] == opened]
        if month_of(opened) >= SCORED_FROM and not any(shows(a, r) for a in first for r in simulated.rises):
            false.append(own)
    caught, located, counted = [], [], []
    for rise in simulated.rises:
        own = [alert for alert in alerts if alert["ata"] and shows(alert, rise)]
        soon = [alert for alert in own if month_of(alert["opened"]) < rise.month + CAUGHT_WITHIN]
        caught.append(bool(soon))
        counted += [len({alert["finding"] for alert in own})] * bool(own)
        if soon and rise.section:
            located.append(any(rise.section in (a["section"], *a["grounds"]["lies_in"]) for a in soon))
    since = [(each["tail"], month_of(each["chronic_since"])) for each in repeats if each["chronic"]]
    late = [month - simulated.chronic_month for tail, month in since if tail == simulated.chronic_tail]
    right = [months for months in late if 0 <= months <= CHRONIC_FOR]
    wrong = sum(month >= SCORED_FROM for _, month in since) - len(right)
    years = simulated.register["fleet"].nunique() * YEARS
    return {
        "False findings per fleet and year": [len(false) / years],
        "False symptoms besides": [len(false_symptoms(simulated, symptoms)) / years],
        "Rises caught in their chapter within six months": caught,
        "Of those through one section, the section named": located,
        "Findings for each rise that was caught": counted,
        "Chronic aircraft named within three months": [any(months < NAMED_WITHIN for months in right)],
        "Wrongly chronic, per aircraft and year": [wrong / len(simulated.register) / YEARS],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1001)
    parser.add_argument("--airlines", type=int, default=60, help="of each shape")
    parser.add_argument("--shape", action="append", choices=SHAPES, help="may be repeated; default: usual")
    parser.add_argument("--alerts", default="", help="a line for [alerts], such as 'false_per_year = 2'")
    options = parser.parse_args()
    for at, shape in enumerate(options.shape or ["usual"]):
        figures = {}
        for seed in range(options.first_seed, options.first_seed + options.airlines):
            simulated = airline(seed, SHAPES[shape])
            for name, values in score(simulated, *answers(simulated, f"[alerts]\n{options.alerts}")).items():
                figures.setdefault(name, []).extend(values)
        if not at:
            print(f"| Airline | {' | '.join(figures)} |\n|---{'|---' * len(figures)}|")
        means = (
            f"{np.mean(x):.3f} ± {np.std(x) / np.sqrt(len(x)):.3f}" if x else "–" for x in figures.values()
        )
        print(f"| {shape} | {' | '.join(means)} |", flush=True)


if __name__ == "__main__":
    main()
