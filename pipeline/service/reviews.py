"""Reviewing a period, and looking at the stored reviews."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import pandas as pd

from pipeline.columns import Columns
from pipeline.errors import InputError, Message, Remedy, UsageError
from pipeline.periods import Period
from pipeline.review.rates.table import with_sections
from pipeline.review.revisions.record import verdicts_of
from pipeline.review.revisions.verdicts import VERDICT_COLUMNS
from pipeline.service.arguments import PeriodLike, every_of, period_if_any, period_of
from pipeline.service.context import Context
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS
from pipeline.store.reviewing import reviews as stored
from pipeline.store.reviewing.reviews import StoredReview as StoredReview  # for the front ends

if TYPE_CHECKING:
    from pipeline.jobs.outcome import Line
    from pipeline.jobs.reviewing.publish import Published

ReviewTable = Annotated[pd.DataFrame, Columns(*VERDICT_COLUMNS, "section")]
_NO_ADDRESS = "Nothing was mailed to the experts: the settings give them no address."


@dataclass(frozen=True)
class Reviewed:
    period: Period
    lines: list["Line | str"]  # on its mail, its files and other periods


def review(
    context: Context,
    period: PeriodLike | None = None,
    *,
    every: str | None = None,
    report: bool = True,
    send: bool = False,
    resend: bool = False,
) -> "Published":
    """Review a period, by default the last complete one with data, and write its reports.

    `send` mails them to the audiences that have something to hear; with `resend`, to all of them again.
    """
    from pipeline.jobs.reviewing.publish import publish

    asked, length = period_if_any(period), every_of(every, context.settings.review.every)
    if asked and every and asked.every != length:
        raise UsageError(f"{asked} is not a {length}. Leave --every out.")
    if resend and not (send and report):
        raise UsageError("--resend mails the reports. Leave out --no-send and --no-report.")
    database, settings, now = context.database, context.settings, context.now()
    return publish(database, settings, asked, now=now, every=length, report=report, send=send, resend=resend)


def review_in_short(context: Context, period: str | None, *, send: bool, resend: bool = False) -> Reviewed:
    """As `review`, with a result that is small enough to pass between processes."""
    from pipeline.jobs.outcome import delivery_lines

    made = review(context, period, send=send, resend=resend)
    mail = delivery_lines(made.mail.deliveries if made.mail else ())
    lines: list[Line | str] = [*mail, *made.unwritten, *remarks(made, context.settings)]
    nobody = send and not made.posted and not context.settings.audiences[EXPERTS].to
    return Reviewed(made.review.period, lines + [_NO_ADDRESS] * nobody)


def remarks(made: "Published", settings: Settings) -> list[str]:
    """Why mail that was asked for did not go, and which released periods are drafts again."""
    unmailed = [name for name in made.unmailed if settings.audiences[name].to]
    return [
        *(f"Nothing was mailed to the audience {name}: {made.unmailed[name]}." for name in unmailed),
        *(
            Message(
                f"Late data have changed {each.title} since its release, so it has a new draft.",
                Remedy("Read it, then: {}", "release", each),
            )
            for each in made.drafted
        ),
    ]


def reviews(context: Context) -> list[StoredReview]:
    """Every revision of every stored review."""
    with context.database.read() as connection:
        return stored.revisions(connection)


def review_figures(context: Context, period: PeriodLike, revision: int | None = None) -> ReviewTable:
    """The figures and verdicts of one stored review, by default of its latest revision."""
    asked = period_of(period)
    with context.database.read() as connection:
        every = stored.revisions(connection, asked.every)
        own = [each for each in every if each.period == asked and revision in (None, each.revision)]
        if not own:
            raise InputError(f"There is no such review of {asked}.", Remedy("List them with: {}", "reviews"))
        table = verdicts_of(connection, own[-1]).replace("", None).astype({"events": "Int64"})
    return with_sections(table)
