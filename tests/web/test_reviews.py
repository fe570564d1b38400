"""Sign-off in the browser, and what a reader gets of it."""

import email
import email.policy
import io
import re
import zipfile

from tests.casework import RISE, STEADY, load_fleet, stream, words
from tests.history import load

SETTINGS = """
    [review]
    approval = {approval}
    [schedule]
    settle_seconds = 0
    [web]
    url = "http://localhost"
    [audiences.experts]
    to = ["team@example.org"]
    [audiences.manufacturer]
    to = ["support@example.com"]
    fleets = ["{fleet}"]
    anonymise = true
    """
HIDDEN = ("Coastal", "B737", "between us")


def two_fleets(site, approval="true"):
    site.desk.configure(SETTINGS.format(approval=approval, fleet="Q400"))
    load_fleet(site.desk, stream(RISE[:-3]), stream(RISE[:-3], fleet="B737"))
    return site.person("Chief").send("review"), site.person("Support", "reader", audience="manufacturer")


def mail_to(desk, audience):
    files = (desk.folder / "out" / "mail").glob(f"*-{audience}-*.eml")
    return [email.message_from_bytes(file.read_bytes(), policy=email.policy.default) for file in files]


def alert_on(desk, fleet):
    return next(each["id"] for each in desk.json("alerts") if each["fleet"] == fleet and each["ata"])


def test_a_reader_gets_what_was_previewed_and_only_once_it_is_released(any_site):
    (chief, reader), desk = two_fleets(any_site), any_site.desk
    review, period = chief.address, chief.address.rpartition("/")[2]
    chief.send("comment", text="This stays between us")
    chief.send("comment", text="<i>Coastal</i> has the most", audience="manufacturer")
    assert "No report has been released" in reader.open("/").text
    report = f"/reports/{period}.1/manufacturer"
    for address in (review, f"{report}.html", f"{report}.xlsx"):
        reader.open(address, 404)
    assert (len(mail_to(desk, "experts")), mail_to(desk, "manufacturer")) == (1, [])

    previewed = chief.send("preview").client.get(f"/reports/{period}.preview/manufacturer.html").data
    any_site.person("Second").open(review).send("comment", text="One more thing, between us")
    assert "has changed since its preview" in chief.send("approve").text
    assert re.search("New for experts: “[^”]*One more thing", chief.text)
    assert "released by Chief" in chief.send("preview").send("approve").text

    (mail,) = mail_to(desk, "manufacturer")
    assert f"http://localhost{review}" in mail.get_body("plain").get_content()
    attached = next(mail.iter_attachments()).get_payload(decode=True)
    assert reader.open(review).follow("Read the report").answer.data == previewed
    assert words(attached.decode()) == reader.text
    assert "<i>Operator 1</i> has the most" in reader.text
    with zipfile.ZipFile(io.BytesIO(reader.client.get(f"{report}.xlsx").data)) as workbook:
        seen = reader.html + reader.open("/").html + workbook.read("xl/sharedStrings.xml").decode()
    assert [word for word in HIDDEN if word in seen] == []
    reader.open(f"/reports/{period}.1/experts.html", 404)

    chief.send("comment", text="A second thought", audience="manufacturer")
    reader.open(f"/reports/{period}.2/manufacturer.html", 404)
    assert "second thought" not in reader.open(review).follow("Read the report").text
    desk.configure(SETTINGS.format(approval="true", fleet="B737"))
    reader.open(f"{report}.html", 404)


def test_a_reader_sees_its_cases_cut_and_answers_them(site):
    (chief, reader), desk = two_fleets(site), site.desk
    review, other, own = chief.address, alert_on(desk, "B737"), alert_on(desk, "Q400")
    chief.open(f"/alerts/{other}").send("open", title="Of the other fleet")
    chief.open(f"/alerts/{own}").send("open", title="Valves at Coastal, unlike the B737")
    chief.send("note", text="This stays between us")
    chief.send("action", text="Strip the valve from Coastal", owner="manufacturer", due="2031-01-01")
    assert "No case is shared" in reader.open("/cases").text

    assert "Strip the valve from" in chief.open(review).send("release").text, chief.text
    assert "No case is shared" in reader.open("/cases").text
    chief.send("refresh").send("release")
    assert (
        "Valves at Operator 1, unlike the another fleet" in reader.open("/").follow("Action 1 of case 2").text
    )
    seen = reader.html + reader.open("/cases").html + str(reader.download("the actions"))
    assert [word for word in HIDDEN if word in seen] == []
    assert "<b>A seal</b>" in reader.send("answer-2", text="<b>A seal</b>").text
    token = {"csrf_token": reader.holds("/logout", "csrf_token"), "text": "Not ours"}
    for address in ("/cases/1/answer", f"/alerts/{other}/answer"):
        assert "takes no more answers" in reader.client.post(address, data=token, follow_redirects=True).text
    assert reader.open("/cases/1", 404).text == reader.open("/cases/9", 404).text
    assert "Support: <b>A seal</b>" in chief.open("/").text
    chief.open("/cases").send("open", title="A mere suspicion", fleet="Q400")
    assert "suspicion" not in reader.open("/cases").text
    assert "Unread" in chief.open("/cases/2").send("note", text="Thanks").open("/cases").text
    assert "Unread" not in chief.follow("Answer on case 2").send("read-1").open("/cases").text


def test_without_approval_a_reader_has_every_report_and_answers_an_alert(site):
    (chief, reader), desk = two_fleets(site, approval="false"), site.desk
    assert mail_to(desk, "manufacturer") == []
    form = next(name for name in reader.open("/").page.forms if name.startswith("alert-"))
    assert "in case 1" in reader.send(form, text="Others see it too").send(form, text="It is the seal").text
    assert "It is the seal" in chief.open("/cases/1").text
    assert [each["fleet"] for each in desk.json("case list")] == ["Q400"]


def test_a_reader_never_sees_another_audiences_answer(site):
    site.desk.configure('[audiences.manufacturer]\n[audiences.lessor]\nreport = "manufacturer"')
    load_fleet(site.desk, stream(RISE[:-3]))
    site.desk.run("review --no-send")
    maker, lessor = (site.person(name, "reader", audience=name) for name in ("manufacturer", "lessor"))
    form = next(name for name in maker.open("/").page.forms if name.startswith("alert-"))
    maker.send(form, text="It is the seal")
    seen = lessor.open("/").send(form, text="We want it back").open("/cases").text
    assert "We want it back" in seen and "It is the seal" not in seen


def test_this_month_follows_explanations_and_later_data(site):
    assert "Three steps" in site.person("Chief").text
    chief, _ = two_fleets(site)
    assert chief.open("/").text.count("Open a case, or explain it") == 2
    assert "waited for its release" in chief.text
    chief.follow("Open a case, or explain it").send("explain", reason="A campaign of inspections")
    assert "The cause is known: A campaign" in chief.open("/").text
    assert "review" not in chief.page.forms
    load_fleet(site.desk, stream([10], len(STEADY), fleet="E190"))
    assert "have changed since" in chief.open("/").text
    assert "have changed since" not in chief.send("review").text


def released_with_a_case(site):
    (chief, reader), desk = two_fleets(site), site.desk
    review = chief.address
    chief.open(f"/cases/{desk.json('case open', alert_on(desk, 'Q400'))['id']}")
    chief.send("action", text="Change the valves", owner="Hangar", due="2021-08-01", effective="2021-08-01")
    chief.open(review).send("preview").send("approve")
    return chief, reader, review


def late_failures(desk, day, number=40):
    load(
        desk,
        "late.csv",
        "date,fleet,operator,kind,ata,count",
        [(day, "Q400", "Coastal", "failure", 32, number)],
    )


def test_late_data_leave_a_release_as_it_went_and_bring_a_draft(site):
    (chief, reader, review), desk = released_with_a_case(site), site.desk
    load_fleet(desk, stream([30], len(RISE) - 3), stream([30], len(RISE) - 3, fleet="B737"))
    desk.run("review")
    late_failures(desk, "2021-09-03")
    listed, had = chief.open("/reviews").download("this table"), reader.open("/cases").text

    chief.open(review).follow("See what each audience got")
    assert "support@example.com" in chief.text and "approve" not in chief.page.forms
    (mail,) = mail_to(desk, "manufacturer")
    got = chief.client.get("/reports/2021-09.1.sent/manufacturer.html").data
    assert words(got.decode()) == words(next(mail.iter_attachments()).get_payload(decode=True).decode())
    assert "Released by Chief" in chief.open("/reports/2021-09.1.sent/manufacturer.mail").text
    chief.open("/reports/2021-09.1.sent/experts.mail", 404).open("/reports/2021-09.2.sent/experts.html", 404)
    assert chief.open("/reviews").download("this table") == listed

    assert "Late data have changed September 2021" in chief.send("review", period="2021-10").text
    assert "September 2021 has changed since its release" in chief.open("/").text
    assert "September 2021 ✓ Released ✎ Draft Revision 1, released by Chief" in chief.open("/reviews").text
    row = chief.download("this table")[1]
    assert [row[name] for name in ("revision", "released_revision", "released_by")] == ["2", "1", "Chief"]
    assert reader.open("/cases").text == had and "events in 2,000 hours" in had


def test_a_reader_has_cases_as_released_and_a_request_that_is_sent_ahead(any_site):
    (chief, reader, review), desk = released_with_a_case(any_site), any_site.desk
    had = reader.open("/cases").text
    chief.open("/cases/1").send("title", title="The maker's fault").send("cause", text="Bad batch")
    chief.send(
        "action", text="Prepare a warranty claim", owner="Us", due="2021-09-01", effective="2021-09-01"
    )
    assert "waits for a release" not in chief.text
    chief.send("action", text="Strip the valve from Coastal", owner="support", due="2031-01-01")
    assert "It waits for a release, so manufacturer cannot read it yet" in chief.text
    assert reader.open("/cases").text == had

    desk.run("case update 1 3 --text 'Strip two valves from Coastal'")
    assert "changed meanwhile" in chief.send("send-3-manufacturer").text
    assert "waits for a release" not in chief.send("send-3-manufacturer").text
    assert "waits for a release" in chief.send("action-3", text="Strip them, or we sue").text
    (mail,) = (each for each in mail_to(desk, "manufacturer") if each["Subject"].startswith("Request"))
    seen = reader.open("/").follow("Action 3 of case 1").text + mail.get_body("plain").get_content()
    assert seen.count("Strip two valves from Operator 1") == 2
    assert [word for word in ("warranty", "fault", "we sue", "Cause", *HIDDEN) if word in seen] == []

    chief.open("/cases").send("open", title="A mere suspicion", fleet="Q400")
    chief.send("action", text="Send the drawings", owner="De Havilland", due="2031-01-01")
    chief.send("action", text="Find another maker", owner="Us", due="2031-01-01").send("action-1-send")
    assert "Send the drawings" in reader.open("/").follow("Action 1 of case 2").text
    assert "suspicion" not in reader.text and "another maker" not in reader.text
    assert "in case 2" in reader.send("answer-2", text="Attached").text

    chief.open(review).send("comment", text="See the cases").send("release")
    assert "warranty" in reader.open("/cases").text and "we sue" in reader.text
    assert "Not sent" not in chief.open("/cases").text


def test_every_answer_waits_until_it_is_read_and_one_on_a_closed_case_goes_there(site):
    (chief, reader, _), desk = released_with_a_case(site), site.desk
    desk.run("case close 1 --reason Done")
    form = next(name for name in reader.open("/").page.forms if name.startswith("alert-"))
    assert "in case 1" in reader.send(form, text="First thought").text
    chief.open("/cases/1")
    reader.open("/cases").send("answer-1", text="Second thought")
    chief.send("read-1").send("note", text="Ours")
    for listed in (chief.open("/").text, chief.open("/cases").text):
        assert "Second thought" in listed and "First thought" not in listed
    assert [each["state"] for each in desk.json("case list --all")] != ["open"]
    assert "fleetrel case read 1" in desk.run("case list").err
    assert "no answer 3" in desk.run("case read 1 3", code=1).err
    assert "Second thought" in desk.run("case read 1 --by Desk").out
    assert [each["read_by"] for each in desk.json("case show 1")["answers"]] == ["Chief", "Desk"]


def test_a_ticked_mail_that_sends_nothing_says_why(site):
    chief, _ = two_fleets(site)
    assert "Nothing was mailed to the audience experts: they have had revision 1" in (
        chief.open("/reviews").send("review").text
    )
    late_failures(site.desk, "2021-09-03", 1)
    assert "no verdict has changed since their last mail" in chief.open("/reviews").send("review").text
    assert "Nothing was mailed" not in chief.send("refresh", resend="yes").text
    assert len(mail_to(site.desk, "experts")) == 2
