"""A file that is sent again with rows deleted or recoded: replacing what its source holds, or asking."""

from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from pipeline.errors import Message, Remedy
from pipeline.feeds.guards.open_items import placed
from pipeline.feeds.questions import Question, choices
from pipeline.feeds.record_types import BY_TABLE, MONTHLY, Declaration
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.loading import Job, Stored
from pipeline.feeds.values.file_names import says_corrected
from pipeline.periods import Period
from pipeline.store.loading import journal, resends
from pipeline.text import count, listing

_FEW = 2  # rows that are equal to stored ones by chance, or that stray into a month
# Shares of the stored rows. So few before or after the file's days were rather deleted than not exported;
# and a file that lacks more than the second is an extract.
_EDGE, _MOST_DELETED = 0.2, 0.4


def remove_what_is_gone(
    change: Change, jobs: Sequence[Job], stored: Stored, kinds: Collection[str], told: bool
) -> int:
    """Counts the rows removed. `kinds` are those that the file reports, beside any that its rows have."""
    connection, feed, removed = change.connection, jobs[0].reader.match.feed.name, 0
    sheet_ids = [job.sheet_id for job in jobs]
    (own,) = journal.list_sheets(connection, id=sheet_ids[0])
    # A file that is read anew keeps its place, and lacks nothing of those that came after it.
    spared = stored.apart | resends.sheets_after(connection, own["load_id"])
    for table in (name for name in +stored.sizes if stored.since[name] and (told or name in MONTHLY)):
        declared, start, months = BY_TABLE[table], stored.since[table], None
        if table in MONTHLY and not (months := resends.months_held(connection, table, feed, sheet_ids)):
            continue
        new = _with_months(resends.new_rows(connection, table, start, months))
        held = _with_months(resends.held_rows(connection, table, feed, start, months))
        if "operator" in declared.replaces_within and not (declared.placed or declared.is_register):
            new, held = placed(new, change.register), placed(held, change.register)
        held = _of_its_kinds(_with_edits(declared, held[~held["sheet_id"].isin(spared)], new), new, kinds)
        within = _among(held, new, list(declared.replaces_within))
        others, held = held[~within & held["month"].isin(new["month"])], held[within]
        gone = held[~held["resent"]]
        if len(gone) and not told:
            gone = _confirmed(change, jobs, held, new)
        elif len(gone) and "month" in declared.replaces_within:
            gone = gone[~gone["month"].isin(list(_kept_months(change, jobs, held, new, stored.sizes[table])))]
            stored.replaced.update(str(Period.of_month(month)) for month in gone["month"])
        if (told or len(gone)) and (left := sorted(set(others["fleet"].dropna()) - set(new["fleet"]) - {""})):
            stored.notes.append(f"It has no rows of {listing(left)}, so theirs stay as they are.")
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
    recoded = held["similar"] & (held["description"] != "") & repeated
    return held[own | recoded.groupby(held["kinds"]).transform("all").astype(bool)]


def _with_months(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(month=rows["day"].dt.year * 12 + rows["day"].dt.month - 1)


def _among(rows: pd.DataFrame, others: pd.DataFrame, names: list[str]) -> "pd.Series[bool]":
    found = pd.MultiIndex.from_frame(rows[names]).isin(
        pd.MultiIndex.from_frame(others[names].drop_duplicates())
    )
    return pd.Series(found, rows.index, dtype=bool)


def _with_edits(declared: Declaration, held: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Stored rows that the file has `edited`, by their words, and those to which one of its own is `similar`.

    Two rows with ids of their own are two.
    """
    fresh = new[~new["resent"]]
    edited = similar = _among(held, fresh, ["day", "digest"])
    if "kind" in declared.fields:
        worded = fresh[fresh["description"] != ""]
        edited = edited | _among(held, worded, ["day", "description"])
        edited |= _among(held, worded, ["tail", "ata", "description", "month"])
        similar = edited | _among(held, fresh, ["day", "tail", "fleet", "ata"])
        similar |= _among(held, fresh, ["day", "tail", "fleet", "kinds"])
    free = ~held["resent"] & (held["ref"].eq("") | bool(fresh["ref"].eq("").all()))
    return held.assign(edited=edited & free, similar=similar & free)


def _months(held: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """By month, the rows `held`, `found` again and `brought`; and if it is `evident` that the file has it."""
    months = pd.DataFrame({"held": 1, "found": held["resent"] | held["edited"]}).groupby(held["month"]).sum()
    months["brought"] = new["month"].value_counts().reindex(months.index, fill_value=0)
    full = (2 * months["found"] > months["held"]) | (
        months["brought"] >= (months["held"] / 2).clip(lower=_FEW + 1)
    )
    return months.assign(evident=full | (full.cummax() & full[::-1].cummax()))


def _kept_months(
    change: Change, jobs: Sequence[Job], held: pd.DataFrame, new: pd.DataFrame, size: int
) -> Iterator[int]:
    """A month that the file only touches, as by one stray date, is replaced only if a person says so."""
    months = _months(held, new)
    for month, (rows, found, brought, evident) in zip(months.index, months.to_numpy().tolist(), strict=True):
        period, lacked = Period.of_month(month), int((~held["resent"] & (held["month"] == month)).sum())
        topic, main = f"replace-{period}", 2 * brought > size
        if lacked and (
            topic in change.interview.given or not (evident or (main and (found or 2 * brought >= rows)))
        ):
            text = (
                f"{jobs[0].reader.match.table.sheet.file}: it has {count(brought, 'row')} of {period.title}, "
                f"where its source has {rows:,}. Does it replace that month?"
            )
            options = choices(
                no="No: the stored rows stay.", yes=f"Yes: remove {count(lacked, 'stored row')}."
            )
            question = Question(
                topic, text, options, "no" if 2 * brought < rows else None, lasting=False, quotes_stored=True
            )
            if change.interview.ask(question) == "no":
                yield month


def _moved_on(held: pd.DataFrame, new: pd.DataFrame) -> bool:
    return bool(new["day"].max() > held["day"].max() and new["day"].min() > held["day"].min())


def _within_its_days(held: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    outside = ~held["day"].between(new["day"].min(), new["day"].max()) & ~held["similar"]
    return held[~outside] if _moved_on(held, new) or outside.sum() > max(1, _EDGE * len(held)) else held


def _confirmed(change: Change, jobs: Sequence[Job], held: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The rows that a person agrees to remove.

    An extract, a late entry or a window that has moved on lacks rows too, and is not asked about,
    unless its name says that it is corrected.
    """
    match, none = jobs[0].reader.match, held.iloc[:0]
    file = match.table.sheet.file
    loads = journal.list_loads(change.connection, feed=match.feed.name)
    said = {row for load in loads for ids in (load["omits"] or {}).values() for row in ids}
    months = _months(held, new)
    strays = months.index[
        ~months["evident"] & (months["brought"] <= _FEW) & (2 * months["brought"] < len(new))
    ]
    new, held = new[~new["month"].isin(strays)], held[~held["month"].isin(strays)]
    held = whole = held[~held["id"].isin(said) | held["resent"]]
    edition = says_corrected(file) or any(load["file"] == file for load in loads[:-1])
    if not edition or _moved_on(held, new):
        held = _within_its_days(held, new)
    gone, repeated, edited = held[~held["resent"]], int(held["resent"].sum()), int(held["edited"].sum())
    similar = min(int(held["similar"].sum()), int((~new["resent"]).sum()))
    twins = int(_among(gone, new[~new["resent"]], ["day", "digest"]).sum()) if similar else 0
    reworded = edited > _FEW or similar > max(_FEW, (1 - _MOST_DELETED) * len(whole))
    selection = not similar and any(not _among(gone, new, [name]).any() for name in ("tail", "ata"))
    extract = len(gone) - similar > _MOST_DELETED * len(held) or (
        selection and len(gone) > max(1, _EDGE * len(held))
    )
    resent = repeated or twins > _FEW or (reworded and (match.guessed or edition))
    if gone.empty or not ((resent and not extract) or (says_corrected(file) and (repeated or edited))):
        return none
    first = gone.iloc[0]
    (origin,) = journal.list_sheets(change.connection, id=int(first["sheet_id"]))
    tail = journal.known_spellings(change.connection, "tail", [first["tail"]]).get(first["tail"])
    text = Message(
        f"{file}: it repeats {count(repeated, 'stored row')} of its months, but lacks "
        f"{count(len(gone), 'row')}{f', of which {similar:,} seem to have been edited' * bool(similar)}: "
        f"first row {first['row']} of {origin['file']}, {tail or first['fleet']} on "
        f"{first['day']:%Y-%m-%d}. Does it replace them?",
        Remedy("Loading it with {} replaces its whole months.", "--replace"),
    )
    options = choices(
        replace=f"Yes: remove {count(len(gone), 'stored row')}.",
        keep="No, it is an extract: they go on counting beside it.",
    )
    evident = repeated + edited >= max((1 - _MOST_DELETED) * len(held), len(whole) / 2)
    question = Question(
        "resend", text, options, "replace" if evident else None, lasting=False, quotes_stored=True
    )
    return gone if change.interview.ask(question) == "replace" else none
