"""Digests of all that a period's verdict rests on. While they stay the same, so does its stored review.

A digest has two parts. That of the data is cheap for any length of history. That of the coverage, which
later rows can change too, is not: over decades it is checked only for the years that a verdict can see.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline.coding import factorized
from pipeline.periods import Period, periods_between
from pipeline.review.alerts.evaluate import Accepted
from pipeline.review.alerts.in_service import Explained
from pipeline.review.alerts.method import Method
from pipeline.review.data.coverage import Coverage
from pipeline.review.data.grid import row_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import earliest_seen
from pipeline.settings import Settings
from pipeline.store.records import totals
from pipeline.store.reviewing import levels

# Raise this with any change to the formulas or rules, so that stored reviews are checked again.
METHOD_VERSION = 1
_COVERAGE_LOOKS_BACK = 60  # months


@dataclass(frozen=True)
class Outdated:
    """The first period to evaluate again, the digests from there on, and a snapshot that sees enough."""

    first: Period
    digests: Mapping[Period, str]
    snapshot: Snapshot


def deciding_settings(settings: Settings, adjusted: bool = True) -> dict[str, Any]:
    """The settings that figures depend on. None of them is a secret."""
    feeds = {"__all__": {"fleet", "operator", "reports", "expected", "until"}}
    names = ("timezone", "review", "kinds", "references", "priors", "alerts", "aliases")
    parts: Any = dict.fromkeys(names, True)
    parts |= {"feeds": feeds, **({"programme": {"check_sources", "repeat_reports"}} if adjusted else {})}
    if settings.levels_rule:
        sources = {"pilot_sources", "maintenance_sources", *parts.get("programme", ())}
        parts |= {"levels": True, "programme": sources}
    unused = "false_per_year" if settings.alerts.budget is None else "false_per_1000"
    return settings.model_dump(
        mode="json",
        by_alias=True,
        include=parts,
        exclude={
            "alerts": {unused},
            "review": set() if settings.review.fleets else {"fleets"},
            "kinds": settings.dormant_kinds,
        },
    )


def outdated(
    snapshot: Snapshot,
    periods: list[Period],
    stored: Mapping[Period, str],
    accepted: Accepted,
    today: Period,
    method: Method | None = None,
    explained: Collection[Explained] = (),
) -> Outdated | None:
    """`periods` run from the first with data or a review; `stored` has the digests of the reviewed ones."""
    data = _data_digests(snapshot, periods, accepted, today, method or Method(snapshot.settings), explained)
    changed = next((p for p in periods if not stored.get(p, "").startswith(data[p])), periods[-1])

    def check(view: Snapshot, start: Period) -> Outdated | None:
        coverage = _coverage_digests(view, periods_between(start, periods[-1]))
        digests = {period: data[period] + digest for period, digest in coverage.items()}
        stale = next((period for period in digests if stored.get(period) != digests[period]), None)
        return Outdated(stale, digests, view) if stale else None

    seen = earliest_seen(changed, periods[0], snapshot.settings)
    horizon = (seen.first_month - _COVERAGE_LOOKS_BACK) // 12 * 12
    mostly_older = horizon - periods[0].first_month > periods[-1].last_month - horizon
    if mostly_older and (snapshot.months["month"] >= horizon).any():
        found = check(recent := snapshot.since(horizon), seen)
        # The shorter view is trusted only if it gives the unchanged periods the coverage that they had.
        if found is None or found.first >= changed:
            snapshot.trust(recent, seen.first_month)
            return found
    return check(snapshot, periods[0])


def _data_digests(
    snapshot: Snapshot,
    periods: list[Period],
    accepted: Accepted,
    today: Period,
    method: Method,
    explained: Collection[Explained],
) -> dict[Period, str]:
    """Each covers the earlier ones, since a verdict builds on them."""
    by_tail = any("tail" in by for by in snapshot.settings.review.by)
    deciding = deciding_settings(method.settings_in(periods[0]), method.adjusted(periods[0]))
    start = [METHOD_VERSION, deciding, snapshot.names.tails if by_tail else None]
    if snapshot.settings.levels_rule:
        start.append(len(levels.entries(snapshot.connection, levels.ADOPTED)))
    chain = hashlib.sha256(json.dumps(start, sort_keys=True).encode())
    rows = snapshot.months[["month", "grain", "stamp"]].to_numpy(dtype="<i8")
    ends = np.searchsorted(rows[:, 0], [period.last_month for period in periods], side="right")
    moved: dict[Period, list[str]] = {}
    for tail, month in sorted(totals.transfers(snapshot.connection)):
        moved.setdefault(Period.of_month(month, periods[0].every), []).append(tail)
    found = {}
    for period, own in zip(periods, np.split(rows, ends), strict=False):
        decided = sorted(accepted.get(period, ())), moved.get(period)
        chain.update(repr((period.number, own.tolist(), decided, period >= today)).encode())
        if method.unadjusted_to == period - 1:
            chain.update(json.dumps(deciding_settings(snapshot.settings), sort_keys=True).encode())
        for each in (each for each in explained if each.explanation.reviewed == period - 1):
            chain.update(repr((each.key, each.explanation.last, each.explanation.until)).encode())
        for each in (each for each in explained if each.explanation.withdrawn == period - 1):
            chain.update(repr((each.key, "withdrawn")).encode())
        found[period] = chain.hexdigest()[:32]
    return found


def _coverage_digests(snapshot: Snapshot, periods: list[Period]) -> dict[Period, str]:
    months = {} if snapshot.empty else _by_month(snapshot.coverage)
    found = {}
    for period in periods:
        own = [months.get(month, 0) for month in range(period.first_month, period.last_month + 1)]
        found[period] = hashlib.sha256(repr((own, snapshot.awaits(period))).encode()).hexdigest()[:32]
    return found


def _by_month(coverage: Coverage) -> dict[int, int]:
    """A sum of hashes for each month, which neither the order of rows nor other months' groups change."""
    sent = coverage.sent.assign(**{name: coverage.sent[name].round(3) for name in ("hours", "cycles")})
    total = np.zeros(len(coverage.months), dtype=np.uint64)
    column = sent["month"].to_numpy() - coverage.months.start
    np.add.at(total, column, _hashes(sent))
    present = coverage.flown.copy()
    present[row_in(coverage.groups, sent), column] = True
    for index, kind in enumerate(coverage.kinds):
        if kind in coverage.dormant:
            continue
        weights = _hashes(
            coverage.groups.assign(kind=kind, in_hours=coverage.in_hours, anonymous=coverage.anonymous[index])
        )
        known = present * (1 + coverage.reported[index] + 2 * coverage.doubt[index])
        total += weights @ (known + 16 * coverage.awaited).astype(np.uint64)
    return dict(zip(coverage.months, total.tolist(), strict=True))


def _hashes(rows: pd.DataFrame) -> NDArray[np.uint64]:
    """Each distinct text is hashed once."""
    coded = {name: factorized(values) for name, values in rows.items() if values.dtype == "str"}
    texts = {
        str(name): pd.Categorical.from_codes(codes, pd.Index(own, dtype=object))
        for name, (codes, own) in coded.items()
    }
    return np.asarray(pd.util.hash_pandas_object(rows.assign(**texts), index=False), dtype=np.uint64)
