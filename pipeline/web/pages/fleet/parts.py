"""The parts, each one's page, and each unit's history."""

from flask import Blueprint, abort, render_template, request

from pipeline.errors import InputError
from pipeline.service import findings
from pipeline.service.fleet.parts import part as part_file
from pipeline.service.fleet.parts import parts
from pipeline.web.access.guards import EXPERTS, allow
from pipeline.web.office import workspace
from pipeline.web.paging import paged

routes = Blueprint("parts", __name__)


@routes.get("/parts")
@allow(*EXPERTS)
def listed() -> str:
    period, found = parts(workspace())
    return render_template("fleet/parts.html", period=period, parts=found)


@routes.get("/parts/<path:part>")
@allow(*EXPERTS)
def one(part: str) -> str:
    context, serial = workspace(), request.args.get("serial", "")
    try:
        file = part_file(context, part, serial)
    except InputError as error:
        abort(404, error.message.text)
    return render_template(
        "fleet/part.html",
        file=file,
        serial=serial,
        units=paged(file.units),
        findings=[each for each in findings.list_findings(context) if each.part == file.number],
    )
