"""A reader's pages. The first page, a review and a case have the same addresses as the experts'."""

from functools import partial

from flask import Blueprint, abort, render_template, request, url_for
from werkzeug import Response

from pipeline.periods import Period
from pipeline.render.cases.items import action_rows
from pipeline.service import reports
from pipeline.service.pages import readers
from pipeline.service.users import Role
from pipeline.web import downloads
from pipeline.web.access.guards import allow, me
from pipeline.web.forms import perform, typed
from pipeline.web.office import workspace

routes = Blueprint("reader", __name__)


def review(period: Period | None = None) -> str:
    """By default the latest."""
    context = workspace()
    issued = readers.issued_to(context, me())
    shown = next((each for each in reversed(issued) if period in (None, each.period)), None)
    if period and not shown:
        abort(404, f"No report on {period.title} has been released to you.")
    return render_template(
        "reader/review.html",
        shown=shown,
        outline=shown and reports.outline(context, shown.period, me().audience, revision=shown.revision),
        others=[each for each in reversed(issued) if each != shown],
        latest=shown in issued[-1:],
        cases=readers.shared_cases(context, me()),
    )


def cases(number: int | None = None) -> Response | str:
    """A case that is not for this reader is answered like one that does not exist."""
    shared = [each for each in readers.shared_cases(workspace(), me()) if number in (None, each.summary.id)]
    if number is not None and not shared:
        abort(404, "There is no such case among those that are shared with you.")
    if "csv" in request.args:
        rows = [row for each in shared for row in action_rows(each.summary)]
        return downloads.table("actions", list(rows[0]) if rows else [], rows)
    last = readers.issued_to(workspace(), me())[-1:] if workspace().settings.review.approval else []
    return render_template("reader/cases.html", cases=shared, number=number, as_of=next(iter(last), None))


@routes.post("/cases/<int:number>/answer")
@allow(Role.READER)
def answer_case(number: int) -> Response:
    work = partial(readers.answer_case, workspace(), me(), number, typed("text"))
    return perform("Sending your answer", work, url_for("cases.listed"), _thanks)


@routes.post("/alerts/<int:number>/answer")
@allow(Role.READER)
def answer_alert(number: int) -> Response:
    work = partial(readers.answer_alert, workspace(), me(), number, typed("text"))
    return perform("Sending your answer", work, url_for("month.this_month"), _thanks)


def _thanks(case: int) -> str:
    return f"Your answer is with the reliability office, in case {case}."
