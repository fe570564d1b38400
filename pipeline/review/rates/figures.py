"""Rates, intervals and W for every period of some series."""

from dataclasses import dataclass, fields, replace

import numpy as np

from pipeline.review.data.grid import Table as Table
from pipeline.review.rates.references import References, matches, per_of, references_of
from pipeline.review.rates.series import Series
from pipeline.settings import Settings
from pipeline.stats.arrays import Bools, Floats, Ints
from pipeline.stats.rates import Confidence, Rate, contradicts, rate, rate_within
from pipeline.stats.tendency import score, tendency

RATES = ["observed", "estimate", "variance", "lower", "upper"]


@dataclass(frozen=True)
class Figures:
    """All rates are per one hour or cycle."""

    series: Series
    rate: Rate
    references: References
    w: Floats
    against_prior: Bools  # the data contradict the prior range that shaped `rate`

    def take(self, rows: Ints) -> "Figures":
        return Figures(
            self.series.take(rows),
            Rate(*(getattr(self.rate, field.name)[rows] for field in fields(Rate))),
            References(self.references.rate[rows], self.references.method[rows]),
            self.w[rows],
            self.against_prior[rows],
        )

    def cells(self, rows: Ints, columns: Ints, settings: Settings) -> Table:
        """Some cells as rows, their rates per `per` hours or cycles."""
        at, series = (rows, columns), self.series
        keys = {name: values[rows] for name, values in series.key_columns.items() if name != "own_basis"}
        units = {kind: settings.per(kind) for kind in set(keys["kind"])}
        per = np.array([units[kind] for kind in keys["kind"]], dtype=float)
        return {
            **keys,
            "events": series.events[at],
            "exposure": series.exposure[at],
            "per": per,
            **{
                name: getattr(self.rate, name)[at] * per ** (2 if name == "variance" else 1) for name in RATES
            },
            "reference": self.references.rate[at] * per,
            "method": self.references.method[at],
            "tendency": np.array([tendency(w) for w in self.w[at].tolist()], dtype=object),
            "w": self.w[at],
            "unmatched": series.unmatched[at],
            "doubtful": series.doubtful[at],
            "provisional": series.provisional[at],
            "against_prior": self.against_prior[at],
        }


def confidence_of(settings: Settings) -> Confidence:
    review = settings.review
    return Confidence(
        review.lower_confidence or review.confidence, review.upper_confidence or review.confidence
    )


def figures_of(series: Series, settings: Settings) -> Figures:
    confidence = confidence_of(settings)
    rates = rate(series.events, series.exposure, confidence)
    against_prior = np.zeros_like(series.present)
    for prior, cells in matches(series, settings.priors, settings):
        ends = prior.low / per_of(prior, settings), prior.high / per_of(prior, settings)
        within = rate_within(series.events[cells], series.exposure[cells], *ends, confidence)
        for field in fields(Rate):
            getattr(rates, field.name)[cells] = getattr(within, field.name)
        against_prior[cells] = contradicts(series.events[cells], series.exposure[cells], *ends)
    references = references_of(series, settings)
    w = np.where(series.doubtful, np.nan, score(rates.lower, rates.upper, references.rate))
    return Figures(series, rates, references, w, against_prior)


def eventless(figures: Figures, settings: Settings) -> tuple[Floats, Floats]:
    """Where a series' last reference is (0 + 1)/t: that t, and the upper bound on the rate. Elsewhere NaN."""
    series, stated = figures.series, figures.references.method[:, -1] == "requirement"
    if_none = references_of(replace(series, events=0 * series.events), settings).rate[:, -1]
    exposure = np.where((if_none == figures.references.rate[:, -1]) & ~stated, 1 / if_none, np.nan)
    return exposure, rate(0 * exposure, exposure, confidence_of(settings)).upper
