"""Following dangerous events through their corrections, and telling news from history."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime, timedelta

import pandas as pd

from pipeline.briefing import sees
from pipeline.periods import month_number
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.names import alias
from pipeline.review.data.snapshot import Snapshot
from pipeline.store import jobs, outbox
from pipeline.store.jobs import Sighting, Standing
from pipeline.store.records import totals

BULK_MONTHS = 6  # data that advance by more at once are a history being loaded

_BOOKMARK = "dangerous events"
_RECENT_DAYS, _RECENT_DAYS_AT_START = 92, 31
_LATE_MONTHS = 12
_FRESH = timedelta(days=31)  # for so long, news is also owed to an audience that is set up after it


@dataclass(frozen=True)
class Outlook:
    """The data as they stood at one look."""

    front: int  # their last month
    logs: dict[str, int]  # the first month with events, by fleet and operator
    kinds: list[str]  # that are dangerous
    digest: str  # of the totals of those kinds


def is_owed(sighting: Sighting, audience: str, now: datetime) -> bool:
    """To an audience that sees its fleet."""
    return audience not in sighting.heard and _is_current(sighting, now)


def sight(snapshot: Snapshot, now: datetime) -> None:
    """Record each dangerous event that has not been seen, as news, as history or as a correction."""
    if snapshot.empty:
        return
    connection, today = snapshot.connection, now.astimezone(snapshot.settings.zone).date()
    stored = jobs.bookmark(connection, _BOOKMARK)
    before, outlook = Outlook(**stored) if stored else None, _outlook(snapshot, today)
    if outlook == before:
        return
    jobs.set_bookmark(connection, _BOOKMARK, asdict(outlook))
    if before and before.digest == outlook.digest:
        return
    present, known = (
        dangerous_events(snapshot, range(int(snapshot.months["month"].max()) + 1)),
        jobs.all_sightings(connection),
    )
    earlier, found = _paired(present, known), {}
    for key, event in present.items():
        news = _is_news(event, before, outlook, today)
        seen = Sighting(key, event.feed, event.ref, event.day, Standing.HISTORY, event.fleet)
        if key in earlier:
            found[key] = _corrected(snapshot, earlier[key], seen, news, now)
        else:
            found[key] = replace(seen, state=Standing.NEWS, since=now) if news else seen
    changed = [each for key, each in found.items() if each != known.get(key)]
    left = {each.key for each in earlier.values()} - found.keys()
    jobs.add_sightings(connection, changed, left | (known.keys() & {each.key for each in changed}))


def _paired(present: Mapping[str, Event], known: Mapping[str, Sighting]) -> dict[str, Sighting]:
    """For each present event that was seen before, its sighting. The surest matches are made first.

    A key alone does not settle it: a correction may change it, and of two operators' events under one id
    the older has the first key, whichever came first. An event that appears as another of the same origin
    disappears is its correction.
    """
    marks: list[Callable[[str, Event | Sighting], object]] = [
        lambda key, each: (key, each.day, each.fleet),
        lambda _, each: (each.feed, each.ref, each.day, each.fleet),
        lambda key, _: key,
        lambda _, each: (each.feed, each.ref or each.day),
    ]
    pairs: dict[str, Sighting] = {}
    for mark in marks:
        free = defaultdict(list)
        for key in sorted(known.keys() - {each.key for each in pairs.values()}):
            free[mark(key, known[key])].append(known[key])
        for key, event in present.items():
            if key not in pairs and (alike := free[mark(key, event)]):
                pairs[key] = alike.pop()
    return pairs


def _corrected(snapshot: Snapshot, old: Sighting, seen: Sighting, news: bool, now: datetime) -> Sighting:
    """A correction is news only to those who could not have heard: of another fleet, or of a wrong year."""
    settings, new = snapshot.settings, replace(seen, state=old.state, since=old.since, heard=old.heard)
    if old.state == Standing.HISTORY:
        redated = news and seen.day - old.day > _FRESH
        return replace(new, state=Standing.NEWS, since=now) if redated else new
    former = alias(old.fleet or "", settings.aliases.fleet)
    if old.fleet is None or former.casefold() == (seen.fleet or "").casefold():
        return new
    # Mail that still waits would now tell of another company's aircraft.
    outbox.outdate(snapshot.connection, old.heard.values())
    had = [name for name, audience in settings.audiences.items() if sees(audience, former, settings)]
    settled = {} if _is_current(old, now) else dict.fromkeys(had, "")
    return replace(new, state=Standing.NEWS, since=now, heard={**settled, **old.heard})


def _is_current(sighting: Sighting, now: datetime) -> bool:
    return sighting.state == Standing.NEWS or bool(sighting.since and abs(now - sighting.since) <= _FRESH)


def _is_news(event: Event, before: Outlook | None, outlook: Outlook, today: date) -> bool:
    """It is recent by the calendar, or it continues or amends a log that was there before."""
    age = (today - event.day).days - 30 * event.grain
    if not before or not set(before.kinds) & set(event.kinds.split(";")):
        return age <= _RECENT_DAYS_AT_START
    if age <= _RECENT_DAYS:
        return True
    begun = before.logs.get(_log(event.fleet, event.operator), before.front)
    late_enough = month_number(event.day) >= max(begun, outlook.front - _LATE_MONTHS)
    return late_enough and outlook.front - before.front <= BULK_MONTHS


def _outlook(snapshot: Snapshot, today: date) -> Outlook:
    sent = snapshot.names.shown(snapshot.senders)
    kinds = [name for name, kind in snapshot.settings.kinds.items() if kind.dangerous]
    firsts = sent[sent["record"] == "events"].groupby(["fleet", "operator"], as_index=False)["month"].min()
    columns = ["month", "fleet", "kinds", "events", "sheet_id"]
    own = snapshot.names.shown(totals.months_with_kinds(snapshot.connection, snapshot.kinds_texts(kinds)))[
        columns
    ]
    hashes = sorted(pd.util.hash_pandas_object(own, index=False).tolist())
    return Outlook(
        front=min(int(snapshot.months["month"].max()), month_number(today)),
        logs={_log(fleet, operator): int(month) for fleet, operator, month in firsts.to_numpy()},
        kinds=kinds,
        digest=hashlib.sha256(repr(hashes).encode()).hexdigest(),
    )


def _log(fleet: str, operator: str) -> str:
    return f"{fleet}\t{operator}"
