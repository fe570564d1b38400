"""Several people in one case. Entries only add up, but some take the place of what an earlier one said."""

from collections.abc import Collection

from pipeline.cases.case import Edit, Entry, find_case
from pipeline.errors import InputError
from pipeline.render.cases import sentences as case_sentences
from pipeline.service.context import Context
from pipeline.text import listing

Place = tuple[object, ...]
"""What an entry sets, such as `("cause", branch)` or `("action", number, field)`."""


def refuse_overwriting(context: Context, case: int, seen: int, places: Collection[Place]) -> None:
    """For one who saw the first `seen` entries of the history, and is about to set `places`."""
    with context.database.read() as connection:
        since = find_case(connection, case).history[seen:]
    if rivals := [entry.made_by for entry in since if _set_by(entry) & set(places)]:
        changes = "".join(f"- {entry.made_by}: {case_sentences.entry(entry)}\n" for entry in since)
        raise InputError(
            f"{listing(list(dict.fromkeys(rivals)))} changed the same thing while you were writing. "
            f"Since you opened the form:\n{changes}"
            "Yours is not saved yet. To put it in place of that, send the form again."
        )


def _set_by(entry: Entry) -> set[Place]:
    details = entry.details
    match entry.change:
        case Edit.TEAM:
            return {("team", role) for role in details}
        case Edit.CAUSE | Edit.CAUSE_RULED_OUT:
            return {("cause", details["branch"])}
        case Edit.ACTION_CHANGED:
            return {("action", details["number"], name) for name in details}
        case Edit.EMBODIED:
            return {("day", details["number"], tail) for tail in (*details["days"], "any")}
        case Edit.MATRIX | Edit.TITLE:
            return {(entry.change.value,)}
        case _:
            return set()
