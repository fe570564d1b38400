"""The first page: at most seven findings, each once, with what is proposed and who has it."""

import re

from pipeline.periods import Period
from tests.casework import act, load_fleet, open_case, stream, words
from tests.history import STEADY, load, load_months, month
from tests.mailserver import parsed


def markup(folder, period, name="experts"):
    return (folder / "out" / period / f"{name}.html").read_text("utf-8")


def findings(page):
    listed = re.search(r'(?s)<ul class="actions">(.*?)</ul>', page)
    return [words(item) for item in listed[1].split("<li>")[1:]] if listed else []


def test_the_demo_has_seven_findings_and_names_the_rest(built_demo):
    page = markup(built_demo, "2025-12")
    items, text = findings(page), words(page)
    assert len(items) == 7 and all("Proposed:" in item and "Who has it:" in item for item in items)
    (gear,) = [item for item in items if "Q400: landing gear" in item]
    assert "Overdue since 2025-12-12. Who has it: Product support (case 4)" in gear
    (packs,) = [item for item in items if "B737: air conditioning" in item]
    assert packs.startswith("✗ Not effective")
    assert re.search(r"\d more findings, further on: .*Main tyre", text)
    assert text.index("Dispatch reliability over 13 months") < text.index("Findings")


def test_the_demo_is_free_of_noise(built_demo):
    for name in ("2025-12/experts", "2025-12/manufacturer", "cases/2", "cases/3"):
        page = (built_demo / "out" / f"{name}.html").read_text("utf-8")
        assert "<code>" not in page and not re.search("(?i)every cause|is no matrix", page)
    page = markup(built_demo, "2025-12")
    assert page.split('id="watches"')[1].split("</table>")[0].count("<tr id") <= 5
    assert "<b>1.00</b>" not in page.split('id="matrix"')[1].split("</table>")[0]
    assert "Deferred defects" not in markup(built_demo, "2025-12", "manufacturer")


def test_a_quiet_month_shows_only_what_it_has_data_for(desk):
    load_months(desk, STEADY)
    desk.run("review")
    page = markup(desk.folder, month(len(STEADY) - 1))
    assert findings(page) == []
    assert re.findall('<h2 id="(.*?)"', page) == ["flying", "matrix", "quality", "appendix"]


def test_after_a_fix_nothing_is_red_and_the_manufacturer_is_asked_nothing(desk):
    load_fleet(desk, stream([*STEADY, 31, 29, 30]))
    open_case(desk)
    desk.run("review")
    assert "what you think causes it" in markup(desk.folder, "2021-09", "manufacturer")

    act(desk, "2021-10-01")
    load_fleet(desk, stream([9], first=21))
    assert "1 alert is easing or being put right" in desk.run("review").out
    for name in ("experts", "manufacturer"):
        page = markup(desk.folder, "2021-10", name)
        (item,) = findings(page)
        assert item.startswith("● Fix in place") and "“Change the valves”" in item
        assert "We ask you" not in page and not re.search(r'class="[^"]*\balert', page)


def test_a_bar_below_the_line_is_not_coloured_and_an_empty_month_has_no_stroke(desk):
    load_months(desk, [*[2, 0, 1] * 6, 20, 0, 25])
    desk.run("review")
    chart = markup(desk.folder, "2021-09").split('<h2 id="alerts">')[1].split("</svg>")[0]
    marks = dict(re.findall(r'<path class="(.*?)"[^>]* d="(.*?)"', chart))
    assert (marks["bar alert"].count("M"), marks["interval"].count("M")) == (2, 14)
    assert "dashed" in marks and "line" not in marks


def test_many_accidents_share_a_place_and_a_comment_stands_with_its_finding(desk):
    last = month(len(STEADY))
    load_months(desk, [*STEADY, 60])
    rows = [(f"{last}-{day:02}", "Q400", "Coastal", "accident") for day in range(1, 10)]
    load(desk, "accidents.csv", "date,fleet,operator,kind", rows)
    desk.run("review --no-report")
    alert = next(each["id"] for each in desk.json("alerts") if each["kind"] == "failure")
    desk.run(f"comment {last} --alert {alert} --by Office", "A new <supplier>")
    desk.run("review")
    page = markup(desk.folder, last)
    dangerous, rise = findings(page)
    assert "9 dangerous events" in dangerous
    assert "A new <supplier> — Office" in rise and words(page).count("A new <supplier>") == 1


def test_a_revision_that_clears_an_alert_mails_a_recovery_and_no_withdrawal(desk):
    desk.configure('audiences.experts.to = ["team@example.org"]')
    load_fleet(desk, stream([*STEADY, 40, 40, 9, 10, 9, 10, 9, 10]))
    desk.run("review --no-report")
    cleared = Period.parse(max(alert["cleared"] for alert in desk.json("alerts --all")))
    rows = [(f"late-{n}", f"{cleared}-05", "Q400", "Coastal", "failure", 32) for n in range(30)]
    load(desk, "wrong.csv", "id,date,fleet,operator,kind,ata", rows, code=None)
    desk.run(f"review {cleared}")
    desk.run("withdraw wrong.csv")
    desk.run(f"review {cleared}")
    subjects = [parsed(file.read_bytes())["Subject"] for file in (desk.folder / "out/mail").glob("*.eml")]
    (revised,) = [subject for subject in subjects if "revised" in subject]
    assert "recovery of Q400" in revised
    assert "Recovered: Q400" in words(markup(desk.folder, str(cleared)))
