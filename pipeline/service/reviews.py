"""Reviewing a period, and looking at the stored reviews."""

from typing import TYPE_CHECKING, Annotated

import pandas as pd

from pipeline.columns import Columns
from pipeline.errors import InputError, Remedy, UsageError
from pipeline.review.rates.table import with_sections
from pipeline.review.revisions.record import verdicts_of
from pipeline.review.revisions.verdicts import VERDICT_COLUMNS
from pipeline.service.arguments import PeriodLike, every_of, period_if_any, period_of
from pipeline.service.context import Context
from pipeline.store.reviewing import reviews as stored
from pipeline.store.reviewing.reviews import StoredReview

if TYPE_CHECKING:
    from pipeline.jobs.reviewing.publish import Published

ReviewTable = Annotated[pd.DataFrame, Columns(*VERDICT_COLUMNS, "section")]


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
