"""What can be asked: the choices, one view, and its events."""

from dataclasses import dataclass, replace

from pipeline.periods import Period, periods_between
from pipeline.review.data.events import Event, events_in
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.context import Context
from pipeline.service.explore.lines import Explored, columns_of, explored
from pipeline.service.explore.scope import Scope, picked_by, settled
from pipeline.service.pages.warm import Lane, beside, queried
from pipeline.store.records import exploring
from pipeline.store.records.exploring import EventCounts, Picked

_MOST_KEPT = 200  # events
_USUAL_MONTHS = 36


@dataclass(frozen=True)
class Choices:
    periods: list[Period]
    kinds: list[str]
    fleets: list[str]
    operators: list[str]


def choices(context: Context) -> Choices:
    """What there is to explore. `periods` is empty while there are no data."""
    with context.reading() as snapshot:
        return snapshot.remembered("choices", lambda: _choices(snapshot))


def explore(context: Context, scope: Scope) -> Explored:
    """Counts by period and by group, with rates wherever there is flying to divide by."""
    scope, picked = _asked(context, scope)
    months, columns = _months(context, scope, picked), columns_of(scope.by)
    split = (
        queried(context, exploring.event_counts, picked, columns) if columns and not picked.words else months
    )
    long_ago = choices(context).periods[-1].last_month - picked.months.start >= _USUAL_MONTHS
    with (beside(context, Lane.HISTORY) if long_ago else context).reading() as snapshot:
        question = (
            scope,
            int(months["events"].sum()),
            int(split["events"].sum()),
        )  # a load may have come between
        return snapshot.remembered(question, lambda: explored(snapshot, scope, months, split))


def events(context: Context, scope: Scope, *, skip: int = 0, most: int = 50) -> list[Event]:
    """The events themselves, newest first, each with its file and row."""
    scope, picked = _asked(context, scope)
    sizes = _months(context, scope, picked).groupby("month")["rows"].sum().sort_index(ascending=False)
    ends = sizes.cumsum()
    wanted = sizes[(ends > skip) & (ends - sizes < skip + most)]
    skip -= int(sizes[ends <= skip].sum())
    picked = replace(picked, among={**picked.among, "month": wanted.index.tolist()})
    if most <= _MOST_KEPT:
        rows = queried(context, exploring.newest_events, picked, skip, most)
    else:
        with context.database.read() as connection:
            rows = exploring.newest_events(connection, picked, skip, most)
    with context.reading() as snapshot:
        rows = snapshot.names.shown(rows)
    return events_in(rows)


def _asked(context: Context, typed: Scope) -> tuple[Scope, Picked]:
    with context.reading() as snapshot:
        scope = snapshot.remembered(("settled", typed), lambda: settled(snapshot, typed))
        return scope, picked_by(snapshot, scope)


def _months(context: Context, scope: Scope, picked: Picked) -> EventCounts:
    """A search reads every description, so it is counted by its split in the same pass."""
    return queried(
        context, exploring.event_counts, picked, ["month", *columns_of(scope.by) * bool(picked.words)]
    )


def _choices(snapshot: Snapshot) -> Choices:
    if not (span := snapshot.span(snapshot.settings.review.every)):
        return Choices([], [], [], [])
    groups = snapshot.names.shown(snapshot.names.groups)
    names = (sorted(set(groups[level]) - {""}) for level in ("fleet", "operator"))
    return Choices(periods_between(*span), list(snapshot.coverage.usual_kinds), *names)
