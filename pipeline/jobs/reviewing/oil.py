"""Mailing the experts, once, when an engine begins to use more oil. It waits for no review."""

from dataclasses import replace
from datetime import date, datetime, timedelta

from pipeline.briefing import Gate
from pipeline.delivery.outbox import post, recipients_of
from pipeline.findings.finders.oil import finding_of
from pipeline.findings.finding import Finding
from pipeline.jobs.findings import refresh_findings
from pipeline.maintenance.oil import engines_on
from pipeline.render.findings import item_of, worded
from pipeline.render.mail import Draft, letter_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Database, jobs, stamps
from pipeline.store.records import maintenance

TOPIC = "oil"
_ONE_RISE = timedelta(30)  # one that returns so soon is no news


def announce_oil(database: Database, settings: Settings, now: datetime) -> list[Finding]:
    """Gives those that were news."""
    today, readers = now.astimezone(settings.zone).date(), bool(recipients_of(EXPERTS, settings))
    with database.write("reviews") as connection:
        if not (last := maintenance.last_uplift(connection, today)):
            return []
        before, snapshot = jobs.bookmark(connection, TOPIC), Snapshot(connection, settings)
        stamp = repr((stamps.of_records(connection), last, settings.oil, readers))
        if stamp == before.get("stamp"):
            return []
        engines = [
            each
            for each in engines_on(snapshot, today)
            if each.needs_action and each.last + _ONE_RISE >= last
        ]
        told: dict[str, str] = before.get(
            "told", {}
        )  # by engine, the last uplift of the rise that was mailed
        news = [
            e
            for e in engines
            if e.key not in told or (e.since or last) - date.fromisoformat(told[e.key]) > _ONE_RISE
        ]
        states = [f"{each.key} {each.state}" for each in engines]
        if states != before.get("states", []):
            refresh_findings(snapshot, now)
        told = told | {each.key: str(each.last) for each in engines if readers}
        jobs.set_bookmark(connection, TOPIC, {"stamp": stamp, "told": told, "states": states})
        gate, period = Gate(settings.audiences[EXPERTS], snapshot), settings.period_at(now, "month")
        found = [worded(each, period, settings) for each in gate.passed(list(map(finding_of, news)))]
        if found and readers:
            occasion = " ".join(f"{each.key} {each.since}" for each in news)
            post(
                connection,
                settings,
                EXPERTS,
                TOPIC,
                letter_of(_draft(found), settings),
                now=now,
                occasion=occasion,
            )
        return found


def _draft(found: list[Finding]) -> Draft:
    more = f", and {len(found) - 1:,} more" * (len(found) > 1)
    return Draft(
        found[0].title + more,
        "Oil consumption",
        "An engine uses more oil than it should." if not more else "Engines use more oil than they should.",
        [
            replace(item_of(each), proposal="", text=f"{each.words.text}\n{each.words.proposal}")
            for each in found
        ],
        "This is sent once, when the uplifts show it. It stays a finding for as long as it lasts.",
        page=("Open the engines", "oil"),
    )
