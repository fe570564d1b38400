"""Reports, workbooks and letters, exactly as they were made.

Their addresses lie as deep as their files do in the folder of reports, so the links inside them work.
"""

import base64

from flask import Blueprint, abort, redirect, url_for
from werkzeug import Response

from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.service import reports
from pipeline.service.pages import readers
from pipeline.service.sign_off import Copy
from pipeline.service.users import Role
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow, me
from pipeline.web.office import office, workspace

routes = Blueprint("documents", __name__)

_NO_REPORT = "There is no such report. A later revision may have taken its place."


@routes.get("/reports/<period:period>.<int:revision>/<audience>.<any(html, xlsx):form>")
@allow(*EXPERTS, Role.READER)
def report(period: Period, revision: int, audience: str, form: str) -> Response:
    context = workspace()
    if not me().is_expert:
        own = {(each.period, each.revision, me().audience) for each in readers.issued_to(context, me())}
        if (period, revision, audience) not in own:
            abort(404, _NO_REPORT)
    try:
        found = reports.report(context, period, audience, revision=revision, drafts=me().is_expert)
    except InputError:
        abort(404, _NO_REPORT)
    return _document(found, f"{audience}-{period}", form)


@routes.get("/reports/<period:period>.<int:revision>.sent/<audience>.<any(html, xlsx, mail):form>")
@allow(*EXPERTS)
def sent(period: Period, revision: int, audience: str, form: str) -> Response:
    try:
        found = reports.sent_report(workspace(), period, revision, audience)
    except InputError as error:
        abort(404, str(error))
    return _document(found, f"{audience}-{period}", form)


@routes.get("/reports/<period:period>.preview/<audience>.<any(html, xlsx, mail):form>")
@allow(*EXPERTS)
def preview(period: Period, audience: str, form: str) -> Response:
    found = office().rehearsals.get(me().key)
    if not found or found.period != period or audience not in found.copies:
        abort(404, "A preview is only for the one who made it, until its release. Make one from the review.")
    return _document(found.copies[audience], f"{audience}-{period}", form)


@routes.get("/reports/cases/<int:number>.html")
@allow(*EXPERTS, Role.READER)
def case(number: int) -> Response:
    return redirect(url_for("cases.case", number=number))


def _document(copy: Copy | reports.KeptReport, name: str, form: str) -> Response:
    if form == "xlsx":
        return downloads.file(f"{name}.xlsx", copy.workbook)
    if form == "html":
        return downloads.document(copy.html)
    if not copy.letter:
        abort(404, "This release sent that audience no mail.")
    page = copy.letter.html
    for cid, picture in copy.letter.pictures.items():
        page = page.replace(f'"cid:{cid}"', f'"data:image/png;base64,{base64.b64encode(picture).decode()}"')
    return downloads.document(page)
