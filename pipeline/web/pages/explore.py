"""Explore. All that a view shows stands in its address."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from pipeline.ata import chapter_of, code_of, is_section
from pipeline.errors import InputError
from pipeline.render import sentences
from pipeline.service import explore
from pipeline.service.explore import ANY_KIND, Scope
from pipeline.settings.editing import Edits
from pipeline.web import downloads
from pipeline.web.access.guards import EXPERTS, allow
from pipeline.web.charts import course_chart
from pipeline.web.forms import refuse, typed
from pipeline.web.office import workspace
from pipeline.web.pages.admin.settings import saving
from pipeline.web.paging import ROWS, Page, asked_page
from pipeline.words import words_of

routes = Blueprint("explore", __name__)

_GROUPS_SHOWN, _MOST_GROUPS, _MOST_DOWNLOADED = 12, 500, 200_000
_IN_ADDRESS = {"start": "from", "end": "to", "words": "q"}
_SPLITS = {
    "fleet": "Fleet",
    "operator": "Operator",
    "ata": "Chapter",
    "section": "Section",
    "tail": "Aircraft",
    "part": "Part",
    "serial": "Serial number",
    "kind": "Kind",
}
_FIGURES = ("events", "counted", "exposure", "basis", "per", "rate", "lower", "upper")
_EVENT = (
    *("date", "fleet", "operator", "tail", "kinds", "count", "ata", "section", "part", "serial"),
    *("phase", "cause", "description", "id", "feed", "file", "sheet", "row"),
    *("source", "action", "station", "flight", "cost", "extra"),
)


@routes.app_template_global("address_of_scope")
def address(scope: Scope, *, table: str = "", **changes: Any) -> str:
    """A page has over a hundred of these, and `url_for` is slow with a query."""
    values = {_IN_ADDRESS.get(name, name): value for name, value in (vars(scope) | changes).items() if value}
    path = url_for("explore.download", table=table) if table else f"{request.script_root}/explore"
    return f"{path}?{urlencode(values)}"


@routes.app_template_global()
def address_of_events(series: Any, start: object = "", end: object = "") -> str:
    """For an alert, a case or anything else that names a series."""
    named = {
        level: getattr(series, level, "")
        for level in ("kind", "fleet", "operator", "ata", "tail", "part", "symptom")
    }
    return address(Scope(str(start or ""), str(end or ""), **named))


@routes.get("/explore")
@allow(*EXPERTS)
def view() -> ResponseReturnValue:
    context, scope = workspace(), _scope()
    choices = explore.choices(context)
    form = {"choices": choices, "any_kind": ANY_KIND, "address": address, "splits": _SPLITS}
    try:
        found = explore.explore(context, scope)
    except InputError as error:
        page = render_template("explore.html", **form, scope=scope, found=None, reason=error.message)
        return page, 400 if choices.periods else 200
    scope, (number, pages) = found.scope, asked_page(found.rows)
    events = explore.events(context, scope, skip=(number - 1) * ROWS, most=ROWS) if found.rows else []
    label = "events" if scope.kind == ANY_KIND else context.settings.label(scope.kind)
    label = sentences.reports_label(label, scope.source) + f" with the symptom “{scope.symptom}”" * bool(
        scope.symptom
    )
    rated, per = any(line.exposure > 0 for line in found.periods), context.settings.per(scope.kind)
    unit = sentences.unit(per, found.total.basis) if rated else ""
    return render_template(
        "explore.html",
        **form,
        scope=scope,
        found=found,
        label=label,
        per=per,
        unit=unit,
        searched=", ".join(f"{each}*" for alternatives in words_of(scope.words) for each in alternatives),
        trail=list(_trail(scope)),
        chart=course_chart(found.periods, f"{sentences.capital(label)} {unit}", rated),
        groups=found.groups[: _MOST_GROUPS if "all" in request.args else _GROUPS_SHOWN],
        most_groups=_MOST_GROUPS,
        events=Page(events, number, pages),
    )


@routes.get("/explore/<any(periods, groups, events):table>.csv")
@allow(*EXPERTS)
def download(table: str) -> Response:
    context = workspace()
    found = explore.explore(context, _scope())
    scope = found.scope
    name = f"{table if table != 'groups' else scope.by or table}-{scope.start}-to-{scope.end}"
    if table != "events":
        lines, first = (found.periods, "period") if table == "periods" else (found.groups, scope.by or "name")
        per = context.settings.per(scope.kind)
        rows = ({**vars(line), first: line.name, "per": per if line.basis else None} for line in lines)
        return downloads.table(name, (first, *_FIGURES, *["doubtful"] * (table == "periods")), rows)
    if found.rows > _MOST_DOWNLOADED:
        raise InputError(
            f"These are {found.rows:,} rows, and a download holds {_MOST_DOWNLOADED:,}. "
            "Choose fewer periods or one fleet."
        )
    events = (
        {
            **vars(each),
            "date": sentences.event_date(each),
            "id": each.ref,
            "extra": "; ".join(f"{title}: {text}" for title, text in each.extra),
            "section": code_of("", each.section),
        }
        for each in explore.events(context, scope, most=_MOST_DOWNLOADED)
    )
    return downloads.table(name, _EVENT, events)


@routes.post("/explore/symptoms")
@allow(*EXPERTS)
def save_symptom() -> Response:
    name, words = (
        " ".join(typed("name").split()),
        [each.strip() for each in typed("words").split(",") if each.strip()],
    )
    back = address(_scope())
    if name in workspace().settings.symptoms or not (name and words):
        return refuse("A symptom needs some words, and a name that no other has.", back)
    edits: Edits = {("symptoms", name): {}, ("symptoms", name, "words"): words}
    if typed("significant"):
        edits = {**edits, ("symptoms", name, "significant"): True}
    return saving(edits, back, address(_scope(), words="", symptom=name, kind="failure"))


def _scope() -> Scope:
    names = (field.name for field in fields(Scope))
    return Scope(**{name: request.args.get(_IN_ADDRESS.get(name, name), "").strip() for name in names})


def _trail(scope: Scope) -> Iterator[tuple[str, str]]:
    """Each step that leads here, with its address."""
    step = Scope(
        scope.start, scope.end, scope.kind, words=scope.words, source=scope.source, symptom=scope.symptom
    )
    yield "All fleets", address(step)
    chapter = chapter_of(scope.ata)
    for level, name, title in (
        ("fleet", scope.fleet, scope.fleet),
        ("operator", scope.operator, scope.operator),
        ("ata", chapter, f"ATA {chapter} {sentences.chapter_name(chapter)}".strip()),
        ("ata", scope.ata if is_section(scope.ata) else "", f"Section {scope.ata}"),
        ("tail", scope.tail, scope.tail),
        ("part", scope.part, f"Part {scope.part}"),
        ("serial", scope.serial, f"Serial number {scope.serial}"),
    ):
        if name:
            step = replace(step, **{level: name})
            yield title, address(step)
