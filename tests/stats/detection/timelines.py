"""One series taken through a rule, period by period."""

from dataclasses import replace

import numpy as np

from pipeline.stats.detection import WINDOW, Evidence, Rule, fresh, step
from pipeline.stats.detection.model import FixedLevels

STEADY = [9, 13, 7, 11, 6, 14, 10, 10] * 3


def timeline(
    events, rule=None, *, exposure=1000.0, reference=0.01, required=False, provisional=(), accepted=()
):
    """The verdicts of each period. `provisional` and `accepted` hold positions in `events`."""
    tables = [
        np.append(np.full(WINDOW - 1, np.nan), np.broadcast_to(values, len(events)))[None]
        for values in (events, exposure)
    ]
    memory, verdicts = fresh(1), []
    for at in range(len(events)):
        facts = (reference, required, at in provisional, at in accepted, 0)
        evidence = Evidence(*(x[:, at : at + WINDOW] for x in tables), *(np.array([x]) for x in facts))
        if rule and rule.name == "levels":  # fixed at twice the reference
            mean, rate = np.array([reference]), evidence.events[:, -1] / evidence.exposure[:, -1].clip(1e-9)
            evidence = replace(
                evidence,
                fixed=FixedLevels(
                    exceeded=(rate > 2 * mean) & (evidence.exposure[:, -1] > 0), level=2 * mean, mean=mean
                ),
            )
        verdicts.append(step(rule or Rule(), evidence, memory))
        memory = verdicts[-1].memory
    return verdicts


def states(verdicts):
    """A letter a period: . for clear, w for watch, A for alert."""
    return "".join(".wA"[v.state[0]] for v in verdicts)


def reasons(verdicts):
    return [v.reason[0] for v in verdicts]
