"""The lives of components (Štec): `lives_from` checks the rows, `fit_life` fits, the rest read the fit."""

from pipeline.stats.life.bounds import bounds_method
from pipeline.stats.life.comparison import Candidate, compare_distributions
from pipeline.stats.life.curves import Curve, ProbabilityPlot, kaplan_meier, probability_plot, survival_curve
from pipeline.stats.life.distributions import DISTRIBUTIONS, TITLES, Distribution, distribution_from
from pipeline.stats.life.figures import Figure, b_lives, hazard_at, survival_at
from pipeline.stats.life.fit import METHODS, LifeFit, fit_life
from pipeline.stats.life.groups import Excess, GroupTest, compare_groups, excess_of
from pipeline.stats.life.lives import Lives, labelled_lives, lives_from
from pipeline.stats.life.pattern import Pattern, failure_pattern
from pipeline.stats.life.planning.mean_time import Guarantee, Standing, against_guarantee, mean_time_between
from pipeline.stats.life.planning.removals import Removals, expected_removals
from pipeline.stats.life.planning.replacement import Policy, cheapest_policy, policies_at, policy_at_risk
from pipeline.stats.life.planning.spares import Demand, spares_for, steady_demand
from pipeline.stats.life.weibayes import LifeBound, NoLifeFitError, life_at_least

__all__ = [
    "DISTRIBUTIONS",
    "METHODS",
    "TITLES",
    "Candidate",
    "Curve",
    "Demand",
    "Distribution",
    "Excess",
    "Figure",
    "GroupTest",
    "Guarantee",
    "LifeBound",
    "LifeFit",
    "Lives",
    "NoLifeFitError",
    "Pattern",
    "Policy",
    "ProbabilityPlot",
    "Removals",
    "Standing",
    "against_guarantee",
    "b_lives",
    "bounds_method",
    "cheapest_policy",
    "compare_distributions",
    "compare_groups",
    "distribution_from",
    "excess_of",
    "expected_removals",
    "failure_pattern",
    "fit_life",
    "hazard_at",
    "kaplan_meier",
    "labelled_lives",
    "life_at_least",
    "lives_from",
    "mean_time_between",
    "policies_at",
    "policy_at_risk",
    "probability_plot",
    "spares_for",
    "steady_demand",
    "survival_at",
    "survival_curve",
]
