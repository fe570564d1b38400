"""Mailing dangerous events: once to each audience that sees their fleet."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime

from pipeline.briefing import Gate, sees
from pipeline.delivery.message import letter_in
from pipeline.delivery.outbox import post, recipients_of, repost
from pipeline.jobs.reviewing.sightings import is_owed, sight
from pipeline.periods import month_number
from pipeline.render import sentences
from pipeline.render.mail import NEW_PSEUDONYMS, Letter, dangerous_letter
from pipeline.review.data.events import Event, dangerous_events
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.store import Database, jobs, outbox
from pipeline.store.jobs import Sighting, Standing
from pipeline.store.outbox import Message

TOPIC = "dangerous"


def announce(database: Database, settings: Settings, now: datetime) -> list[Event]:
    """Post each dangerous event to the audiences that it is owed to. Gives those that were news."""
    with database.write("reviews") as connection:
        return announce_in(Snapshot(connection, settings), now)


def announce_in(snapshot: Snapshot, now: datetime) -> list[Event]:
    """The same, in the snapshot's transaction."""
    connection, settings = snapshot.connection, snapshot.settings
    sight(snapshot, now)
    sightings = jobs.all_sightings(connection).values()
    owed = {
        name: [e for e in sightings if is_owed(e, name, now) and sees(audience, e.fleet or "", settings)]
        for name, audience in settings.audiences.items()
        if recipients_of(name, settings)
    }
    news = _events_of(snapshot, [each for each in sightings if each.state == Standing.NEWS])
    for name, own in owed.items():
        if events := _seen_by(name, _events_of(snapshot, own), settings):
            letter = _letter(snapshot, name, events)
            message = post(connection, settings, name, TOPIC, letter, now=now, occasion=" ".join(events))
            jobs.mark_heard(connection, events, name, message)
    jobs.mark_told(connection, news)
    return list(news.values())


def remake(snapshot: Snapshot, message: Message, now: datetime) -> None:
    """Of the events as they now stand, a waiting message keeps those that its audience now sees."""
    connection, name = snapshot.connection, message.audience
    sight(snapshot, now)
    sightings = jobs.all_sightings(connection).values()
    told = [each for each in sightings if each.heard.get(name) == message.name]
    events = _events_of(snapshot, told)
    if message.terms is None and not told:  # from a release that kept no list, so its text has to say
        text = letter_in(outbox.content(connection, message.id)).text
        events = _events_of(snapshot, [each for each in sightings if each.state == Standing.TOLD])
        events = {key: event for key, event in events.items() if sentences.event_date(event) in text}
    events = _seen_by(name, events, snapshot.settings)
    for each in (each for each in told if each.key not in events):
        heard = {audience: mail for audience, mail in each.heard.items() if audience != name}
        jobs.add_sightings(connection, [replace(each, heard=heard)], [each.key])
    if events:
        repost(connection, snapshot.settings, message, _letter(snapshot, name, events), now=now)
        jobs.mark_heard(connection, events, name, message.name)
    else:
        outbox.dismiss(connection, message.id, "Its events are no longer of a fleet that this audience sees.")


def warnings_for(snapshot: Snapshot, audience: str) -> list[str]:
    """What any mail to an audience has to say first."""
    anonymised = snapshot.settings.audiences[audience].anonymise
    return (
        [NEW_PSEUDONYMS] if anonymised and outbox.has_only_older_mail(snapshot.connection, audience) else []
    )


def _events_of(snapshot: Snapshot, sightings: Collection[Sighting]) -> dict[str, Event]:
    """Those that still stand."""
    if not sightings:
        return {}
    keys = {each.key for each in sightings}
    # A key counts the events alike before it, so it is the same only over the same months.
    months = range(max(month_number(each.day) for each in sightings) + 1)
    return {key: event for key, event in dangerous_events(snapshot, months).items() if key in keys}


def _seen_by(audience: str, events: Mapping[str, Event], settings: Settings) -> dict[str, Event]:
    own = settings.audiences[audience]
    return {key: event for key, event in events.items() if sees(own, event.fleet, settings)}


def _letter(snapshot: Snapshot, audience: str, events: Mapping[str, Event]) -> Letter:
    gate = Gate(snapshot.settings.audiences[audience], snapshot)
    return dangerous_letter(
        gate.passed(list(events.values())), gate.settings, warnings_for(snapshot, audience)
    )
