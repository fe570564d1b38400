"""Sign-off in the browser, and what a reader gets of it."""

import email
import email.policy
import io
import zipfile

from tests.casework import RISE, STEADY, load_fleet, stream, words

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

    chief.open(review).send("release")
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
    assert "A seal" not in chief.open("/cases/2").send("note", text="Thanks").open("/").text


def test_without_approval_a_reader_has_every_report_and_answers_an_alert(site):
    (chief, reader), desk = two_fleets(site, approval="false"), site.desk
    assert mail_to(desk, "manufacturer") == []
    form = next(name for name in reader.open("/").page.forms if name.startswith("alert-"))
    assert "in case 1" in reader.send(form, text="Others see it too").send(form, text="It is the seal").text
    assert "It is the seal" in chief.open("/cases/1").text
    assert [each["fleet"] for each in desk.json("case list")] == ["Q400"]


def test_this_month_follows_explanations_and_later_data(site):
    assert "Three steps" in site.person("Chief").text
    chief, _ = two_fleets(site)
    assert chief.open("/").text.count("Open a case, or explain it") == 2
    assert "waited for its release" in chief.text
    chief.follow("Open a case, or explain it").send("explain", reason="A campaign of inspections")
    assert "Known cause: A campaign" in chief.open("/").text
    assert "review" not in chief.page.forms
    load_fleet(site.desk, stream([10], len(STEADY), fleet="E190"))
    assert "have changed since" in chief.open("/").text
    assert "have changed since" not in chief.send("review").text
