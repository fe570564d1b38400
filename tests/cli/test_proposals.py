"""Groups, modes and proposals of `life` and `wear`. Expected values were computed independently."""

import pytest
from pytest import approx

MODES = "time,event,count,mode\n250,1,4,seal\n400,1,3,bearing\n400,0,7,"
WEARING = "time,event,count\n600,1,1\n700,1,2\n800,1,3\n900,1,4\n1000,1,3\n300,0,5\n950,0,2"


def test_the_bleed_systems_base_is_named_and_fitted_apart(desk, public_data):
    path = public_data / "life" / "bleed_system.csv"
    assert "differ by base (p < 0.001), which this fit hides. Use --by base" in desk.run("life", path).err
    base, others = desk.json("life --by Base --html bases.html", path)
    assert (base["group"], base["pattern"]["finding"], base["groups_differ"]["p"] < 1e-4) == (
        "D",
        "wear-out",
        True,
    )
    assert base["parameters"] == approx({"shape": 2.95806, "scale": 3510.266}, rel=1e-5)
    assert others["parameters"] == approx({"shape": 0.8811067, "scale": 412_756.5}, rel=1e-5)
    assert (desk.folder / "bases.html").read_text("utf-8").count("<figure") == 3


def test_the_turbine_wheels_were_inspected_once_each(desk, public_data):
    result = desk.json("life --b-life 10", public_data / "life" / "turbine_wheels.csv")
    figures = *result["parameters"].values(), result["b_lives"][0]["value"]
    assert figures == approx((2.17578, 46.77723, 16.62846), rel=1e-5)


def test_each_mode_is_fitted_with_the_others_as_suspensions(desk):
    desk.write("lives.csv", MODES)
    assert "--modes" in desk.run("life lives.csv").err
    bearing, seal = desk.json("life lives.csv --modes")
    assert (bearing["mode"], bearing["parameters"], bearing["suspensions"]) == ("bearing", None, 11)
    assert seal["parameters"] == approx({"shape": 2.403, "scale": 616.1}, rel=3e-4)


def test_a_file_gets_its_replacement_age_spares_and_guarantee(desk):
    desk.write("lives.csv", WEARING)
    result = desk.json(
        "life lives.csv --risk 0.1 --b-life 10 --lead-time 30 --daily-usage 8 --guaranteed-mtbur 4000"
    )
    assert result["replacement"]["age"] == approx(result["b_lives"][0]["value"])
    assert result["replacement"]["past"] == 2 and 2 <= result["spares"]["spares"] <= 4
    assert (result["guarantee"]["standing"], result["guarantee"]["excess"]) == (
        "missed",
        approx(13 - 14_400 / 4000),
    )
    none = desk.json("life lives.csv --cost-ratio 1")["replacement"]
    assert none["age"] is None and none["sentence"].startswith("No replacement age pays")


def test_an_age_beyond_the_data_or_without_wear_out_says_so(desk):
    desk.write("lives.csv", "time,event,count\n410,1,1\n620,1,2\n880,1,1\n1000,0,40")
    out = desk.run("life lives.csv --cost-ratio 5").out
    assert "beyond the oldest unit seen" in out and "The bounds on the shape include 1" in out


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--modes", 1, "no column mode"),
        ("--by base", 1, "no column 'base'"),
        ("--risk 5", 1, "such as 0.05"),
        ("--cost-ratio -1", 1, "above zero"),
        ("--cost-ratio 5 --risk 0.1", 2, "not both"),
        ("--lead-time 30", 2, "--daily-usage"),
        ("--answer yes", 2, "ID=CHOICE"),
    ],
)
def test_what_cannot_be_proposed_is_refused_with_the_way_out(desk, options, code, words):
    desk.write("lives.csv", WEARING)
    assert words in desk.run(f"life lives.csv {options}", code=code).err


def test_wear_that_rejects_the_model_exits_with_3_and_gets_no_interval(desk, public_data):
    result = desk.json("wear --limit 0.7", public_data / "life" / "alloy_a.csv", code=3)
    assert (result["alpha"], result["inspection"]) == (1, None) and "--alpha fit" in result["notes"][-1]
    lasers = desk.json("wear --limit 10 --at 4000", public_data / "life" / "gaas_laser.csv")
    assert [lasers["reliability"][0][name] for name in ("value", "with_spread")] == approx(
        [0.9895, 0.84], abs=2e-3
    )
