"""Alerts: opening a case for one, or explaining it. And repeated defects."""

from contextlib import suppress
from dataclasses import fields
from functools import partial

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug import Response

from pipeline.cases.states import CaseState
from pipeline.errors import InputError
from pipeline.periods import periods_between
from pipeline.render import alert_sentences, sentences
from pipeline.review.repeats.listing import RepeatedDefect
from pipeline.service import alerts, explore, reviews
from pipeline.service.cases import changes
from pipeline.service.pages import month
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.charts import course_chart
from pipeline.web.forms import perform, say, typed
from pipeline.web.office import workspace
from pipeline.web.paging import paged

routes = Blueprint("alerts", __name__)

_ALERT = (
    "id",
    "finding",
    "fleet",
    "operator",
    "ata",
    "tail",
    "kind",
    "began",
    "opened",
    "cleared",
    "explained",
)


@routes.get("/alerts")
@allow(*EXPERTS)
def listed() -> ResponseReturnValue:
    everything = "all" in request.args
    findings = month.findings(workspace(), everything=everything)[::-1]
    if "csv" in request.args:
        rows = (vars(alert) | {"explained": each.explained} for each in findings for alert in each.alerts)
        return downloads.table("alerts", _ALERT, rows)
    case_of = month.case_numbers(workspace())
    return render_template(
        "alerts/alerts.html",
        findings=paged(findings),
        everything=everything,
        case_of=case_of,
        reviewed=findings or reviews.reviews(workspace()),
    )


@routes.get("/alerts/<int:number>")
@allow(*EXPERTS)
def alert(number: int) -> str:
    finding = next(
        (
            each
            for each in month.findings(workspace(), everything=True)
            if number in (alert.id for alert in each.alerts)
        ),
        None,
    )
    if finding is None:
        abort(404, f"There is no alert {number}. Later data may have undone it.")
    own = next(alert for alert in finding.alerts if alert.id == number)
    context, numbers = workspace(), [alert.id for alert in finding.alerts]
    latest = max(each.period for each in reviews.reviews(context) if each.period.every == own.opened.every)
    return render_template(
        "alerts/alert.html",
        alert=own,
        finding=finding,
        grounds=f"{alert_sentences.why(own, context.settings.per(own.kind))} {alert_sentences.lies_in(own)}",
        chart=_chart(own),
        taken=next(
            (
                each
                for each in month.cases(context)
                if each.state == CaseState.OPEN and each.alert_id in numbers
            ),
            None,
        ),
        coming=periods_between(latest, latest + 24),
        case_of=month.case_numbers(context),
    )


@routes.post("/alerts/<int:number>/case")
@allow(*EXPERTS)
def open_case(number: int) -> Response:
    def go_to(case: int) -> Response:
        say(f"Case {case} is open.")
        return redirect(url_for("cases.case", number=case), 303)

    work = partial(changes.open_case, workspace(), number, title=typed("title"), by=me().name)
    return perform("Opening a case", work, url_for("alerts.alert", number=number), go_to)


@routes.post("/alerts/<int:number>/explain")
@allow(*EXPERTS)
def explain(number: int) -> Response:
    work = partial(alerts.explain, workspace(), number, typed("reason"), until=typed("until"), by=me().name)
    told = "The cause is on record. The alert returns if it grows or outlasts its date."
    return perform("Explaining an alert", work, url_for("alerts.alert", number=number), told)


@routes.get("/repeats")
@allow(*EXPERTS)
def repeats() -> ResponseReturnValue:
    context, asked = workspace(), request.args
    found = month.repeats(context, asked.get("from"), asked.get("to"), asked.get("fleet"))
    defects = found.defects
    if "csv" in asked:
        lists = ("sections", "words", "places")
        rows = (vars(each) | {name: ", ".join(getattr(each, name)) for name in lists} for each in defects)
        return downloads.table("repeats", [field.name for field in fields(RepeatedDefect)], rows)
    chosen = {"fleet": found.fleet, "start": found.start, "end": found.end}
    return render_template(
        "alerts/repeats.html", choices=explore.choices(context), defects=paged(defects), **chosen
    )


def _chart(alert: alerts.Alert) -> Markup | None:
    """The rate from a year before the rise. Renamed or withdrawn data may leave none."""
    context, key = (
        workspace(),
        {name: getattr(alert, name) for name in ("kind", "fleet", "operator", "ata", "tail")},
    )
    end = str(alert.cleared) if alert.cleared else ""
    with suppress(InputError):
        found = explore.explore(context, explore.Scope(str(alert.began - 12), end, **key, by="operator"))
        unit = sentences.unit(context.settings.per(alert.kind), found.total.basis)
        if found.total.exposure > 0:
            return course_chart(
                found.periods, f"{sentences.capital(context.settings.label(alert.kind))} {unit}", True
            )
    return None
