"""An operator sends its own feed, and learns nothing of another's."""

import pytest

from tests.web.site import attached

FEEDS = """
    [schedule]
    settle_seconds = 0
    [audiences.experts]
    to = ["team@example.org"]
    [feeds.coastal]
    operator = "Coastal"
    [feeds.kestrel]
    operator = "Kestrel"
    """
OWN = "date,tail,hours\n2024-03,SP-AAA,250\n"
SECRETS = ("Kestrel", "kestrel", "777", "secret")


@pytest.fixture
def script(any_site):
    desk = any_site.desk
    desk.configure(FEEDS)
    desk.run("ingest", desk.write("a.csv", "tail,fleet,operator\nSP-AAA,Q400,Coastal\nSP-KKK,Q400,Kestrel\n"))
    desk.run("ingest --feed kestrel", desk.write("secret.csv", "date,tail,hours\n2024-03,SP-KKK,377.777\n"))
    any_site.add("coastal", "sender", feed="coastal")
    headers = {"Authorization": f"Bearer {desk.run('user token coastal').out.strip()}"}

    def send(content, feed="coastal", **fields):
        data = {"file": attached("usage.csv", content), **fields}
        return any_site.app.test_client().post(f"/feeds/{feed}", data=data, headers=headers)

    return send


def hours(desk):
    return {row["operator"]: row["exposure"] for row in desk.json("rates --kind failure --by operator")}


def test_a_script_loads_its_own_feed_until_its_token_ends(any_site, script):
    assert script(OWN, dry_run="yes").json["stored"] is False
    assert [script(OWN).json[name] for name in ("added", "unchanged")] == [1, 1]
    assert hours(any_site.desk)["Coastal"] == 250
    unclear = "date,tail,hours\n03/04/2023,SP-AAA,5\n"
    asked = script(unclear)
    assert (asked.status_code, asked.json["questions"][0]["id"]) == (409, "date-order")
    assert script(unclear, answer="date-order=day-first").json["added"] == 1
    assert script("").status_code == 422
    assert script(OWN, "kestrel").status_code == script(OWN, "nothing").status_code == 403

    sender = any_site.person("coastal")
    assert [row["feed"] for row in sender.open("/loads").download("this table")] == ["coastal"] * 2
    assert sender.open("/loads/2", 404).text == sender.open("/loads/99", 404).text
    any_site.desk.run("user token coastal --revoke")
    assert script(OWN).status_code == 401


def test_a_file_that_reaches_beyond_its_feed_waits_for_an_engineer(any_site, script):
    before, sender = hours(any_site.desk), any_site.person("coastal")
    for content in (
        "date,tail,hours\n2024-03,SP-KKK,1\n",
        "date,tail,hours\n2024-05,SP-KKK,1\n",
        "date,fleet,operator,hours\n2024-03,Q400,KESTREL,1\n",
        "tail,fleet,operator\nSP-KKK,Q400,Coastal\n",
    ):
        for fields in ({}, {"accept": "yes", "replace": "yes"}):
            answer = script(content, **fields)
            assert (answer.status_code, answer.json["questions"]) == (409, []), content
            assert [word for word in SECRETS if word in answer.text] == []
        sender.open("/upload").send("upload", file=attached("usage.csv", content))
        assert "waits for the reliability office" in sender.text
        assert [word for word in SECRETS if word in sender.text] == []
    assert hours(any_site.desk) == before
    assert "Its sender could not load it" in any_site.person().follow("usage.csv").text


@pytest.mark.parametrize("any_desk", ["sqlite"], indirect=True)
def test_the_experts_hear_once_of_an_accident_in_a_file_that_waits(any_site, script):
    log = "date,tail,kind\n2024-03-15,SP-KKK,accident\n"
    assert "would wait" in script(log, dry_run="yes").json["error"]
    assert any_site.desk.json("status", code=None)["outbox"] == []
    assert script(log).status_code == script(log).status_code == 409
    engineer = any_site.person()
    assert "It seems to hold a dangerous event" in engineer.text
    engineer.send("mail")
    (mail,) = any_site.desk.folder.glob("out/mail/*.eml")
    assert "Possible dangerous event in usage.csv" in mail.read_text("utf-8")


def test_a_waiting_file_is_closed_to_another_sender_of_the_same_feed(site):
    first, second = (site.person(name, "sender", feed="standard") for name in ("first", "second"))
    first.open("/upload").send("upload", file=attached("usage.csv", "date,fleet,hours\n2024-03,Q400,777\n"))
    assert "usage.csv" in first.text
    assert "usage.csv" not in second.client.get(first.address, follow_redirects=True).text
