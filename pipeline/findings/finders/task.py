"""Each task that needs a shorter interval, or finds more since its interval was changed."""

from collections.abc import Iterator
from datetime import date

from pipeline.findings.facts import Facts
from pipeline.findings.finder import Finder, up_to_today
from pipeline.findings.finding import Finding, Severity, mark
from pipeline.maintenance.tasks import tasks_on
from pipeline.stats.intervals import Verdict


def _on(facts: Facts, day: date) -> Iterator[Finding]:
    for task in (each for each in tasks_on(facts.snapshot, day).listed if each.needs_action):
        yield Finding(
            type="task",
            fleet=task.fleet,
            ata=task.ata,
            since=task.first_found or day,
            severity=Severity.ALERT if task.verdict == Verdict.SHORTEN else Severity.WATCH,
            evidence=task,
            for_manufacturer=False,
            keys=(mark("task", task.fleet, task.task),),
            signs=(mark("task", task.interval, task.verdict == Verdict.SHORTEN),),
        )


FINDER = Finder(55, "task interval", up_to_today(_on), places=2)
