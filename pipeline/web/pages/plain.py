"""What needs no account: styles, the script, and a sign of life."""

from pathlib import Path

from flask import Blueprint, send_from_directory
from werkzeug import Response

from pipeline.errors import StoreError
from pipeline.resources import bundled
from pipeline.service import users
from pipeline.web.access.guards import Door, allow
from pipeline.web.office import workspace

routes = Blueprint("plain", __name__)

# Windows keeps these in its registry, where other programs change them.
_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@routes.get("/static/<name>")
@allow(Door.OPEN)
def static(name: str) -> Response:
    folder = (
        bundled("reports") if name in ("style.css", "tables.js") else Path(__file__).parents[1] / "static"
    )
    return send_from_directory(folder, name, mimetype=_TYPES.get(Path(name).suffix))


@routes.get("/healthz")
@allow(Door.OPEN)
def health() -> tuple[dict[str, str], int]:
    try:
        users.user(workspace(), "")
    except StoreError:
        return {"status": "The database cannot be reached."}, 503
    return {"status": "ok"}, 200
