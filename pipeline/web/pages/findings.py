"""Findings of every type: the list, each one's page, and what people do there."""

import re
from contextlib import suppress
from functools import partial

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.findings.finding import Finding, FindingState
from pipeline.periods import Period, periods_between
from pipeline.render import sentences
from pipeline.render.findings import entry_text, item_of
from pipeline.service import explore, findings, reviews, users
from pipeline.service.cases import changes
from pipeline.service.pages.warm import recalled
from pipeline.service.programme import significant
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.charts import course_chart
from pipeline.web.forms import perform, refuse, say, typed
from pipeline.web.office import workspace
from pipeline.web.paging import paged

routes = Blueprint("findings", __name__)
routes.add_app_template_global(item_of)

_PERIODS_BEFORE, _PERIODS_AFTER = 12, 3


@routes.get("/findings")
@allow(*EXPERTS)
def listed(type: str | None = None) -> ResponseReturnValue:
    context, asked = workspace(), request.args
    owner = me().name if "yours" in asked else None
    found = findings.list_findings(context, everything="all" in asked, type=type, owner=owner)
    found = [each for each in found if each.overdue or "overdue" not in asked]
    if "csv" in asked:
        return downloads.table("findings", findings.COLUMNS, map(findings.row_of, found))
    reviewed = found or reviews.reviews(context)
    return render_template("findings/findings.html", findings=paged(found), reviewed=reviewed, type=type)


@routes.get("/findings/<int:number>")
@allow(*EXPERTS)
def finding(number: int) -> str:
    context = workspace()
    try:
        file = findings.finding(context, number)
    except InputError as error:
        abort(404, error.message.text)
    own, latest = file.finding, file.period
    start = Period.of(own.since, latest.every) - _PERIODS_BEFORE
    end = own.last + _PERIODS_AFTER if own.ended and own.last else None
    return render_template(
        "findings/finding.html",
        file=file,
        evidence=Markup(file.evidence),  # our own template made it
        chart=None if "<svg" in file.evidence else _chart(own, start, end),
        span=(start, end),
        history=[(each, entry_text(each)) for each in reversed(file.history)],
        people=[each.name for each in users.users(context) if each.is_expert],
        coming=periods_between(latest, latest + 24),
    )


@routes.post("/findings/<int:number>/assign")
@allow(*EXPERTS)
def assign(number: int) -> Response:
    given = {"due": typed("due"), "by": me().name, "seen": request.form.get("was-to")}
    work = partial(findings.assign_finding, workspace(), number, typed("to"), **given)
    return perform("Assigning a finding", work, _page(number), lambda f: f"It is with {f.owner or 'nobody'}.")


@routes.post("/findings/<int:number>/comment")
@allow(*EXPERTS)
def comment(number: int) -> Response:
    work = partial(findings.comment_on_finding, workspace(), number, typed("text"), by=me().name)
    return perform("Adding a comment", work, _page(number), "The comment is in the history.")


@routes.post("/findings/<int:number>/explain")
@allow(*EXPERTS)
def explain(number: int) -> Response:
    given = {"until": typed("until"), "by": me().name}
    work = partial(findings.explain_finding, workspace(), number, typed("reason"), **given)
    told = "The cause is on record. The finding returns if it grows or outlasts its date."
    return perform("Explaining a finding", work, _page(number), told)


@routes.post("/findings/<int:number>/explanations/<int:explanation>/withdraw")
@allow(*EXPERTS)
def take_back(number: int, explanation: int) -> Response:
    def told(finding: Finding) -> str:
        again = " The finding is open again." * (finding.state == FindingState.OPEN)
        return f"The explanation is taken back.{again}"

    work = partial(findings.reopen_finding, workspace(), number, explanation=explanation, by=me().name)
    return perform("Taking back an explanation", work, _page(number), told)


@routes.post("/findings/<int:number>/decision")
@allow(*EXPERTS)
def decide(number: int) -> Response:
    context, kinds, said = (
        workspace(),
        request.form.getlist("kind"),
        {"reason": typed("reason"), "by": me().name},
    )
    if typed("step") == "reopen":
        work, told = partial(findings.reopen_finding, context, number, by=me().name), "It is open again."
    elif typed("step") == "dismiss":
        work, told = partial(significant.dismiss_finding, context, number, **said), "It is dismissed."
    elif kinds:
        work, told = (
            partial(significant.confirm_finding, context, number, kinds, **said),
            "It is confirmed, and counts as that.",
        )
    else:
        return refuse("Tick what it was, or dismiss it.", _page(number))
    return perform("Deciding on an event", work, _page(number), told)


@routes.post("/findings/<int:number>/case")
@allow(*EXPERTS)
def open_case(number: int) -> Response:
    work = partial(changes.open_case, workspace(), finding=number, title=typed("title"), by=me().name)
    return perform("Opening a case", work, _page(number), go_to_case)


def go_to_case(case: int) -> Response:
    say(f"Case {case} is open.")
    return redirect(url_for("cases.case", number=case), 303)


@routes.app_template_global()
def small_chart(finding: Finding, period: Period) -> Markup:
    """The first chart of its evidence, or else the course of its events."""

    def drawn() -> Markup:
        first = re.search(
            r'<svg class="plot".*?</svg>', findings.finding(context, finding.id).evidence, re.DOTALL
        )
        return Markup(first[0]) if first else _chart(finding, period - _PERIODS_BEFORE, period) or Markup()

    context = workspace()
    return recalled(context, ("small chart", finding.id), drawn)


def _page(number: int) -> str:
    return url_for("findings.finding", number=number)


def _chart(finding: Finding, start: Period, end: Period | None) -> Markup | None:
    """For evidence without a chart: the events of its subject. Renamed or withdrawn data may leave none."""
    context, names = workspace(), ("kind", "fleet", "operator", "ata", "tail", "part")
    wider = ("kind", "fleet") if finding.kind else ("fleet", "tail")  # than what happened only once
    subject = {name: getattr(finding, name) for name in (wider if finding.occurrence else names)}
    with suppress(InputError):
        found = explore.explore(context, explore.Scope(str(start), str(end or ""), **subject, by="serial"))
        kind, rated = found.scope.kind, found.total.exposure > 0 and not finding.occurrence
        title = sentences.subject(found.scope, context.settings.label(kind))
        unit = f" {sentences.unit(context.settings.per(kind), found.total.basis)}" if rated else ""
        if found.total.events:
            return course_chart(found.periods, title + unit, rated)
    return None
