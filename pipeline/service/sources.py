"""Sources: how far each is complete, and what a person says of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from pipeline.errors import InputError, Remedy, suggest
from pipeline.feeds.sources import assigning
from pipeline.periods import Period
from pipeline.review.data.completeness import Arrived
from pipeline.service.arguments import author_of, day_of, number_of
from pipeline.service.context import Context
from pipeline.store import Connection
from pipeline.store.loading import journal
from pipeline.store.loading import sources as stored
from pipeline.store.loading.sources import SourceFacts

_MONTHS_SHOWN = 12


@dataclass(frozen=True)
class SourceState:
    id: int
    name: str
    feed: str
    records: Sequence[str]
    confirmed_to: date | None
    confirmed_by: str | None
    ended: bool
    complete_to: date | None = None  # None for a source of neither usage nor events
    months: Mapping[str, str | None] = field(default_factory=dict)  # the latest: complete, partial or missing


def sources(context: Context) -> list[SourceState]:
    """The streams of files, each with the day up to which it is complete."""
    with context.reading() as snapshot:
        if snapshot.empty or not (complete := snapshot.coverage.completeness):
            return [_state(each) for each in stored.facts(snapshot.connection)]
    due = [month for month, states in zip(complete.months, complete.state.T, strict=True) if states.any()]
    shown = range(max(due[0], due[-1] + 1 - _MONTHS_SHOWN), due[-1] + 1) if due else ()
    found = []
    for at, source in enumerate(complete.sources):
        states = {
            str(Period.of_month(m)): Arrived(complete.state[at, m - complete.months.start]) for m in shown
        }
        months = {month: state.name.lower() if state else None for month, state in states.items()}
        day = complete.complete_to(at)
        found.append(_state(source, day, months if day else {}))
    return found


def names(context: Context, feed: str = "") -> list[str]:
    with context.database.read() as connection:
        return sorted(
            (each.name for each in stored.facts(connection) if feed in ("", each.feed)), key=str.casefold
        )


def rename_source(context: Context, source: str | int, name: str) -> str:
    """Gives the new name."""
    name = assigning.checked_name(name)
    with context.database.write("loads") as connection:
        own = _find(connection, source)
        if (taken := assigning.called(assigning.known_sources(connection), name)) and taken.id != own.id:
            raise InputError(
                f"Another source is called {taken.name}. Choose another name, or move the files there."
            )
        stored.change(connection, own.id, name=name)
    return name


def confirm_source(
    context: Context,
    source: str | int,
    *,
    to: date | str | None = None,
    ended: bool = False,
    undo: bool = False,
    by: str | None = None,
) -> date | None:
    """Say that it is complete up `to` a day or month, and perhaps that it has `ended` there; or `undo` that.

    By default that is the end of its last month if it has ended, and else of the last month with any data.
    """
    today = context.now().astimezone(context.settings.zone).date()
    with context.database.write("loads") as connection:
        own = _find(connection, source)
        last = own.last_month if ended else max(each.last_month for each in stored.facts(connection))
        day = (
            None
            if undo
            else _last_day(to)
            if to
            else min(Period.of_month(last).last_day, today)
            if last
            else today
        )
        if day and day > today:
            raise InputError(f"{day} is yet to come, so no source is complete up to it. Give an earlier day.")
        said = {"confirmed_to": day, "confirmed_by": day and author_of(by), "ended": ended and not undo}
        stored.change(connection, own.id, **said)
    return day


def move_load(context: Context, load: int, source: str) -> str:
    """Give a load another source of its feed, or a new one. No row changes. Gives the source's name."""
    with context.database.write("loads") as connection:
        found = journal.list_loads(connection, id=number_of(load, "a load"), withdrawn_at=None)
        if not found:
            raise InputError(
                f"There is no load {load} that counts.", Remedy("See which there are: {}", "loads")
            )
        known, feed = assigning.known_sources(connection), found[0]["feed"]
        target = assigning.called(known, source) or assigning.start(
            connection, known, feed, assigning.checked_name(source)
        )
        if target.feed != feed:
            raise InputError(
                f"The rows of {target.name} are kept apart from this file's, in the feed {target.feed}.",
                Remedy("Load the file again for that source, after this: {}", "withdraw", load),
            )
        stored.place(connection, found[0]["id"], target.id)
    return target.name


def _last_day(given: date | str) -> date:
    return Period.parse(given).last_day if isinstance(given, str) and len(given) <= 7 else day_of(given)


def _find(connection: Connection, source: str | int) -> SourceFacts:
    known = stored.facts(connection)
    for each in known:
        if source == each.id or str(source).strip().casefold() == each.name.casefold():
            return each
    raise InputError(f"There is no source '{source}'. {suggest(str(source), [each.name for each in known])}")


def _state(
    source: SourceFacts, complete_to: date | None = None, months: Mapping[str, str | None] | None = None
) -> SourceState:
    said = source.confirmed_to, source.confirmed_by, source.ended
    return SourceState(source.id, source.name, source.feed, source.records, *said, complete_to, months or {})
