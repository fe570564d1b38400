"""The folder of reports never shows what the database lacks, and never holds it up."""

import errno
import signal
from pathlib import Path

from tests.processes import after, die, ended, forks, in_a_process


def contents(office):
    return {path: path.read_bytes() for path in (office.folder / "out").rglob("*") if path.is_file()}


@forks
def test_a_review_that_fails_leaves_no_file_and_one_that_is_stored_gets_its_files(any_office, monkeypatch):
    office = any_office
    office.months("2024-01", [10, 10])
    office.run()
    before = contents(office)
    office.failures({"2024-02": 11})
    with monkeypatch.context() as patch:
        after(patch, "pipeline.jobs.reviewing.dispatch.dispatch", lambda: 1 / 0)
        office.run(code=1)
    assert contents(office) == before

    def stopped_once_stored():
        monkeypatch.setattr("pipeline.jobs.reviewing.due.write_owed", lambda *_: die())

    assert ended(in_a_process(stopped_once_stored)) == -signal.SIGKILL
    assert contents(office) == before and "could not be written" in office.desk.run("status", code=3).out
    office.run()
    page = office.folder / "out/2024-02/experts.html"
    assert "revision 2" in page.read_text("utf-8")
    assert (page.parent / "revision-1/experts.html").read_bytes() == before[page]
    office.desk.run("status")


def test_a_workbook_that_is_open_in_excel_holds_up_no_review(any_office, monkeypatch):
    office, replace = any_office, Path.replace
    office.months("2024-01", [10, 10])
    office.run()
    workbook = office.folder / "out/2024-02/experts.xlsx"
    stand_in = workbook.with_name("experts (new).xlsx")

    def as_windows_does(source, target):
        if target == workbook:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    office.failures({"2024-02": 11})
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_windows_does)
        office.run(code=3)
        assert stand_in.name in office.desk.run("review --resend", code=3).err
        assert stand_in.name in office.desk.run("status", code=3).out
    assert office.periods() == ["February 2024", "February 2024 (revised)"]
    assert "revision 2" in workbook.with_suffix(".html").read_text("utf-8")
    new = stand_in.read_bytes()
    office.run()
    assert workbook.read_bytes() == new and not stand_in.exists()
    office.desk.run("status")
