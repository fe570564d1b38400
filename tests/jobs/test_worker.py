"""A run outlives its reader."""

import faulthandler
import os
import time

import psutil
import pytest

from pipeline.errors import FleetrelError
from pipeline.feeds.formats import files
from pipeline.jobs.worker import Crashed, TimedOut, Worker, tell_caller
from tests.office import ADMIN
from tests.processes import die, ended, forks, in_a_process


class PanicException(BaseException):
    """As a library written in Rust raises it."""


def panic():
    raise PanicException("index out of bounds")


def abort():
    faulthandler.disable()
    os.abort()


def break_the_reader(monkeypatch, fault):
    read = files._sheets
    monkeypatch.setattr(files, "_sheets", lambda *given: fault() if "bad" in given[1] else read(*given))


@forks
@pytest.mark.parametrize("fault", [panic, abort, lambda: bytes(2**60)], ids=["panic", "abort", "memory"])
def test_a_file_that_ends_its_reader_is_refused_and_the_accident_behind_it_goes_out(
    any_office, monkeypatch, fault
):
    any_office.configure(schedule="reviews = []")
    break_the_reader(monkeypatch, fault)
    any_office.drop("date,tail,hours", [("2024-03-01", "SP-EQA", 5)], "bad.csv")
    any_office.drop("date,tail,kind", [("2024-03-05", "SP-EQA", "accident")])
    any_office.drop("tail,fleet", [("SP-EQA", "Q400")])
    said = any_office.run(code=3)
    assert "the reader did not get through it" in said.err
    assert said.out.index("file-3.csv") < said.out.index("file-2.csv")
    assert any_office.files_in("refused") == ["bad.csv", "bad.csv.why.txt"]
    assert len(any_office.subjects()) == len(any_office.subjects(ADMIN)) == 1
    any_office.run()


@forks
def test_a_file_that_hangs_its_reader_is_refused_after_the_limit(any_office, monkeypatch):
    any_office.configure(schedule="load_minutes = 0.002")
    break_the_reader(monkeypatch, lambda: time.sleep(600))
    any_office.drop("date,tail,hours", [], "bad.csv")
    assert "it took over 0.002 minutes" in any_office.run(code=3).err


@forks
def test_a_reader_that_is_killed_once_is_no_fault_of_the_file(office, monkeypatch):
    def once():
        if not (mark := office.folder / "killed").exists():
            mark.touch()
            die()

    read = files._sheets
    monkeypatch.setattr(files, "_sheets", lambda *given: once() or read(*given))
    office.accident("2024-03-05")
    assert "1 added" in office.run().out


def test_a_worker_that_is_no_fork_answers_fails_and_crashes_alike(monkeypatch):
    monkeypatch.setattr("pipeline.jobs.worker.can_fork", lambda: False)
    with Worker(120) as worker:
        assert worker.call(os.getpid) != os.getpid()
        assert worker.call(print, "to standard output") is None
        assert worker.call(os.read, 0, 1) == b""  # its calls do not come on standard input
        with pytest.raises(FleetrelError, match="ZeroDivisionError"):
            worker.call(divmod, 1, 0)
        with pytest.raises(Crashed, match="code 7"):
            worker.call(os._exit, 7)
        worker.seconds = 0.01
        with pytest.raises(TimedOut):
            worker.call(time.sleep, 600)


@forks
def test_a_reader_ends_with_the_run(office, monkeypatch):
    def orphan():
        (office.folder / "reader").write_text(str(os.getpid()))
        psutil.Process().parent().kill()
        time.sleep(600)

    break_the_reader(monkeypatch, orphan)
    office.drop("date,tail,hours", [], "bad.csv")
    run = in_a_process()
    assert ended(run) < 0  # this waits for all that hold the run's pipe, the reader among them
    number = int((office.folder / "reader").read_text("utf-8"))
    assert office.desk.run("status", code=3) and not is_alive(number)


def is_alive(number):
    try:
        return psutil.Process(number).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_call_tells_how_far_it_is():
    heard = []
    with Worker(60) as worker:
        assert worker.call(tell_caller, 1, 2, hear=lambda *values: heard.append(values)) is None
    assert heard == [(1, 2)]
