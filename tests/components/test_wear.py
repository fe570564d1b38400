import pytest
from pytest import approx

from pipeline.errors import SettingsError

TYRE = "[parts.P1]\nbasis = 'cycles'\n{}\n[parts.P1.parameters.tread]\nnominal = 12\nlimit_reading = 2"


@pytest.fixture
def tyres(hangar):
    """Four cycles a day, and 0.025 mm of tread a cycle: a tyre lasts 100 days."""
    hangar.desk.configure(TYRE.format(""))
    hangar.fly("A")
    return hangar


def measure(hangar, rows):
    lines = (f"P1,Tread,{line.strip()}{',' * (3 - line.count(','))}" for line in rows.strip().splitlines())
    hangar.load("part,parameter,serial,date,value,age", "\n".join(lines))


def test_the_units_that_reach_the_limit_by_the_next_review_are_listed_by_tail_and_position(any_hangar, tyres):
    tyres.fit("T1,A,left,2023-10-12\nT2,A,right,2023-12-01\nT3,A,nose,2023-10-02")
    measure(tyres, "T1,2023-11-01,10\nT1,2023-12-01,7\nT2,2023-12-21,10\nT2,2024-01-05,1")
    (finding,) = tyres.findings()
    (wear,) = finding.wear
    due = [(unit.tail, unit.position, unit.measured, unit.remaining.value) for unit in wear.due]
    assert due == [("A", "nose", None, approx(40)), ("A", "left", "2023-12-01", approx(80))]
    assert (wear.followed, wear.likely, finding.needs_action) == (3, 2, True)
    assert "2 units likely to reach the tread limit" in finding.headline


def test_a_reading_past_the_limit_is_reported_without_an_age_or_a_fit(tyres):
    tyres.fit("T1,A,left,2022-10-01")
    measure(tyres, "T1,2023-12-20,1.5")
    (finding,) = tyres.findings()
    assert finding.wear[0].due[0].past_limit and finding.needs_action
    assert "1 fitted unit measured past the tread limit" in finding.headline


def test_a_stated_age_serves_for_a_unit_fitted_before_the_usage_begins(tyres):
    tyres.fit("T1,A,left,2022-10-01")
    measure(tyres, "T1,2023-11-01,10,80\nT1,2023-12-11,6,240")
    assert tyres.findings()[0].wear[0].due[0].remaining.value == approx(80)


def test_a_retread_starts_again_if_the_settings_say_so_and_is_pointed_out_if_not(tyres):
    tyres.fit("T1,A,left,2023-01-01,2023-04-01,scheduled\nT1,A,left,2023-10-12")
    measure(tyres, "T1,2023-01-31,9\nT1,2023-04-01,3\nT1,2023-11-01,10")
    (finding,) = tyres.findings()
    assert finding.wear[0].followed == 0 and "set renewed_by" in " ".join(finding.notes)
    tyres.desk.configure(TYRE.format("renewed_by = 'removal'"))
    assert tyres.findings()[0].wear[0].due[0].remaining.value == approx(80)


def test_a_parameter_without_measurements_says_so(tyres):
    tyres.fit("T1,A,left,2023-10-12")
    (wear,) = tyres.findings()[0].wear
    assert (wear.due, wear.sentence) == ((), "No measurement of tread has a known age.")


def test_the_command_takes_limit_and_nominal_from_the_settings(tyres):
    tyres.fit("T0,A,left,2023-09-12,2023-10-12,scheduled\nT1,A,left,2023-10-12")
    measure(tyres, "T0,2023-10-12,9\nT1,2023-11-01,10\nT1,2023-12-01,7")
    result = tyres.desk.json("wear --part p1 --fleet q400")
    (unit,) = result["remaining"]
    assert (result["drift"], result["limit"]) == approx((0.025, 10))
    assert (unit["unit"], unit["tail"], unit["age_now"], unit["median"]) == (
        "T1",
        "A",
        approx(320),
        approx(80),
    )
    assert "Did you mean 'P1'" in tyres.desk.run("wear --part P11", code=1).err
    assert "Did you mean 'Tread'" in tyres.desk.run("wear --part P1 --parameter thread", code=1).err


def test_the_command_needs_neither_installations_nor_settings_where_ages_are_stated(hangar):
    measure(hangar, "T1,2023-11-01,10,80\nT1,2023-12-11,6,240")
    assert hangar.desk.json("wear --part P1 --limit 10 --nominal 12")["remaining"][0]["median"] == approx(160)
    assert "known time in service" in hangar.desk.run("life --part P1", code=1).err


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("nominal = 12", "either 'limit'"),
        ("nominal = 12\nlimit = 7\nlimit_reading = 5", "either 'limit'"),
        ("nominal = 12\nlimit_reading = 12", "must differ"),
        ("nominal = 12\nlimit = 7\nalpha = 'steep'", '"fit"'),
        ("nominal = 12\nlimt = 7", "Did you mean 'limit'"),
    ],
)
def test_a_parameter_that_cannot_be_used_is_refused_with_its_place(desk, text, advice):
    desk.configure(f"[parts.P1.parameters.tread]\n{text}")
    with pytest.raises(SettingsError, match=f"parts.P1.parameters.tread.*{advice}"):
        _ = desk.settings
