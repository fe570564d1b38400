"""Notes on what two sources both describe, or an earlier file alone."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.errors import Message
from pipeline.feeds.guards.omissions import omissions
from pipeline.periods import Period
from pipeline.review.data.coverage import GROUP
from pipeline.review.data.grid import by_kind
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality.note import Note, months_text
from pipeline.store.loading import journal
from pipeline.text import listing


def overlapping(snapshot: Snapshot, period: Period) -> Iterator[Note]:
    both = pd.concat([snapshot.exposure(period, period, basis).overlaps for basis in ("hours", "cycles")])
    for (fleet, kept, dropped), rows in both.groupby(["fleet", "kept", "dropped"]):
        tails = sorted(set(rows["tail"]) - {""})
        whose = f" for {listing(tails)}" if tails else ""
        text = (
            f"{fleet}, {months_text(rows['month'])}: usage overlaps{whose}. "
            f"Counted, as the fuller source: {kept}. Left out: {dropped}."
        )
        if contested := bool(rows["contested"].any()):
            text += (
                " They name different operators. If the aircraft changed hands, say so in the register and "
                "name the operator in each total; if it is one operator, add an alias."
            )
        yield Note(str(fleet), "Overlapping usage is counted once", text, contested)


def several_logs(snapshot: Snapshot, period: Period) -> Iterator[Note]:
    sent = snapshot.coverage.sent
    own = by_kind(sent[sent["month"].between(period.first_month, period.last_month) & (sent["events"] > 0)])
    own = own.assign(source=own["feed"] + np.where(own["grain"] > 0, " (totals)", ""))
    own = own[own.groupby([*GROUP, "kind", "month"])["source"].transform("nunique") > 1]
    for (fleet, kind), rows in own.groupby(["fleet", "kind"]):
        sources = listing(sorted(rows["source"].unique()))
        text = (
            f"{fleet}: {snapshot.settings.label(str(kind))} come from {sources}, "
            "and are added up. If these describe the same events, withdraw one."
        )
        yield Note(
            str(fleet), "Events of one kind come from several sources", text, bool(rows["grain"].any())
        )


def left_out(snapshot: Snapshot, months: range, period: Period) -> Iterator[Note]:
    for load in journal.list_loads(snapshot.connection, withdrawn_at=None):
        for omission in omissions(snapshot.connection, load["omits"] or {}):
            if within := omission.months.intersection(months):
                said = Message(omission.text).text
                text = f"{load['file']}: {said} To remove it, load the file as a corrected copy."
                yield Note("", "A file sent again lacks some rows", text, max(within) >= period.first_month)
