"""The aircraft of a fleet, each one's page, and their deferred defects."""

from dataclasses import fields

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from pipeline.errors import InputError
from pipeline.review.deferrals import Deferral
from pipeline.service import explore, findings
from pipeline.service.fleet.aircraft import LANES, aircraft
from pipeline.service.fleet.deferrals import deferral_list
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow
from pipeline.web.charts import timeline_chart
from pipeline.web.office import workspace
from pipeline.web.paging import paged

routes = Blueprint("aircraft", __name__)


@routes.get("/aircraft")
@allow(*EXPERTS)
def listed() -> str:
    context = workspace()
    fleets = explore.choices(context).fleets
    fleet = request.args.get("fleet") or next(iter(fleets), "")
    found = explore.explore(context, explore.Scope(fleet=fleet, by="tail")) if fleet else None
    return render_template(
        "fleet/aircraft_list.html", fleets=fleets, found=found, findings=findings.list_findings(context)
    )


@routes.get("/aircraft/<path:tail>")
@allow(*EXPERTS)
def one(tail: str) -> str:
    context, lane = workspace(), request.args.get("show", "")
    try:
        found = aircraft(context, tail, everything="all" in request.args)
    except InputError as error:
        abort(404, error.message.text)
    lanes = {name: own for name in LANES if (own := [each for each in found.timeline if name in each.lanes])}
    return render_template(
        "fleet/aircraft.html",
        aircraft=found,
        lanes=lanes,
        lane=lane,
        chart=lanes and timeline_chart(lanes),
        timeline=paged(lanes.get(lane, found.timeline)),
        findings=[each for each in findings.list_findings(context) if each.tail == found.tail],
    )


@routes.get("/deferrals")
@allow(*EXPERTS)
def deferrals() -> ResponseReturnValue:
    found, tab = deferral_list(workspace()), request.args.get("show", "open")
    lists = {
        "open": [each for each in found.items if each.open],
        "late": [each for each in found.items if each.days_overdue],
        "all": found.items,
    }
    items = lists.get(tab, found.items)
    if "csv" in request.args:
        return downloads.table("deferrals", [field.name for field in fields(Deferral)], map(vars, items))
    return render_template("fleet/deferrals.html", day=found.day, lists=lists, tab=tab, items=paged(items))
