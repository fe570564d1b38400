"""fleetrel from Python: the names here keep working from release to release."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from pipeline import feeds
from pipeline.errors import FleetrelError, InputError, suggest
from pipeline.jobs.reviewing.publish import Published, publish
from pipeline.periods import MONTHS_IN, Every, Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.table import rate_table
from pipeline.settings import load_settings
from pipeline.stats.rates import Confidence, rate, rate_within
from pipeline.stats.tendency import score, tendency
from pipeline.store import open_database

__all__ = ["Confidence", "FleetrelError", "Workspace", "rate", "rate_within", "score", "tendency"]


class Workspace:
    """Settings and their database, found as the command line finds them. Periods are text: `2024-03`."""

    def __init__(self, config: Path | str | None = None, db: Path | str | None = None) -> None:
        self.settings = load_settings(config, db)
        self.database = open_database(self.settings)

    def ingest(self, file: Path | str, *, feed: str | None = None, dry_run: bool = False) -> feeds.Loaded:
        now = datetime.now(UTC)
        return feeds.ingest(self.database, self.settings, Path(file), now=now, feed=feed, dry_run=dry_run)

    def rates(
        self,
        start: str | None = None,
        end: str | None = None,
        *,
        every: Every | None = None,
        by: Sequence[str] | str = "fleet",
        kind: Sequence[str] | str = (),
        fleet: str | None = None,
        operator: str | None = None,
        ata: str | None = None,
        tail: str | None = None,
        basis: str | None = None,
    ) -> pd.DataFrame:
        """The table of `fleetrel rates`, with NaN for what is not known."""
        for value, choices in ((every, MONTHS_IN), (basis, ("hours", "cycles"))):
            if value and value not in choices:
                raise InputError(f"'{value}' is no choice here. {suggest(value, choices)}")
        length, first, last = every or self.settings.review.every, _period(start), _period(end)
        with self.database.read() as connection:
            snapshot = Snapshot(connection, self.settings)
            levels, kinds = _list(by), _list(kind)
            return rate_table(snapshot, length, first, last, levels, kinds, fleet, operator, basis, ata, tail)

    def review(self, period: str | None = None, *, report: bool = True, send: bool = False) -> Published:
        """As `fleetrel review`, except that nothing is mailed unless `send` is set."""
        now = datetime.now(UTC)
        return publish(self.database, self.settings, _period(period), now=now, report=report, send=send)


def _period(text: str | None) -> Period | None:
    return Period.parse(text) if text else None


def _list(names: Sequence[str] | str) -> Sequence[str]:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else names
