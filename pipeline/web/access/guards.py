"""What every request passes: who may ask, how much they may send, and what the browser may then do."""

from collections.abc import Callable
from enum import Enum
from typing import Any, TypeVar

from flask import Flask, Response, abort, current_app, g, request
from flask.sessions import SecureCookieSessionInterface
from flask_login import LoginManager, current_user
from flask_wtf import CSRFProtect

from pipeline.service import users
from pipeline.service.users import Account, Role
from pipeline.web.access.visits import Visit
from pipeline.web.office import office, workspace

View = TypeVar("View", bound=Callable[..., Any])


class Door(Enum):
    OPEN = "open"  # to anybody
    TOKEN = "token"  # to a script's bearer token, and never to a cookie


EXPERTS = (Role.ADMIN, Role.ENGINEER)
MEGABYTE = 1_000_000
POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_csrf = CSRFProtect()


def allow(*who: Role | Door, files: bool = False) -> Callable[[View], View]:
    """Open a route to these. Only one that takes `files` may be sent more than a megabyte."""

    def mark(view: View) -> View:
        vars(view).update(allowed=who, takes_files=files)
        return view

    return mark


def visit() -> Visit:
    found: Visit = current_user._get_current_object()
    return found


def me() -> Account:
    found: Account = g.account
    return found


def may(endpoint: str) -> bool:
    return me().role in getattr(current_app.view_functions[endpoint], "allowed", ())


def install(app: Flask) -> None:
    app.config.update(
        SESSION_COOKIE_NAME="fleetrel",
        SESSION_COOKIE_SAMESITE="Lax",  # with Strict, a link in a mail would find its reader signed out
        WTF_CSRF_CHECK_DEFAULT=False,  # `_admit` checks, once it knows who asks
        WTF_CSRF_TIME_LIMIT=None,  # a form lasts as long as its visit
        WTF_CSRF_SSL_STRICT=False,  # behind a proxy, the Host may not be the Referer's
    )
    app.session_interface = _Cookies()
    LoginManager(app).user_loader(_visit)
    _csrf.init_app(app)
    app.before_request(_admit)
    app.after_request(_restrict)


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return _encrypted()

    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"  # other applications on the host must not get it


def _encrypted() -> bool:
    return request.is_secure or workspace().settings.web.encrypted


def _visit(visit_id: str) -> Visit | None:
    return office().visits.find(visit_id, workspace().now())


def _account() -> Account | None:
    """It is read at each request, so a change on the command line holds at once."""
    account = users.user(workspace(), visit().key)
    if not visit().is_of(account):
        office().visits.end(visit())
        return None
    return account


def _admit() -> None:
    view = current_app.view_functions.get(request.endpoint or "")
    allowed, account = getattr(view, "allowed", ()), None
    if Door.TOKEN in allowed:
        g.script = True
        sent = request.authorization
        account = users.with_token(workspace(), sent.token or "") if sent and sent.type == "bearer" else None
    elif request.blueprint != "plain" and current_user.is_authenticated:
        account = _account()
    g.account = account
    if view is None:
        return  # Flask answers that there is no such page
    if Door.OPEN not in allowed and (account is None or account.role not in allowed):
        abort(403 if account else 401)
    large = getattr(view, "takes_files", False)
    request.max_content_length = MEGABYTE * (workspace().settings.web.upload_mb if large else 1)
    if Door.TOKEN not in allowed:
        _csrf.protect()
    texts = (text for values in (request.args, request.form) for each in values.listvalues() for text in each)
    if "\0" in request.path or any("\0" in text for text in texts):
        abort(400, "The text holds a character that cannot be stored. Type it anew.")


def _restrict(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    if _encrypted():
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
