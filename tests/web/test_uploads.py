import pytest

from tests.web.site import attached, site_of

REGISTER = "tail,fleet,operator\nSP-AAA,Q400,Coastal\nSP-KKK,Q400,Kestrel\n"
USAGE = "date,tail,hours\n2024-03,SP-AAA,250\n2024-04,SP-AAA,240.5\n"
UNCLEAR = "date,fleet,hours\n03/04/2024,Q400,5\n"


def flown(desk):
    return {row["period"]: row["exposure"] for row in desk.json("rates --kind failure")}


def test_files_are_shown_as_understood_and_stored_only_when_confirmed(any_site):
    files = [attached("../../nalot żółty.csv", USAGE), attached("aircraft.csv", REGISTER)]
    person = any_site.person("Planner").follow("Load a file").send("upload", file=files)
    assert "SP-KKK" in person.text  # the register comes first
    assert "490.5 hours" in person.send("load").text
    assert flown(any_site.desk) == {}
    assert "Sent by Planner" in person.send("load").text
    assert flown(any_site.desk) == {"2024-03": 250, "2024-04": 240.5}
    assert [file.name for file in any_site.desk.folder.rglob("nalot*")] == ["nalot żółty.csv"]
    assert "Withdrawn by Planner" in person.send("withdraw").text
    assert flown(any_site.desk) == {}


def test_a_question_is_answered_and_a_waiting_file_outlasts_a_restart(site):
    site.person().open("/upload").send("upload", file=attached("hours.csv", UNCLEAR))
    with site_of(site.desk) as restarted:
        person = restarted.person().follow("hours.csv").send("read")
        assert ("load" in person.page.forms, "--date-order" in person.text) == (False, False)
        person.send("answers", {"answer:date-order": "month-first"}).send("load")
    assert flown(site.desk) == {"2024-03": 5}


def test_a_file_held_in_the_inbox_is_answered_in_the_browser(site):
    site.desk.configure("[schedule]\nsettle_seconds = 0")
    held = site.desk.write("inbox/hours.csv", UNCLEAR)
    site.desk.run("run", code=3)
    person = site.person()
    assert "no longer held" in person.send("held-1", path=str(site.desk.folder / "fleetrel.toml")).text
    person.send("held-1").send("answers", {"answer:date-order": "day-first"}).send("load")
    site.desk.run("run", code=None)
    assert (flown(site.desk), held.exists()) == ({"2024-04": 5}, False)


def test_a_row_set_aside_is_mended_and_another_given_up(any_site):
    log = "date,fleet,hours\n2024-02,Q400,9\n2024-03,Q400,250\n2024-04,Q400,<b>many\n2024-05,Q400,-3\n"
    person = any_site.person().open("/upload").send("upload", file=attached("hours.csv", log))
    assert "2 rows cannot be used" in person.text
    assert len(person.send("load").download("Download the rows")) == 2
    assert person.follow("Mend").holds("mend", "cell-2") == "<b>many"
    assert "mended and stored" in person.send("mend", cell_2="240").text
    assert flown(any_site.desk) == {"2024-02": 9, "2024-03": 250, "2024-04": 240}
    assert "1 row still set aside" in person.send("retry").text
    assert "No row is set aside" in person.send("dismiss-all", all="yes").text


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 torn", b"\x89PNG\r\n\x1a\n\0\0"])
def test_a_file_that_cannot_be_read_is_refused_by_its_name(site, content):
    person = site.person().open("/upload").send("upload", file=attached("log.xlsx", content))
    assert "It cannot be loaded. log.xlsx" in person.text
    assert "fleetrel feeds" not in person.text
    assert "is discarded" in person.send("discard").text


def test_an_upload_is_capped(site):
    site.desk.configure("[web]\nupload_mb = 1\n[schedule]\nsettle_seconds = 0")
    person = site.person().open("/upload")
    assert "may have 1 MB" in person.send("upload", file=attached("big.csv", "x" * 1_100_000), code=413).text
    assert not list(site.desk.folder.rglob("big.csv"))


def test_the_options_of_the_command_are_fields_of_the_page(site):
    content = "date,fleet,operator,hours\n2024-03,Q400,Łódź,5\n".encode("cp1250")
    person = site.person().open("/upload").send("upload", file=attached("hours.csv", content))
    assert "the field “Code page”" in person.text
    assert "is no encoding" in person.send("options", encoding="polish").text
    person.send("options", encoding="cp1250").send("load")
    assert site.desk.json("rates --by operator")[0]["operator"] == "Łódź"


def test_only_what_was_previewed_is_loaded(site):
    one = site.person("One").open("/upload").send("upload", file=attached("hours.csv", UNCLEAR))
    one.send("answers", {"answer:date-order": "month-first"})
    site.person("Two").open(one.address).send("options", answer="date-order=day-first")
    assert "Look at it again" in one.send("load").text
    assert flown(site.desk) == {}


def test_a_long_load_tells_only_its_owner_how_far_it_is(site, monkeypatch):
    monkeypatch.setattr("pipeline.web.forms.PATIENCE_SECONDS", 0)
    person = site.person().open("/upload")
    address, held = person.page.forms["upload"]
    with site.context.database.write("loads"):
        task = person.client.post(address, data=held | {"file": attached("a.csv", REGISTER)}).location
        assert person.client.get(f"{task}?poll").json == {"done": False, "percent": None}
    site.person("Other").open(task, 404)
    assert "SP-KKK" in person.open(task).text
    assert 0 < person.client.get(f"{task}?poll").json["percent"] <= 100
