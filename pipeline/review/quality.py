"""Data quality: which feed covers which months, and what a reader should know before trusting a figure."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from pipeline.errors import InputError
from pipeline.feeds.omissions import omissions
from pipeline.periods import Period
from pipeline.review.coverage import GROUP, Coverage
from pipeline.review.grid import by_kind, over_months, row_in
from pipeline.review.ledger import Ledger
from pipeline.review.logs import Doubt
from pipeline.store import totals
from pipeline.store.loading import journal, set_aside_counts
from pipeline.text import count, listing

NOT_ARRIVED = "An expected feed has not arrived"
_MONTHS_LOOKED_AT = 12
_DOUBTS = {
    Doubt.SILENT: "the log has gone silent",
    Doubt.COLLAPSED: "the volume of reports has collapsed",
    Doubt.USAGE_SHORT: "usage stops short while events go on",
}


@dataclass(frozen=True)
class FeedCover:
    feed: str
    fleets: list[str]
    first: Period
    last: Period
    rows: int
    gaps: list[Period]  # months in between that have no row
    last_load: datetime | None


@dataclass(frozen=True)
class Note:
    """`text` may name operators and feeds; `topic` never does. `fleet` is empty for a note on all."""

    fleet: str
    topic: str
    text: str
    pressing: bool  # it bears on the period itself, and someone should settle it


@dataclass(frozen=True)
class Quality:
    feeds: list[FeedCover]
    notes: list[Note]


def quality_of(ledger: Ledger, period: Period) -> Quality:
    """The data as they bear on `period` and the year before it, with pressing notes first."""
    notes = list(set_aside_notes(ledger))
    if ledger.empty:
        return Quality([], notes)
    coverage = ledger.coverage
    start = min(period.first_month, period.last_month + 1 - _MONTHS_LOOKED_AT)
    months = range(max(start, coverage.months.start), min(period.last_month + 1, coverage.months.stop))
    notes += [
        *_not_arrived(coverage, period),
        *(_doubts(ledger, months, period) if months else ()),
        *(_usage_missing(coverage, months, period) if months else ()),
        *_overlaps(ledger, period),
        *_several_logs(ledger, period),
        *_omissions(ledger, months, period),
        *(() if notes else _never_sent(ledger)),  # they may be among the rows set aside
        *_unknown_names(ledger),
        *_unclear_bases(ledger),
    ]
    if advice := ledger.too_coarse(period.every):
        notes.append(
            Note(
                "",
                "Totals for longer periods are left out",
                advice,
                period not in ledger.periods(period.every, "usage"),
            )
        )
    return Quality(_covers(ledger), sorted(notes, key=lambda note: not note.pressing))


def months_text(months: Iterable[int]) -> str:
    """`2024-01 to 2024-03 and 2024-07`."""
    numbers = np.unique(list(months))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return listing(
        [" to ".join(dict.fromkeys(str(Period.of_month(m)) for m in run[[0, -1]])) for run in runs]
    )


def _covers(ledger: Ledger) -> list[FeedCover]:
    loaded, covers = totals.last_loads(ledger.connection), []
    for feed, rows in ledger.coverage.sent.groupby("feed"):
        months = set(over_months(rows[["month", "grain"]].drop_duplicates())["month"])
        gaps = [Period.of_month(month) for month in range(min(months), max(months)) if month not in months]
        ends = Period.of_month(min(months)), Period.of_month(max(months))
        fleets = sorted(rows["fleet"].unique())
        covers.append(
            FeedCover(str(feed), fleets, *ends, int(rows["rows"].sum()), gaps, loaded.get(str(feed)))
        )
    return covers


def _group(fleet: str, operator: str) -> str:
    return fleet if operator in ("", fleet) else f"{fleet} at {operator}"


def set_aside_notes(ledger: Ledger) -> Iterator[Note]:
    for feed, files in set_aside_counts(ledger.connection).groupby("feed"):
        names = listing(files["file"].unique().tolist(), 3)
        text = (
            f"Feed {feed}: {count(files['rows'].sum(), 'row')} of {names} "
            "set aside, and in no figure. See: fleetrel set-aside list"
        )
        yield Note("", "Rows are set aside", text, True)


def _not_arrived(coverage: Coverage, period: Period) -> Iterator[Note]:
    for feed, month in coverage.reached.items():
        if month < period.last_month:
            so_far = f"has reached only {Period.of_month(month)}" if month >= 0 else "has sent nothing yet"
            fleets = coverage.sent.loc[coverage.sent["feed"] == feed, "fleet"].unique()
            for fleet in sorted(fleets) or [""]:
                text = (
                    f"Feed {feed} {so_far}, so {fleet or 'every fleet'} is provisional and clears no alert."
                )
                yield Note(fleet, NOT_ARRIVED, text, True)


def _doubts(ledger: Ledger, months: range, period: Period) -> Iterator[Note]:
    coverage = ledger.coverage
    doubt = coverage.doubt[:, :, coverage.columns(months)] * coverage.flown[:, coverage.columns(months)]
    for cause, words in _DOUBTS.items():
        for group in np.flatnonzero((doubt == cause).any(axis=(0, 2))):
            kinds, columns = np.nonzero(doubt[:, group] == cause)
            fleet, operator = coverage.groups.iloc[group]
            labels = listing([ledger.settings.label(coverage.kinds[kind]) for kind in np.unique(kinds)], 8)
            text = (
                f"{_group(fleet, operator)}, {months_text(columns + months.start)}: {words}. Its {labels} "
                "are not judged there, so that missing data do not read as a change. Ask for the rest, "
                "or set 'until' on a feed that has ended."
            )
            yield Note(
                fleet, "Some data look incomplete", text, columns.max() + months.start >= period.first_month
            )


def _usage_missing(coverage: Coverage, months: range, period: Period) -> Iterator[Note]:
    sent = coverage.sent
    events = sent[(sent["record"] == "events") & sent["month"].isin(months) & (sent["events"] > 0)]
    events = events[
        ~coverage.covered[row_in(coverage.groups, events), events["month"] - coverage.months.start]
    ]
    for (fleet, operator), rows in events.groupby(GROUP):
        who = _group(str(fleet), str(operator) or "no named operator")
        text = (
            f"{who} sent no usage for {months_text(rows['month'])}. "
            f"Unmatched, and in no rate: {count(rows['events'].sum(), 'event')}."
        )
        yield Note(
            str(fleet), "Events without usage are left out", text, rows["month"].max() >= period.first_month
        )
    # A gap follows usage; it is one until a quarter has passed, or for good if the usage resumes.
    quiet = ~coverage.covered
    quiet[row_in(coverage.groups, events), events["month"] - coverage.months.start] = False
    column = np.arange(len(coverage.months))
    last = np.maximum.accumulate(np.where(coverage.flown, column, -1), axis=1)
    gaps = (quiet & (last >= 0) & ((column - last <= 3) | (column < last[:, -1:])))[
        :, coverage.columns(months)
    ]
    for group in np.flatnonzero(gaps.any(axis=1)):
        fleet, operator = coverage.groups.iloc[group]
        missing = np.flatnonzero(gaps[group]) + months.start
        just_stopped = bool(missing[-1] >= period.first_month and period.first_month - 1 not in missing)
        text = f"{_group(fleet, operator)} has no usage and no events for {months_text(missing)}."
        yield Note(fleet, "There are gaps in the usage", text, just_stopped)


def _overlaps(ledger: Ledger, period: Period) -> Iterator[Note]:
    both = pd.concat([ledger.exposure(period, period, basis).overlaps for basis in ("hours", "cycles")])
    for (fleet, kept, dropped), rows in both.groupby(["fleet", "kept", "dropped"]):
        tails = sorted(set(rows["tail"]) - {""})
        whose = f" for {listing(tails)}" if tails else ""
        text = (
            f"{fleet}, {months_text(rows['month'])}: usage overlaps{whose}. "
            f"Counted, as the fuller source: {kept}. Left out: {dropped}."
        )
        yield Note(str(fleet), "Overlapping usage is counted once", text, False)


def _several_logs(ledger: Ledger, period: Period) -> Iterator[Note]:
    sent = ledger.coverage.sent
    own = by_kind(sent[sent["month"].between(period.first_month, period.last_month) & (sent["events"] > 0)])
    own = own.assign(source=own["feed"] + np.where(own["grain"] > 0, " (totals)", ""))
    own = own[own.groupby([*GROUP, "kind", "month"])["source"].transform("nunique") > 1]
    for (fleet, kind), rows in own.groupby(["fleet", "kind"]):
        sources = listing(sorted(rows["source"].unique()))
        text = (
            f"{fleet}: {ledger.settings.label(str(kind))} come from {sources}, "
            "and are added up. If these describe the same events, withdraw one."
        )
        yield Note(
            str(fleet), "Events of one kind come from several sources", text, bool(rows["grain"].any())
        )


def _omissions(ledger: Ledger, months: range, period: Period) -> Iterator[Note]:
    for load in journal.list_loads(ledger.connection, withdrawn_at=None):
        for omission in omissions(ledger.connection, load["omits"] or {}):
            if within := omission.months.intersection(months):
                text = f"{load['file']}: {omission.text}"
                yield Note("", "A file sent again lacks some rows", text, max(within) >= period.first_month)


def _never_sent(ledger: Ledger) -> Iterator[Note]:
    """Years without an accident are usual; years without a delay suggest that none are logged."""
    coverage, settings = ledger.coverage, ledger.settings
    kinds = [kind for at, kind in enumerate(coverage.kinds) if (coverage.reported[at] & coverage.flown).any()]
    if unsent := [k for k in kinds if not ledger.kinds_texts([k]) and not settings.kinds[k].dangerous]:
        labels = listing([settings.label(kind) for kind in unsent], 9, "or")
        text = (
            f"No {labels} were ever loaded. They count as "
            "zero because a feed declares them; if they are not recorded, take them out of its 'reports'."
        )
        yield Note("", "Some kinds are declared, but were never sent", text, False)


def _unknown_names(ledger: Ledger) -> Iterator[Note]:
    """A misspelt name in the settings would otherwise just never match."""
    settings = ledger.settings
    named = [
        (f"{table} no. {number}", level, getattr(entry, level))
        for table, entries in (("references", settings.references), ("priors", settings.priors))
        for number, entry in enumerate(entries, 1)
        for level in GROUP
    ]
    for name, audience in settings.audiences.items():
        named += [(f"audiences.{name}", "fleet", fleet) for fleet in audience.fleets or ()]
    for place, level, typed in named:
        try:
            if typed:
                ledger.names.find(level, typed)
        except InputError as error:
            yield Note("", "A setting matches no data", f"Setting {place}: {error}", True)


def _unclear_bases(ledger: Ledger) -> Iterator[Note]:
    """Where only some fleets report hours, one figure would be read per hour and per cycle."""
    coverage, settings = ledger.coverage, ledger.settings
    by_cycles = sorted(set(coverage.groups["fleet"][coverage.flown.any(axis=1) & ~coverage.in_hours]))
    for number, entry in enumerate(settings.references, 1):
        stated = entry.basis or entry.fleet or (entry.kind and settings.kinds[entry.kind].basis)
        if entry.rate is not None and not stated and by_cycles and coverage.in_hours.any():
            text = (
                f"Setting references no. {number} is taken per cycle for {listing(by_cycles)}, for want of "
                'hours, and per hour for the other fleets. Give it a basis = "hours" or "cycles".'
            )
            yield Note("", "A requirement has no unit", text, True)
