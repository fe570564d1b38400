"""The command `review`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import app, now, workspace_of
from pipeline.cli.options import EveryOption, every_of, parse_period
from pipeline.cli.output import Format, FormatOption, print_json, print_result, say, tell
from pipeline.periods import Period
from pipeline.text import count, listing

if TYPE_CHECKING:
    from pipeline.jobs.publish import Published


@app.command()
def review(
    context: typer.Context,
    period: Annotated[
        Period | None,
        typer.Argument(
            parser=parse_period, metavar="[PERIOD]", help="Default: the last complete one with data."
        ),
    ] = None,
    every: EveryOption = None,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Store the review, and write nothing.")
    ] = False,
    no_send: Annotated[bool, typer.Option("--no-send", help="Write the reports, and mail nothing.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Review a period, and write and mail its reports. Earlier ones are evaluated first.

    Example: fleetrel review 2024-03
    """
    from pipeline.jobs.publish import publish

    if period and every and period.every != every.value:
        raise typer.BadParameter(f"{period} is not a {every.value}. Leave --every out.")
    database, settings = workspace_of(context)
    length = every_of(every, settings.review.every)
    print_published(publish(database, settings, period, now=now(), every=length, report=not no_report), form)


def print_published(published: Published, form: Format) -> None:
    stored = published.review
    result = {
        name: getattr(stored, name) for name in ("period", "revision", "provisional", "alerts", "watches")
    }
    if form is Format.json:
        print_json({**result, "revised": published.revised, "reports": published.pages})
    elif form is Format.csv:
        print_result(result, form)
    else:
        heading = f"{stored.period.title}, revision {stored.revision}{', provisional' * stored.provisional}:"
        if published.briefing:
            from pipeline.render.agenda import agenda, summary

            say(f"{heading} {summary(published.briefing)}")
            for item in agenda(published.briefing, watches=True):
                say(f"  {item.tag[2:]}: {item.title}. {item.text}")
        else:
            say(f"{heading} {stored.alerts:,} series in alert, {count(stored.watches, 'watch', 'watches')}.")
        for name, page in published.pages.items():
            say(f"Report for {name}: {page}")
    if published.revised:
        periods = listing([str(period) for period in published.revised])
        tell(f"Also revised: {periods}. For a new report: fleetrel review {published.revised[0]}")
