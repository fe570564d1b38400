"""Following a task that takes its time."""

from flask import Blueprint, abort, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from pipeline.service.users import Role
from pipeline.web.access.guards import allow, me
from pipeline.web.office import office

routes = Blueprint("work", __name__)


@routes.get("/work/<task_id>")
@allow(*Role)
def task(task_id: str) -> ResponseReturnValue:
    found = office().tasks.find(task_id, me().key)
    if found is None:
        abort(404, "This work ended a while ago. Its result is on the page that it was started from.")
    if "poll" in request.args:
        return jsonify(done=found.future.done(), percent=found.percent)
    if found.future.done():
        answer: ResponseReturnValue = found.show(found)
        return answer
    return render_template("work.html", task=found)
