import pandas as pd
import pytest

from pipeline.components import part_findings
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot


class Hangar:
    """Loads usage and component records through the command line, and reads what a review makes of them."""

    def __init__(self, desk):
        self.desk = desk
        self.files = 0

    def load(self, header, rows, *more):
        self.files += 1
        lines = [line.strip() for line in rows.strip().splitlines()]
        self.desk.run("ingest", self.desk.write(f"{self.files}.csv", "\n".join([header, *lines])), *more)

    def fly(self, tails, first="2023-01-01", last="2023-12-31", hours=10, fleet="Q400", operator="North"):
        """The same hours and four cycles on every day."""
        days = pd.date_range(first, last).strftime("%Y-%m-%d")
        rows = (f"{day},{tail},{fleet},{operator},{hours},4" for tail in tails.split() for day in days)
        self.load("date,tail,fleet,operator,hours,cycles", "\n".join(rows))

    def fit(self, rows, part="P1"):
        """Rows of serial, tail, position, installed, removed, reason, finding and hours_at_install."""
        lines = (f"{part},{line.strip()}{',' * (7 - line.count(','))}" for line in rows.strip().splitlines())
        self.load(
            "part,serial,tail,position,installed,removed,reason,finding,hours_at_install", "\n".join(lines)
        )

    def ask(self, question, period="2023-12"):
        with self.desk.database() as database, database.read() as connection:
            return question(Snapshot(connection, self.desk.settings), Period.parse(period))

    def findings(self, period="2023-12"):
        return self.ask(part_findings, period)


@pytest.fixture
def hangar(desk):
    desk.configure("[parts.P1]\nname = 'Pump'\nquantity = 2")
    return Hangar(desk)


@pytest.fixture
def any_hangar(any_desk, hangar):
    return hangar
