"""Wear toward a limit, with sudden failure (Ważny; Żurek, Tomaszek, Smalko and Zieja)."""

from pipeline.stats.wear.fit import WearFit, fit_wear
from pipeline.stats.wear.model import WearModel, from_mean_step, from_step_chances, sudden_chance
from pipeline.stats.wear.paths import Measurements, WearPath, measurements_from
from pipeline.stats.wear.reliability import (
    Band,
    Reliability,
    age_at_reliability,
    deviation_at,
    deviation_density,
    reliability_at,
    wear_band,
)
from pipeline.stats.wear.remaining import RemainingLife, is_past_limit, remaining_lives, remaining_lives_given

__all__ = [
    "Band",
    "Measurements",
    "Reliability",
    "RemainingLife",
    "WearFit",
    "WearModel",
    "WearPath",
    "age_at_reliability",
    "deviation_at",
    "deviation_density",
    "fit_wear",
    "from_mean_step",
    "from_step_chances",
    "is_past_limit",
    "measurements_from",
    "reliability_at",
    "remaining_lives",
    "remaining_lives_given",
    "sudden_chance",
    "wear_band",
]
