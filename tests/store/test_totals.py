import random
from contextlib import suppress

import pytest

from pipeline.errors import InputError
from pipeline.feeds import withdraw
from pipeline.feeds.formats import table
from pipeline.store.monthly import keeping
from tests.feeds.intake import NOW

TAILS = ("SP-LWA", "SP-LWB", "SP-LWC")


def a_file(pick):
    """Its values are so few that files correct, repeat and leave out each other's rows."""

    def day():
        return f"2024-0{pick([1, 2, 3])}-{pick([14, 25])}"

    def counter():
        month, date = pick([1, 2, 3, 5]), pick([14, 25])
        return f"2024-0{month}-{date},{pick(TAILS)},{1000 + 93 * month + 3 * date + pick([0, 1])}"

    def event():
        what = f"{pick(['failure', 'delay', 'delay;failure'])},{pick(['', '32', '3242'])}"
        return f"{pick(TAILS)},{what},{pick(['', 'C-check'])},{pick([0, 1, 1, 300])}"

    def flown():
        return f"{pick(TAILS)},{pick(['', '', 'Gamma'])},{pick(['', 0, 2.5, 7.25])},{pick(['', 1, 4])}"

    rows = {
        "date,tail,operator,hours,cycles": lambda: f"{pick([day(), day(), '2024-02', '2024-Q1'])},{flown()}",
        "date,tail,total_hours": counter,
        "date,tail,kind,ata,source,count": lambda: f"{pick([day(), day(), '2024-03'])},{event()}",
        "id,date,tail,kind,ata,source,count,withdrawn": lambda: (
            f"R{pick(range(8))},{day()},{event()},{pick(['', '', '', 'yes'])}"
        ),
        "tail,fleet,operator,from": lambda: (
            f"{pick(TAILS)},{pick(['B737', 'E175'])},{pick(['Alpha', 'Beta'])},{pick(['2020-01-01', day()])}"
        ),
    }
    header = pick(list(rows))
    return "\n".join([header, *(rows[header]() for _ in range(pick([2, 5, 9]))), ""])


def live_through(intake, seed, steps):
    """Gives the number of steps that changed something."""
    pick, done = random.Random(seed).choice, 0
    intake.send("tail,fleet,operator\nSP-LWA,B737,Alpha\nSP-LWB,B737,Beta\n")
    for _ in range(steps):
        standing = intake.query("SELECT id FROM loads WHERE withdrawn_at IS NULL")
        with suppress(InputError):  # a file that is refused must leave the totals right too
            if standing and not pick(range(5)):
                withdraw(intake.database, intake.desk.settings, pick(standing)[0], now=NOW)
            else:
                intake.ingest(a_file(pick), pick(["--accept", "--accept", "--accept --replace"]), None)
            done += 1
        intake.check_coverage()
    return done


@pytest.mark.parametrize("seed", range(2))
def test_the_totals_equal_the_rows_after_any_sequence_of_changes(any_intake, monkeypatch, seed):
    if seed % 2:  # as in a huge file: many chunks, stored early, in several pieces for each month
        monkeypatch.setattr(table, "_CHUNK_CELLS", 20)
        monkeypatch.setattr(keeping, "_MOST_HELD", 2)
        monkeypatch.setattr(keeping, "_SMALL_PIECE", 3)
    assert live_through(any_intake, f"{seed} {any_intake.database.engine.name}", steps=16) > 8


def test_an_upgrade_fills_the_totals(any_intake):
    any_intake.send("date,fleet,hours\n2024-03-05,F,2\n2024-Q2,F,90\n")
    any_intake.send("date,fleet,kind,ata\n2024-03-05,F,failure,3242\n")
    with any_intake.database.write("schema") as connection:
        for name in ("month_totals", "month_stamps", "senders"):
            connection.exec_driver_sql(f"DELETE FROM {name}")
        keeping.fill(connection)
    any_intake.check_coverage()
