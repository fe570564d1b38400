"""The guide to a new workspace. Each step only changes settings, so any may be skipped or repeated."""

import re
from typing import Any
from zoneinfo import available_timezones

from flask import Blueprint, redirect, render_template, request, session, url_for
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.service.admin import workspace as whole
from pipeline.service.admin.settings import stamp_of
from pipeline.service.admin.suggestions import suggestions
from pipeline.service.pages import standing
from pipeline.service.users import Role
from pipeline.settings.fields import Place
from pipeline.web.access.guards import allow, me
from pipeline.web.forms import perform_apart, refuse, typed
from pipeline.web.office import workspace
from pipeline.web.pages.admin.settings import saving
from pipeline.web.worker import Job

routes = Blueprint("guide", __name__)

STEPS = {
    "office": "Your office",
    "files": "Files",
    "names": "Names",
    "programme": "Programme",
    "review": "First review",
}


@routes.get("/start")
@allow(Role.ADMIN)
def page() -> str:
    context, step = workspace(), request.args.get("step", "")
    step = step if step in STEPS else "office"
    session["guide"] = step if step != "review" else ""  # other pages then show the way back
    return render_template(
        "admin/guide.html",
        steps=STEPS,
        step=step,
        seen=stamp_of(context.settings, ()),
        zones=sorted(available_timezones()) if step == "office" else [],
        empty=whole.is_empty(context),
        found=suggestions(context),
        due=standing.period_due(context),
    )


@routes.post("/start/office")
@allow(Role.ADMIN)
def office() -> Response:
    edits: dict[Place, Any] = {
        ("timezone",): typed("timezone") or None,
        ("reports", "organisation"): typed("organisation") or None,
    }
    if workspace().settings.source.blank:
        edits["review", "approval"] = True
    return _saving(edits, "office", "files")


@routes.post("/start/names")
@allow(Role.ADMIN)
def names() -> Response:
    settings = workspace().settings
    edits: dict[Place, Any] = {("review", "every"): typed("every")}
    for field in request.form:
        level, _, name = field.partition(":")
        if level in ("fleet", "operator") and typed(field) not in ("", name):
            place = "aliases", level, typed(field)
            edits[place] = [*edits.get(place, getattr(settings.aliases, level).get(place[2], [])), name]
            if name in getattr(settings.aliases, level):  # its own names go with it
                edits[place] += getattr(settings.aliases, level)[name]
                edits["aliases", level, name] = None
    return _saving(edits, "names", "programme")


@routes.post("/start/programme")
@allow(Role.ADMIN)
def programme() -> Response:
    context, followed = workspace(), request.form.getlist("fleet")
    found, back = suggestions(context), url_for("guide.page", step="programme")
    if found.fleets and not followed:
        return refuse("Tick at least one fleet.", back)
    edits: dict[Place, Any] = {
        ("review", "fleets"): followed if len(followed) < len(found.fleets) else None,
        ("schedule", "with_server"): bool(typed("with-server")) or None,
        ("audiences", "manufacturer", "anonymise"): bool(typed("anonymise")) or None,
    }
    for feed, seen in found.kinds.items():
        ticked = request.form.getlist(f"kind:{feed}")
        if set(ticked) - seen or feed in context.settings.feeds:
            edits["feeds", feed, "reports"] = ticked or None
    for name in ("experts", "manufacturer"):
        edits["audiences", name, "to"] = [
            each.strip() for each in re.split("[,;\n]", typed(name)) if each.strip()
        ] or None
    try:
        targets = {name: _share(typed(f"target:{name}")) for name in followed if typed(f"target:{name}")}
    except InputError as error:
        return refuse(error.message, back)
    edits["programme", "dispatch_target"] = targets or None
    return _saving(edits, "programme", "review")


@routes.post("/start/simulation")
@allow(Role.ADMIN)
def simulation() -> Response:
    def started(_: None) -> Response:
        return redirect(url_for("month.this_month"), 303)

    session["guide"], back = "", url_for("guide.page")
    if typed("end"):
        told = "The simulated fleet is removed. The backup {0.name} has it."
        return perform_apart(
            "Removing the simulated fleet", Job.of(whole.end_simulation, me().name), back, told.format
        )
    if not typed("start"):
        return refuse("Nothing was chosen.", back)
    return perform_apart("Simulating a fleet", Job.of(whole.start_simulation, me().name), back, started)


def _share(percent: str) -> float:
    if not re.fullmatch(r"[5-9]\d([.,]\d+)? ?%?|100 ?%?", percent):
        raise InputError(f"'{percent}' is no target. Write it in percent, like 99.2.")
    return round(float(percent.rstrip("% ").replace(",", ".")) / 100, 12)


def _saving(edits: dict[Place, Any], step: str, following: str) -> Response:
    back, onward = (url_for("guide.page", step=each) for each in (step, following))
    return saving(edits, back, onward, seen=((), typed("seen")))
