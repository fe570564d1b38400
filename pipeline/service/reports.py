"""Reading reports as they were made. Nothing is stored, and no writer is waited for."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from pipeline.cases import CaseSummary, as_reported
from pipeline.delivery.message import unpacked
from pipeline.delivery.outbox import shows_no_more, terms_of
from pipeline.errors import InputError
from pipeline.jobs.reviewing.drafts import OpenDraft as OpenDraft
from pipeline.jobs.reviewing.drafts import open_drafts
from pipeline.periods import Period
from pipeline.render.item import Item
from pipeline.render.mail import Letter
from pipeline.service.arguments import PeriodLike, period_if_any, period_of
from pipeline.service.context import Context
from pipeline.service.sign_off import audience_of
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store import Connection, outbox
from pipeline.store.outbox import Delivery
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
    letter: Letter | None = None


@dataclass(frozen=True)
class Outline:
    issued: Issued
    lead: str
    provisional: bool
    items: list[Item]


@dataclass(frozen=True)
class Sent:
    """What one audience got of one release."""

    issued: Issued
    audience: str
    mail: list[Delivery]  # of this revision, to each recipient; the experts may have had it as a draft
    letter: bool  # the release mailed it, and its letter is kept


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
        waiting = {(each.period, each.revision) for each in open_drafts(connection) if each.made}
        own = (each for each in _issued(connection).values() if asked in (None, each.period))
        return [each for each in own if each.released_by or (each.period, each.revision) in waiting]


def sent(context: Context, period: PeriodLike) -> list[Sent]:
    """What each audience got of each release of a period, the latest first."""
    with context.database.read() as connection:
        return [each for each, _ in _sent(connection, period_of(period))]


def sent_report(context: Context, period: PeriodLike, revision: int, audience: str) -> KeptReport:
    """One of `sent` as it went, whatever the audience may see today."""
    with context.database.read() as connection:
        for each, cut in _sent(connection, period_of(period)):
            if (each.issued.revision, each.audience) == (revision, audience):
                content = kept.content(connection, cut)
                letter = unpacked(content.letter) if each.letter and content.letter else None
                return KeptReport(each.issued, content.html, content.workbook, letter)
    raise InputError(f"Revision {revision} of {period} was not released to {audience}.")


def cases_in(context: Context, issued: Issued, audience: str) -> list[CaseSummary] | None:
    """As that report carries them. None if an older fleetrel made it, which did not keep them."""
    with context.database.read() as connection:
        _, cut = _find(connection, context.settings, issued.period, audience, issued.revision, False)
        stored = kept.outline(connection, cut).get("cases")
    return None if stored is None else as_reported.unpacked(stored)


def drafts(context: Context) -> list[OpenDraft]:
    """Each period whose latest report is not released, or whose released one late data have overtaken."""
    with context.database.read() as connection:
        return open_drafts(connection)


def _sent(connection: Connection, period: Period) -> Iterator[tuple[Sent, kept.Cut]]:
    """A report is cut again when its audience may see less. What counts is the cut that was mailed."""
    for number, issued in reversed(_issued(connection).items()):
        cuts = kept.cuts(connection, number) if issued.period == period and issued.released_by else []
        for name in dict.fromkeys(cut.audience for cut in cuts):
            messages = [e for e in outbox.messages_on(connection, name, period) if e.review_id == number]
            mailed = [each.terms for each in messages if each.edition and each.edition["released"]]
            own = [cut for cut in cuts if cut.audience == name]
            cut = next((each for each in own if each.terms in mailed), own[0])
            mail = [each for message in messages for each in outbox.listed(connection, (), message.id)]
            yield Sent(issued, name, mail, bool(mailed) and cut == own[0]), cut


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
