"""This month: the first page."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from pipeline.service import month, unattended
from pipeline.service.uploads import shelf
from pipeline.service.users import Role
from pipeline.text import readable
from pipeline.web.access.guards import allow, me
from pipeline.web.office import workspace

routes = Blueprint("month", __name__)


@routes.get("/")
@allow(*Role)
def this_month() -> ResponseReturnValue:
    if not me().is_expert:
        return redirect(url_for("uploads.choose" if me().feeds else "people.account"))
    context = workspace()
    status = unattended.status(context)
    held = {readable(str(path)): path for path in status.held}
    return render_template(
        "month.html",
        status=status,
        held=held,
        uploads=shelf.waiting(context, me()),
        work=month.case_work(context, me().name),
    )
