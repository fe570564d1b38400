"""The search box's results. A reader searches the cases that its audience has, and nothing else."""

from flask import Blueprint, redirect, render_template, request
from flask.typing import ResponseReturnValue

from pipeline.render.cases.sentences import subject
from pipeline.service.fleet.search import MOST, search
from pipeline.service.pages import readers
from pipeline.service.users import Role
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.links import address_of
from pipeline.web.office import workspace
from pipeline.words import holds, words_of

routes = Blueprint("search", __name__)


@routes.get("/search")
@allow(*EXPERTS, Role.READER)
def results() -> ResponseReturnValue:
    typed, found, shared = request.args.get("q", "").strip(), None, []
    if typed and me().is_expert:
        found = search(workspace(), typed)
        if "go" in request.args and len(found.names) == 1:
            return redirect(address_of(*found.names[0]))
    elif words := words_of(typed):
        cases = (each.summary for each in readers.shared_cases(workspace(), me()))
        shared = [e for e in cases if holds(words, subject(e), e.title, *(own.text for own in e.actions))]
    return render_template("fleet/search.html", typed=typed, found=found, shared=shared, most=MOST)
