"""What each alert rule would have raised on the user's own history. Nothing is stored."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.errors import InputError, suggest
from pipeline.periods import Period
from pipeline.review.alerts.evaluate import blocks, judge, no_memory
from pipeline.review.alerts.state import State
from pipeline.review.alerts.timeline import Timeline
from pipeline.review.data.snapshot import Snapshot
from pipeline.stats.detection import RULES
from pipeline.store.alerts import Alert


@dataclass(frozen=True)
class Trial:
    rule: str
    series_periods: int  # that had a rate and a reference
    periods_in_alert: int
    alerts: list[Alert]


def backtest(snapshot: Snapshot, first: Period, last: Period, rules: Sequence[str] = ()) -> list[Trial]:
    """The rules run from the start of the data, and are scored from `first` to `last`."""
    for rule in rules:
        if rule not in RULES:
            raise InputError(f"There is no rule '{rule}'. {suggest(rule, RULES)}")
    timelines = {rule: Timeline() for rule in rules or RULES}
    memory = dict.fromkeys(timelines, no_memory())
    judged_cells: Counter[str] = Counter()
    in_alert: Counter[str] = Counter()
    for figures, periods in blocks(snapshot, min([first, *snapshot.periods(first.every)]), last):
        for period in periods:
            for rule, timeline in timelines.items():
                judged = judge(figures, period, memory[rule], snapshot.settings, rule=rule)
                memory[rule] = judged.memory
                timeline.follow(judged)
                if period >= first:
                    states = judged.verdicts["state"][np.isfinite(judged.verdicts["w"])]
                    judged_cells[rule] += len(states)
                    in_alert[rule] += int((states == State.ALERT).sum())
    return [
        Trial(
            rule,
            judged_cells[rule],
            in_alert[rule],
            [each for each in timeline.alerts if each.opened >= first],
        )
        for rule, timeline in timelines.items()
    ]
