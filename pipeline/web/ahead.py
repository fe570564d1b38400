"""After a change, summing up what the pages need before anybody asks for them."""

import logging
import threading
from contextlib import suppress
from dataclasses import replace

from pipeline.errors import InputError
from pipeline.service import explore, findings, unattended, users
from pipeline.service.cases import evidence
from pipeline.service.context import Context
from pipeline.service.fleet.overview import overview
from pipeline.service.pages import month, readers, standing
from pipeline.web.office import Office

log = logging.getLogger(__name__)

_LOOK_SECONDS, _CASES = 2, 3


def keep_warm(office: Office, stopped: threading.Event) -> None:
    """What Explore needs is read only once the records have come to rest."""
    warmed = whole = None
    while not stopped.is_set():
        try:
            context = office.context()
            records, verdicts = context.stamps()
            if (state := (context, records, verdicts, context.now().date())) != warmed:
                warmed = state
                _usual_pages(context)
            elif (context, records) != whole:
                whole = context, records
                _explore(context)
        except Exception:  # a page meets the same fault, and shows it
            log.debug("The totals could not be read ahead.", exc_info=True)
        stopped.wait(_LOOK_SECONDS)


def _usual_pages(context: Context) -> None:
    unattended.status(context)
    if stands := standing.standing_of(context):
        overview(context, stands.period)
    findings.list_findings(context)
    for case in month.cases(context)[-_CASES:]:
        evidence.dossier(context, case.id)
    for reader in {each.audience: each for each in users.users(context) if each.audience}.values():
        readers.shared_cases(context, reader)


def _explore(context: Context) -> None:
    """One way down, which reads the totals of every level; then the fleets over all their history."""
    with suppress(InputError):  # there are no data yet
        scope = explore.Scope()
        while (found := explore.explore(context, scope)).groups and found.groups[0].name:
            explore.explore(context, replace(found.scope, by="tail"))
            scope = found.scope.within(found.groups[0].name)
        month.repeats(context)
        explore.explore(context, explore.Scope(str(explore.choices(context).periods[0]), by="ata"))
