"""Where one part's lives differ: an operator, position or fleet that stands out, and its failure modes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.components.findings import Bounded, ModeFinding, StandOut
from pipeline.components.models.spells import labelled_lives_of
from pipeline.components.plots import Plot, comparison_plot, stand_out_plot
from pipeline.errors import NoFitError
from pipeline.stats import life

# The chance that any of a review's comparisons marks a member wrongly. It is low as reviews come again.
_LEVEL = 0.01
_FEWEST_FAILURES = 3
_MOST_MODES = 8


def looks_at(rows: pd.DataFrame) -> int:
    """How many comparisons `stand_outs` makes for these parts, on all their fleets."""
    members = rows.groupby(["part", "fleet"])[["operator", "position"]].nunique()
    fleets = rows.groupby("part")["fleet"].nunique()
    return int(members[members > 1].sum().sum() + (fleets * (fleets - 1)).sum())


def stand_outs(rows: pd.DataFrame, fleet: str, looks: int, basis: str) -> tuple[StandOut, ...]:
    """Within `fleet`, and of it against each other one. `rows` are the part's on all fleets."""
    own, level = rows[rows["fleet"] == fleet], _LEVEL / max(looks, 1)
    found = [
        StandOut(name * (by == "operator"), name * (by == "position"), fleet, False, *figures)
        for by in ("operator", "position")
        for name, *figures in _members(own, by, level, basis)
    ]
    for other in sorted(set(rows["fleet"]) - {fleet, ""}):
        both = _members(rows[rows["fleet"].isin([fleet, other])], "fleet", level, basis)
        found += [StandOut("", "", other, True, *figures) for name, *figures in both if name == fleet]
    return tuple(found)


def _members(rows: pd.DataFrame, by: str, level: float, basis: str) -> Iterator[tuple]:  # type: ignore[type-arg]
    if rows[by].nunique() < 2 or not (sample := labelled_lives_of(rows, by)):
        return
    lives, labels = sample
    try:
        fit = life.fit_life(lives)
    except NoFitError:
        return
    for name in sorted(set(labels) - {""}):
        member = lives.only(labels == name)
        excess = life.excess_of(fit.model, lives, member)
        if excess.p < level and excess.failures >= _FEWEST_FAILURES:
            plot = stand_out_plot(fit, member, lives.only(labels != name), f"Age, {basis}")
            yield str(name), excess.failures, excess.expected, plot


def mode_findings(rows: pd.DataFrame, basis: str) -> tuple[tuple[ModeFinding, ...], tuple[Plot, ...]]:
    """The commonest first, and a plot of their fits; nothing unless the failures have several modes."""
    if not (sample := labelled_lives_of(rows, "mode")):
        return (), ()
    lives, labels = sample
    names, counts = np.unique(labels[lives.failed & (labels != "")], return_counts=True)
    modes, fits = [], {}
    for name in names[np.argsort(-counts, kind="stable")][:_MOST_MODES].tolist() if names.size > 1 else ():
        own, pattern, shape, b10 = lives.failing(labels == name), "no conclusion", None, None
        with suppress(NoFitError):
            found, fits[name] = life.failure_pattern(own), life.fit_life(own)
            pattern, age = found.finding, life.b_lives(fits[name], 10)[0]
            shape = Bounded(found.shape, *found.small_sample_bounds)
            b10 = Bounded(age.value, age.lower, age.upper)
        modes.append(ModeFinding(name, own.failures, pattern, shape, b10))
    if not fits:
        return tuple(modes), ()
    return tuple(modes), (replace(comparison_plot(fits, f"Age, {basis}"), title="Survival by failure mode"),)
