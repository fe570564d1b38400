"""Cases, for the experts. A reader who comes here gets the pages of `reader`."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.cases.case import ROLES
from pipeline.cases.dossier import Dossier
from pipeline.errors import InputError
from pipeline.render.cases import charts as case_charts
from pipeline.render.cases.items import action_rows, case_row
from pipeline.render.cases.page import case_page
from pipeline.render.cases.sentences import entry, kept_days
from pipeline.service import explore, users
from pipeline.service.cases import changes, evidence, sharing
from pipeline.service.cases.together import Place, refuse_overwriting
from pipeline.service.pages import month
from pipeline.service.programme.costs import savings_of
from pipeline.service.uploads.names import safe_name
from pipeline.service.users import Role
from pipeline.text import count, listing
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import Then, changed, perform, perform_apart, refuse, say, typed, warn
from pipeline.web.office import workspace
from pipeline.web.pages import reader
from pipeline.web.paging import paged
from pipeline.web.worker import Job

routes = Blueprint("cases", __name__)

_ACTION = ("text", "owner", "method", "due", "effective", "progress", "ata", "part", "tail")


@routes.get("/cases")
@allow(*EXPERTS, Role.READER)
def listed() -> ResponseReturnValue:
    if not me().is_expert:
        return reader.cases()
    context, everything = workspace(), "all" in request.args
    cases = month.cases(context, everything=everything)[::-1]
    if table := request.args.get("csv"):
        rows = [
            row for each in cases for row in (action_rows(each) if table == "actions" else [case_row(each)])
        ]
        return downloads.table(
            "actions" if table == "actions" else "cases", list(rows[0]) if rows else [], rows
        )
    return render_template(
        "cases/cases.html",
        cases=paged(cases),
        everything=everything,
        choices=explore.choices(context),
        unread=sharing.unread_answers(context),
        waiting=sharing.waiting_requests(context),
    )


@routes.post("/cases")
@allow(*EXPERTS)
def open_without_alert() -> Response:
    def go_to(number: int) -> Response:
        say(f"Case {number} is open.")
        return redirect(url_for("cases.case", number=number), 303)

    about: dict[str, Any] = {
        name: typed(name) or None for name in ("fleet", "start", "kind", "ata", "tail", "part")
    }
    work = partial(changes.open_case, workspace(), title=typed("title"), **about, by=me().name)
    return perform("Opening a case", work, url_for("cases.listed"), go_to)


@routes.get("/cases/<int:number>")
@allow(*EXPERTS, Role.READER)
def case(number: int) -> ResponseReturnValue:
    if not me().is_expert:
        return reader.cases(number)
    dossier = _dossier(number)
    if "csv" in request.args:
        rows = (
            {"when": each.made_at, "who": each.made_by, "what": entry(each)} for each in dossier.case.history
        )
        return downloads.table(f"case-{number}-history", ("when", "who", "what"), rows)
    return render_template(
        "cases/case.html",
        case=dossier.case,
        summary=dossier.summary,
        chart=dossier.trace and case_charts.course_chart(dossier, dossier.trace),
        savings=savings_of(workspace(), dossier.summary),
        roles=ROLES,
        aircraft=dossier.aircraft,
        waiting=sharing.waiting_requests(workspace(), number),
        owners=[each.audience or each.name for each in users.users(workspace()) if not each.feeds],
    )


@routes.get("/cases/<int:number>/evidence")
@allow(*EXPERTS)
def evidence_page(number: int) -> Response:
    context = workspace()
    return downloads.document(case_page(_dossier(number), context.settings, context.now()))


@routes.post("/cases/<int:number>/note")
@allow(*EXPERTS)
def note(number: int) -> Response:
    return _change(number, "The note is saved.", partial(changes.add_note, text=typed("text")))


@routes.post("/cases/<int:number>/read")
@allow(*EXPERTS)
def mark_read(number: int) -> Response:
    answer = request.form.get("answer", 0, type=int)
    return _change(
        number, "The answer is marked as read.", lambda *case, by: changes.mark_read(*case, answer, by=by)
    )


@routes.post("/cases/<int:number>/title")
@allow(*EXPERTS)
def title(number: int) -> Response:
    if not changed("title"):
        return _unchanged(number)
    work = partial(changes.retitle_case, title=typed("title"))
    return _change(number, "The title is changed.", work, [("title",)])


@routes.post("/cases/<int:number>/team")
@allow(*EXPERTS)
def team(number: int) -> Response:
    members: dict[str, Any] = {role: typed(role) for role in ROLES if changed(role)}
    if not members:
        return _unchanged(number)
    places = [("team", role) for role in members]
    return _change(number, "The team is saved.", partial(changes.name_team, **members), places)


@routes.post("/cases/<int:number>/cause")
@allow(*EXPERTS)
def cause(number: int) -> Response:
    branch, ruled_out = typed("branch"), bool(typed("ruled-out"))
    work = partial(changes.add_cause, branch=branch, text=typed("text"), ruled_out=ruled_out)
    return _change(
        number, "It is ruled out." if ruled_out else "The cause is saved.", work, [("cause", branch)]
    )


@routes.post("/cases/<int:number>/assumption")
@allow(*EXPERTS)
def assumption(number: int) -> Response:
    work = partial(changes.add_assumption, text=typed("text"), opposite=typed("opposite"))
    return _change(number, "The assumption is saved.", work)


@routes.post("/cases/<int:number>/matrix")
@allow(*EXPERTS)
def matrix(number: int) -> Response:
    told = "The table is loaded. It is drawn under Evidence and methods."
    return _change_from_file(number, told, changes.load_matrix, [("matrix",)])


@routes.post("/cases/<int:number>/actions")
@allow(*EXPERTS)
def add_action(number: int) -> Response:
    given: dict[str, Any] = {name: typed(name) for name in _ACTION if name != "progress"}
    given["method"] = given["method"] or "other"
    work = partial(changes.add_action, **given)
    return _change(number, partial(_saved, number, "The action is saved."), work)


@routes.post("/cases/<int:number>/actions/<int:action>")
@allow(*EXPERTS)
def update_action(number: int, action: int) -> Response:
    given: dict[str, Any] = {name: typed(name) for name in _ACTION if changed(name)}
    if not given:
        return _unchanged(number)
    work = partial(changes.update_action, action=action, **given, no_effective=given.get("effective") == "")
    return _change(
        number,
        lambda _: _saved(number, f"Action {action} is changed.", action),
        work,
        [("action", action, "tails" if name == "tail" else name) for name in given],
    )


@routes.post("/cases/<int:number>/actions/<int:action>/embodied")
@allow(*EXPERTS)
def embodied(number: int, action: int) -> Response:
    def told(days: changes.ChangedDays) -> str:
        warn(*[kept_days(days.kept)] * bool(days.kept))
        return f"The list has changed the day of {count(len(days), 'aircraft', 'aircraft')}."

    replace, order = bool(typed("replace")), typed("date_order") or None
    work = partial(changes.embody, action=action, date_order=order, replace=replace)
    return _change_from_file(number, told, work, [("day", action, "any")] * replace)


@routes.post("/cases/<int:number>/actions/<int:action>/day")
@allow(*EXPERTS)
def day(number: int, action: int) -> Response:
    tail, given = typed("tail"), None if typed("take-back") else typed("day")
    if given == "":
        return refuse("Enter the day on which the aircraft got it.", url_for("cases.case", number=number))
    work = partial(changes.set_day, action=action, tail=tail, day=given)
    told = f"{tail} got it on {given}." if given else f"{tail} has no day any more."
    return _change(number, told, work, [("day", action, tail)])


@routes.post("/cases/<int:number>/actions/<int:action>/send")
@allow(*EXPERTS)
def send(number: int, action: int) -> Response:
    def told(sent: sharing.SentRequest) -> str:
        warn(*sent.mail)
        unmailed = "" if sent.mail else " It has no mail address, so nothing was mailed."
        return f"The audience {sent.request.audience} can read action {action} now.{unmailed}"

    seen, back = request.form.get("seen", type=int), url_for("cases.case", number=number)
    job = Job.of(sharing.send_request, number, action, typed("audience") or None, seen=seen, by=me().name)
    return perform_apart(f"Sending action {action}", job, back, told)


@routes.post("/cases/<int:number>/<any(close, accept, reopen):step>")
@allow(*EXPERTS)
def end(number: int, step: str) -> Response:
    steps: dict[str, tuple[Callable[..., object], str]] = {
        "close": (changes.close_case, "The case is closed. Its actions are still checked."),
        "accept": (changes.accept_level, "The higher rate becomes the baseline at the next review."),
        "reopen": (changes.reopen_case, "The case is open again."),
    }
    work, told = steps[step]
    return _change(number, told, partial(work, reason=typed("reason")))


def _saved(number: int, told: str, action: int) -> str:
    waiting = [
        each.audience for each in sharing.waiting_requests(workspace(), number) if each.action == action
    ]
    return told + f" It waits for a release, so {listing(waiting)} cannot read it yet." * bool(waiting)


def _dossier(number: int) -> Dossier:
    try:
        return evidence.dossier(workspace(), number)
    except InputError as error:
        abort(404, error.message)


def _change(
    number: int, told: Then[Any], change: Callable[..., object], places: Collection[Place] = ()
) -> Response:
    """Small changes are made one at a time, so nothing comes between the look and the change."""
    context, by, seen = workspace(), me().name, request.form.get("seen", type=int)

    def work() -> object:
        if places and seen is not None:
            refuse_overwriting(context, number, seen, places)
        return change(context, number, by=by)

    return perform(f"Changing case {number}", work, url_for("cases.case", number=number), told)


def _change_from_file(
    number: int, told: Then[Any], change: Callable[..., object], places: Collection[Place] = ()
) -> Response:
    sent = request.files.get("file")
    if not sent or not sent.filename:
        return refuse("Choose a file first.", url_for("cases.case", number=number))
    name, content = safe_name(sent.filename), sent.read()

    def from_file(*arguments: Any, by: str) -> object:
        with TemporaryDirectory() as folder:
            Path(folder, name).write_bytes(content)
            return change(*arguments, file=Path(folder, name), by=by)

    return _change(number, told, from_file, places)


def _unchanged(number: int) -> Response:
    say("Nothing was changed.")
    return redirect(url_for("cases.case", number=number), 303)
