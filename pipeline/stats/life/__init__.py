"""The lives of components (Štec): `lives_from` checks the rows, `fit_life` fits, the rest read the fit."""

from pipeline.stats.life.comparison import Candidate, compare_distributions
from pipeline.stats.life.curves import Curve, ProbabilityPlot, kaplan_meier, probability_plot, survival_curve
from pipeline.stats.life.distributions import DISTRIBUTIONS, TITLES, Distribution, distribution_from
from pipeline.stats.life.figures import Figure, b_lives, hazard_at, survival_at
from pipeline.stats.life.fit import METHODS, LifeFit, fit_life
from pipeline.stats.life.lives import Lives, lives_from
from pipeline.stats.life.mean_time import mean_time_between
from pipeline.stats.life.pattern import Pattern, failure_pattern
from pipeline.stats.life.removals import Removals, expected_removals
from pipeline.stats.life.weibayes import LifeBound, NoLifeFitError, life_at_least

__all__ = [
    "DISTRIBUTIONS",
    "METHODS",
    "TITLES",
    "Candidate",
    "Curve",
    "Distribution",
    "Figure",
    "LifeBound",
    "LifeFit",
    "Lives",
    "NoLifeFitError",
    "Pattern",
    "ProbabilityPlot",
    "Removals",
    "b_lives",
    "compare_distributions",
    "distribution_from",
    "expected_removals",
    "failure_pattern",
    "fit_life",
    "hazard_at",
    "kaplan_meier",
    "life_at_least",
    "lives_from",
    "mean_time_between",
    "probability_plot",
    "survival_at",
    "survival_curve",
]
