"""The lives that `life` works on, from a file or from a part's records, with what is known around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pipeline.analyses.life import still_working
from pipeline.analyses.proposals import Advice, guarantee_advice, spares_advice
from pipeline.components.models.spells import Labels, fitted_of, labelled_lives_of
from pipeline.components.proposals import DAYS_A_MONTH, Fitted, failure_demand, spares_of
from pipeline.components.single import PartRecords, part_gap, part_lives, part_notes
from pipeline.components.spares import demand_by_age, part_spares
from pipeline.errors import InputError, NoFitError, UsageError, suggest
from pipeline.feeds.one_off import read_lives
from pipeline.service.analyses import sources
from pipeline.service.context import Context
from pipeline.stats import life
from pipeline.stats.validation import require_positive

_PART_GROUPS = ("operator", "fleet", "position", "tail")


@dataclass(frozen=True)
class Sample:
    """`labels` are each life's group under `--by`, or its mode. `groups` are columns that might divide them.

    `gap` says why units that never came off are missing, if they are.
    """

    lives: life.Lives
    labels: Labels | None
    fitted: Fitted
    notes: Sequence[str]
    gap: str = ""
    groups: Mapping[str, tuple[life.Lives, Labels]] = field(default_factory=dict)
    fitted_by_group: Mapping[str, Fitted] = field(default_factory=dict)
    records: PartRecords | None = None


def sample_of_file(context: Context, file: Path, told: sources.Told, by: str | None) -> Sample:
    read = sources.read_file(context, file, told, lambda given: read_lives(given, by), "life")
    with sources.rows_of(file):
        lives, kept = life.labelled_lives(
            read.time, read.event, read.count, read.entry, read.rows, read.after
        )
    groups = {name: (lives, labels[kept]) for name, labels in read.groups.items()}
    labels = next(iter(groups.values()))[1] if by else None if read.modes is None else read.modes[kept]
    gap = "the file lists only units that came off" * read.only_removals
    return Sample(lives, labels, still_working(lives), read.notes, gap, groups)


def sample_of_part(records: PartRecords, by: str | None) -> Sample:
    if by and by not in _PART_GROUPS:
        raise UsageError(f"A part's records have no column '{by}'. {suggest(by, _PART_GROUPS)}")
    rows = records.rows
    if gap := part_gap(records):
        # The records are counted, and nothing is fitted to them.
        failed, nothing = rows["failed"].to_numpy(bool), np.ones(len(rows))
        counted = life.lives_from(nothing, failed)
        return Sample(counted, None, fitted_of(rows), part_notes(records), gap, records=records)
    lives, notes = part_lives(records)
    lives, labels = labelled_lives_of(rows, by or "mode") or (lives, None)
    names = [name for name in _PART_GROUPS[:-1] if not by and rows[name].nunique() > 1]
    groups = {name: each for name in names if (each := labelled_lives_of(rows, name))}
    fitted = {str(name): fitted_of(own) for name, own in rows.groupby(by)} if by else {}
    return Sample(lives, labels, fitted_of(rows), notes, "", groups, fitted, records)


def guarantee_for(sample: Sample, guaranteed: float, confidence: float) -> Advice:
    """A part's is over the last twelve months, as in a review. In a file, every failure is a removal."""
    lives, records = sample.lives, sample.records
    if records is None and sample.gap:
        raise InputError(f"There is no MTBUR, since {sample.gap}. Add the units still working.")
    if records is None:
        exposure = float(lives.count @ (lives.at_middles().time - lives.entry))
        return guarantee_advice(life.against_guarantee(lives.failures, exposure, guaranteed, confidence), "")
    if not records.totals.get("exposure"):
        return Advice(
            [f"There is no MTBUR to hold against the guarantee: {_NO_USAGE}"], result={"guarantee": None}
        )
    if records.totals["guessed"]:
        sentence = (
            "There is no MTBUR to hold against the guarantee: state the part's quantity in the settings."
        )
        return Advice([sentence], result={"guarantee": None})
    removals, exposure = int(records.totals["unscheduled"]), records.totals["unit_exposure"]
    return guarantee_advice(life.against_guarantee(removals, exposure, guaranteed, confidence), records.basis)


_NO_USAGE = "its aircraft have no usage in the last twelve months."


def spares_for(sample: Sample, lead_time: float, daily_usage: float | None, confidence: float) -> Advice:
    require_positive("lead time", lead_time)
    lives, records = sample.lives, sample.records
    if records:
        demand = _by_age(sample, lambda fit: demand_by_age(fit, records.rows, lead_time))
        spares = part_spares(records.totals, lead_time, confidence, by_age=demand) if records.totals else None
        return (
            spares_advice(spares)
            if spares
            else Advice([f"No spares are given: {_NO_USAGE}"], result={"spares": None})
        )
    if daily_usage is None:
        raise UsageError("With a FILE, --lead-time needs --daily-usage: the age that a unit gains in a day.")
    require_positive("daily usage", daily_usage)
    if sample.gap or not lives.suspensions:
        raise InputError(
            "Spares are for the units still working, and the file lacks them. Add a row for each."
        )
    fitted = still_working(lives, daily_usage * DAYS_A_MONTH)
    exposure = float(lives.count @ (lives.at_middles().time - lives.entry))
    steady = life.steady_demand(lives.failures, exposure, lives.suspensions * daily_usage * lead_time)
    demand = _by_age(sample, lambda fit: failure_demand(fit, fitted, lead_time))
    how = (demand, "from the working units' ages") if demand else (steady, "at a constant rate")
    return spares_advice(spares_of([how], lead_time, confidence))


def _by_age(sample: Sample, demand: Callable[[life.LifeFit], life.Demand | None]) -> life.Demand | None:
    """None unless the lives have shown that age matters."""
    try:
        shown = not sample.gap and life.failure_pattern(sample.lives).finding != "no conclusion"
        return demand(life.fit_life(sample.lives)) if shown else None
    except NoFitError:
        return None
