"""Commands that do what is due: `run`, `schedule` and `send`."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import NEEDS_A_PERSON, app, now, service_of
from pipeline.cli.log import tell_at
from pipeline.cli.output import Format, FormatOption, print_rows, say, tell
from pipeline.text import count

if TYPE_CHECKING:
    from pipeline.jobs.outcome import Line
    from pipeline.service.unattended import Delivery


@app.command()
def run(context: typer.Context, form: FormatOption = Format.table) -> None:
    """Do all that is due, once. It collects the inboxes, reviews and mails; for cron or the Task Scheduler.

    Example: fleetrel run
    """
    from pipeline.service import unattended

    lines = unattended.run(
        service_of(context, unattended=True), show=show if form is Format.table else lambda _: None
    )
    if form is not Format.table:
        print_rows(map(asdict, lines), form, ("level", "text"))
    elif not lines and sys.stderr.isatty():  # cron mails whatever is printed
        tell("Nothing was due. For what comes next: fleetrel status")
    levels = {line.level for line in lines}
    raise typer.Exit(1 if "failed" in levels else NEEDS_A_PERSON if "attention" in levels else 0)


@app.command()
def schedule(context: typer.Context) -> None:
    """Keep doing what is due, until stopped. Edits to the settings take effect as it runs.

    Example: fleetrel schedule
    """
    from pipeline.service import unattended

    def log(line: Line) -> None:
        tell_at(now(), line.level, line.text)

    workspace = service_of(context, unattended=True)
    settings = workspace.settings
    tell(f"Looking after {settings.folder}, every {settings.schedule.poll_minutes:g} min. Ctrl+C stops it.")
    unattended.schedule(workspace, show=log)


@app.command()
def send(
    context: typer.Context,
    refused: Annotated[bool, typer.Option("--refused", help="Try mail that was refused, too.")] = False,
    dismiss: Annotated[bool, typer.Option("--dismiss", help="First give up mail that was refused.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Send the mail that waits in the outbox, now.

    Example: fleetrel send
    """
    from pipeline.jobs.outcome import delivery_lines
    from pipeline.service import unattended

    sent = unattended.send(service_of(context), refused=refused, dismiss=dismiss)
    deliveries = sent.deliveries
    if dismiss:
        tell(f"Gave up {count(sent.dismissed, 'refused delivery', 'refused deliveries')}.")
    if form is not Format.table:
        print_rows(delivery_rows(deliveries), form, DELIVERY)
    elif not deliveries:
        tell("No mail is waiting.")
    for line in delivery_lines(deliveries) if form is Format.table else ():
        show(line)
    raise typer.Exit(NEEDS_A_PERSON if sent.needs_a_person else 0)


DELIVERY = ("audience", "recipient", "subject", "state", "attempts", "tried_at", "retry_at", "detail")


def delivery_rows(deliveries: Iterable[Delivery]) -> list[dict[str, object]]:
    return [{name: getattr(each, name) for name in DELIVERY} for each in deliveries]


def show(line: Line) -> None:
    (say if line.level == "done" else tell)(line.text)
