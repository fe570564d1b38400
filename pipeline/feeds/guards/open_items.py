"""Deferred defects that earlier files left open, and that a later list no longer has.

Many systems export only the open items. Unless those that drop out are closed, each would turn overdue.
"""

from collections.abc import Sequence

import pandas as pd

from pipeline.feeds.questions import Question, choices
from pipeline.feeds.rows.register import Register, ordinals
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.loading import Job, Stored
from pipeline.feeds.values.column import Column
from pipeline.store.loading import resends
from pipeline.store.records import deferrals
from pipeline.text import count

_TABLE = "deferrals"


def placed(rows: pd.DataFrame, register: Register) -> pd.DataFrame:
    """With the fleet and operator of each row's tail, where the register has it on that day."""
    if rows.empty:
        return rows
    days, said = ordinals(rows["day"].to_numpy()), {"fallback_fleet": "fleet", "named_operator": "operator"}
    fleet, operator = register.place(
        Column.of(rows["tail"].to_numpy(dtype=object)),
        days,
        days,
        {name: rows[column].to_numpy(dtype=object) for name, column in said.items()},
    )
    return rows.assign(fleet=fleet, operator=operator)


def close_what_is_gone(change: Change, jobs: Sequence[Job], stored: Stored) -> list[str]:
    """Asks if an office's list closes nothing, and so may be one of open items. Gives notes for the load."""
    connection, start = change.connection, stored.since[_TABLE]
    if not (stored.sizes[_TABLE] and start):
        return []
    match = next(job.reader.match for job in jobs if job.reader.match.records[0].type == _TABLE)
    still_open = deferrals.open_ids(connection)
    new = placed(resends.new_rows(connection, _TABLE, start, None), change.register)
    held = placed(resends.held_rows(connection, _TABLE, match.feed.name, start, None), change.register)
    if new.empty or held.empty:
        return []
    groups = [pd.MultiIndex.from_frame(rows[["fleet", "operator"]]) for rows in (held, new)]
    gone = held[
        held["id"].isin(still_open)
        & ~held["resent"]
        & ~held["sheet_id"].isin(stored.apart)
        & groups[0].isin(groups[1])
        & (held["day"] <= new["day"].max())
    ]
    if gone.empty:
        return []
    lacking = count(len(gone), "deferred defect")
    if match.guessed and new["id"].isin(still_open).all():
        text = (
            f"{match.table.sheet.file}: it closes no item, and lacks {lacking} that earlier files left open, "
            f"first {gone['tail'].iloc[0]} of {gone['day'].iloc[0]:%Y-%m-%d}. Does it list all that are open?"
        )
        options = choices(
            yes="What it lacks has been closed, and so in later files.", no="What it lacks is still open."
        )
        if change.interview.ask(Question("open-items", text, options, "yes", quotes_stored=True)) == "yes":
            resends.restate(connection, _TABLE, gone["id"].tolist(), jobs[0].sheet_id, ended=True)
            change.settle(_TABLE, gone["key"].unique().tolist())
            return [f"Closed {lacking} that this list no longer has."]
    return [f"It lacks {lacking} that earlier files left open. These stay open until a file closes them."]
