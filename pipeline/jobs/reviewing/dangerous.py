"""Dangerous events: telling news from history, and mailing the news once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime

import pandas as pd

from pipeline.briefing import as_seen_by, sees
from pipeline.delivery.outbox import post, recipients_of
from pipeline.periods import month_number
from pipeline.render.mail import dangerous_letter
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.store import Database, jobs
from pipeline.store.jobs import Sighting, Standing

BULK_MONTHS = 6  # data that advance by more at once are a history being loaded

_BOOKMARK = "dangerous events"
_RECENT_DAYS, _RECENT_DAYS_AT_START = 92, 31
_LATE_MONTHS = 12


@dataclass(frozen=True)
class Outlook:
    """The data as they stood at one look."""

    front: int  # their last month
    logs: dict[str, int]  # the first month with events, by fleet and operator
    kinds: list[str]  # that are dangerous
    digest: str  # of the totals of those kinds


def announce(database: Database, settings: Settings, now: datetime) -> list[Event]:
    """Post the dangerous events that are news to the audiences that see their fleets."""
    with database.write("reviews") as connection:
        snapshot = Snapshot(connection, settings)
        sight(snapshot, now)
        pending = [each for each in jobs.all_sightings(connection).values() if each.state == Standing.NEWS]
        if not pending:
            return []
        months = [month_number(each.day) for each in pending]
        present = dangerous_events(snapshot, range(min(months), max(months) + 1))
        keys = {each.key for each in pending}
        news = {key: event for key, event in present.items() if key in keys}
        for name, audience in settings.audiences.items():
            own = {key: event for key, event in news.items() if sees(audience, event.fleet, settings)}
            if own and recipients_of(name, settings):
                letter = dangerous_letter(as_seen_by(audience, list(own.values()), snapshot), settings)
                post(connection, settings, name, "dangerous", letter, now=now, occasion=" ".join(own))
        jobs.mark_told(connection, news)
        return list(news.values())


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
    present, known = dangerous_events(snapshot, snapshot.coverage.months), jobs.all_sightings(connection)
    gone = defaultdict(list)
    for key in sorted(known.keys() - present.keys()):
        gone[_origin(known[key])].append(known[key])
    new, replaced = [], []
    for sighting, event in _unseen(present, known):
        if earlier := gone[_origin(sighting)]:
            corrected = earlier.pop()
            replaced.append(corrected.key)
            new.append(replace(sighting, state=corrected.state))
        else:
            new.append(
                replace(sighting, state=Standing.NEWS)
                if _is_news(event, before, outlook, today)
                else sighting
            )
    jobs.add_sightings(connection, new, replaced)


def _unseen(present: Mapping[str, Event], known: Mapping[str, Sighting]) -> Iterator[tuple[Sighting, Event]]:
    for key, event in present.items():
        if key not in known:
            yield Sighting(key, event.feed, event.ref, event.day, Standing.HISTORY), event


def _origin(sighting: Sighting) -> tuple[str, str | date]:
    """An event that appears as another of the same origin disappears is its correction."""
    return sighting.feed, sighting.ref or sighting.day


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
    sent = snapshot.coverage.sent
    kinds = [name for name, kind in snapshot.settings.kinds.items() if kind.dangerous]
    firsts = sent[sent["record"] == "events"].groupby(["fleet", "operator"], as_index=False)["month"].min()
    own = sent.loc[sent["kinds"].isin(snapshot.kinds_texts(kinds)), ["month", "kinds", "events", "sheet_id"]]
    hashes = sorted(pd.util.hash_pandas_object(own, index=False).tolist())
    return Outlook(
        front=min(int(sent["month"].max()), month_number(today)),
        logs={_log(fleet, operator): int(month) for fleet, operator, month in firsts.to_numpy()},
        kinds=kinds,
        digest=hashlib.sha256(repr(hashes).encode()).hexdigest(),
    )


def _log(fleet: str, operator: str) -> str:
    return f"{fleet}\t{operator}"
