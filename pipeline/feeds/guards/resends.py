"""A file that is sent again with rows deleted or recoded: replacing what its feed holds, or asking."""

from collections.abc import Collection, Sequence

import pandas as pd

from pipeline.feeds.guards.open_items import placed
from pipeline.feeds.questions import Question, choices
from pipeline.feeds.record_types import BY_TABLE, MONTHLY, Declaration
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.loading import Job, Stored
from pipeline.store.loading import journal, resends
from pipeline.text import count

_FEW_TWINS = 2  # rows that are equal to stored ones by chance
# Shares of the stored rows. So few before or after the file's days were rather deleted than not exported;
# and a file that lacks more than the second is an extract.
_EDGE, _MOST_DELETED = 0.2, 0.4


def remove_what_is_gone(
    change: Change, jobs: Sequence[Job], stored: Stored, kinds: Collection[str], told: bool
) -> int:
    """Counts the rows removed. `kinds` are those that the file reports, beside any that its rows have."""
    connection, feed, removed = change.connection, jobs[0].reader.match.feed.name, 0
    sheet_ids = [job.sheet_id for job in jobs]
    for table in (name for name in +stored.sizes if stored.since[name] and (told or name in MONTHLY)):
        declared, start, months = BY_TABLE[table], stored.since[table], None
        if table in MONTHLY and not (months := resends.months_held(connection, table, feed, sheet_ids)):
            continue
        new = _with_months(resends.new_rows(connection, table, start, months))
        held = _with_months(resends.held_rows(connection, table, feed, start, months))
        if "operator" in declared.replaces_within and not (declared.placed or declared.is_register):
            new, held = placed(new, change.register), placed(held, change.register)
        held = held[~held["sheet_id"].isin(stored.apart) & _among(held, new, list(declared.replaces_within))]
        held = _of_its_kinds(held.assign(edited=_edited(declared, held, new)), new, kinds)
        gone = held[~held["resent"]]
        if len(gone) and (told or _confirmed(change, jobs, held, new, stored)):
            resends.take_back(connection, table, gone["id"].tolist(), sheet_ids[0])
            change.settle(table, gone["key"].unique().tolist())
            removed += len(gone)
    return removed


def _of_its_kinds(held: pd.DataFrame, new: pd.DataFrame, declared: Collection[str]) -> pd.DataFrame:
    """And of a kind that the file no longer has only because all its rows were recoded.

    A delay often has the words of the failure that caused it, so a log of delays recodes nothing else.
    """
    reported = {*declared, *(kind for each in new["kinds"].unique() for kind in each.split(";"))}
    reported |= {""} if "delay" in declared else set()
    own = held["kinds"].map(lambda each: reported.issuperset(each.split(";"))).astype(bool)
    if reported <= {"", "delay", "cancellation"}:
        return held[own]
    repeated = held["sheet_id"].isin(held.loc[held["resent"], "sheet_id"])
    recoded = held["edited"] & (held["description"] != "") & repeated
    return held[own | recoded.groupby(held["kinds"]).transform("all").astype(bool)]


def _with_months(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(month=rows["day"].dt.year * 12 + rows["day"].dt.month)


def _among(rows: pd.DataFrame, others: pd.DataFrame, names: list[str]) -> "pd.Series[bool]":
    found = pd.MultiIndex.from_frame(rows[names]).isin(
        pd.MultiIndex.from_frame(others[names].drop_duplicates())
    )
    return pd.Series(found, rows.index, dtype=bool)


def _edited(declared: Declaration, held: pd.DataFrame, new: pd.DataFrame) -> "pd.Series[bool]":
    """Stored rows that the file seems to hold under another key. Two rows with ids of their own are two."""
    fresh = new[~new["resent"]]
    edited = _among(held, fresh, ["day", "digest"])
    if "kind" in declared.fields:
        worded = fresh[fresh["description"] != ""]
        edited |= _among(held, worded, ["day", "description"]) | _among(
            held, worded, ["tail", "ata", "description", "month"]
        )
        edited |= _among(held, fresh, ["day", "tail", "fleet", "ata"]) | _among(
            held, fresh, ["day", "tail", "fleet", "kinds"]
        )
    return edited & ~held["resent"] & (held["ref"].eq("") | bool(fresh["ref"].eq("").all()))


def _confirmed(
    change: Change, jobs: Sequence[Job], held: pd.DataFrame, new: pd.DataFrame, stored: Stored
) -> bool:
    """An extract, or an export of a window that has moved on, lacks rows too, and is not asked about."""
    match = jobs[0].reader.match
    said = {
        row
        for load in journal.list_loads(change.connection, feed=match.feed.name)
        for ids in (load["omits"] or {}).values()
        for row in ids
    }
    held = held[~held["id"].isin(said) | held["resent"]]
    before, after = held["day"] < new["day"].min(), held["day"] > new["day"].max()
    moved_on = new["day"].max() > held["day"].max()
    outside = (before | after) & ~held["edited"]
    if (moved_on and before.any()) or outside.sum() > max(1, _EDGE * len(held)):
        held = held[~outside]
    gone, repeated, edited = held[~held["resent"]], int(held["resent"].sum()), int(held["edited"].sum())
    twins = int(_among(gone, new[~new["resent"]], ["day", "digest"]).sum()) if edited else 0
    if (
        not len(gone)
        or len(gone) - edited > _MOST_DELETED * len(held)
        or not (repeated or (edited if match.guessed else twins) > _FEW_TWINS)
    ):
        return False
    if (
        not edited
        and len(gone) > max(1, _EDGE * len(held))
        and any(not _among(gone, new, [name]).any() for name in ("tail", "ata"))
    ):
        return False
    first = gone.iloc[0]
    (origin,) = journal.list_sheets(change.connection, id=int(first["sheet_id"]))
    lacks = f"lacks {count(len(gone), 'row')}" + (
        f", of which {edited:,} seem to have been edited" if edited else ""
    )
    text = (
        f"{match.table.sheet.file}: it repeats {count(repeated, 'stored row')} of its months, but {lacks}: "
        "first row "
        f"{first['row']} of {origin['file']}, {first['tail'] or first['fleet']} on {first['day']:%Y-%m-%d}. "
        "Does it "
        "replace them? --replace says so too, and replaces = true under the feed does for every file."
    )
    options = choices(
        replace=f"Yes: remove {count(len(gone), 'stored row')}.",
        keep="No, it is an extract: they go on counting beside it.",
    )
    question = Question("resend", text, options, "replace", lasting=False, quotes_stored=True)
    return change.interview.ask(question) == "replace"
