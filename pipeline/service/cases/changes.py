"""Changing cases. `by` is who makes the change, by default the login name."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from pipeline.cases.aims.aim import aircraft_of, tail_among
from pipeline.cases.aims.campaign import days_at_stake
from pipeline.cases.aims.embodied import read_days
from pipeline.cases.case import Case, find_case
from pipeline.cases.editor import Editor, action_of
from pipeline.cases.matrix import Matrix, read_matrix
from pipeline.cases.unraised import unraised_alert
from pipeline.errors import Remedy, UsageError
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.arguments import DayLike, PeriodLike, Words, author_of, choice_of, day_of, period_of
from pipeline.service.context import Context
from pipeline.store.reviewing.alerts import Alert


class ChangedDays(list[str]):
    """The aircraft whose day a list has changed."""

    kept: dict[str, tuple[date, date | None]]  # by aircraft, the day that stays and the list's own


def open_case(
    context: Context,
    alert: int | None = None,
    *,
    title: str = "",
    fleet: str | None = None,
    start: PeriodLike | None = None,
    kind: str | None = None,
    ata: str | None = None,
    tail: str | None = None,
    part: str | None = None,
    finding: int | None = None,
    by: str | None = None,
) -> int:
    """Open a case on a finding or an alert, or from a title, a fleet and a first period. Gives its id."""
    if (finding is not None) + (alert is not None) + any((fleet, start, kind, ata, tail, part)) > 1:
        raise UsageError(
            "A finding or an alert says what its case is about.",
            Remedy("Give one of them, or else {} and --from.", "--fleet"),
        )
    if finding is not None:
        from pipeline.service.cases.on_findings import open_on_finding

        return open_on_finding(context, finding, title, author_of(by))
    if alert is not None:
        with _editing(context, by) as editor:
            return editor.open(alert, title)
    if not (title.strip() and fleet and start):
        raise UsageError(
            "A case needs a finding or an alert, or else a title, a fleet and its first period.",
            Remedy("Give {}, the alert's number, or --title, --fleet and --from.", "--finding", "ID"),
        )
    first, tails = period_of(start), [tail] if tail else []
    with _editing(context, by) as editor:
        about = unraised_alert(editor.snapshot, fleet, first, kind or "failure", ata or "", tails, part or "")
        return editor.open_without_alert(about, title)


def retitle_case(context: Context, case: int, title: str, *, by: str | None = None) -> None:
    """The earlier title stays in the history."""
    with _editing(context, by) as editor:
        editor.set_title(case, title)


def close_case(context: Context, case: int, reason: str, *, by: str | None = None) -> Case:
    """Its actions are still checked, and one that is not effective brings it back."""
    with _editing(context, by) as editor:
        editor.close(case, reason)
        return find_case(editor.snapshot.connection, case)


def accept_level(context: Context, case: int, reason: str, *, by: str | None = None) -> list[Alert]:
    """Accept the higher rate as the new baseline, and close the case. Gives the alerts that will clear."""
    with _editing(context, by) as editor:
        return editor.accept(case, reason)


def reopen_case(context: Context, case: int, reason: str, *, by: str | None = None) -> None:
    """An accepted level is taken back if no review has used it yet."""
    with _editing(context, by) as editor:
        editor.reopen(case, reason)


def name_team(
    context: Context,
    case: int,
    *,
    operations: str | None = None,
    research: str | None = None,
    data: str | None = None,
    manufacturer: str | None = None,
    by: str | None = None,
) -> list[str]:
    """Roles left out stay as they are, and an empty name leaves one vacant. Gives the roles changed."""
    given = {"operations": operations, "research": research, "data": data, "manufacturer": manufacturer}
    members = {role: name for role, name in given.items() if name is not None}
    if not members:
        raise UsageError(
            "Name at least one member of the team.",
            Remedy("Give {}, --research, --data or --manufacturer.", "--operations"),
        )
    with _editing(context, by) as editor:
        editor.name_team(case, members)
    return list(members)


def add_cause(
    context: Context,
    case: int,
    branch: str,
    text: str = "",
    *,
    ruled_out: bool = False,
    by: str | None = None,
) -> str:
    """Record or rule out a cause on a branch of the tree of events. Gives the branch's full name.

    An empty `text` takes the place of no earlier one.
    """
    with _editing(context, by) as editor:
        return (editor.rule_out if ruled_out else editor.add_cause)(case, branch, text)


def add_note(context: Context, case: int, text: str, *, by: str | None = None) -> None:
    """Notes stay on the case's page, and reach no report."""
    with _editing(context, by) as editor:
        editor.add_note(case, text)


def mark_read(context: Context, case: int, *answers: int, by: str | None = None) -> list[int]:
    """Readers' answers wait until this is done; by default to all of the case. Gives those that waited."""
    with _editing(context, by) as editor:
        every = find_case(editor.snapshot.connection, case).answers
        return editor.mark_read(case, answers or [each.number for each in every])


def add_assumption(context: Context, case: int, text: str, opposite: str, *, by: str | None = None) -> None:
    """Record what the team takes for granted, beside what would hold if it were false."""
    with _editing(context, by) as editor:
        editor.add_assumption(case, text, opposite)


def load_matrix(context: Context, case: int, file: Path | str, *, by: str | None = None) -> Matrix:
    """Load the matrix of interactions from a table with the same names on its rows and columns."""
    matrix = read_matrix(Path(file), context.settings.limits)
    with _editing(context, by) as editor:
        editor.set_matrix(case, matrix)
    return matrix


def add_action(
    context: Context,
    case: int,
    text: str,
    *,
    owner: str,
    due: DayLike,
    method: str = "other",
    effective: DayLike | None = None,
    ata: str | None = None,
    part: str | None = None,
    tail: Words | None = None,
    by: str | None = None,
) -> int:
    """Gives its number within the case. From `effective` on, each review checks whether it worked.

    It is judged on what `ata`, `part` and `tail` aim it at, and else on all that the case is about.
    """
    due_day, first_day = day_of(due), day_of(effective) if effective else None
    with _editing(context, by) as editor:
        return editor.add_action(
            case, text, owner, method, due_day, first_day, ata=ata or "", part=part or "", tails=_tails(tail)
        )


def embody(
    context: Context,
    case: int,
    action: int,
    file: Path | str,
    *,
    date_order: str | None = None,
    replace: bool = False,
    by: str | None = None,
) -> ChangedDays:
    """Record the day on which each aircraft got an action. Gives the aircraft whose day has changed.

    The file has the columns `tail` and `date`. Aircraft that it leaves out keep their day. So do those for
    which it has none or another, since it may be an older list, unless it is to `replace` them.
    """
    order = choice_of(date_order, ("day-first", "month-first", "year-first")) if date_order else None
    with _editing(context, by) as editor:
        found, settings = find_case(editor.snapshot.connection, case), context.settings
        stored, aircraft = action_of(found, action).embodied, aircraft_of(editor.snapshot, found.alert)
        listed = read_days(Path(file), aircraft, found.alert, settings, order)
        kept = [] if replace else days_at_stake(stored, listed, editor.now.astimezone(settings.zone).date())
        changed = ChangedDays(editor.embody(case, action, {t: d for t, d in listed.items() if t not in kept}))
    changed.kept = {tail: (stored[tail], listed[tail]) for tail in kept}
    return changed


def set_day(
    context: Context, case: int, action: int, tail: str, day: DayLike | None, *, by: str | None = None
) -> list[str]:
    """The day on which one aircraft got an action; None takes it back. Gives the aircraft, if it changed."""
    with _editing(context, by) as editor:
        alert = find_case(editor.snapshot.connection, case).alert
        known = tail_among(aircraft_of(editor.snapshot, alert), tail, alert)
        return editor.embody(case, action, {known: None if day is None else day_of(day)})


def update_action(
    context: Context,
    case: int,
    action: int,
    *,
    progress: str | None = None,
    effective: DayLike | None = None,
    no_effective: bool = False,
    due: DayLike | None = None,
    owner: str | None = None,
    text: str | None = None,
    method: str | None = None,
    ata: str | None = None,
    part: str | None = None,
    tail: Words | None = None,
    by: str | None = None,
) -> None:
    """What the action said before stays in the history.

    `progress` is `planned`, `done` or `dropped`. An empty `ata`, `part` or `tail` takes that aim away.
    """
    if effective and no_effective:
        raise UsageError("Give --effective or --no-effective, not both.")
    given: dict[str, Any] = {
        "effective": day_of(effective) if effective else None,
        "due": day_of(due) if due else None,
        "owner": owner,
        "text": text,
        "method": method,
        "ata": ata,
        "part": part,
        "tails": None if tail is None else _tails(tail),
        "progress": choice_of(progress, ("planned", "done", "dropped")) if progress else None,
    }
    values = {name: value for name, value in given.items() if value is not None}
    values |= {"effective": None} if no_effective else {}
    if not values:
        raise UsageError(
            "Say what changes.", Remedy("Give {}, --effective DATE, --due DATE or the like.", "--done")
        )
    with _editing(context, by) as editor:
        editor.change_action(case, action, **values)


def _tails(given: Words | None) -> Sequence[str]:
    texts = [given] if isinstance(given, str) else given or ()
    return [tail.strip() for text in texts for tail in text.split(",") if tail.strip()]


@contextmanager
def _editing(context: Context, by: str | None) -> Iterator[Editor]:
    with context.database.write("reviews") as connection:
        yield Editor(Snapshot(connection, context.settings), author_of(by), context.now())
