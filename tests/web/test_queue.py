"""One queue for the inbox and the browser, and answers that are true whatever fails after the commit."""

import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from pipeline.jobs.worker import Crashed, TimedOut, Worker
from tests.web.site import attached

HOURS = "date,fleet,hours\n2024-03,Q400,250\n"
UNCLEAR = "date,fleet,hours\n03/04/2024,Q400,5\n"
FAULTY = "date,fleet,hours\n2024-02,Q400,9\n2024-03,Q400,250\n2024-04,Q400,plenty\n"


def script_of(site, name, feed="standard"):
    site.add(name, "sender", feed=feed)
    headers = {"Authorization": f"Bearer {site.desk.run('user token', name).out.strip()}"}

    def send(content=None, **fields):
        client = site.app.test_client()
        if content is None:
            return client.get(f"/feeds/{feed}", headers=headers)
        return client.post(
            f"/feeds/{feed}", data={"file": attached("h.csv", content), **fields}, headers=headers
        )

    return send


def flown(site):
    return {row["period"]: row["exposure"] for row in site.desk.json("rates --kind failure")}


def files_in(site, folder):
    return sorted(each.name for each in (site.desk.folder / folder).rglob("*") if each.is_file())


def test_the_inbox_and_the_browser_share_one_list(any_site):
    any_site.desk.configure("[schedule]\nsettle_seconds = 0")
    any_site.desk.write("inbox/dropped.csv", UNCLEAR)
    any_site.desk.run("run", code=3)
    person = any_site.person().open("/upload").send("upload", file=attached("sent.csv", HOURS))
    assert "sent.csv" in person.open("/upload").text
    person.follow("dropped.csv").send("discard")
    assert (files_in(any_site, "inbox"), files_in(any_site, "archive")) == ([], ["dropped.csv"])
    assert any_site.desk.json("status", code=None)["held"] == []


@pytest.mark.parametrize("feed", ["standard", "shared"])
def test_a_sender_changes_only_what_it_sent_itself(site, feed):
    site.desk.configure("[feeds.shared]")
    one, other = script_of(site, "one", feed), script_of(site, "other", feed)
    assert one(HOURS).status_code == 200
    for fields in ({}, {"replace": "yes"}):
        assert other(HOURS.replace("250", "1"), **fields).status_code == 409
    assert one(HOURS.replace("250", "240")).json["corrected"] == 1
    assert flown(site) == {"2024-03": 240}
    assert ("h.csv" in site.person("other").open("/loads").text) == (feed == "shared")


def test_a_sender_hears_of_a_discarded_file_and_a_dry_run_leaves_the_waiting_one(site):
    send = script_of(site, "coastal")
    assert send(UNCLEAR).status_code == 409
    assert send(UNCLEAR, dry_run="yes", answer="date-order=day-first").status_code == 200
    assert [each["waits"] for each in send().json] == [True]
    site.person("Chief").follow("h.csv").send("read").send("discard", reason="Last year's dates.")
    assert "Last year's dates." in site.person("coastal").open("/upload").text
    assert "Discarded by Chief" in send(HOURS).json["discarded"][0]["discarded"]


def test_a_sender_sees_column_and_value_of_its_rows_set_aside(site):
    (problem,) = script_of(site, "coastal")(FAULTY).json["problems"]
    assert "row 4, column 'hours': 'plenty'" in problem
    assert "'plenty'" in site.person("coastal").open("/loads/1").text


def test_two_who_send_one_file_at_once_are_both_answered(any_site):
    send = script_of(any_site, "coastal")
    with ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(send, [HOURS, HOURS]))
    assert sorted((each.status_code, each.json["added"]) for each in answers) == [(200, 0), (200, 1)]


def test_rows_are_dismissed_as_they_were_shown_and_can_be_restored(any_site):
    desk = any_site.desk
    desk.run("ingest", desk.write("a.csv", FAULTY), code=3)
    person = any_site.person().open("/set-aside")
    desk.run("ingest", desk.write("b.csv", FAULTY.replace("Q400", "E190")), code=3)
    assert "have changed meanwhile" in person.send("dismiss-all", all="yes").text
    assert "Dismissed 2 rows" in person.send("dismiss-all", all="yes").text
    first, _ = desk.json("set-aside list --dismissed")
    assert "Restored 1 row" in person.send("restore", id=first["id"]).text
    assert desk.json("set-aside restore --all") == [{"restored": 1}]
    assert len(desk.json("set-aside list")) == 2


def test_a_full_archive_fails_no_load_and_keeps_no_cut_off_copy(site, monkeypatch):
    def across_disks(*_):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    def cut_off(_, target):
        Path(target).write_text("date,fl")
        raise OSError(errno.ENOSPC, "No space left on device")

    site.desk.configure("[schedule]\nsettle_seconds = 0\nreviews = []")
    site.desk.write("inbox/dropped.csv", HOURS.replace("03", "04"))
    monkeypatch.setattr(Path, "rename", across_disks)
    with monkeypatch.context() as full:
        full.setattr(shutil, "copy2", cut_off)
        assert script_of(site, "coastal")(HOURS).json["stored"] is True
        said = site.desk.run("run", code=None)
        assert "dropped.csv is loaded, but not archived yet" in said.out + said.err
        assert files_in(site, "archive") == []
    site.desk.run("run")
    assert files_in(site, "archive") == ["dropped.csv", "h.csv"]
    assert flown(site) == {"2024-03": 250, "2024-04": 250}


def test_work_that_breaks_off_after_its_commit_is_told_as_stored(site):
    send, apart = script_of(site, "coastal"), site.office.apart
    person = (
        site.person().open("/upload").send("upload", file=attached("april.csv", HOURS.replace("03", "04")))
    )

    def dying(job, progress):
        apart(job, progress)
        raise Crashed("The work broke off.")

    site.office.apart = dying
    assert "april.csv is loaded" in person.send("load").text and "broke off" not in person.text
    answer = send(HOURS)
    assert (answer.status_code, answer.json["stored"], answer.json["added"]) == (200, True, 1)


def test_a_file_of_the_inbox_whose_reader_dies_after_its_commit_is_archived(site, monkeypatch):
    def dying(_, function, *arguments):
        function(*arguments)
        raise TimedOut("it took over 30 minutes")

    monkeypatch.setattr(Worker, "call", dying)
    site.desk.configure("[schedule]\nsettle_seconds = 0\nreviews = []")
    site.desk.write("inbox/dropped.csv", HOURS)
    assert "dropped.csv is stored, as load 1" in site.desk.run("run").out
    assert (files_in(site, "archive"), files_in(site, "refused")) == (["dropped.csv"], [])
