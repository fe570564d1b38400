"""Several people in one case. Entries only add up, but some take the place of what an earlier one said."""

from collections.abc import Collection

from pipeline.cases.case import Edit, Entry, find_case
from pipeline.errors import InputError
from pipeline.render.cases import sentences as case_sentences
from pipeline.service.context import Context

Place = tuple[object, ...]
"""What an entry sets: `("team", role)`, `("cause", branch)`, `("action", number, field)` or `("matrix",)`."""


def refuse_overwriting(context: Context, case: int, seen: int, places: Collection[Place]) -> None:
    """For one who saw the first `seen` entries of the history, and is about to set `places`."""
    with context.database.read() as connection:
        since = find_case(connection, case).history[seen:]
    for entry in (entry for entry in reversed(since) if _set_by(entry) & set(places)):
        raise InputError(
            f"{entry.made_by} changed the same thing while you were writing:\n{case_sentences.entry(entry)}\n"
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
        case Edit.MATRIX:
            return {("matrix",)}
        case _:
            return set()
