"""Notes on what is missing: feeds that are late, logs that fall silent, events without usage."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from pipeline.periods import Period
from pipeline.review.data.completeness import Arrived
from pipeline.review.data.coverage import GROUP, Coverage
from pipeline.review.data.grid import row_in
from pipeline.review.data.logs import Doubt
from pipeline.review.data.snapshot import Snapshot, months_of
from pipeline.review.quality.note import Note, group_name, months_text
from pipeline.store.loading import set_aside_counts
from pipeline.text import count, listing

NOT_ARRIVED = "An expected feed has not arrived"


_DOUBTS = {
    Doubt.SILENT: "the log has gone silent",
    Doubt.COLLAPSED: "the volume of reports has collapsed",
    Doubt.USAGE_SHORT: "usage stops short while events go on",
}


def set_aside_notes(snapshot: Snapshot) -> Iterator[Note]:
    for feed, files in set_aside_counts(snapshot.connection).groupby("feed"):
        names = listing(files["file"].unique().tolist(), 3)
        text = f"Feed {feed}: {count(files['rows'].sum(), 'row')} of {names} set aside, and in no figure."
        yield Note("", "Rows are set aside", text, True, "fleetrel set-aside list")


def not_arrived(coverage: Coverage, period: Period) -> Iterator[Note]:
    for feed, month in coverage.reached.items():
        if month < period.last_month:
            so_far = f"has reached only {Period.of_month(month)}" if month >= 0 else "has sent nothing yet"
            fleets = coverage.sent.loc[coverage.sent["feed"] == feed, "fleet"].unique()
            for fleet in sorted(fleets) or [""]:
                text = (
                    f"Feed {feed} {so_far}, so {fleet or 'every fleet'} is provisional and clears no alert."
                )
                yield Note(fleet, NOT_ARRIVED, text, True)


def short_sources(coverage: Coverage, months: range, period: Period) -> Iterator[Note]:
    if not (complete := coverage.completeness):
        return
    state = complete.state[:, coverage.columns(months)]
    for at in np.flatnonzero((state > Arrived.COMPLETE).any(axis=1) & complete.kinds.any(axis=1)).tolist():
        name, short = complete.sources[at].name, np.flatnonzero(state[at] > Arrived.COMPLETE) + months.start
        partial = (state[at] == Arrived.PARTIAL).any()
        how = (
            f"stops on {complete.complete_to(at)}, while the flying goes on" if partial else "has not arrived"
        )
        for fleet in sorted(coverage.groups["fleet"][complete.groups[at]].unique()):
            text = (
                f"{fleet}, {months_text(short)}: the source {name} {how}. Its figures are provisional and "
                "meet no target, until the rest is loaded or somebody confirms that there is none."
            )
            pressing = bool(short[-1] >= period.first_month)
            yield Note(fleet, "A source is not complete", text, pressing, "fleetrel sources")


def doubts(snapshot: Snapshot, months: range, period: Period) -> Iterator[Note]:
    coverage = snapshot.coverage
    doubt = coverage.doubt[:, :, coverage.columns(months)] * coverage.flown[:, coverage.columns(months)]
    for cause, words in _DOUBTS.items():
        for group in np.flatnonzero((doubt == cause).any(axis=(0, 2))):
            kinds, columns = np.nonzero(doubt[:, group] == cause)
            fleet, operator = coverage.groups.iloc[group]
            labels = listing([snapshot.settings.label(coverage.kinds[kind]) for kind in np.unique(kinds)], 8)
            when = months_text(columns + months.start)
            text = (
                f"{group_name(fleet, operator)}, {when}: {words}. Its {labels} "
                "are not judged there, so that missing data do not read as a change. Ask for the rest, "
                "or set 'until' on a feed that has ended."
            )
            yield Note(
                fleet, "Some data look incomplete", text, columns.max() + months.start >= period.first_month
            )


def usage_missing(coverage: Coverage, months: range, period: Period) -> Iterator[Note]:
    sent = coverage.sent
    events = sent[(sent["record"] == "events") & sent["month"].isin(months) & (sent["events"] > 0)]
    events = events[
        ~coverage.covered[row_in(coverage.groups, events), events["month"] - coverage.months.start]
    ]
    flying = set(coverage.groups["operator"][np.asarray(coverage.flown.any(axis=1))])
    for (fleet, operator), rows in events.groupby(GROUP):
        who = group_name(str(fleet), str(operator) or "no named operator")
        text = (
            f"{who} sent no usage for {months_text(rows['month'])}. "
            f"Unmatched, and in no rate: {count(rows['events'].sum(), 'event')}."
        )
        if operator and operator not in flying and flying:
            text += " If the usage has another name for this operator, add it under [aliases.operator]."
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
        text = f"{group_name(fleet, operator)} has no usage and no events for {months_text(missing)}."
        yield Note(
            fleet,
            "There are gaps in the usage",
            text,
            just_stopped and coverage.reported[:, group].any().item(),
        )


def partly_reported(snapshot: Snapshot, period: Period) -> Iterator[Note]:
    """A fleet's rate may be that of a few of its operators."""
    coverage, columns = snapshot.coverage, snapshot.coverage.columns(months_of(period, period))
    reported = np.asarray(coverage.reported[:, :, columns].any(axis=2))
    for fleet, groups in coverage.groups[coverage.flown[:, columns].any(axis=1)].groupby("fleet"):
        labels = defaultdict(list)
        for kind, own in zip(coverage.kinds, reported[:, groups.index], strict=True):
            if own.any() and not own.all():
                labels[listing(groups["operator"][own].tolist())].append(snapshot.settings.label(kind))
        for operators, kinds in labels.items():
            text = (
                f"{fleet!s}: of {count(len(groups), 'operator')} that flew, {listing(kinds, 9)} are reported "
                f"only by {operators}. The others' flying is not in those rates."
            )
            yield Note(str(fleet), "Some rates cover only part of a fleet", text, False)
