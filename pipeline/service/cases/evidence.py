"""What a case rests on, for a front end that shows it without writing a file."""

from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import find_case
from pipeline.cases.dossier import Dossier, dossiers_of
from pipeline.service.context import Context
from pipeline.service.pages.warm import recalled


def dossier(context: Context, number: int) -> Dossier:
    """The case with its verdicts, its rise, its tree of events and the earlier cases like it."""

    def work_out() -> Dossier:
        now = context.now()
        with context.reading() as snapshot:
            found = find_case(snapshot.connection, number)
            return dossiers_of(snapshot, [found.id], latest_reviewed(snapshot, now), now)[0]

    return recalled(context, ("dossier", number), work_out)
