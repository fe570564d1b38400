"""Fixed alert levels, and pilot and maintenance reports apart."""

import pytest

from pipeline.api import FleetrelError, Workspace
from tests.airline import load_airline, reports
from tests.casework import words
from tests.history import load, load_months, month, one

YEAR = [4, 6, 5, 7, 3, 5, 6, 4, 8, 5, 4, 3]  # mean 5, deviation 1.537412


def settle(desk, text):
    desk.write("fleetrel.toml", text)


def test_a_level_comes_from_the_year_before_and_holds_whatever_happens(desk):
    load_months(desk, [*YEAR, 8, 9, 20, 20, 20, 9, 2])
    assert desk.json("levels") == []
    settle(desk, "[levels]")
    row = one(desk.json("levels"), ata="32")
    assert (row["year"], row["source"], row["per"], row["stated"]) == (2021, None, 1000, False)
    assert [row[name] for name in ("mean", "sd", "level")] == pytest.approx([5, 1.537412, 8.074824])
    assert row["exceeded"] == [month(at) for at in range(13, 18)]
    assert desk.json("levels 2020") == desk.json("levels 2022") == []


@pytest.mark.parametrize(
    ("setting", "level", "exceeded"),
    [
        ("sigmas = 3", 9.612236, [14]),
        ("least_events = 10", 8.074824, [14]),
        ("three_month = true", 8.074824, [14, 15]),
        ("renew_month = 2", 8.779895, [13, 14]),  # by `statistics`, of 6, 5, ... 3, 8
        ("[[levels.stated]]\nata = 32\nlevel = 0.45\nper = 100", 4.5, [12, 13, 14, 15]),
        ('[[levels.stated]]\nfleet = "q400"\nata = 32\nlevel = 30\nfrom = "2021-03"', 30, [13]),
    ],
)
def test_the_settings_of_a_programme(desk, setting, level, exceeded):
    load_months(desk, [*YEAR, 8, 9, 12, 5, 1])
    settle(desk, f"[levels]\n{setting}")
    row = one(desk.json("levels"), ata="32")
    assert (row["level"], row["exceeded"]) == (pytest.approx(level), list(map(month, exceeded)))


def test_a_stated_level_needs_no_history_and_no_event(desk):
    load_months(desk, [3, 9])
    settle(desk, "[[levels.stated]]\nata = 32\nlevel = 5\n[[levels.stated]]\nata = 49\nlevel = 1")
    found = {row["ata"]: (row["mean"], row["stated"], row["exceeded"]) for row in desk.json("levels")}
    assert found == {"32": (None, True, [month(1)]), "49": (None, True, [])}


def test_as_the_rule_a_level_keeps_an_alert_open_while_it_is_exceeded(desk):
    load_months(desk, [*YEAR, 8, *[11] * 9, 8])
    settle(desk, '[alerts]\nrule = "levels"')
    desk.run("review --no-send")
    alert = one(desk.json("alerts --all"), ata="32")
    assert (alert["opened"], alert["cleared"], alert["reason"]) == (month(13), month(22), "above_fixed_level")
    assert "allowed 8.07 per 1,000 hours" in " ".join(desk.run("alerts --all").out.split())


def test_adopted_levels_outlast_late_data_and_the_report_says_what_was_done(any_desk):
    desk = any_desk
    load_months(desk, [*YEAR, 9])
    settle(desk, "[levels]")
    workspace = Workspace()
    for refused, reason in (
        (lambda: workspace.adopt_levels(2022), "the data of December 2021"),
        (lambda: workspace.adopt_levels(2021, seen="other"), "changed since"),
        (lambda: workspace.respond_to_exceedance(month(3), "x", fleet="Q400", ata="32"), "No such level"),
    ):
        with pytest.raises(FleetrelError, match=reason):
            refused()
    desk.run("levels 2021 --adopt --by Chief")
    load(
        desk,
        "late.csv",
        "date,fleet,operator,kind,ata,count",
        [("2020-05-05", "Q400", "Coastal", "failure", 32, 9)],
        "--accept",
        "--feed",
        "late",
    )
    assert one(desk.json("levels"), ata="32")["level"] == pytest.approx(8.074824)
    desk.run(f"exceedance {month(12)} '<b>Tyres</b> changed' --fleet Q400 --ata 32 --by Office")
    desk.run("review --no-send")
    experts, maker = (
        words((desk.folder / f"out/{month(12)}/{n}.html").read_text("utf-8"))
        for n in ("experts", "manufacturer")
    )
    assert "Adopted by Chief" in experts and "9.00 over 8.07. <b>Tyres</b> changed Office" in experts
    assert "Tyres" not in maker


def test_pilot_and_maintenance_reports_apart_and_none_where_the_log_does_not_say(desk):
    pilots, mechanics = reports([*YEAR, 9], "32-10", source="PIREP"), reports([2] * 13, "32-10", source="mx")
    load_airline(desk, [*pilots, *mechanics, *reports([7], "32-10", first=13, source="")], 14)
    settle(desk, '[levels]\n[[references]]\nkind = "failure"\nrate = 99')

    def rates(source):
        rows = desk.json(f"rates --from {month(12)} --kind failure --source {source}")
        return [(row["events"], row["observed"]) for row in rows], rows[0]["method"]

    assert rates("pilot") == ([(9, 15), (None, None)], "trailing")
    assert rates("maintenance")[0][0] == (2, pytest.approx(2 / 0.6))
    found = {
        row["source"]: (row["level"] * 0.6, row["exceeded"]) for row in desk.json("levels") if row["ata"]
    }
    assert found == {
        None: (pytest.approx(10.074824), [month(12)]),
        "pilot": (pytest.approx(8.074824), [month(12)]),
        "maintenance": (pytest.approx(2), []),
    }
