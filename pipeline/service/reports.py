"""Reading reports as they were made. Nothing is stored, and no writer is waited for."""

from dataclasses import dataclass
from datetime import datetime

from pipeline.delivery.outbox import shows_no_more, terms_of
from pipeline.errors import InputError
from pipeline.jobs.reviewing.drafts import OpenDraft as OpenDraft
from pipeline.jobs.reviewing.drafts import open_drafts
from pipeline.periods import Period
from pipeline.render.item import Item
from pipeline.service.arguments import PeriodLike, period_if_any, period_of
from pipeline.service.context import Context
from pipeline.service.sign_off import audience_of
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection
from pipeline.store.reviewing import reports as kept
from pipeline.store.reviewing import reviews, sign_off


@dataclass(frozen=True)
class Issued:
    """One revision that has a report for an audience."""

    period: Period
    revision: int
    made_at: datetime
    draft: bool
    released_by: str | None
    released_at: datetime | None


@dataclass(frozen=True)
class KeptReport:
    issued: Issued
    html: str
    workbook: bytes


@dataclass(frozen=True)
class Outline:
    issued: Issued
    lead: str
    provisional: bool
    items: list[Item]


def reports(context: Context, audience: str = EXPERTS, *, drafts: bool = False) -> list[Issued]:
    """What an audience may read, oldest first: each released revision, and the last that needed no release.

    The experts read drafts too; `drafts` gives them another audience's. A report that shows more
    than its audience's settings allow today is left out.
    """
    with context.database.read() as connection:
        return list(_readable(connection, context.settings, audience, drafts))


def report(
    context: Context,
    period: PeriodLike,
    audience: str = EXPERTS,
    *,
    revision: int | None = None,
    drafts: bool = False,
) -> KeptReport:
    """One of `reports`, by default the period's latest."""
    with context.database.read() as connection:
        issued, cut = _find(connection, context.settings, period_of(period), audience, revision, drafts)
        content = kept.content(connection, cut)
    return KeptReport(issued, content.html, content.workbook)


def outline(
    context: Context,
    period: PeriodLike,
    audience: str = EXPERTS,
    *,
    revision: int | None = None,
    drafts: bool = False,
) -> Outline:
    """The first screen of that report."""
    with context.database.read() as connection:
        issued, cut = _find(connection, context.settings, period_of(period), audience, revision, drafts)
        found = kept.outline(connection, cut)
    return Outline(issued, found["lead"], found["provisional"], [Item(**each) for each in found["items"]])


def releases(context: Context, period: PeriodLike | None = None) -> list[Issued]:
    """Who approved which revision, and the drafts that wait; oldest first."""
    asked = period_if_any(period)
    with context.database.read() as connection:
        waiting = {(each.period, each.revision) for each in open_drafts(connection)}
        own = (each for each in _issued(connection).values() if asked in (None, each.period))
        return [each for each in own if each.released_by or (each.period, each.revision) in waiting]


def drafts(context: Context) -> list[OpenDraft]:
    """Each period whose latest report is not released."""
    with context.database.read() as connection:
        return open_drafts(connection)


def _find(
    connection: Connection,
    settings: Settings,
    period: Period,
    audience: str,
    revision: int | None,
    drafts: bool,
) -> tuple[Issued, kept.Cut]:
    for issued, cut in reversed(_readable(connection, settings, audience, drafts).items()):
        if issued.period == period and revision in (None, issued.revision):
            return issued, cut
    raise InputError(f"There is no such report of {period} for {audience}.")


def _readable(
    connection: Connection, settings: Settings, audience: str, drafts: bool
) -> dict[Issued, kept.Cut]:
    terms = terms_of(audience_of(audience, settings), settings)
    cuts = {
        c.review_id: c
        for c in kept.cuts(connection)
        if c.audience == audience and shows_no_more(c.terms, terms)
    }
    return {
        each: cuts[number]
        for number, each in _issued(connection).items()
        if number in cuts and (drafts or audience == EXPERTS or not each.draft)
    }


def _issued(connection: Connection) -> dict[int, Issued]:
    unreleased, released, found = sign_off.drafts(connection), sign_off.releases(connection), {}
    for each in reviews.revisions(connection):
        by, at = (own.made_by, own.made_at) if (own := released.get(each.id)) else (None, None)
        found[each.id] = Issued(each.period, each.revision, each.made_at, each.id in unreleased, by, at)
    return found
