"""The addresses of alerts, which show their findings. And repeated defects."""

from dataclasses import fields
from functools import partial

from flask import Blueprint, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.review.repeats.listing import RepeatedDefect
from pipeline.service import alerts, explore
from pipeline.service.cases import changes
from pipeline.service.findings import finding_of_alert
from pipeline.service.pages import month
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform, typed
from pipeline.web.office import workspace
from pipeline.web.pages import findings
from pipeline.web.paging import paged

routes = Blueprint("alerts", __name__)

_KEY = ("fleet", "operator", "ata", "tail", "kind")
_ALERT = ("id", "finding", *_KEY, "began", "opened", "cleared", "explained")


@routes.get("/alerts")
@allow(*EXPERTS)
def listed() -> ResponseReturnValue:
    if "csv" not in request.args:
        return findings.listed("alert")
    groups = alerts.findings(workspace(), everything="all" in request.args)[::-1]
    rows = (vars(alert) | {"explained": each.explained} for each in groups for alert in each.alerts)
    return downloads.table("alerts", _ALERT, rows)


@routes.get("/alerts/<int:number>")
@allow(*EXPERTS)
def alert(number: int) -> str:
    if not (finding := finding_of_alert(workspace(), number)):
        abort(404, f"There is no alert {number}. Later data may have undone it.")
    return findings.finding(finding.id)


@routes.post("/alerts/<int:number>/case")
@allow(*EXPERTS)
def open_case(number: int) -> Response:
    work = partial(changes.open_case, workspace(), number, title=typed("title"), by=me().name)
    return perform("Opening a case", work, url_for("alerts.alert", number=number), findings.go_to_case)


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
