from pytest import approx

from pipeline.review.alerts import evaluate
from pipeline.review.revisions import inputs
from pipeline.store.records import totals
from tests.history import START, STEADY, load, load_months, month, one

RISE = [*STEADY, 30, 32, 31]
RECOVERY = [*RISE, 9, 10, 8, 9, 10, 9]
EVENTS = "id,date,fleet,operator,kind,ata,count"


def stored(desk, index, *options):
    return one(desk.json("reviews", month(index), *options), kind="failure", by="fleet")


def fleet_alerts(desk):
    return [alert for alert in desk.json("alerts --all") if not alert["ata"] and not alert["operator"]]


def test_a_rise_opens_an_alert_and_a_recovery_clears_it_with_reasons(any_desk):
    load_months(any_desk, RECOVERY)
    any_desk.run(f"review {month(len(RISE) - 1)} --no-report")
    (alert,) = fleet_alerts(any_desk)
    assert (alert["fleet"], alert["kind"], alert["cleared"]) == ("Q400", "failure", None)
    assert alert["began"] == month(len(STEADY)) <= alert["opened"]
    any_desk.run("review --no-report")
    assert any_desk.json("alerts") == []
    assert fleet_alerts(any_desk)[0]["cleared_reason"] == "recovered"


def test_reviewing_one_by_one_as_data_arrive_equals_catching_up(desk, monkeypatch):
    monkeypatch.setattr(evaluate, "_PERIODS_AT_ONCE", 7)
    load_months(desk, RECOVERY)
    desk.run("review --no-report")
    at_once = desk.json("alerts --all"), desk.json("reviews", month(len(RISE)))

    monkeypatch.setenv("FLEETREL_DB", "stepwise.db")
    load_months(desk, RECOVERY[:16])
    for index in range(16, len(RECOVERY)):
        load_months(desk, [RECOVERY[index]], first=index)
        desk.run("review --no-report")
    assert desk.json("alerts --all") == at_once[0] != []
    assert desk.json("reviews", month(len(RISE))) == [approx(row) for row in at_once[1]]
    assert {review["revision"] for review in desk.json("reviews")} == {1}


def test_both_databases_give_the_same_verdicts(desk, postgres, monkeypatch):
    found = []
    for database in ("one.db", postgres.new_database()):
        monkeypatch.setenv("FLEETREL_DB", database)
        load_months(desk, RECOVERY, hours=987.65)
        desk.run("review --no-report")
        alerts = [row.pop("grounds") | row for row in desk.json("alerts --all")]
        alerts = [row | {name: str(row[name]) for name in ("season", "lies_in")} for row in alerts]
        found.append([*alerts, *desk.json("reviews", month(len(RISE)))])
    assert found[0] == [approx(row) for row in found[1]]


def test_repeating_a_review_or_a_file_makes_no_revision(any_desk):
    load_months(any_desk, STEADY)
    any_desk.run("review --no-report")
    load_months(any_desk, STEADY)
    assert any_desk.json("review --no-report")["revision"] == 1


def test_late_data_make_a_revision_that_says_what_changed_and_the_earlier_stays(any_desk):
    last = len(STEADY) - 1
    load_months(any_desk, STEADY)
    any_desk.run("review")
    load(any_desk, "late.csv", EVENTS, [("L", f"{month(last)}-20", "Q400", "Coastal", "failure", 32, 40)])
    assert any_desk.json("review")["revision"] == 2
    assert (stored(any_desk, last, "--revision", 1)["events"], stored(any_desk, last)["events"]) == (10, 50)
    folder = any_desk.folder / "out" / month(last)
    assert "now alert (50 events in 1,000 hours); was clear (10 events" in (
        folder / "experts.html"
    ).read_text("utf-8")
    assert "No alerts." in (folder / "revision-1" / "experts.html").read_text("utf-8")


def test_an_alert_that_a_correction_undoes_is_retracted(desk):
    load_months(desk, STEADY)
    row = ("L", f"{month(len(STEADY) - 1)}-20", "Q400", "Coastal", "failure", 32)
    load(desk, "typo.csv", EVENTS, [(*row, 100)])
    desk.run("review --no-report")
    assert desk.json("alerts")
    load(desk, "corrected.csv", EVENTS, [(*row, 1)], code=3)
    desk.run("review --no-report")
    assert desk.json("alerts --all") == []


def test_an_alert_keeps_its_number_when_late_data_move_its_start(desk):
    load_months(desk, RISE)
    desk.run("review --no-report")
    (before,) = fleet_alerts(desk)
    load(
        desk,
        "late.csv",
        EVENTS,
        [("L", f"{month(len(STEADY) - 1)}-20", "Q400", "Coastal", "failure", 32, 40)],
    )
    desk.run("review --no-report")
    (after,) = fleet_alerts(desk)
    assert (after["id"], after["opened"]) == (before["id"], month(len(STEADY) - 1))


def test_a_period_that_an_expected_feed_has_not_reached_clears_no_alert(desk):
    desk.configure("[feeds.standard]\n[feeds.second]\nexpected = true")
    usage = [(month(index), "Q400", "Second", 10) for index in range(len(RISE))]
    load(desk, "second.csv", "date,fleet,operator,hours", usage, "--feed", "second")
    load_months(desk, RECOVERY)
    assert desk.json("review --no-report")["provisional"]
    assert fleet_alerts(desk)[0]["cleared"] is None


def test_a_log_that_goes_silent_clears_no_alert(desk):
    load_months(desk, [*RISE, None, None, None, None])
    assert desk.json("review --no-report")["provisional"]
    assert fleet_alerts(desk)[0]["cleared"] is None


def test_a_prior_range_cannot_silence_an_alert(desk):
    desk.configure('[[priors]]\nkind = "failure"\nhigh = 8')
    load_months(desk, RISE)
    desk.run("review --no-report")
    assert fleet_alerts(desk)


def test_a_kind_follows_its_own_rule_and_a_change_of_rule_revises(desk):
    load_months(desk, [*STEADY, 17])
    desk.run("review --no-report")
    assert stored(desk, len(STEADY))["state"] == "watch"
    desk.configure('[kinds.failure]\nrule = "sigma"')
    assert desk.json("review --no-report")["revision"] == 2
    assert stored(desk, len(STEADY))["reason"] == "above_sigma_limit"


def test_months_and_quarters_are_reviewed_side_by_side(desk):
    load_months(desk, STEADY)
    assert desk.json("review --no-report")["period"] == "2021-06"
    assert desk.json("review --every quarter --no-report")["period"] == "2021-Q2"
    assert len(desk.json("reviews")) == 18 + 6


def test_a_period_outside_the_data_is_refused(desk):
    load_months(desk, [1, 2])
    assert "2020-01 to 2020-02" in desk.run("review 2031-01", code=1).err


def test_a_backtest_agrees_with_the_review_and_stores_nothing(desk):
    load_months(desk, RECOVERY)
    assert [row["rule"] for row in desk.json("backtest")] == ["confirmed", "w", "sigma", "poisson"]
    raised = desk.json("backtest --rule confirmed --list")
    assert desk.json("reviews") == []
    desk.run("review --no-report")
    assert [(a["opened"], a["cleared"]) for a in raised] == [
        (a["opened"], a["cleared"]) for a in desk.json("alerts --all")
    ]


def test_decades_of_history_are_not_read_again_and_change_no_verdict(desk, monkeypatch):
    history = [10, 12, 8] * 84
    load_months(desk, history, first=-len(history))
    load(desk, "long-ago.csv", EVENTS, [("A", f"{month(-240)}-20", "Q400", "Coastal", "accident", 32, 1)])
    desk.run("review --no-report")
    read_from, who_sent_what = [], totals.who_sent_what
    monkeypatch.setattr(
        totals, "who_sent_what", lambda c, first: read_from.append(first) or who_sent_what(c, first)
    )
    rows = [("L", f"{month(-2)}-20", "Q400", "Coastal", "failure", 32, 40)]
    load(desk, "late.csv", EVENTS, rows)
    desk.run("review")
    assert min(read_from) > START.first_month - 120
    found = fleet_alerts(desk), stored(desk, -1)

    page = desk.folder / "out" / month(-1) / "experts.html"
    from_recent_years = page.read_text("utf-8")
    page.unlink()
    monkeypatch.setattr(inputs, "_COVERAGE_LOOKS_BACK", 1200)
    desk.run("review")
    assert min(read_from) == 0
    assert page.read_text("utf-8") == from_recent_years

    monkeypatch.setattr(inputs, "METHOD_VERSION", 0)
    assert desk.json("review --no-report")["revision"] == 2
    assert (fleet_alerts(desk), stored(desk, -1)) == found
    assert found[0][-1]["opened"] == month(-2)
