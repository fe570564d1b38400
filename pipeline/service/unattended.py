"""Doing what is due, once or continuously; sending what waits; and how it all stands."""

from collections.abc import Callable
from dataclasses import dataclass

from pipeline.delivery.rounds import dismiss_refused
from pipeline.errors import UsageError
from pipeline.jobs.outcome import Line
from pipeline.jobs.run import run_once
from pipeline.jobs.sending import send_due
from pipeline.jobs.status import Status, status_in
from pipeline.service.context import Context
from pipeline.settings.in_force import settled
from pipeline.store import outbox
from pipeline.store.outbox import Delivery as Delivery  # front ends may not import the store


@dataclass(frozen=True)
class Sent:
    deliveries: list[Delivery]  # those just tried, and those that still wait or were refused
    dismissed: int
    needs_a_person: bool


def run(context: Context, *, show: Callable[[Line], None] = lambda _: None) -> list[Line]:
    """Do all that is due, once. A job that fails is a line, not an error. `show` hears each as it comes."""
    settings, fault = settled(context.settings)
    lines = []
    for line in run_once(settings, context.now(), {"settings": fault} if fault else None):
        lines.append(line)
        show(line)
    return lines


def schedule(context: Context, *, show: Callable[[Line], None] = lambda _: None) -> None:
    """Keep doing what is due, until Ctrl+C or SIGTERM. Edits to the settings take effect as it runs."""
    from pipeline.jobs.scheduler import keep_running

    keep_running(context.read_settings, context.now, show, settled(context.settings)[0])


def send(context: Context, *, refused: bool = False, dismiss: bool = False) -> Sent:
    """Send the mail that waits. Mail that was refused is tried again with `refused`, or given up."""
    if refused and dismiss:
        raise UsageError("Choose one of --refused and --dismiss.")
    dismissed = len(dismiss_refused(context.database)) if dismiss else 0
    tried = send_due(context.database, context.settings, context.now(), at_once=True, refused=refused).tried
    with context.database.read() as connection:
        unsettled = outbox.listed(connection, outbox.UNSETTLED)
    return Sent(list(dict.fromkeys([*tried, *unsettled])), dismissed, bool(unsettled))


def deliveries(context: Context) -> list[Delivery]:
    """All mail, the oldest first."""
    with context.database.read() as connection:
        return outbox.listed(connection)


def status(context: Context) -> Status:
    """Feeds, runs, reviews, mail and open alerts, and what of them needs a person."""
    with context.reading() as snapshot:
        return status_in(snapshot, context.database, context.now())
