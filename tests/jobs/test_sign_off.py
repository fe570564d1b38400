"""Comments, drafts and releases."""

import pytest

from pipeline.api import FleetrelError, Workspace
from pipeline.service import reports, sign_off
from pipeline.service.context import Context
from tests.mailserver import everything_in, text_of
from tests.office import MAKER, TEAM

BOARD = "board@example.org"
AUDIENCES = f"""
    [audiences.board]
    report = "experts"
    to = ["{BOARD}"]
    [audiences.manufacturer]
    to = ["{MAKER}"]
    fleets = ["Q400"]
    """
APPROVAL = "approval = true"


def drafted(office, failures=(10, 10), more=""):
    office.configure(AUDIENCES + more, review=APPROVAL)
    office.months("2024-01" if len(failures) == 2 else "2023-01", failures)
    office.run()
    return office


def attached(message, ending=".html"):
    (part,) = (each for each in message.iter_attachments() if each.get_filename().endswith(ending))
    return part.get_payload(decode=True)


def out(office, path):
    return (office.folder / "out/2024-02" / path).read_bytes()


def test_a_draft_reaches_the_experts_alone_until_it_is_released_as_previewed(any_office):
    office, desk = drafted(any_office), any_office.desk
    assert office.periods() == ["February 2024 (draft)"] and len(office.server.received) == 1
    assert b"Draft." in out(office, "manufacturer.html")
    assert "fleetrel release 2024-02" in desk.json("status", code=3)["problems"][0]
    desk.run("comment 2024-02 'Ours <b>alone</b>' --by Engineering")
    desk.run("comment 2024-02 'For the maker' --audience manufacturer")
    assert b"Ours &lt;b&gt;alone" in out(office, "experts.html")
    with Context(clock=lambda: office.now) as context:
        preview = sign_off.preview(context, "2024-02", by="Quality")
        assert reports.reports(context, "manufacturer") == [] and len(office.server.received) == 1
        assert desk.json("release 2024-02 --by Quality")["revision"] == 1
        kept = reports.report(context, "2024-02", "manufacturer")
        assert reports.outline(context, "2024-02", "manufacturer").lead in kept.html
    assert {name: copy.mailed for name, copy in preview.copies.items()} == {
        "experts": True,
        "manufacturer": True,
        "board": True,
    }
    (mail,), (board,), copy = office.server.to(MAKER), office.server.to(BOARD), preview.copies["manufacturer"]
    assert attached(mail) == copy.html.encode() == kept.html.encode() == out(office, "manufacturer.html")
    assert attached(mail, ".xlsx") == copy.workbook
    assert (mail["Subject"], text_of(mail)) == (copy.letter.subject, " ".join(copy.letter.text.split()))
    assert "For the maker" in text_of(mail) and "released by <b>Quality" in copy.html
    assert not any(word in everything_in(mail) for word in ("Ours", "Draft", "Engineering"))
    assert not any(word in everything_in(board) for word in ("Ours", "For the maker"))
    assert "already released by Quality" in desk.run("release 2024-02 --by Other").out
    office.run("2024-03-20")
    desk.run("status")
    assert len(office.server.received) == 4 and "Ours" in text_of(office.server.to(TEAM)[1])


def test_a_released_report_never_changes_and_a_later_revision_needs_a_new_release(any_office):
    office, desk = drafted(any_office), any_office.desk
    desk.run("release 2024-02 --by First")
    released = {
        name: out(office, name) for name in ("experts.html", "manufacturer.html", "manufacturer.xlsx")
    }
    office.configure(AUDIENCES + '[reports]\n    organisation = "Renamed"', review=APPROVAL)
    (office.folder / "out/2024-02/experts.html").unlink()
    office.at("2024-03-08").desk.run("review 2024-02")
    assert released == {name: out(office, name) for name in released}

    desk.run("ingest", desk.write("late.csv", "date,fleet,operator,kind\n2024-02-20,Q400,Coastal,failure\n"))
    assert "Nothing was released" in desk.run("release 2024-02", code=1).err
    office.run()
    assert released == {name: out(office, f"revision-1/{name}") for name in released}
    assert out(office, "manufacturer.html") == released["manufacturer.html"]
    assert b"revision 2" in out(office, "draft/manufacturer.html") and len(office.subjects(MAKER)) == 1
    assert desk.json("status", code=3)["drafts"][0]["revision"] == 2
    assert "is 2, not 1" in desk.run("release 2024-02 --revision 1", code=1).err
    desk.run("release 2024-02 --by Second")
    assert office.periods(MAKER) == ["February 2024", "February 2024 (revised)"]
    assert (
        b"Second" in out(office, "manufacturer.html") and not (office.folder / "out/2024-02/draft").exists()
    )

    assert desk.json("comment 2024-02 Afterthought --audience board")["revision"] == 3
    assert b"Afterthought" not in out(office, "board.html") + out(office, "revision-2/experts.html")
    desk.run("status", code=3)
    desk.run("release 2024-02 --by Third")
    assert "Afterthought" in text_of(office.server.to(BOARD)[2]) and len(office.subjects(MAKER)) == 2
    assert [each["released_by"] for each in desk.json("releases")] == ["First", "Second", "Third"]


def test_an_alert_that_only_a_draft_had_is_never_heard_of_outside(office):
    drafted(office, [10] * 13 + [90], more="anonymise = true")
    (alert,) = office.desk.json("alerts")
    office.desk.run(f"comment 2024-02 'Coastal counted twice' --alert {alert['id']} --audience manufacturer")
    page = out(office, "manufacturer.html").decode()
    assert "Operator 1 counted twice" in page and "Coastal" not in page
    office.desk.run("withdraw-comment 1")
    assert office.desk.json("comments") == [] and office.desk.json("comments --all")[0]["withdrawn_by"]
    office.failures({"2024-02": 10})
    office.run(code=None)
    office.desk.run("release 2024-02")
    (mail,) = office.server.to(MAKER)
    assert not any(word in everything_in(mail) for word in ("Revised", "withdrawn", "counted twice"))


def test_the_experts_are_reminded_after_three_days_and_then_each_week(office):
    drafted(office)
    counts = []
    for day in (8, 9, 15, 16):
        office.run(f"2024-03-{day:02}")
        counts.append(office.subjects().count("Reminder: February 2024 not yet released"))
    assert counts == [0, 1, 1, 2] and {name for name, _ in office.server.received} == {TEAM}


def test_a_dangerous_event_waits_for_no_release(office):
    office.configure(AUDIENCES, review=APPROVAL)
    office.months("2024-01", [10, 10])
    office.accident("2024-02-25")
    office.desk.run("ingest", *sorted((office.folder / "inbox").iterdir()))
    office.desk.run("review")
    assert [subject[:15] for subject in office.subjects(MAKER)] == ["Dangerous event"]


def test_mail_that_waits_is_held_when_approval_is_turned_on_and_cut_again_once_released(any_office):
    office, desk = any_office, any_office.desk
    office.configure(AUDIENCES)
    office.months("2024-01", [10, 10])
    office.server.refuse = {MAKER: "451 Later"}
    office.run(code=3)
    office.configure(AUDIENCES, review=APPROVAL)
    assert "no longer owed" in desk.run("send").out
    assert [each["revision"] for each in desk.json("status", code=3)["drafts"]] == [1]
    desk.run("comment 2024-02 'Ask Coastal' --audience manufacturer")
    desk.run("release 2024-02", code=3)
    office.configure(AUDIENCES + "anonymise = true", review=APPROVAL)
    assert Workspace().reports("manufacturer") == []
    office.server.refuse = {}
    desk.run("send")
    assert "Coastal" not in Workspace().report("2024-02", "manufacturer").html
    (mail,) = office.server.to(MAKER)
    assert "Ask Operator 1" in text_of(mail) and "Coastal" not in everything_in(mail)
    office.configure(AUDIENCES + "free_text = true", review=APPROVAL)
    assert desk.json("review 2024-02")["draft"] and len(office.subjects(MAKER)) == 1


@pytest.mark.parametrize("day", ["2024-03-20", "2024-06-20"], ids=["the feed comes", "it never does"])
def test_a_provisional_report_is_followed_by_a_final_one(office, day):
    feed = "[feeds.coastal]\n    expected = true\n    [feeds.skerry]\n    expected = true\n"
    office.configure(AUDIENCES + feed, schedule="wait_days = 0\n            revise_months = 0")
    office.months("2024-01", [10, 10], feed="coastal")
    office.months("2024-01", [10], operator="Skerry", feed="skerry")
    office.run()
    assert office.periods(MAKER) == ["February 2024 (provisional)"]
    if day < "2024-04":
        office.months("2024-02", [10], operator="Skerry", feed="skerry")
    for _ in range(2):
        office.run(day, code=None)
    (final,) = (each for each in office.server.to(MAKER)[1:] if "February" in each["Subject"])
    assert "provisional" not in final["Subject"] and "Final." in text_of(final)
    assert ("no longer waited for" in text_of(final)) == (day > "2024-04")


def test_what_cannot_be_commented_or_released_is_refused_with_the_way_out(office):
    drafted(office)
    for command, said in {
        "comment 2023-05 Text": "fleetrel review 2023-05",
        "release 2024-03": "fleetrel review 2024-03",
        "comment 2024-02 ' '": "is empty",
        "comment 2024-02 Text --audience manufactrer": "'manufacturer'",
        "comment 2024-02 Text --alert 9": "9",
        "withdraw-comment 4": "fleetrel comments",
    }.items():
        assert said in office.desk.run(command, code=1).err
    workspace = Workspace()
    token = workspace.preview("2024-02").token
    workspace.comment("2024-02", "Slipped in", audience="board")
    with pytest.raises(FleetrelError, match="changed since its preview"):
        workspace.release("2024-02", token=token)
    assert workspace.release("2024-02", token=workspace.preview("2024-02").token).posted
