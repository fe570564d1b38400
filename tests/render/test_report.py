import html
import re
import zipfile

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from tests.history import STEADY, load, load_months, month, one

LAST = month(len(STEADY))
EVENTS = "date,tail,fleet,operator,kind,ata,part,serial,description"


def text_of(desk, name="experts", period=LAST):
    page = (desk.folder / "out" / period / f"{name}.html").read_text("utf-8")
    page = re.sub(r"(?s)<(style|script)>.*?</\1>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def sheet_of(desk, sheet, name="experts", period=LAST):
    heads, *rows = (
        CalamineWorkbook.from_path(desk.folder / "out" / period / f"{name}.xlsx")
        .get_sheet_by_name(sheet)
        .to_python()
    )
    return [dict(zip(heads, row, strict=True)) for row in rows]


def everything_in(desk, name):
    with zipfile.ZipFile(desk.folder / "out" / LAST / f"{name}.xlsx") as book:
        inside = "".join(book.read(part).decode() for part in book.namelist())
    return inside + (desk.folder / "out" / LAST / f"{name}.html").read_text("utf-8")


def load_a_spike(desk, fleet="Q400", operator="Coastal", description="Secret remark"):
    load_months(desk, [*STEADY, 10], fleet=fleet, operator=operator)
    row = (
        f"{LAST}-05",
        f"SP-{fleet}",
        fleet,
        operator,
        "failure;delay",
        "3242",
        "BCV-1",
        "SN778899",
        description,
    )
    load(desk, f"{operator}-spike.csv", EVENTS, [row] * 40)


def test_one_cause_at_several_levels_is_one_finding_that_explains_itself(any_desk):
    load_a_spike(any_desk)
    any_desk.run("review")
    assert len(any_desk.json("alerts")) >= 3
    text = text_of(any_desk)
    assert "1 new alert needs action." in text
    assert "Q400: landing gear failures (ATA 32)" in text
    assert "5.0 times the expected rate in July 2021: 50 where 10 were expected." in text
    assert "part BCV-1 accounts for 40" in text
    assert "Coastal-spike.csv, row 41" in text


def test_two_causes_in_one_fleet_are_two_findings(desk):
    for ata in ("32", "21"):
        load_months(desk, [*STEADY, 60], ata=ata)
    for ata in ("24", "25", "27"):
        load_months(desk, [*STEADY, 10], ata=ata)
    desk.run("review")
    leads = [row["ata"] for row in sheet_of(desk, "Alerts") if row["alert"] == row["shown with"]]
    assert sorted(leads) == ["21", "32"]


def test_the_manufacturer_sees_its_own_fleets_and_no_free_text(desk):
    desk.configure('[audiences.manufacturer]\nfleets = ["q400"]')
    load_a_spike(desk)
    load_a_spike(desk, fleet="E190", operator="Northwind")
    desk.run("review")
    seen = everything_in(desk, "manufacturer")
    assert "We ask you" in seen
    assert "BCV-1" in seen
    assert [word for word in ("E190", "Northwind", "Secret remark") if word in seen] == []
    assert "Secret remark" in everything_in(desk, "experts")


def test_anonymising_hides_operators_tails_serials_and_files_even_in_free_text(desk):
    desk.configure("[audiences.manufacturer]\nanonymise = true\nfree_text = true")
    load_a_spike(desk, description="Seen by COASTAL on SP-Q400")
    load_months(desk, [*STEADY, 10], operator="Highland")
    load(desk, "unmatched.csv", "date,fleet,operator,kind", [(f"{LAST}-02", "Q400", "Skerry", "accident")])
    desk.run("review")
    seen = everything_in(desk, "manufacturer")
    assert re.findall("(?i)coastal|highland|skerry|SP-Q400|SN778899|spike.csv", seen) == []
    (pseudonym,) = set(re.findall(r"Seen by (Operator \d) on Aircraft", seen))
    assert f"{pseudonym}: Coastal" in text_of(desk)


def test_an_accident_is_listed_once_and_history_is_not(desk):
    def accident(index):
        load(
            desk,
            f"{index}.csv",
            "date,fleet,operator,kind",
            [(f"{month(index)}-09", "Q400", "Coastal", "accident")],
        )

    def listed(index):
        desk.run("review", month(index))
        return re.findall(r"accident on (\d+-\d+)", text_of(desk, period=month(index)))

    load_months(desk, STEADY)
    for index in (2, 11, 12):
        accident(index)
    assert listed(12) == [month(12)]
    assert listed(13) == []
    accident(13)
    assert listed(14) == listed(14) == [month(13)]
    assert listed(15) == []


def test_a_period_without_events_is_never_shown_as_bad(desk):
    desk.configure('[feeds.standard]\nreports = ["accident"]\n[[references]]\nkind = "accident"\nrate = 0.1')
    load_months(desk, [*STEADY, 10], hours=10_000)  # a log that could have had an accident
    desk.run("review")
    text = text_of(desk)
    assert "No alerts." in text
    assert "too little exposure to show the requirement is met. That would take 3,000,000 hours" in text
    assert "not reported" in text
    assert not re.search(
        r'class="[^"]*(alert|watch)', (desk.folder / f"out/{LAST}/experts.html").read_text("utf-8")
    )


def test_data_quality_names_gaps_unmatched_events_a_collapse_and_rows_set_aside(desk):
    desk.configure('[[references]]\nfleet = "Q40"\nmethod = "trailing"')
    load_months(desk, [60] * len(STEADY) + [1])
    load_months(desk, [0] * 12, operator="Patchy")
    load_months(desk, [0] * 5, operator="Patchy", first=14)
    rows = [(f"{LAST}-02", "Q400", "Skerry", kind) for kind in ("failure", "failure", "no such kind")]
    load(desk, "more.csv", "date,fleet,operator,kind", rows, code=3)
    desk.run("review", code=None)
    text = text_of(desk)
    assert f"Q400 at Coastal, {LAST}: the volume of reports has collapsed" in text
    assert f"Q400 at Skerry sent no usage for {LAST}. Unmatched, and in no rate: 2 events." in text
    assert "Q400 at Patchy has no usage and no events for 2021-01 to 2021-02." in text
    assert "1 row of more.csv set aside" in text
    assert "Did you mean 'Q400'?" in text
    assert "Favourable" not in text


def test_programme_figures_follow_their_settings(any_desk):
    any_desk.configure('[programme]\nchargeable_causes = ["Technical"]\ndelay_minutes = 15')
    usage = [(f"2024-04-{day:02d}", tail, "Q400", 6, 5) for day in range(1, 21) for tail in ("SP-A", "SP-B")]
    load(any_desk, "u.csv", "date,tail,fleet,hours,cycles", usage)
    events = [
        ("delay", 15, "technical"),
        ("delay", 16, "technical"),
        ("delay", "", "technical"),
        ("delay", 90, "weather"),
        ("delay;cancellation", 200, "technical"),
    ]
    load(
        any_desk,
        "e.csv",
        "date,fleet,kind,minutes,cause",
        [("2024-04-03", "Q400", *event) for event in events],
    )
    any_desk.run("review")
    (flying,) = sheet_of(any_desk, "Flying", period="2024-04")
    assert (flying["aircraft"], flying["hours"], flying["cycles"], flying["daily hours"]) == (2, 240, 200, 4)
    dispatch = one(sheet_of(any_desk, "Dispatch", period="2024-04"), window=1)
    assert (dispatch["delays"], dispatch["cancellations"], dispatch["reliability"]) == (
        2,
        1,
        approx(1 - 3 / 200),
    )


def test_reports_by_chapter_are_counted_by_source_over_each_window(desk):
    load_months(desk, [*STEADY, 0])
    rows = [
        (f"S{day}", f"{LAST}-{day}", "Q400", "Coastal", "failure", 32, source)
        for day, source in enumerate(["PIREP"] * 6 + ["Maintenance"] * 3, 20)
    ]
    load(desk, "events-Q400-Coastal-failure-32-18.csv", "id,date,fleet,operator,kind,ata,source", rows)
    desk.run("review")
    found = [
        (row["pilot"], row["maintenance"], row["events"], row["rate"]) for row in sheet_of(desk, "Chapters")
    ]
    year = sum(STEADY[-11:]) + 9
    assert found == [(6, 3, 9, 9), (6, 3, 29, approx(29 / 3)), (6, 3, year, approx(year / 12))]


def test_the_funnel_blames_a_large_operator_and_not_a_small_one_at_the_same_rate(desk):
    load_months(desk, [40] * 12, operator="Usual", hours=4000)
    load_months(desk, [20] * 12, operator="Large", hours=1000)
    load_months(desk, [1, 0, 0] * 4, operator="Small", hours=1000 / 60)
    desk.run("review")
    members = {
        row["operator"]: (round(row["rate"]), row["side"])
        for row in sheet_of(desk, "Operators", period="2020-12")
    }
    assert (members["Large"], members["Small"]) == ((20, 1), (20, 0))


def test_a_repeat_defect_is_three_reports_within_the_days_or_the_flights(any_desk):
    reports = {
        "SOON": ("03-20", "04-01", "04-15"),
        "IDLE": ("02-01", "03-01", "04-15"),
        "BUSY": ("02-01", "03-01", "04-15"),
    }
    usage = [
        (f"2024-{m}-10", tail, "Q400", 2, 9 if tail == "BUSY" else 2)
        for m in ("02", "03", "04")
        for tail in reports
    ]
    load(any_desk, "u.csv", "date,tail,fleet,hours,cycles", usage)
    events = [
        (f"2024-{day}", tail, "Q400", "failure", "32-42") for tail, days in reports.items() for day in days
    ]
    load(any_desk, "e.csv", "date,tail,fleet,kind,ata", events)
    any_desk.run("review")
    assert sorted(row["tail"] for row in sheet_of(any_desk, "Repeat defects", period="2024-04")) == [
        "IDLE",
        "SOON",
    ]


def test_the_workbook_has_the_same_figures_as_numbers_and_no_formula(desk):
    load_a_spike(desk, description="=HYPERLINK(1)")
    desk.run("review")
    row, rate = (
        one(sheet_of(desk, "Rates"), kind="failure", operator="", ata=""),
        desk.json("rates --kind failure")[-1],
    )
    names = ("events", "exposure", "lower", "upper", "reference", "w")
    assert [row[name] for name in names] == approx([rate[name] for name in names])
    assert "=HYPERLINK(1)" in {row["description"] for row in sheet_of(desk, "Events")}
    assert "<f>" not in everything_in(desk, "experts")


def test_an_organisation_sets_its_name_and_logo_and_overrides_a_template(desk):
    desk.configure('[reports]\norganisation = "R & D"\nlogo = "logo.svg"\ntemplates = "own"')
    desk.write("logo.svg", '<svg xmlns="http://www.w3.org/2000/svg"/>')
    desk.write(
        "own/experts.html.j2",
        '{% extends "standard/experts.html.j2" %}{% block footer %}Form 7, {{ period }}{% endblock %}',
    )
    load_months(desk, [*STEADY, 10])
    desk.run("review")
    assert "R & D" in text_of(desk)
    assert text_of(desk).endswith(f"Form 7, {LAST}")
    assert 'src="data:image/svg+xml;base64,' in everything_in(desk, "manufacturer")


@pytest.mark.parametrize("template", ["\n{{ no_such_name }}", "\n{% if %}"])
def test_a_broken_template_is_named_with_its_line_and_nothing_is_stored(desk, template):
    desk.configure('[reports]\ntemplates = "own"')
    desk.write("own/parts/method.html.j2", "Method" + template)
    load_months(desk, [1])
    assert "method.html.j2, line 2" in desk.run("review", code=1).err
    assert desk.json("reviews") == []


def test_a_rise_from_nothing_is_told_without_a_ratio(desk):
    desk.configure('[feeds.standard]\nreports = ["failure", "delay"]')
    load_months(desk, [*STEADY, 10])
    load(desk, "new.csv", "date,fleet,operator,kind,count", [(f"{LAST}-05", "Q400", "Coastal", "delay", 14)])
    assert "14 events in July 2021, after none in the 18 months before." in desk.run("review").out


def test_a_revision_does_not_call_a_month_clear_that_was_never_judged(desk):
    load_months(desk, [30] * len(STEADY) + [None])
    assert "Nothing could be judged" in desk.run("review").out
    load_months(desk, [29], first=len(STEADY))
    desk.run("review")
    assert "now 29 events in 1,000 hours; was not judged (0 events in 1,000 hours, incomplete)" in text_of(
        desk
    )


def test_anonymising_hides_the_short_forms_of_names(desk):
    desk.configure("[audiences.manufacturer]\nanonymise = true\nfree_text = true")
    load_a_spike(desk, operator="Kestrel Air", description="Kestrel found air in the lines of KAB")
    load(desk, "aircraft.csv", "tail,fleet", [("SP-KAB", "Q400")])
    desk.run("review")
    assert "Operator 1 found air in the lines of an aircraft" in text_of(desk, "manufacturer")
