import pandas as pd
import pytest
from pytest import approx

from pipeline.errors import InputError, NoFitError
from pipeline.stats.wear import fit_wear, measurements_from


@pytest.mark.parametrize(
    ("name", "alpha", "expected"),
    [
        ("gaas_laser", 1, (1, 0.00203791, 0.000160267)),
        ("gaas_laser", None, (1.008412, 0.00190057, 0.000149407)),
        ("alloy_a", None, (1.503363, 16.81036, 0.180465)),
    ],
)
def test_public_measurements_give_the_values_computed_independently(public_data, name, alpha, expected):
    table = pd.read_csv(public_data / "life" / f"{name}.csv")
    fit = fit_wear(measurements_from(table.unit, table.time, table.value), alpha)
    assert (fit.model.alpha, fit.model.drift, fit.model.variance) == approx(expected, rel=5e-6)
    assert fit.units_differ


def test_one_unit_follows_equations_21_and_22_in_any_order_of_rows():
    model = fit_wear(measurements_from(None, [40, 10, 20], [8, 3, 4])).model
    assert (model.drift, model.variance) == approx((0.2, (1 / 10 + 1 / 10 + 0) / 3))


def test_a_unit_starts_from_its_value_at_age_zero_unless_a_nominal_is_given():
    columns = (["a", "a", "b"], [0, 10, 10], [11.0, 10.0, 9.0])
    own, common = measurements_from(*columns), measurements_from(*columns, nominal=12)
    assert [list(path.deviations) for path in own.paths] == [[0, 1], [0, 9]]
    assert [list(path.deviations) for path in common.paths] == [[0, 2], [0, 3]]
    assert "Give the nominal" in own.notes[0] and "counts as wear" in common.notes[0]


def test_measurements_at_one_age_are_averaged():
    measurements = measurements_from(None, [10, 10, 20], [1, 3, 5])
    assert list(measurements.paths[0].deviations) == [0, 2, 5]
    assert "averaged" in fit_wear(measurements).notes[0]


def test_a_falling_value_without_its_nominal_is_not_fitted_as_wear():
    with pytest.raises(NoFitError, match="give the nominal"):
        fit_wear(measurements_from(None, [100, 200, 300], [10.4, 8.7, 7.0]))
    assert fit_wear(measurements_from(None, [100, 200, 300], [10.4, 8.7, 7.0], 12)).model.drift == approx(
        5 / 300
    )


def test_exact_and_absent_wear_are_fitted_and_said():
    exact = fit_wear(measurements_from(None, [1, 2, 3, 4], [0.5, 2, 4.5, 8]), alpha=None)
    assert (exact.model.alpha, exact.model.drift, exact.model.variance) == approx((2, 0.5, 0))
    none = fit_wear(measurements_from(None, [0, 1, 2], [4, 4, 4]))
    assert (none.model.drift, none.model.variance, none.loglik) == (0, 0, None)
    assert "exactly" in exact.notes[0] and "no wear" in none.notes[0]


@pytest.mark.parametrize(
    ("unit", "time", "value", "alpha"),
    [
        (None, [0, 10], [0, 1], 1),
        (list("abc"), [10, 10, 10], [1, 2, 3], None),
        (None, [97, 98, 99, 100], [0, 1e-3, 1, 100], None),
    ],
)
def test_measurements_that_settle_nothing_have_no_fit(unit, time, value, alpha):
    with pytest.raises(NoFitError):
        fit_wear(measurements_from(unit, time, value), alpha)


@pytest.mark.parametrize(("time", "value"), [([1, -2], [1, 2]), ([1, 2], [1, None])])
def test_a_bad_value_is_refused_by_its_row(time, value):
    with pytest.raises(InputError, match="Row 2:"):
        measurements_from(None, time, value)
