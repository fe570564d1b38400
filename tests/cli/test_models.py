import csv
import io

import pytest
from pytest import approx

# Štec's table as it is printed, with spaces in the thousands and decimal commas.
PAPER = """
    Design Cycles;Rank;Median Ranks;ln(Design Cycles)
    384 558;1;0,067307692;12,8598499
    483 331;2;0,163461538;13,088457
    508 077;3;0,259615385;13,13838829
    515 201;4;0,355769231;13,15231239
    615 432;5;0,451923077;13,33007974
    666 686;6;0,548076923;13,41007445
    726 044;7;0,644230769;13,4953659
    755 223;8;0,740384615;13,53476835
    807 863;9;0,836538462;13,60214777
    848 953;10;0,932692308;13,6517591
"""

# Expected values were computed independently, in 40-digit arithmetic, SciPy or R.


def test_survival_gives_exact_bounds_or_the_papers(desk):
    exact = desk.json("survival --units 200 --failed 20")
    assert exact == approx({"estimate": 0.9, "lower": 0.858011, "upper": 0.932739}, abs=1e-6)
    assert desk.json("survival --units 200 --failed 20 --method chi-square")["lower"] == approx(0.857909)
    assert "from 0 to 5" in desk.run("survival --units 5 --failed 6", code=1).err


def test_a_share_near_one_is_not_rounded_to_one(desk):
    assert "0.9999970" in desk.run("survival --units 1000000 --failed 0").out


def test_life_reads_the_papers_own_table(desk):
    desk.write("lives.csv", PAPER)
    ranked = desk.json("life lives.csv --method rank --at 300000 --at 500000")
    assert ranked["parameters"] == approx({"shape": 4.252482, "scale": 693_380.3})
    assert [(each["at"], round(each["value"], 4)) for each in ranked["survival"]] == [
        (3e5, 0.9720),
        (5e5, 0.7796),
    ]
    likeliest = desk.json("life lives.csv")
    assert (likeliest["distribution"], likeliest["method"]) == ("weibull", "mle")
    assert likeliest["parameters"]["shape"] == approx(4.992285)
    assert "every row is taken as a failure" in likeliest["notes"][0]


def test_life_takes_the_public_files_as_they_are(desk, public_data):
    cage = desk.json("life --compare --b-life 10", public_data / "life" / "bearing_cage.csv")
    assert cage["bounds"]["shape"] == approx([1.0721, 3.8639], abs=1e-4)
    assert (cage["loglik"], cage["b_lives"][0]["value"]) == approx((-76.4369, 3903.1), rel=1e-5)
    assert (len(cage["comparison"]), cage["comparison"][0]["distribution"]) == (6, "weibull")
    assert desk.json("life", public_data / "life" / "bleed_system.csv")["loglik"] == approx(-238.6605)
    late = desk.json("life --distribution gamma", public_data / "life" / "relife_power_transformer.csv")
    assert late["parameters"]["rate"] == approx(0.0662282, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "time,event,count\n250,1,4\n400,0,10\n0,0,",
        "Age (h);Status;Qty\n250,0;Failed;4\n400,0;S;10",
        "hours,censored,count,entry\n250,no,4,\n400,1,10,0",
    ],
)
def test_suspensions_are_understood_however_they_are_marked(desk, text):
    desk.write("lives.csv", text)
    assert desk.json("life lives.csv")["parameters"] == approx({"shape": 2.403, "scale": 616.1}, rel=3e-4)


@pytest.mark.parametrize("row", ["0,1", "-5,1", ",1", "soon,1", "7,", "7,2"])
def test_a_bad_life_is_refused_by_its_file_and_row(desk, row):
    desk.write("lives.csv", f"time,event\n10,1\n{row}\n30,1")
    message = desk.run("life lives.csv", code=1).err.lower()
    assert "lives.csv" in message and "row 3" in message


def test_without_a_fit_the_exit_is_3_with_the_reason_and_a_lower_bound(desk):
    desk.write("lives.csv", "time,event\n300,0\n400,0")
    ran = desk.run("life lives.csv", code=3)
    assert not ran.out and "no unit has failed" in ran.err and "lower bound" in ran.err
    result = desk.json("life lives.csv --assumed-shape 2", code=3)
    assert result["parameters"] is None
    assert result["assumed"][0]["scale"] == approx(500 / (5.99146 / 2) ** 0.5)  # χ²(0.95; 2) from tables


def test_the_table_leads_with_the_verdict_and_csv_keeps_every_digit(desk):
    desk.write("lives.csv", PAPER)
    out = desk.run("life lives.csv --at 2000000").out
    assert out.startswith("The part wears out") and "on the log scale" in out and "beyond the oldest" in out
    rows = list(csv.DictReader(io.StringIO(desk.run("life lives.csv --format csv").out)))
    assert (rows[0]["row"], rows[0]["column"], float(rows[0]["value"])) == (
        "shape",
        "value",
        approx(4.992285),
    )


@pytest.mark.parametrize(
    "command", ["life", "life a.csv --part P", "life a.csv --fleet F", "life a.csv --method best", "growth"]
)
def test_wrong_usage_exits_with_2(desk, command):
    assert "Usage" in desk.run(command, code=2).err


def test_the_page_cannot_be_written_over_the_data(desk):
    path = desk.write("lives.csv", PAPER)
    desk.run("life lives.csv --html lives.csv", code=2)
    assert path.read_text("utf-8").startswith("Design Cycles")


def test_growth_takes_the_public_files_as_they_are(desk, public_data):
    engine = desk.json("growth", public_data / "life" / "halfbeak.csv")
    assert (engine["laplace_u"], engine["beta"], engine["trend"]) == (
        approx(7.595954),
        approx(2.760310),
        "worsening",
    )
    aircon = desk.json("growth", public_data / "life" / "proschan_aircon.csv")
    assert (aircon["laplace_u"], aircon["beta"]) == approx((1.094743, 1.204946))
    assert "exact bounds" in aircon["notes"][0]


def test_growth_refuses_a_row_without_its_unit(desk):
    desk.write("failures.csv", "unit,time,event\nA,10,1\n,30,1\nA,50,0")
    assert "Row 3: the unit is empty" in desk.run("growth failures.csv", code=1).err
