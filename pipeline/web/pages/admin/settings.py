"""The settings, one table to a page. The forms come from the models, so a new setting needs nothing here."""

from typing import Any
from zoneinfo import available_timezones

from flask import Blueprint, abort, make_response, redirect, render_template, request, url_for
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.jobs.check import Checked
from pipeline.service import explore, upkeep, users
from pipeline.service.admin.settings import Revisions, change_settings, stamp_of
from pipeline.service.users import Role
from pipeline.settings.editing import Edits
from pipeline.settings.fields import Place
from pipeline.settings.forms import Form, form_at, label_of
from pipeline.settings.mail_secrets import typed_secret, was_named_in_browser
from pipeline.web.access.guards import allow, me
from pipeline.web.forms import perform_apart, refuse, say, typed, warn
from pipeline.web.office import workspace
from pipeline.web.worker import Job

routes = Blueprint("settings", __name__)

# The fields have "password" in their names, so that a refused form does not keep them.
_SECRETS = {
    "password": "password_env",
    "client-password": "client_secret_env",
    "token-password": "refresh_token_env",
}


@routes.app_template_global()
def settings_address(*place: str | int, endpoint: str = "table") -> str:
    return url_for(f"settings.{endpoint}", at=list(place))


@routes.get("/settings")
@allow(Role.ADMIN)
def table() -> str:
    context, form = workspace(), _form()
    settings, choices = context.settings, explore.choices(context)
    return render_template(
        "admin/settings.html",
        form=form,
        label_of=label_of,
        seen=stamp_of(settings, form.place),
        offers={
            "timezone": sorted(available_timezones()) if not form.place else [],
            "fleet": choices.fleets,
            "operator": choices.operators,
            "kind": list(settings.kinds),
        },
        accounts=users.users(context),
        secrets={name: bool(typed_secret(settings, setting)) for name, setting in _SECRETS.items()},
        moved=was_named_in_browser(settings),
    )


@routes.post("/settings")
@allow(Role.ADMIN)
def save() -> Response:
    form = _form()
    here = settings_address(*form.place)
    unstated = len(form.place) == 1 and form.place[0] not in workspace().settings.source.values
    edits: dict[Place, Any] = {form.place: {}} if unstated or not form.exists else {}
    try:
        for each in form.settings:
            if each.key in request.form and typed(each.key) != typed(f"was-{each.key}"):
                edits[*form.place, each.key] = each.parsed(typed(each.key))
    except InputError as error:
        return refuse(error.message, here)
    secrets = {setting: request.form[name] for name, setting in _SECRETS.items() if request.form.get(name)}
    if not edits and not secrets:
        say("Nothing was changed.")
        return redirect(here, 303)
    return saving(edits, here, here, seen=(form.place, typed("seen")), secrets=secrets)


@routes.post("/settings/remove")
@allow(Role.ADMIN)
def remove() -> Response:
    form = _form()
    back, onward = settings_address(*form.place), settings_address(*form.above)
    if not form.place or set(form.locked) & set(form.stated):
        return refuse("This names a path or a variable, so only the settings file can remove it.", back)
    return saving({form.place: None}, back, onward, seen=(form.place, typed("seen")))


@routes.post("/settings/test-mail")
@allow(Role.ADMIN)
def test_mail() -> Response:
    def told(results: list[Checked]) -> None:
        for each in (each for each in results if each.part == "mail"):
            (say if each.ok else warn)(each.detail)

    job = Job.of(upkeep.check, to=typed("to"))
    return perform_apart("Sending a test message", job, settings_address("mail"), told)


def saving(edits: Edits, back: str, onward: str, **options: Any) -> Response:
    """If figures would be revised, a page says which, and sends the same form again."""
    action = request.script_root + request.full_path
    fields = [pair for pair in request.form.items(multi=True) if pair[0] not in ("accepted", "once")]

    def then(revisions: Revisions | None) -> Response:
        if revisions is None:
            say("The settings are saved.")
            return redirect(onward, 303)
        shown = {"revisions": revisions, "action": action, "fields": fields, "back": back}
        return make_response(render_template("admin/revisions.html", **shown))

    job = Job.of(change_settings, edits, accepted=typed("accepted"), by=me().name, **options)
    return perform_apart("Saving the settings", job, back, then)


def _form() -> Form:
    steps = tuple(" ".join(step.split()) for step in request.args.getlist("at"))
    try:
        return form_at(workspace().settings, steps if all(steps) else ("",))
    except InputError as error:
        abort(404, error.message)
