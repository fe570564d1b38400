"""Signing in and out, and making the first account."""

import math
import re
import secrets
import threading

from flask import Blueprint, abort, g, make_response, redirect, render_template, request, session, url_for
from flask_login import login_user, logout_user
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.service import users
from pipeline.service.admin.workspace import is_empty
from pipeline.service.users import Account, Role
from pipeline.text import count
from pipeline.web.access.guards import Door, allow, visit
from pipeline.web.forms import say, typed
from pipeline.web.office import office, workspace

routes = Blueprint("door", __name__)

_hashing = threading.BoundedSemaphore(4)  # each hash takes 32 MB


class TooSoon(InputError):
    def __init__(self, seconds: int) -> None:
        wait = count(seconds, "second") if seconds < 120 else count(math.ceil(seconds / 60), "minute")
        super().__init__(f"There were too many wrong passwords. Try again in {wait}.")
        self.seconds = seconds


def checked(name: str, password: str) -> Account | None:
    """The account with this password, unless too many guesses came before."""
    context, throttle, key = workspace(), office().throttle, (users.key_of(name), request.remote_addr or "")
    if wait := throttle.attempt(*key, context.now()):
        raise TooSoon(math.ceil(wait.total_seconds()))
    with _hashing:
        account = users.with_password(context, name, password)
    if account:
        throttle.succeeded(*key)
    return account


def sign_in(account: Account) -> None:
    if g.account:
        office().visits.end(visit())
    session.clear()
    login_user(office().visits.begin(account, workspace().now()))


def new_password() -> str:
    if request.form.get("password") != request.form.get("password-again", request.form.get("password")):
        raise InputError("The two passwords differ. Type them again.")
    return request.form.get("password", "")


@routes.route("/login", methods=["GET", "POST"])
@allow(Door.OPEN)
def login() -> Response:
    if request.method != "POST":
        return _onward() if g.account else _login_page("", 200)
    try:
        account = checked(typed("name"), request.form.get("password", ""))
    except TooSoon as refusal:
        page = _login_page(str(refusal), 429)
        page.headers["Retry-After"] = str(refusal.seconds)
        return page
    if account is None:
        return _login_page("The name or the password is wrong.", 401)
    sign_in(account)
    return _onward()


@routes.post("/logout")
@allow(*Role)
def logout() -> Response:
    office().visits.end(visit())
    logout_user()
    session.clear()
    return redirect(url_for("door.login"), 303)


@routes.route("/first/<key>", methods=["GET", "POST"])
@allow(Door.OPEN)
def first(key: str) -> Response:
    own = office().first_key
    if not own or not secrets.compare_digest(key.encode(), own.encode()) or users.users(workspace()):
        abort(404, "This address has been used, or is from an earlier start. Sign in, or see the terminal.")
    if request.method != "POST":
        return make_response(render_template("accounts/first.html", reason="", name=""))
    try:
        account = users.add_user(
            workspace(),
            typed("name"),
            role=Role.ADMIN,
            password=new_password(),
            only_if_first=True,
            by=typed("name"),
        )
    except InputError as error:
        return make_response(
            render_template("accounts/first.html", reason=error.message, name=typed("name")), 400
        )
    office().first_key = ""
    sign_in(account)
    say(f"Welcome, {account.name}. You can add your colleagues under People.")
    return redirect(url_for("guide.page"), 303) if is_empty(workspace()) else _onward()


def _login_page(reason: str, code: int) -> Response:
    empty = not users.users(workspace())
    return make_response(
        render_template("accounts/login.html", reason=reason, name=typed("name"), empty=empty), code
    )


def _onward() -> Response:
    """Only to a page of this application."""
    path = request.args.get("next", "")
    own = re.fullmatch(r"/(?![/\\])[^\s\\]*", path) and path.isprintable()
    return redirect(request.script_root + (path if own else "/"), 303)
