"""Lives, wear or repeated failures in a file of one's own. The file is kept for its sender's next try."""

from typing import Any

from flask import Blueprint, render_template, request, url_for
from werkzeug import Response

from pipeline.render.analysis import cells_of
from pipeline.service.fleet.analyses import METHODS, Analysed, analyse
from pipeline.service.uploads.names import safe_name
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform_apart, refuse, typed
from pipeline.web.office import office
from pipeline.web.worker import Job

routes = Blueprint("analyses", __name__)

_NUMBERS = {
    "life": {
        "cost_ratio": "A failure costs as much as so many planned replacements",
        "lead_time": "Lead time of spares, in days",
        "daily_usage": "Usage of each unit in a day",
        "guaranteed_mtbur": "Guaranteed MTBUR",
    },
    "wear": {
        "nominal": "Reading when new",
        "limit_reading": "Reading when worn out",
        "limit": "Or the wear that is allowed",
    },
    "growth": {},
}


@routes.get("/analysis")
@allow(*EXPERTS)
def page() -> str:
    last, said = office().analyses.get(me().key, (None, {}))
    return render_template("fleet/analysis.html", last=last, said=said, numbers=_NUMBERS, cells_of=cells_of)


@routes.post("/analysis")
@allow(*EXPERTS, files=True)
def send() -> Response:
    kept, key, back, method = office().analyses, me().key, url_for("analyses.page"), typed("method")
    sent, (last, earlier) = request.files.get("file"), kept.get(key, (None, {}))
    if sent and sent.filename:
        last, earlier = Analysed(safe_name(sent.filename), sent.read()), {}
        said = {name: typed(name) for name in request.form if not name.startswith("answer:")}
    else:
        said = earlier | {name: typed(name) for name in request.form}
    if not last or method not in METHODS:
        return refuse("Choose a file, and say what it holds.", back)
    options: dict[str, Any] = {name: said[name] for name in ("by",) * (method == "life") if said.get(name)}
    for name, label in _NUMBERS[method].items():
        try:
            options |= {name: float(typed(name))} if typed(name) else {}
        except ValueError:
            return refuse(f"{label}: '{typed(name)}' is no number. Write it like 1500 or 2.5.", back)
    if earlier.get("method") == method:
        options["answer"] = {name[7:]: text for name, text in said.items() if name.startswith("answer:")}

    def keep(result: Analysed) -> None:
        kept[key] = result, said

    return perform_apart(
        f"Analysing {last.name}", Job.of(analyse, method, last.name, last.content, **options), back, keep
    )
