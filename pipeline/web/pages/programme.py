"""What an approved programme asks for: fixed alert levels, and costs."""

from functools import partial

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.render.findings import TOOLS
from pipeline.render.pages import standard_template
from pipeline.service import explore
from pipeline.service.programme import costs as costing
from pipeline.service.programme import levels
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform, typed
from pipeline.web.office import workspace

routes = Blueprint("programme", __name__)


@routes.get("/levels")
@allow(*EXPERTS)
def year_of_levels() -> ResponseReturnValue:
    found = levels.levels(workspace(), request.args.get("year", type=int))
    if "csv" in request.args:
        rows = (row | {"exceeded": " ".join(row["exceeded"])} for row in map(levels.row_of, found.levels))
        return downloads.table(f"levels-{found.year}", levels.COLUMNS, rows)
    fleets = sorted({each.fleet for each in found.levels})
    fleet = request.args.get("fleet") or next(iter(fleets), "")
    own = [each for each in found.levels if each.fleet == fleet]
    exceeded = [(each, at) for at in reversed(range(12)) for each in own if each.over[at]]
    show = standard_template("sections/level_tables.html.j2").make_module(TOOLS)
    return render_template(
        "programme/levels.html",
        found=found,
        fleets=fleets,
        fleet=fleet,
        levels=own,
        exceeded=exceeded,
        show=show,
    )


@routes.post("/levels/exceedances")
@allow(*EXPERTS)
def respond() -> Response:
    named = {name: typed(name) for name in ("fleet", "ata", "kind", "source")}
    work = partial(
        levels.respond_to_exceedance, workspace(), typed("month"), typed("text"), **named, by=me().name
    )
    back = url_for("programme.year_of_levels", year=typed("year"), fleet=typed("fleet"), _anchor="exceeded")
    return perform("Recording what was done", work, back, "It is on record, and the next report shows it.")


@routes.get("/levels/<int:year>/adoption")
@allow(*EXPERTS)
def renewal(year: int) -> str:
    return render_template("programme/renewal.html", renewal=levels.renewal(workspace(), year))


@routes.post("/levels/<int:year>/adoption")
@allow(*EXPERTS)
def adopt(year: int) -> Response:
    work = partial(levels.adopt_levels, workspace(), year, by=me().name, seen=typed("seen"))
    back = url_for("programme.renewal", year=year)
    return perform("Adopting the levels", work, back, f"The levels for {year} are adopted.")


@routes.get("/costs")
@allow(*EXPERTS)
def costs() -> ResponseReturnValue:
    context, asked = workspace(), (request.args.get("from") or None, request.args.get("to") or None)
    periods = explore.choices(context).periods
    found = costing.all_costs(context, *asked) if periods else None
    if found and "csv" in request.args:
        rows = (costing.row_of(line) for each in found.rankings for line in each.lines)
        return downloads.table("costs", costing.COLUMNS, rows)
    show = standard_template("sections/cost_tables.html.j2").make_module(TOOLS)
    return render_template("programme/costs.html", costs=found, periods=periods, show=show)
