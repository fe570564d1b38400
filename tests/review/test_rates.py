import pytest
from pytest import approx
from scipy import stats

from tests.history import STEADY, load, load_months, month, one

USAGE = "date,fleet,operator,hours,cycles"
EVENTS = "date,fleet,operator,kind,count"
CONTRACT = {
    *("period", "fleet", "operator", "ata", "tail", "kind", "basis", "events", "exposure", "per"),
    *("observed", "estimate", "variance", "lower", "upper", "reference", "tendency", "w"),
}


def test_a_rate_has_the_papers_figures_per_thousand_hours(any_desk):
    load_months(any_desk, [5])
    row = one(any_desk.json("rates"), kind="failure")
    assert set(row) >= CONTRACT
    assert (row["period"], row["fleet"], row["operator"], row["ata"]) == ("2020-01", "Q400", None, None)
    assert (row["events"], row["exposure"], row["basis"], row["per"]) == (5, 1000, "hours", 1000)
    figures = [row[name] for name in ("observed", "estimate", "variance", "lower", "upper")]
    assert figures == approx([5, 6, 6, 2.613015, 10.51303])  # quantiles of Gamma(6), to 40 digits
    assert (row["reference"], row["tendency"], row["w"]) == (None, None, None)


def test_rates_pool_as_sums_and_not_as_a_mean_of_rates(any_desk):
    load_months(any_desk, [1], operator="Small", hours=10)
    load_months(any_desk, [9], operator="Large", hours=990)
    assert one(any_desk.json("rates"), kind="failure")["observed"] == approx(10)


def test_a_kind_that_nobody_reports_is_not_zero(desk):
    load_months(desk, [5])
    row = one(desk.json("rates"), kind="accident")
    assert (row["events"], row["exposure"], row["upper"]) == (None, 1000, None)
    assert "Not reported" in desk.run("rates").err


def test_a_declared_kind_without_events_is_zero_with_an_interval(desk):
    desk.run("init")
    load_months(desk, [5])
    row = one(desk.json("rates"), kind="accident")
    assert (row["events"], row["per"], row["lower"], row["upper"]) == (
        0,
        1e5,
        approx(5.129329),
        approx(299.5732),
    )


def test_events_without_usage_have_no_rate(any_desk):
    load(any_desk, "e.csv", EVENTS, [("2020-01-05", "Q400", "A", "failure", 3)])
    row = one(any_desk.json("rates"), kind="failure")
    assert (row["events"], row["exposure"], row["observed"]) == (3, None, None)


def test_events_of_an_operator_without_usage_stay_out_of_the_fleets_rate(any_desk):
    load_months(any_desk, [4])
    load(any_desk, "e.csv", EVENTS, [("2020-01-05", "Q400", "Silent", "failure", 30)])
    row = one(any_desk.json("rates"), kind="failure")
    assert (row["events"], row["exposure"], row["unmatched"]) == (4, 1000, 30)


def test_hours_of_an_operator_that_does_not_report_a_kind_stay_out_too(desk):
    load_months(desk, [4])
    load_months(desk, [2], operator="Other", kind="delay")
    assert one(desk.json("rates"), kind="failure")["exposure"] == 1000


def test_a_fleet_without_hours_is_rated_per_cycle(desk):
    load(desk, "u.csv", "date,fleet,cycles", [("2020-01", "Q400", 400)])
    load(desk, "e.csv", "date,fleet,kind", [("2020-01-03", "Q400", "failure")])
    row = one(desk.json("rates"), kind="failure")
    assert (row["basis"], row["observed"]) == ("cycles", 2.5)


def test_a_kind_of_the_users_own_has_its_own_basis_and_unit(desk):
    desk.configure('[kinds.bird_strike]\nbasis = "cycles"\nper = 100')
    load_months(desk, [5], kind="bird_strike")
    assert one(desk.json("rates"), kind="bird_strike")["observed"] == approx(1)
    assert one(desk.json("rates --basis hours"), kind="bird_strike")["observed"] == approx(0.5)


@pytest.mark.parametrize(("every", "period", "months"), [("quarter", "2020-Q2", 3), ("year", "2020", 12)])
def test_longer_periods_add_their_months(any_desk, every, period, months):
    load_months(any_desk, [10] * 14)
    row = one(any_desk.json(f"rates --every {every} --kind failure"), period=period)
    assert (row["events"], row["exposure"]) == (10 * months, 1000 * months)


def test_a_chapter_is_divided_by_its_whole_fleets_hours_and_a_tail_by_its_own(any_desk):
    load(any_desk, "a.csv", "tail,fleet,operator", [("SP-A", "Q400", "C"), ("SP-B", "Q400", "C")])
    load(any_desk, "u.csv", "date,tail,hours", [("2020-01", "SP-A", 100), ("2020-01", "spb", 300)])
    load(
        any_desk,
        "e.csv",
        "date,tail,kind,ata",
        [("2020-01-02", "SPA", "failure", ata) for ata in (32, 3240, 21)],
    )
    chapter = one(any_desk.json("rates --by fleet,ata --kind failure"), ata="32")
    assert (chapter["events"], chapter["exposure"]) == (2, 400)
    tails = any_desk.json("rates --by tail --kind failure")
    assert [(row["tail"], row["events"], row["exposure"]) for row in tails] == [
        ("SP-A", 3, 100),
        ("SP-B", 0, 300),
    ]


def test_the_trailing_reference_needs_three_periods_and_leaves_out_its_own(desk):
    load_months(desk, STEADY)
    references = [row["reference"] for row in desk.json("rates --kind failure")]
    assert references[:4] == [None, None, None, approx((sum(STEADY[:3]) + 1) / 3)]
    assert references[15] == approx((sum(STEADY[3:15]) + 1) / 12)
    assert desk.json(f"rates --kind failure --from {month(15)}")[0]["reference"] == references[15]


def test_the_initial_reference_stays_fixed(desk):
    desk.configure('[[references]]\nmethod = "initial"\nperiods = 2')
    load_months(desk, [3, 6, 20, 20])
    assert [row["reference"] for row in desk.json("rates --kind failure")] == [None, None, 5, 5]


def test_peers_are_the_fleets_other_operators(desk):
    desk.configure('[[references]]\nmethod = "peers"')
    for operator, count in (("A", 30), ("B", 4), ("C", 5)):
        load_months(desk, [count], operator=operator)
    (row,) = desk.json("rates --by fleet,operator --kind failure --operator a")
    assert (row["reference"], row["tendency"]) == (approx(5), "unfavourable")


def test_the_most_specific_reference_wins_within_its_dates(desk):
    desk.configure("""
        [[references]]
        kind = "failure"
        fleet = "Q400"
        from = "2020-02"
        rate = 1
        per = 500
        [[references]]
        kind = "failure"
        rate = 1
    """)
    load_months(desk, [5, 5])
    assert [row["w"] for row in desk.json("rates --kind failure")] == approx([0.795821, 0.922403])


def test_a_requirement_holds_through_its_last_period_and_only_on_its_own_basis(desk):
    desk.configure('[[references]]\nkind = "failure"\nto = "2020-02"\nrate = 4')
    load_months(desk, [5, 5, 5])
    assert [row["reference"] for row in desk.json("rates --kind failure")] == [4, 4, None]
    assert [row["reference"] for row in desk.json("rates --kind failure --basis cycles")] == [None] * 3


def test_each_bound_has_its_own_confidence(desk):
    desk.configure("[review]\nlower_confidence = 0.9\nupper_confidence = 0.99")
    load_months(desk, [5])
    (row,) = desk.json("rates --kind failure")
    assert [row["lower"], row["upper"]] == approx(stats.gamma(6).ppf([0.1, 0.99]))


def test_a_prior_range_narrows_the_interval_and_warns_when_contradicted(desk):
    desk.configure('[[priors]]\nkind = "failure"\nlow = 2\nhigh = 5')
    load_months(desk, [3, 40])
    first, second = desk.json("rates --kind failure")
    assert [first["lower"], first["upper"]] == approx([2.158147, 4.797359])  # 40-digit arithmetic
    assert (first["against_prior"], second["against_prior"]) == (False, True)
    assert "contradict" in desk.run("rates").err


def test_no_events_in_little_exposure_do_not_read_as_unfavourable(desk):
    desk.configure('[feeds.standard]\nreports = ["accident"]\n[[references]]\nkind = "accident"\nrate = 0.1')
    load_months(desk, [1], hours=10_000)
    assert desk.json("rates --kind accident")[0]["w"] == approx(0.985976)
    assert "too little exposure" in desk.run("rates --kind accident").out


def test_aliases_bring_two_feeds_names_together(any_desk):
    any_desk.configure('[aliases.fleet]\nB737 = ["737*", "614"]\n[aliases.operator]\nAA = ["AALA"]')
    load(any_desk, "u.csv", USAGE, [("2020-01", "614", "AA", 500, 200)])
    load(any_desk, "e.csv", EVENTS, [("2020-01-05", "737823", "AALA", "failure", 2)])
    (row,) = any_desk.json("rates --by fleet,operator --kind failure")
    assert (row["fleet"], row["operator"], row["observed"]) == ("B737", "AA", 4)


def test_a_months_total_and_its_daily_rows_are_never_added(any_desk):
    load(
        any_desk,
        "daily.csv",
        "date,tail,fleet,hours",
        [(f"2020-01-0{day}", "SP-A", "Q400", 5) for day in (1, 2)],
    )
    load(any_desk, "total.csv", "date,tail,fleet,hours", [("2020-01", "SP-A", "Q400", 150)])
    assert any_desk.json("rates --kind failure")[0]["exposure"] == 150
    assert "usage overlaps" in any_desk.run("status", code=None).out


def test_two_feeds_for_one_aircraft_and_day_are_never_added(any_desk):
    any_desk.configure("[feeds.one]\n[feeds.two]")
    for feed, days in (("one", (1, 2)), ("two", (2, 3))):
        rows = [(f"2020-01-0{day}", "SP-A", "Q400", 5) for day in days]
        load(any_desk, f"{feed}.csv", "date,tail,fleet,hours", rows, "--feed", feed)
    load(
        any_desk,
        "e.csv",
        "date,tail,fleet,kind",
        [("2020-01-02", "SP-A", "Q400", "failure")],
        "--feed",
        "one",
    )
    assert any_desk.json("rates --kind failure")[0]["exposure"] == 15
    rows = [row for row in any_desk.json("evidence 2020-01 --kind failure") if row["record"] == "usage"]
    assert (len(rows), sum(row["exposure"] for row in rows if row["counted"])) == (4, 15)


def test_yearly_totals_give_no_monthly_rate(desk):
    load(desk, "u.csv", USAGE, [("2020", "Q400", "A", 9000, 8000)])
    load(desk, "e.csv", EVENTS, [("2020", "Q400", "A", "failure", 18)])
    assert desk.json("rates") == []
    assert "--every year" in desk.run("rates").err
    assert "--every year" in desk.run("review", code=1).err
    assert one(desk.json("rates --every year"), kind="failure")["observed"] == 2


def test_a_collapse_in_volume_is_not_an_improvement(desk):
    load_months(desk, [60] * 12 + [2])
    last = desk.json("rates --kind failure")[-1]
    assert (last["events"], last["tendency"], last["doubtful"]) == (2, None, True)


def test_the_evidence_adds_up_to_the_rate_and_names_files_and_rows(any_desk):
    load_months(any_desk, [2, 3])
    load(any_desk, "other.csv", EVENTS, [("2020-02-05", "Q400", "Silent", "failure", 7)])
    rows = any_desk.json("evidence 2020-02 --kind failure --fleet q400")
    counted = [row for row in rows if row["counted"]]
    assert [(row["record"], row["row"]) for row in counted] == [
        ("event", 4),
        ("event", 5),
        ("event", 6),
        ("usage", 3),
    ]
    assert one(rows, counted=False)["file"].endswith("other.csv")


@pytest.mark.parametrize(
    ("options", "code", "advice"),
    [
        ("--fleet Q401", 1, "Did you mean 'Q400'?"),
        ("--kind failur", 1, "Did you mean 'failure'?"),
        ("--by flet", 1, "Did you mean 'fleet'?"),
        ("--from 2020-13", 2, "2024-Q1"),
        ("--from 2021 --to 2020", 1, "Swap them"),
    ],
)
def test_a_mistyped_option_names_the_way_out(desk, options, code, advice):
    load_months(desk, [1])
    assert advice in desk.run(f"rates {options}", code=code).err


def test_an_empty_folder_has_no_rates_and_says_what_to_do(desk):
    assert desk.json("rates") == desk.json("alerts") == []
    assert "fleetrel ingest" in desk.run("review", code=1).err


def test_a_name_that_looks_like_a_formula_stays_text_in_csv(desk):
    load_months(desk, [1], fleet="=SUM(A1)")
    assert "\n2020-01,'=SUM(A1)," in desk.run("rates --format csv").out


def test_one_rate_by_hand(desk):
    found = desk.json("interval --events 5 --exposure 1000 --reference 0.012")
    assert found == {
        "observed": 0.005,
        "estimate": 0.006,
        "variance": approx(6e-6),
        "lower": approx(2.613015e-3),
        "upper": approx(1.051303e-2),
        "tendency": "favourable",
        "w": approx(1.18822, abs=1e-5),
    }
    assert "contradict" in desk.run("interval --events 500 --exposure 1000 --prior 0.001 0.002").err


@pytest.mark.parametrize(
    "more", ["--exposure 0", "--exposure nan", "--confidence 95", "--prior 2 1", "--reference -1"]
)
def test_an_impossible_figure_by_hand_is_refused(desk, more):
    assert desk.run(f"interval --events 1 --exposure 10 {more}", code=1).err


def test_one_chapter_or_one_tail_can_be_picked(desk):
    load(
        desk, "u.csv", "date,tail,fleet,hours", [("2020-01", tail, "Q400", 500) for tail in ("SP-A", "SP-B")]
    )
    events = [("2020-01-02", tail, "Q400", "failure", ata) for tail, ata in (("SP-A", 5), ("SP-B", 21))]
    load(desk, "e.csv", "date,tail,fleet,kind,ata", events)
    assert one(desk.json("rates --kind failure --ata 5"), ata="05")["observed"] == 1
    assert [(row["tail"], row["observed"]) for row in desk.json("rates --kind failure --tail spb")] == [
        ("SP-B", 2)
    ]


def test_rates_warn_of_rows_that_are_set_aside(desk):
    load_months(desk, [1])
    load(
        desk, "e.csv", EVENTS, [("2020-01-05", "Q400", "A", kind, 1) for kind in ("delay", "gremlin")], code=3
    )
    assert "1 row of e.csv set aside, and in no figure" in desk.run("rates").err


@pytest.mark.parametrize(("blank", "hours"), [(50, 350), (280, 580), (299.5, 300), (300, 300), (400, 400)])
def test_usage_without_an_operator_adds_up_unless_it_can_be_the_fleets_total(desk, blank, hours):
    flown = {"Alpha": 100, "Beta": 200, "": blank}
    for at, (name, own) in enumerate(flown.items()):
        load(desk, f"u{at}.csv", "date,fleet,operator,hours", [("2025-01", "Q400", name, own)])
    load(
        desk, "e.csv", "date,fleet,operator,kind", [("2025-01-04", "Q400", name, "failure") for name in flown]
    )
    (row,) = desk.json("rates --kind failure")
    assert (row["events"], row["exposure"]) == (3, hours)


def test_a_fleets_total_beside_that_of_its_only_operator_counts_once(desk):
    rows = [("2025-01", "Alpha", 100), ("2025-01", "", 100), ("2025-02", "Alpha", 130), ("2025-02", "", 30)]
    load(desk, "u.csv", "date,operator,hours,fleet", [(*row, "Q400") for row in rows])
    assert [row["exposure"] for row in desk.json("rates --kind failure")] == [100, 160]
