"""Reviews: making one, commenting on it, seeing what each audience would get, and releasing it."""

from flask import Blueprint, abort, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.jobs.outcome import delivery_lines
from pipeline.periods import Period
from pipeline.service import explore, reports, reviews, sign_off
from pipeline.service.pages import standing
from pipeline.service.reports import Issued
from pipeline.service.reviews import StoredReview
from pipeline.service.sign_off import Commented, Preview, Released
from pipeline.service.users import Role
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.forms import perform_apart, say, typed, warn
from pipeline.web.office import office, workspace
from pipeline.web.pages import reader
from pipeline.web.paging import paged
from pipeline.web.worker import Job

routes = Blueprint("reviews", __name__)

_REVIEW = (
    "period",
    "revision",
    "made_at",
    "provisional",
    "draft",
    "released_by",
    "released_at",
    "released_revision",
)


@routes.get("/reviews")
@allow(*EXPERTS, Role.READER)
def listed() -> ResponseReturnValue:
    if not me().is_expert:
        return reader.review()
    context = workspace()
    every = reports.reports(context)
    issued, released = {e.period: e for e in every}, {e.period: e for e in every if e.released_by}
    latest = {each.period: each for each in reviews.reviews(context)}
    late = {each.period for each in reports.drafts(context) if not each.made}
    stored = sorted(
        latest.values(), key=lambda each: (each.period.last_month, each.period.months), reverse=True
    )
    lines = [(each, issued.get(each.period), released.get(each.period)) for each in stored]
    if "csv" in request.args:
        return downloads.table("reviews", _REVIEW, (_row(*line) for line in lines))
    periods, due = explore.choices(context).periods, standing.period_due(context)
    return render_template("reviews/list.html", lines=paged(lines), late=late, periods=periods, due=due)


@routes.post("/reviews")
@allow(*EXPERTS)
def make() -> Response:
    session.pop("guide", None)

    def go_to(made: reviews.Reviewed) -> Response:
        say(f"{made.period.title} is reviewed.")
        warn(*made.lines)
        return redirect(url_for("reviews.review", period=made.period), 303)

    again = bool(typed("resend"))
    job = Job.of(
        reviews.review_in_short, typed("period") or None, send=again or bool(typed("send")), resend=again
    )
    return perform_apart("Making the review", job, url_for("reviews.listed"), go_to)


@routes.get("/reviews/<period:period>")
@allow(*EXPERTS, Role.READER)
def review(period: Period) -> str:
    if not me().is_expert:
        return reader.review(period)
    context = workspace()
    if not (found := standing.standing_of(context, period)):
        abort(404, f"There is no review of {period.title} yet. Make it under Reviews.")
    return render_template(
        "reviews/review.html",
        period=period,
        standing=found,
        copies={
            name: [each for each in reports.reports(context, name, drafts=True) if each.period == period]
            for name in context.settings.audiences
        },
        comments=sign_off.comments(context, period),
        released=[each for each in reports.releases(context, period) if each.released_by],
        token=sign_off.draft_token(context, period),
    )


@routes.get("/reviews/<period:period>/sent")
@allow(*EXPERTS)
def sent(period: Period) -> str:
    return render_template("reviews/sent.html", period=period, sent=reports.sent(workspace(), period))


@routes.post("/reviews/<period:period>/comments")
@allow(*EXPERTS)
def comment(period: Period) -> Response:
    about, audiences = request.form.get("alert", type=int), request.form.getlist("audience")
    job = Job.of(sign_off.comment, period, typed("text"), alert=about, audience=audiences, by=me().name)
    return perform_apart("Adding the comment", job, _page(period), lambda made: _told(made, "saved"))


@routes.post("/reviews/<period:period>/comments/<int:number>/withdraw")
@allow(*EXPERTS)
def withdraw_comment(period: Period, number: int) -> Response:
    job = Job.of(sign_off.withdraw_comment, number, by=me().name)
    return perform_apart("Withdrawing the comment", job, _page(period), lambda made: _told(made, "withdrawn"))


@routes.post("/reviews/<period:period>/preview")
@allow(*EXPERTS)
def make_preview(period: Period) -> Response:
    def go_to(made: Preview) -> Response:
        if made.released:
            say(f"Revision {made.revision} is released already.")
            return redirect(url_for("reviews.sent", period=period), 303)
        office().rehearsals[me().key] = made
        return redirect(url_for("reviews.preview", period=period), 303)

    job = Job.of(sign_off.preview, period, by=me().name)
    return perform_apart(f"Preparing what goes out on {period.title}", job, _page(period), go_to)


@routes.get("/reviews/<period:period>/preview")
@allow(*EXPERTS)
def preview(period: Period) -> ResponseReturnValue:
    found = office().rehearsals.get(me().key)
    if not found or found.period != period:
        return redirect(_page(period), 303)
    return render_template("reviews/preview.html", period=period, preview=found)


@routes.post("/reviews/<period:period>/release")
@allow(*EXPERTS)
def release(period: Period) -> Response:
    def told(made: Released) -> None:
        office().rehearsals.pop(me().key, None)
        again = f"had been released by {made.by} already" if made.again else "is released"
        say(f"Revision {made.revision} of {period.title} {again}.")
        warn(*delivery_lines(made.mail.deliveries if made.mail else ()), *made.unwritten)

    revision, token = request.form.get("revision", type=int), typed("token") or None
    job = Job.of(sign_off.release, period, by=me().name, revision=revision, token=token)
    return perform_apart(f"Releasing {period.title}", job, _page(period), told)


def _row(review: StoredReview, issued: Issued | None, release: Issued | None) -> dict[str, object]:
    row = dict.fromkeys(_REVIEW) | vars(review) | (vars(issued) if issued else {})
    if release:
        row |= {"released_by": release.released_by, "released_at": release.released_at}
    return row | {"released_revision": release and release.revision}


def _page(period: Period) -> str:
    return url_for("reviews.review", period=period)


def _told(made: Commented, what: str) -> str:
    warn(*made.unwritten)
    anew = f" What was released stays as it was, so revision {made.revision} now has the change."
    return f"The comment is {what}.{anew if made.reopened else ''}"
