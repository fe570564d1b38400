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
from simulated_airline import FLEETS, MONTHS, SCORED_FROM, airline, month_of

from pipeline.cli import main as fleetrel

YEARS = (MONTHS - SCORED_FROM) / 12
CAUGHT_WITHIN, NAMED_WITHIN, CHRONIC_FOR = 6, 3, 6


def answers(simulated, settings):
    """What `alerts --all` and `repeats` say after one review of the whole history."""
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
        return run("alerts", "--all"), run("repeats", "--from", "2023")


def shows(alert, rise):
    """The alert is on the rise's chapter, or on a total that includes it, and opened after it began."""
    ours = alert["fleet"] == rise.fleet and alert["ata"] in (rise.ata, None)
    return ours and month_of(alert["opened"]) >= rise.month


def score(simulated, alerts, repeats):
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
    return {
        "False findings per fleet and year": [len(false) / len(FLEETS) / YEARS],
        "Rises caught in their chapter within six months": caught,
        "Of those through one section, the section named": located,
        "Findings for each rise that was caught": counted,
        "Chronic aircraft named within three months": [any(months < NAMED_WITHIN for months in right)],
        "Wrongly chronic, per aircraft and year": [wrong / sum(FLEETS.values()) / YEARS],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1001)
    parser.add_argument("--airlines", type=int, default=60)
    parser.add_argument("--rising", type=int, default=4, help="chapters that rise")
    parser.add_argument("--thinning", type=float, default=0.0, help="share of reports lost each month")
    parser.add_argument("--alerts", default="", help="a line for [alerts], such as 'false_per_year = 2'")
    options, figures = parser.parse_args(), {}
    for seed in range(options.first_seed, options.first_seed + options.airlines):
        simulated = airline(seed, options.rising, options.thinning)
        for name, values in score(simulated, *answers(simulated, f"[alerts]\n{options.alerts}")).items():
            figures.setdefault(name, []).extend(values)
    print("| Figure | Mean | Standard error |\n|---|---|---|")
    for name, values in figures.items():
        if values:
            print(f"| {name} | {np.mean(values):.3f} | {np.std(values) / np.sqrt(len(values)):.3f} |")


if __name__ == "__main__":
    main()
