"""Commands that comment on a review, release it, and list what was released."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, service_of
from pipeline.cli.options import parse_period
from pipeline.cli.output import Format, FormatOption, print_json, print_result, print_rows, say, tell
from pipeline.cli.unattended import delivery_rows
from pipeline.periods import Period
from pipeline.text import listing

if TYPE_CHECKING:
    from pipeline.service.sign_off import Commented, StoredComment
    from pipeline.settings import Settings

PeriodArgument = Annotated[
    Period, typer.Argument(parser=parse_period, metavar="PERIOD", help="Such as 2025-12.")
]
AnyPeriod = Annotated[
    Period | None,
    typer.Argument(parser=parse_period, metavar="[PERIOD]", help="Only this period. Default: all."),
]
ByOption = Annotated[str | None, typer.Option(metavar="NAME", help="Who does it. Default: your login name.")]

_COMMENT = ("id", "period", "alert", "by", "at", "audiences", "text", "withdrawn_by", "withdrawn_at")
_RELEASE = ("period", "revision", "draft", "released_by", "released_at")
_SENT = ("revision", "audience", "recipient", "state", "tried_at", "subject")


@app.command()
def comment(
    context: typer.Context,
    period: PeriodArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What to say.")],
    alert: Annotated[int | None, typer.Option(metavar="ID", help="Comment on this alert.")] = None,
    audience: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Who reads it beside the experts. Repeatable.")
    ] = None,
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Comment on a review, or on one of its alerts. Only the experts read it, unless you name audiences.

    Example: fleetrel comment 2024-03 "The valves are being changed." --alert 7 --audience manufacturer
    """
    from pipeline.service import sign_off

    made = sign_off.comment(service_of(context), period, text, alert=alert, audience=audience or (), by=by)
    readers = (
        listing(["the experts", *made.comment.audiences]) if made.comment.audiences else "the experts only"
    )
    _print_change(made, f"Comment {made.comment.id} on {period.title} is for {readers}.", form)


@app.command()
def comments(
    context: typer.Context,
    period: AnyPeriod = None,
    everything: Annotated[bool, typer.Option("--all", help="Withdrawn ones too.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the comments on reviews.

    Example: fleetrel comments 2024-03
    """
    from pipeline.service import sign_off

    workspace = service_of(context)
    found = sign_off.comments(workspace, period, everything=everything)
    columns = _COMMENT if everything or form is not Format.table else _COMMENT[:-2]
    _print_list([_row(each, form) for each in found], form, columns, workspace.settings)


@app.command()
def withdraw_comment(
    context: typer.Context,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="Its id, as `comments` lists it.")],
    by: ByOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Take a comment out of the reports. What was released or mailed keeps it.

    Example: fleetrel withdraw-comment 3
    """
    from pipeline.service import sign_off

    made = sign_off.withdraw_comment(service_of(context), number, by=by)
    _print_change(made, f"Comment {number} is withdrawn.", form)


@app.command()
def release(
    context: typer.Context,
    period: PeriodArgument,
    by: ByOption = None,
    revision: Annotated[int | None, typer.Option(help="Refuse unless this is the latest revision.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Approve the latest revision of a review, and mail the audiences that waited for it.

    If its reports would now say anything else than when they were made, it says what, and releases nothing.

    Example: fleetrel release 2024-03 --by "Head of reliability"
    """
    from pipeline.jobs.outcome import delivery_lines, local
    from pipeline.service import sign_off

    workspace = service_of(context)
    made = sign_off.release(workspace, period, by=by, revision=revision)
    deliveries = made.mail.deliveries if made.mail else []
    result = {"period": period, "revision": made.revision, "released_by": made.by, "released_at": made.at}
    if form is Format.json:
        print_json({**result, "reports": made.pages, "mail": delivery_rows(deliveries)})
    elif form is Format.csv:
        print_result(result, form)
    else:
        who = f"{made.by}, {local(made.at, workspace.settings)}"
        say(f"{period.title}, revision {made.revision}: {'already ' * made.again}released by {who}.")
        for name, page in made.pages.items():
            say(f"Report for {name}: {page}")
    for line in delivery_lines(deliveries):
        tell(line.text)
    for name, why in made.unmailed.items():
        tell(f"Nothing was mailed to the audience {name}: {why}.")
    _end(made.unwritten, bool(made.mail and made.mail.needs_a_person))


@app.command()
def releases(context: typer.Context, period: AnyPeriod = None, form: FormatOption = Format.table) -> None:
    """List who released which revision, and the drafts that wait.

    Example: fleetrel releases
    """
    from pipeline.service import reports

    workspace = service_of(context)
    _print_list(
        [vars(each) for each in reports.releases(workspace, period)], form, _RELEASE, workspace.settings
    )


@app.command()
def sent(context: typer.Context, period: PeriodArgument, form: FormatOption = Format.table) -> None:
    """List what each audience was mailed of each release of a period.

    Example: fleetrel sent 2024-03
    """
    from pipeline.service import reports

    workspace = service_of(context)
    rows = [
        dict.fromkeys(_SENT) | mail | {"revision": each.issued.revision, "audience": each.audience}
        for each in reports.sent(workspace, period)
        for mail in [vars(delivery) for delivery in each.mail] or [{}]
    ]
    _print_list([{name: row[name] for name in _SENT} for row in rows], form, _SENT, workspace.settings)


def _print_list(
    rows: list[dict[str, object]], form: Format, columns: Sequence[str], settings: Settings
) -> None:
    from pipeline.jobs.outcome import local

    if form is Format.table:
        rows = [{k: local(v, settings) if isinstance(v, datetime) else v for k, v in r.items()} for r in rows]
    print_rows(rows, form, columns)


def _row(stored: StoredComment, form: Format) -> dict[str, object]:
    return vars(stored) | ({} if form is Format.json else {"audiences": ", ".join(stored.audiences)})


def _print_change(made: Commented, sentence: str, form: Format) -> None:
    if form is Format.table:
        say(sentence)
    else:
        print_result({**_row(made.comment, form), "revision": made.revision}, form)
    if made.reopened:
        tell(f"Revision {made.revision - 1} stays as it was released. This makes revision {made.revision}.")
    if made.comment.audiences:
        tell(
            f"Nothing was mailed. When the report is ready to go out: fleetrel release {made.comment.period}"
        )
    _end(made.unwritten)


def _end(unwritten: Sequence[str], needs_a_person: bool = False) -> None:
    for sentence in unwritten:
        tell(sentence)
    raise typer.Exit(NEEDS_A_PERSON if unwritten or needs_a_person else 0)
