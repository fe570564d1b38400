"""Accounts: everybody's own, and all of them for an administrator."""

from functools import partial
from typing import Any

from flask import Blueprint, make_response, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.service import feeds, users
from pipeline.service.users import Account, Role
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform, refuse, typed
from pipeline.web.office import office, workspace
from pipeline.web.pages.door import checked, new_password, sign_in

routes = Blueprint("people", __name__)


@routes.get("/account")
@allow(*Role)
def account() -> str:
    return render_template("accounts/account.html", account=users.user(workspace(), me().key))


@routes.post("/account/password")
@allow(*Role)
def own_password() -> Response:
    back = url_for("people.account")
    try:
        password = new_password()
        if not checked(me().name, request.form.get("old-password", "")):
            raise InputError("The present password is wrong.")
    except InputError as error:
        return refuse(error.message, back)

    def go_on(changed: Account) -> str:
        sign_in(changed)
        return f"Your password is changed, and you are signed out everywhere else.{_token_stays(changed)}"

    work = partial(users.set_password, workspace(), me().name, password=password, by=me().name)
    return perform("Changing your password", work, back, go_on)


@routes.post("/account/token")
@allow(*EXPERTS, Role.SENDER)
def own_token() -> Response:
    return _token(me().name, url_for("people.account"))


@routes.get("/people")
@allow(Role.ADMIN)
def everybody() -> str:
    context = workspace()
    return render_template("accounts/people.html", accounts=users.users(context), feeds=feeds.feeds(context))


@routes.post("/people")
@allow(Role.ADMIN)
def add() -> Response:
    password = request.form.get("password", "")
    work = partial(users.add_user, workspace(), typed("name"), password=password, **_role())
    told = "{} can now sign in. Pass the password on, to be changed under their own name in the menu."
    return perform(
        "Adding an account", work, url_for("people.everybody"), lambda added: told.format(added.name)
    )


@routes.post("/people/role")
@allow(Role.ADMIN)
def role() -> Response:
    name, back = typed("name"), url_for("people.everybody")
    if users.key_of(name) == me().key:
        return refuse("You cannot change your own role. Another administrator can.", back)
    work = partial(users.set_role, workspace(), name, **_role())
    return perform("Changing a role", work, back, lambda now: f"{now.name} has the role {now.role}.")


@routes.post("/people/password")
@allow(Role.ADMIN)
def password() -> Response:
    name, new, end = typed("name"), request.form.get("password", ""), bool(typed("end-token"))

    def told(changed: Account) -> str:
        return f"{name} has the new password." + (" The token is ended." if end else _token_stays(changed))

    work = partial(users.set_password, workspace(), name, password=new, end_token=end, by=me().name)
    return perform("Setting a password", work, url_for("people.everybody"), told)


@routes.post("/people/token")
@allow(Role.ADMIN)
def token() -> Response:
    return _token(typed("name"), url_for("people.everybody"))


@routes.post("/people/remove")
@allow(Role.ADMIN)
def remove() -> ResponseReturnValue:
    name, back = typed("name"), url_for("people.everybody")
    if users.key_of(name) == me().key:
        return refuse("You cannot remove your own account. Another administrator can.", back)
    if not typed("sure"):
        return render_template("accounts/remove.html", name=name)
    office().visits.end_all_of(users.key_of(name))  # at once, even if the change waits behind a load
    work = partial(users.remove_user, workspace(), name, by=me().name)
    return perform("Removing an account", work, back, f"{name} is removed and signed out.")


def _role() -> dict[str, Any]:
    role = typed("role")
    return {
        "role": role,
        "audience": typed("audience") if role == Role.READER else None,
        "feed": request.form.getlist("feed") if role == Role.SENDER else (),
        "by": me().name,
    }


def _token_stays(account: Account) -> str:
    return " The token for scripts still works." * bool(account.token)


def _token(name: str, back: str) -> Response:
    def show(made: str) -> Response | str:
        account = users.user(workspace(), name)
        if not made or not account:
            return f"The token of {name} is ended."
        address = workspace().settings.web.url or request.url_root.rstrip("/")
        return make_response(
            render_template("accounts/token.html", token=made, account=account, address=address, back=back)
        )

    return perform(
        "Making a token",
        partial(users.new_token, workspace(), name, revoke=bool(typed("revoke"))),
        back,
        show,
    )
