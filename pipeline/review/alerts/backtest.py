"""What each alert rule and each budget would have raised on the user's own history. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pipeline.errors import InputError, suggest
from pipeline.periods import Period
from pipeline.review.alerts.evaluate import Known, judge, known_blocks, no_memory
from pipeline.review.alerts.findings import placed
from pipeline.review.alerts.method import Method, method_of
from pipeline.review.alerts.state import State
from pipeline.review.alerts.timeline import Timeline, key_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.figures import Figures, Table
from pipeline.review.repeats.apart import no_rows
from pipeline.settings.review import Alerts
from pipeline.stats.detection import RULES
from pipeline.store.reviewing.alerts import Alert


@dataclass(frozen=True)
class Trial:
    """Only the alerts of the confirmed rule are grouped into findings."""

    rule: str
    series_periods: int  # that had a rate and a reference
    periods_in_alert: int
    alerts: list[Alert]
    budget: float | None = None  # false findings for each fleet and year, if it was a budget that was tried
    findings: int | None = None
    fleet_years: float = 0.0


@dataclass
class _Run:
    rule: str
    method: Method
    budget: float | None = None
    timeline: Timeline = field(default_factory=Timeline)
    memory: Table = field(default_factory=no_memory)
    cells: int = 0
    in_alert: int = 0
    fleet_years: float = 0.0

    def step(self, snapshot: Snapshot, figures: Figures, known: Known, period: Period, scored: bool) -> None:
        settings, adjusted = self.method.settings_in(period), self.method.adjusted(period)
        judged = judge(figures, period, self.memory, settings, rule=self.rule, known=known, adjusted=adjusted)
        self.memory, timeline = judged.memory, self.timeline
        number = len(timeline.open) + len(timeline.ended)
        timeline.follow(judged)
        if new := sorted(key for key, alert in timeline.open.items() if not alert.id):
            timeline.open |= {
                key: replace(timeline.open[key], id=number + at) for at, key in enumerate(new, 1)
            }
        if new and self.rule == "confirmed":
            found = placed(snapshot, figures.series, known.rows, timeline.alerts, period)
            timeline.open |= {key_of(alert): alert for alert in found}
        if scored:
            judged_rows = np.isfinite(judged.verdicts["w"])
            self.cells += int(judged_rows.sum())
            self.in_alert += int((judged.verdicts["state"][judged_rows] == State.ALERT).sum())
            self.fleet_years += len(set(judged.verdicts["fleet"][judged_rows])) * period.months / 12

    def trial(self, first: Period) -> Trial:
        alerts = [each for each in self.timeline.alerts if each.opened >= first]
        findings = sum(each.finding == each.id for each in alerts) if self.rule == "confirmed" else None
        return Trial(self.rule, self.cells, self.in_alert, alerts, self.budget, findings, self.fleet_years)


def backtest(
    snapshot: Snapshot, first: Period, last: Period, rules: Sequence[str] = (), budgets: Sequence[float] = ()
) -> list[Trial]:
    """The rules as they are set, by default all, and then the confirmed rule on each of `budgets`.

    They run from the start of the data, and are scored from `first` to `last`.
    """
    for rule in rules:
        if rule not in RULES:
            raise InputError(f"There is no rule '{rule}'. {suggest(rule, RULES)}")
    settings = snapshot.settings
    as_set = method_of(snapshot.connection, settings, first.every)
    usual = [rule for rule in RULES if rule != "levels" or settings.has_levels]
    runs = [_Run(rule, as_set) for rule in dict.fromkeys(rules or usual)]
    for budget in dict.fromkeys(budgets):
        tried = settings.model_copy(update={"alerts": Alerts(false_per_year=budget)})
        runs.append(_Run("confirmed", Method(tried), budget))
    start = min([first, *snapshot.periods(first.every)])
    for figures, periods, known in known_blocks(snapshot, start, last, Method(settings), no_rows()):
        for period in periods:
            for run in runs:
                run.step(snapshot, figures, known, period, period >= first)
    return [run.trial(first) for run in runs]
