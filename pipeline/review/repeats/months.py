"""A fleet's failure reports, month by month, each month with the earlier ones that show what is usual.

A month is judged on nothing later, and on the same earlier months whichever stretch is asked for.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from pipeline.ata import code_of
from pipeline.periods import Period
from pipeline.review.data.grid import summed
from pipeline.review.data.snapshot import SeriesKey, Snapshot, within
from pipeline.stats.arrays import Floats, Ints
from pipeline.stats.repeats import Reports, reports_of

KIND = "failure"
REPORT_COLUMNS = ("id", "kinds", "count", "ata", "section", "source", "description")
_MONTHS_AT_ONCE, _ROWS_AT_ONCE = 48, 160_000
# Months before the one judged. A busy fleet shows what is usual in few, and would be slow to read for more.
_USUAL_MONTHS, _FEW_MONTHS, _BUSY_ROWS = 12, 4, 2000
_EPOCH = date(1970, 1, 1).toordinal()


@dataclass(frozen=True)
class Month:
    """`reports` are `rows` from `offset` on. Days are ordinals."""

    period: Period
    rows: pd.DataFrame
    offset: int
    reports: Reports
    flying: Floats  # each aircraft's share of the fleet's, lately

    @cached_property
    def ids(self) -> Ints:
        return self.rows["id"].to_numpy()[self.offset :][: len(self.reports.day)]

    @property
    def days(self) -> tuple[int, int]:
        return self.period.first_day.toordinal(), self.period.last_day.toordinal()


def fleets_with_reports(snapshot: Snapshot, months: range) -> list[str]:
    sent = _sent(snapshot)
    return sorted(sent.loc[sent["month"].between(months.start, months.stop - 1), "fleet"].unique())


def months_of_fleet(snapshot: Snapshot, fleet: str, months: range) -> Iterator[Month]:
    """Findings of checks are left out, and so are totals, which have no day."""
    sent = _sent(snapshot)
    volume = sent[sent["fleet"] == fleet].groupby("month")["rows"].sum().to_dict()

    def looks_back_to(month: int) -> int:
        busy = sum(volume.get(month - back, 0) for back in range(_FEW_MONTHS + 1)) >= _BUSY_ROWS
        return month - (_FEW_MONTHS if busy else _USUAL_MONTHS)

    wanted = [month for month in months if month in volume]
    most = _ROWS_AT_ONCE // max((volume[month] for month in wanted), default=1) - _FEW_MONTHS
    step = int(np.clip(most, _FEW_MONTHS, _MONTHS_AT_ONCE))
    for some in (wanted[at : at + step] for at in range(0, len(wanted), step)):
        read = range(min(map(looks_back_to, some)), some[-1] + 1)
        rows = snapshot.event_rows(read, SeriesKey(fleet=fleet, kind=KIND), columns=REPORT_COLUMNS)
        rows = rows[(rows["grain"] == 0) & ~snapshot.found_in_checks(rows)].reset_index(drop=True)
        aircraft, tails = pd.factorize(rows["tail"].where(rows["tail"] != ""))
        if not len(tails):
            continue
        day = rows["day"].to_numpy().astype("datetime64[D]").astype(np.int64) + _EPOCH
        codes = list(map(code_of, rows["ata"].tolist(), rows["section"].tolist()))
        reports = reports_of(aircraft, day, codes, rows["description"].tolist())
        flown = _flown(snapshot, fleet, tails, range(some[0] - _FEW_MONTHS + 1, read.stop))
        for month in some:
            start, stop = np.searchsorted(rows["month"].to_numpy(), [looks_back_to(month), month + 1])
            own, lately = reports.between(start, stop), flown[:, month - some[0] :][:, :_FEW_MONTHS]
            yield Month(Period.of_month(month), rows, int(start), own, _shares(lately, own.aircraft))


def _sent(snapshot: Snapshot) -> pd.DataFrame:
    def work_out() -> pd.DataFrame:
        sent = snapshot.coverage.sent
        return sent[sent["kinds"].isin(snapshot.kinds_texts([KIND])) & (sent["grain"] == 0)]

    return snapshot.remembered("failure reports", work_out)


def _flown(snapshot: Snapshot, fleet: str, tails: "pd.Index[str]", months: range) -> Floats:
    """By month, for each of `tails`, and then for each other aircraft of the fleet."""
    coverage = snapshot.coverage
    basis = "hours" if coverage.in_hours[coverage.groups["fleet"] == fleet].any() else "cycles"
    exposure = snapshot.exposure(Period.of_month(months.start), Period.of_month(months.stop - 1), basis)
    rows = within(exposure.of_tails, SeriesKey(fleet=fleet))
    rows = rows[rows["tail"] != ""]
    aircraft, everyone = pd.factorize(np.concatenate([np.asarray(tails), np.asarray(rows["tail"])]))
    return summed(
        aircraft[len(tails) :], rows["month"] - months.start, rows["amount"], (len(everyone), len(months))
    )


def _shares(flown: Floats, reporting: Ints) -> Floats:
    """An aircraft that reports without known flying is taken as an average one."""
    amounts = flown.sum(axis=1)
    average = amounts[amounts > 0].mean() if amounts.any() else 1.0
    amounts[np.setdiff1d(reporting, [-1, *np.flatnonzero(amounts)])] = average
    return np.asarray((amounts / (amounts.sum() or 1)).round(9))
