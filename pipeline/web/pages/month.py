"""This month: the first page."""

from dataclasses import fields

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.findings.finding import FindingState
from pipeline.jobs.outcome import delivery_lines
from pipeline.jobs.status import FeedState
from pipeline.review.quality import months_text
from pipeline.service import findings, unattended
from pipeline.service.fleet.overview import overview
from pipeline.service.pages import month, standing
from pipeline.service.unattended import Sent
from pipeline.service.uploads import pending
from pipeline.service.users import Role, key_of
from pipeline.text import count, readable
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform_apart, typed, warn
from pipeline.web.office import workspace
from pipeline.web.pages import reader
from pipeline.web.worker import Job

routes = Blueprint("month", __name__)


@routes.get("/")
@allow(*Role)
def this_month() -> ResponseReturnValue:
    if not me().is_expert:
        return reader.review() if me().role == Role.READER else redirect(url_for("uploads.choose"))
    context = workspace()
    status = unattended.status(context)
    feeds = [
        vars(each) | {"gaps": months_text(gap.number for gap in each.gaps) if each.gaps else ""}
        for each in status.feeds
    ]
    if "csv" in request.args:
        return downloads.table("feeds", [each.name for each in fields(FeedState)], feeds)
    held = {readable(str(path)): path for path in status.held}
    stands, found = standing.standing_of(context), findings.list_findings(context, everything=True)
    open_ones = [each for each in found if each.state == FindingState.OPEN]
    due = standing.period_due(context)
    shown = overview(context, period) if (period := stands.period if stands else due) else None
    fleets = {each.name: each for each in shown.fleets} if shown else {}
    return render_template(
        "month.html",
        status=status,
        feeds=feeds,
        held=held,
        problems=[text for text in status.problems if not text.startswith(tuple(held))],
        standing=stands,
        lead=stands and standing.live_lead(stands, found),
        findings=open_ones,
        explained=[each for each in found if each.state == FindingState.EXPLAINED],
        yours=[each for each in open_ones if key_of(each.owner) == me().key],
        today=context.now().astimezone(context.settings.zone).date(),
        due=due,
        overview=shown,
        chosen=fleets.get(request.args.get("fleet", ""), next(iter(fleets.values()), None)),
        work=month.case_work(context, me().name),
        uploads=[each for each in pending.waiting_files(context, me()) if not each.inbox],
    )


@routes.post("/mail")
@allow(*EXPERTS)
def mail() -> Response:
    def told(sent: Sent) -> str:
        warn(*delivery_lines(sent.deliveries))
        return f"Gave up {count(sent.dismissed, 'refused mail')}." * bool(sent.dismissed)

    dismiss = bool(typed("dismiss"))
    job = Job.of(unattended.send, refused=not dismiss, dismiss=dismiss)
    return perform_apart("Sending the mail that waits", job, url_for("month.this_month"), told)
