"""Real data. The expected figures were computed independently, with pandas and SciPy."""

import csv

from pytest import approx

from tests.history import one


def test_houston_cancellations_of_april_2011_lead_the_report(any_desk, public_data):
    any_desk.run("ingest", public_data / "flights/hflights_2011.csv.gz", "--feed", "bts-on-time")
    row = one(any_desk.json("rates --from 2011-04 --to 2011-04 --kind cancellation"), fleet="WN")
    assert (row["events"], row["w"], row["tendency"]) == (125, 0, "unfavourable")
    figures = [row[name] for name in ("exposure", "estimate", "lower", "upper", "reference")]
    assert figures == approx([5361.82, 23.4995, 20.1652, 27.0457, 8.5314], rel=1e-5)
    year = any_desk.json("rates --every year --kind cancellation")
    assert (sum(r["events"] for r in year), sum(r["exposure"] for r in year)) == (1202, approx(403_504.28))

    assert "WN: cancellations" in any_desk.run("review 2011-04").out.splitlines()[1]
    for name in ("experts", "manufacturer"):
        page = (any_desk.folder / "out/2011-04" / f"{name}.html").read_text("utf-8")
        assert "WN: cancellations" in page.partition('<ul class="actions">')[2].partition("</li>")[0]


def test_us_accident_rates_match_the_published_ones(any_desk, public_data):
    any_desk.configure('[[references]]\nkind = "accident"\nrate = 0.185123\nper = 100000')
    file = public_data / "accidents/accidentsFatalitiesRates_airlines.csv"
    any_desk.run("ingest", file, "--feed", "ntsb-annual")
    years = {row["period"]: row for row in any_desk.json("rates --every year --kind accident")}
    assert [years["2000"][name] for name in ("estimate", "lower", "upper")] == approx(
        [0.311488, 0.246871, 0.382313], abs=1e-6
    )
    assert [years[year]["w"] for year in ("2000", "2004", "2013")] == approx([0.5441, 1, 1.0105], abs=1e-4)
    with file.open(encoding="utf-8-sig") as text:
        published = list(csv.DictReader(text))
    assert len(years) == len(published) == 32
    assert "--every year" in any_desk.run("review", code=1).err


def test_difficulty_reports_and_quarterly_hours_give_a_landing_gear_rate(any_desk, public_data):
    any_desk.configure('[aliases.operator]\nAA = ["AALA"]\n[aliases.fleet]\nB737 = ["737*", "614", "838"]')
    folder = public_data / "difficulty-reports"
    any_desk.run("ingest", *folder.glob("FAA_SDR*"), "--feed", "faa-sdr", code=None)
    any_desk.run("ingest", *folder.glob("T_SCHEDULE_T2*"), "--feed", "bts-t2", code=None)
    rows = any_desk.json(
        "rates --every quarter --by fleet,operator --fleet B737 --operator AA --kind failure --from 2024"
    )
    assert [row["events"] for row in rows] == [20, 29, 34, 4, 31, 67, 33, 9]
    assert [row["observed"] is None for row in rows] == [False, False, False, True] * 2
    assert one(rows, period="2025-Q2")["observed"] == approx(67 / 286.188, rel=1e-5)


def test_chicago_alerts_are_few_and_catch_april_2020(desk, public_data):
    desk.run(
        "ingest",
        public_data / "flights/Airline_Delay_Cause_ORD_2003-2022.csv",
        "--feed",
        "bts-delay-cause",
        code=None,
    )
    (trial,) = desk.json("backtest --rule confirmed")
    assert trial["alerts_per_1000"] <= 30
    assert trial["percent_in_alert"] <= 10
    desk.run("review 2020-04 --no-report")
    assert one(desk.json("alerts"), fleet="UA", kind="cancellation")["opened"] in ("2020-03", "2020-04")
