"""Runs that are killed, or lose their database or disk, at a random step."""

import os
import resource
import signal
import sys
from dataclasses import dataclass

import psycopg
from sqlalchemy import Engine, event
from sqlalchemy.pool import Pool

from pipeline.delivery import attempt
from pipeline.jobs import unfinished
from tests.processes import ended, in_a_process

# About how often each kind of step comes in a run that loads, reviews and mails.
STEPS = {"statement": 400, "commit": 25, "close": 40, "os.rename": 10, "smtplib.send": 20, "handed over": 2}


@dataclass(frozen=True)
class Outcome:
    code: int
    began: bool = True  # it got as far as leaving its mark
    in_doubt: bool = False  # it could not record what the server did with its last message


def stricken(folder, random, harm):
    """A run in which `harm(pid)` happens before a random step, be it the run's or its reader's."""
    kind, notes = random.choice(list(STEPS)), folder / ".notes"
    left = [1 + int(STEPS[kind] * random.random() ** 2)]
    notes.write_text("")

    def note(text):
        with notes.open("a") as file:
            file.write(f"{text}\n")

    def prepare():
        run = os.getpid()

        def step(name, detail=""):
            left[0] -= name == kind
            if name == kind and left[0] == 0 and "struck" not in notes.read_text("utf-8"):
                note(f"struck {name} {detail}")
                harm(run)

        for target, name, own in (
            (Engine, "before_cursor_execute", "statement"),
            (Engine, "commit", "commit"),
            (Pool, "close", "close"),
        ):
            event.listen(target, name, lambda *_, own=own: step(own))
        sys.addaudithook(lambda name, given: name == kind and step(name, ascii(given[0])))
        _then(attempt, "hand_over", lambda: step("handed over"))
        _then(unfinished, "begin", lambda: note("began"))

    code, said = ended(in_a_process(prepare)), notes.read_text("utf-8")
    # A receipt counts from the moment that it has its name.
    in_doubt = code < 0 and ("handed over" in said or "/sent-" in said)
    return Outcome(code, "began" in said or code >= 0, in_doubt)


def kill(run):
    os.kill(run, signal.SIGKILL)
    os.kill(os.getpid(), signal.SIGKILL)


def kill_one(_run):
    """The reader alone, if the step is its own."""
    os.kill(os.getpid(), signal.SIGKILL)


def drop_connections(url):
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )


def on_a_full_disk(random):
    size = random.choice([1_000, 20_000, 40_000, 100_000, 250_000])
    return Outcome(ended(in_a_process(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))))


def _then(module, name, do):
    original = getattr(module, name)

    def wrapped(*arguments):
        result = original(*arguments)
        do()
        return result

    setattr(module, name, wrapped)
