"""All that is said of one task: its evidence, its chapter in service, and the life that its results show."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from pipeline.errors import InputError, NoFitError
from pipeline.maintenance.tasks import Task
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.table import rate_table
from pipeline.stats.life.figures import Figure, b_lives
from pipeline.stats.life.fit import fit_life
from pipeline.stats.life.lives import lives_from

_LEAST_RESULTS, _LEAST_FINDINGS = 20, 5
_LEAST_SPREAD = 1.5  # of the ages: the highest tenth over the lowest


@dataclass(frozen=True)
class InService:
    """Failures in a chapter, in those of twelve months that have a rate."""

    first: Period
    last: Period
    events: int
    exposure: float
    basis: str
    per: float


@dataclass(frozen=True)
class Life:
    """A Weibull life, with two-sided 90% bounds. By the `age`, the acceptable share has a finding."""

    results: int
    shape: tuple[float | None, float | None, float | None]
    age: Figure


@dataclass(frozen=True)
class Dossier:
    task: Task
    day: date  # of its last result
    in_service: list[InService]  # the latest year first
    life: Life | None


def dossier_of(snapshot: Snapshot, task: Task, today: date) -> Dossier:
    day = max((each.day for each in task.results), default=today)
    return Dossier(task, day, _in_service(snapshot, task), life_of(task))


def _in_service(snapshot: Snapshot, task: Task) -> list[InService]:
    every, found = snapshot.settings.review.every, []
    if not task.ata or snapshot.empty or not (span := snapshot.span(every)):
        return []
    year = 12 // span[1].months
    for last in (span[1], span[1] - year):
        with suppress(InputError):  # no data name its fleet, or none reports failures
            table = rate_table(
                snapshot, every, last - (year - 1), last, kinds=["failure"], fleet=task.fleet, ata=task.ata
            )
            if len(rows := table.dropna(subset="observed")):
                first, end = (Period.parse(each) for each in rows["period"].iloc[[0, -1]])
                events = round((rows["observed"] * rows["exposure"] / rows["per"]).sum())
                sums = (
                    events,
                    float(rows["exposure"].sum()),
                    rows["basis"].iloc[0],
                    float(rows["per"].iloc[0]),
                )
                found.append(InService(first, end, *sums))
    return found


def life_of(task: Task) -> Life | None:
    """A finding arose at some time since the task was last done, and each task makes its item as new.

    Clean results at a low yield and those before a change of interval tell of the life too.
    """
    rows = [each for each in task.results if each.is_result and each.since]
    ages, found = (
        np.array([each.since for each in rows]),
        np.array([each.worst == "significant" for each in rows]),
    )
    if len(rows) < _LEAST_RESULTS or not _LEAST_FINDINGS <= found.sum() < len(rows):
        return None
    if np.quantile(ages, 0.9) < _LEAST_SPREAD * np.quantile(ages, 0.1):
        return None
    with suppress(NoFitError):
        fit = fit_life(lives_from(ages, found, after=np.zeros(len(rows))), confidence=0.9)
        shape = fit.parameters["shape"], *fit.bounds["shape"]
        return Life(len(rows), shape, b_lives(fit, [100 * task.acceptable])[0])
    return None
