"""Wear toward a limit, with sudden failure (Ważny; Żurek, Tomaszek, Smalko and Zieja)."""

from pipeline.stats.wear.adequacy import ModelTest, fit_as_the_data_say, model_test
from pipeline.stats.wear.changed import Change, apart, changes_in
from pipeline.stats.wear.fit import WearFit, fit_wear
from pipeline.stats.wear.forecasts import Forecasts, checked_forecasts
from pipeline.stats.wear.inspection import Inspection, inspection_plan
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
from pipeline.stats.wear.replay import Replay

__all__ = [
    "Band",
    "Change",
    "Forecasts",
    "Inspection",
    "Measurements",
    "ModelTest",
    "Reliability",
    "RemainingLife",
    "Replay",
    "WearFit",
    "WearModel",
    "WearPath",
    "age_at_reliability",
    "apart",
    "changes_in",
    "checked_forecasts",
    "deviation_at",
    "deviation_density",
    "fit_as_the_data_say",
    "fit_wear",
    "from_mean_step",
    "from_step_chances",
    "inspection_plan",
    "is_past_limit",
    "measurements_from",
    "model_test",
    "reliability_at",
    "remaining_lives",
    "remaining_lives_given",
    "sudden_chance",
    "wear_band",
]
