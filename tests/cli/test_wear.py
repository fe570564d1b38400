import math

import pytest
from pytest import approx
from scipy import stats

TYRE = "wear --drift 0.0166 --variance 0.00051 --limit 7"

# Expected values without another source were computed independently, in 40-digit arithmetic or SciPy.


def test_the_papers_tyre(desk):
    result = desk.json(f"{TYRE} --sudden 1e-5 --at 350 --at 400 --reliability 0.7842")
    assert (result["drift"], result["variance"], result["alpha"]) == (0.0166, 0.00051, 1)
    assert [each["value"] for each in result["reliability"]] == approx([0.9941, 0.7842], abs=5e-5)
    assert result["reliability"][1]["density"] == approx(0.010924, abs=5e-7)
    assert result["age_at_reliability"][0]["age"] == approx(400, abs=0.01)


def test_the_mean_step_and_scale_give_the_drift_and_the_density(desk):
    result = desk.json("wear --step 0.2 --scale 20 --alpha 2 --limit 5 --at 22 --density-at 20 --deviation 3")
    assert result["reliability"][0]["value"] == approx(0.564592, abs=5e-7)
    assert result["deviation_density"] == [{"deviation": 3, "value": approx(stats.norm.pdf(3, 4, 0.8**0.5))}]


def test_step_chances_and_stress_and_strength_give_the_parameters(desk):
    result = desk.json(
        "wear --step 0.1 --step-chances 0.5,0.3,0.2 --landings 2 --limit 7 --at 1"
        " --stress normal:mu=300,sigma=30 --strength normal:mu=500,sigma=40"
    )
    assert (result["drift"], result["variance"], result["sudden"]) == approx((0.14, 0.022, stats.norm.sf(4)))
    assert result["reliability"][0]["sudden"] == approx(math.exp(-2 * stats.norm.sf(4)), abs=1e-12)


def test_the_public_files_are_fitted_as_they_are(desk, public_data):
    laser = desk.json("wear --limit 10", public_data / "life" / "gaas_laser.csv")
    assert (laser["drift"], laser["variance"], laser["alpha"]) == approx(
        (0.00203791, 0.000160267, 1), rel=5e-6
    )
    assert [unit["past_limit"] for unit in laser["remaining"]] == [True] * 3 + [False] * 12
    alloy = desk.json("wear --limit 0.7 --alpha fit", public_data / "life" / "alloy_a.csv")
    assert (alloy["alpha"], alloy["drift"]) == approx((1.503363, 16.81036))


def test_given_parameters_give_the_remaining_life_of_measured_units(desk):
    desk.write("treads.csv", "Serial;Landings;Reading\n007;200;8,0")
    (unit,) = desk.json(f"{TYRE} treads.csv --nominal 12 --within 180")["remaining"]
    passage = stats.invgauss(mu=3 / 0.0166 / (9 / 0.00051), scale=9 / 0.00051)
    assert (unit["unit"], unit["median"], unit["chance"]) == (
        "007",
        approx(passage.median()),
        approx(passage.cdf(180)),
    )


def test_a_falling_value_without_its_nominal_has_no_fit(desk):
    desk.write("treads.csv", "time,value\n100,10.4\n200,8.7\n300,7.1")
    assert "give the nominal" in desk.run("wear treads.csv --limit 7", code=3).err
    assert "Remaining life" in desk.run("wear treads.csv --limit 7 --nominal 12").out


@pytest.mark.parametrize(
    "command",
    [
        "wear --limit 7",
        "wear --drift 1 --variance 1",
        "wear --limit 7 --drift 1",
        f"{TYRE} --step 1 --scale 2",
        f"{TYRE} --alpha fit",
        f"{TYRE} --alpha steep",
        f"{TYRE} --stress normal:mu=1,sigma=1",
        f"{TYRE} --stress normal --strength normal",
        f"{TYRE} --deviation 1",
    ],
)
def test_options_that_do_not_go_together_exit_with_2(desk, command):
    assert "Invalid value" in desk.run(command, code=2).err


@pytest.mark.parametrize("more", ["--limit 0", "--sudden 2", "--at -1", "--reliability 90", "--alpha nan"])
def test_an_impossible_value_is_refused(desk, more):
    assert "must" in desk.run(f"{TYRE} {more}", code=1).err


def test_the_limit_may_be_given_as_a_reading(desk):
    desk.write("treads.csv", "time,value\n100,10.4\n200,8.7\n300,7.1")
    assert desk.json("wear treads.csv --nominal 12 --limit-reading 5")["limit"] == 7
    assert "--nominal" in desk.run("wear treads.csv --limit-reading 5", code=2).err
