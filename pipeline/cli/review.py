"""The command `review`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, service_of
from pipeline.cli.options import EveryOption, parse_period
from pipeline.cli.output import Format, FormatOption, print_json, print_result, say, tell
from pipeline.cli.unattended import delivery_rows
from pipeline.periods import Period
from pipeline.text import count, listing

if TYPE_CHECKING:
    from pipeline.jobs.reviewing.publish import Published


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
    resend: Annotated[bool, typer.Option("--resend", help="Mail it even if it went out before.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Review a period, and write and mail its reports. Earlier ones are evaluated first.

    Example: fleetrel review 2024-03
    """
    from pipeline.service import reviews

    workspace = service_of(context)
    published = reviews.review(
        workspace, period, every=every, report=not no_report, send=not no_send, resend=resend
    )
    print_published(published, form)
    audiences = workspace.settings.audiences.values()
    for remark in reviews.remarks(published, workspace.settings):
        tell(remark)
    if published.briefing and published.briefing.draft:
        tell(f"This is a draft. To send it beyond the experts: fleetrel release {published.review.period}")
    elif published.briefing and published.briefing.release:
        tell(f"This revision was released by {published.briefing.release.by}, and stays as it was.")
    elif published.mail and not published.posted and any(each.to for each in audiences):
        tell("No audience has anything new to hear. To mail it again, add --resend.")
    if published.unwritten or (published.mail and published.mail.needs_a_person):
        raise typer.Exit(NEEDS_A_PERSON)


def print_published(published: Published, form: Format) -> None:
    stored = published.review
    result = {
        name: getattr(stored, name) for name in ("period", "revision", "provisional", "alerts", "watches")
    }
    if form is Format.json:
        mail = delivery_rows(published.mail.deliveries if published.mail else ())
        draft = published.briefing.draft if published.briefing else None
        others = {"revised": published.revised, "drafted": published.drafted}
        print_json({**result, "draft": draft, **others, "reports": published.pages, "mail": mail})
    elif form is Format.csv:
        print_result(result, form)
    else:
        heading = f"{stored.period.title}, revision {stored.revision}{', provisional' * stored.provisional}:"
        if published.briefing:
            from pipeline.render.agenda import agenda, summary

            say(f"{heading} {summary(published.briefing)}")
            for item in agenda(published.briefing, watches=True):
                say(f"  {item.tag[2:]}: {item.title}. {item.text} {item.follow_up}".rstrip())
        else:
            say(f"{heading} {stored.alerts:,} series in alert, {count(stored.watches, 'watch', 'watches')}.")
        for name, page in published.pages.items():
            say(f"Report for {name}: {page}")
    if published.mail:
        from pipeline.jobs.outcome import delivery_lines

        for line in delivery_lines(published.mail.deliveries):
            tell(line.text)
    for sentence in published.unwritten:
        tell(sentence)
    if published.unflown:
        periods = listing([str(period) for period in published.unflown])
        tell(f"There are events but no usage for {periods}. See: fleetrel review {published.unflown[-1]}")
    if revised := [period for period in published.revised if period not in published.drafted]:
        periods = listing([str(period) for period in revised])
        tell(f"Also revised: {periods}. For a new report: fleetrel review {revised[0]}")
