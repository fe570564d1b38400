"""What went wrong, as the one who asked may hear it."""

import logging
import traceback

from flask import Flask, g, jsonify, make_response, redirect, render_template, request, url_for
from flask_wtf.csrf import CSRFError, validate_csrf
from werkzeug import Response
from werkzeug.exceptions import HTTPException

from pipeline.errors import FleetrelError, InputError, StoreError
from pipeline.web.office import workspace

log = logging.getLogger(__name__)

_PAGES = {
    400: ("That did not work", "The request could not be understood. Open the page again."),
    401: ("You are signed out", "Nothing was saved. Sign in, and send it again."),
    403: (
        "This is not open to you",
        "Your account does not reach this page. An administrator can change that.",
    ),
    404: ("There is no such page", "Check the address, or start from the menu."),
    405: ("There is no such page", "This address only takes a form. Start from the menu."),
    413: (
        "That is too large",
        "Nothing was stored. A file may have {limit} MB: split it, or pack it as a zip.",
    ),
    500: ("Something went wrong", ""),
    503: ("The database cannot be reached", ""),
}
_STALE_FORM = "The form is too old, or the browser keeps no cookies. Nothing was saved. Open the page again."


def explained(error: BaseException) -> str:
    """Only the experts hear of the server's files, settings and database."""
    account = g.get("account")
    expert = account is not None and account.is_expert
    if isinstance(error, InputError) or (expert and isinstance(error, FleetrelError)):
        return error.message
    if isinstance(error, FleetrelError):
        log.warning("%s: %s", request.endpoint, error)
    else:
        log.error("A fault in %s:\n%s", request.endpoint, "".join(traceback.format_exception(error)))
    if expert and isinstance(error, OSError):
        return f"{error.filename or 'The disk'}: {error.strerror}. Check the permissions and the free space."
    return "The step was not stored. Try again; if it keeps failing, the administrator finds why in the log."


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _answer)


def _answer(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        code, own = error.code or 500, vars(error).get("description")
        text = _STALE_FORM if isinstance(error, CSRFError) else own if code in (400, 403, 404) else ""
    else:
        code = 400 if isinstance(error, InputError) else 503 if isinstance(error, StoreError) else 500
        text = explained(error)
    if g.get("script"):
        text = text or {401: "Send a valid token: Authorization: Bearer TOKEN"}.get(code)
    elif code == 401 and request.method in ("GET", "HEAD"):
        return redirect(url_for("door.login", next=request.full_path.removesuffix("?")))
    title, usual = _PAGES.get(code, _PAGES[400])
    text = text or usual.format(limit=workspace().settings.web.upload_mb)
    if g.get("script"):
        challenge = {"WWW-Authenticate": "Bearer"} if code == 401 else {}
        return make_response(jsonify(error=text), code, challenge)
    lost = _typed() if code in (401, 500, 503) or isinstance(error, CSRFError) else []
    return make_response(render_template("fault.html", title=title, text=text, lost=lost, code=code), code)


def _typed() -> list[tuple[str, str]]:
    """So that nobody has to write a long note twice. Passwords and another site's words are not repeated."""
    if not 0 < (request.content_length or 0) < 200_000:
        return []
    if request.headers.get("Sec-Fetch-Site") != "same-origin":
        try:
            validate_csrf(request.form.get("csrf_token"))
        except ValueError:
            return []
    return [(name, text) for name, text in request.form.items(multi=True) if "password" not in name]
