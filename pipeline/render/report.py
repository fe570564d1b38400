"""The experts' report, the manufacturer's, and the index of all reviews."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from pipeline.briefing import Briefing
from pipeline.compat.first_page import FollowUps
from pipeline.findings.finding import Finding, FindingState
from pipeline.periods import Period
from pipeline.render import programme_sentences
from pipeline.render.agenda import agenda, first_page, summary
from pipeline.render.findings import TOOLS, item_of, worded
from pipeline.render.item import Item
from pipeline.render.pages import render_page
from pipeline.review.alerts.state import State
from pipeline.review.rates.figures import confidence_of
from pipeline.review.revisions.views import View
from pipeline.settings import Settings

# Beyond these a page would be too large to mail. The workbook always has every series.
_MOST_WATCH_CHARTS = 300  # these two are for copies of earlier templates, which list every watch
_MOST_WATCH_ROWS = {"experts": 1000, "manufacturer": 30}
_MOST_QUIET_ROWS = 1000


@dataclass(frozen=True)
class Matrix:
    """The W of each fleet and kind, worst fleet first. `worst` is its lowest among the kinds with events."""

    kinds: list[str]
    unreported: list[str]  # labels
    cells: dict[str, dict[str, View]]
    worst: dict[str, View | None]
    silent: list[str]  # fleets for which nothing is reported


@dataclass(frozen=True)
class IndexRow:
    period: Period
    revision: int
    made_at: datetime
    provisional: bool
    alerts: int
    watches: int
    outdated: bool  # its reports show an earlier revision
    files: Mapping[str, str]  # each report's name and its address
    draft: bool = False


def report_page(report: str, briefing: Briefing, settings: Settings, workbook: str) -> str:
    """`report` is `experts` or `manufacturer`, and `workbook` the name of the file beside the page."""
    in_findings = {
        each.view.number
        for finding in (*briefing.findings, *briefing.explained)
        for each in (finding.lead, *finding.also)
    }
    reported = {view.kind for view in briefing.views if not math.isnan(view.events)}
    watches = briefing.watches
    tabled = watches[: _MOST_WATCH_ROWS[report]]
    notable, experts = briefing.notable_watches, report == "experts"
    found = [worded(each, briefing.period, experts=experts) for each in briefing.found]
    told = in_findings | {view.number for view in notable}
    quiet = [view for view in briefing.views if view.number not in told and not math.isnan(view.events)]
    quiet = sorted(quiet, key=lambda view: (view.state == State.CLEAR, len(view.key.by), -view.events))
    listed = sorted(quiet[:_MOST_QUIET_ROWS], key=lambda view: view.number)
    return render_page(
        f"{report}.html.j2",
        settings,
        briefing=briefing,
        period=briefing.period,
        experts=experts,
        agenda=agenda(briefing, watches=experts),
        first_page=first_page(briefing, experts),
        cards=list(_cards(found, experts)),
        known=[item_of(each, experts) for each in found if each.state == FindingState.EXPLAINED],
        notable=notable,
        summary=summary(briefing),
        matrix=_matrix(briefing, settings),
        watches=watches,
        tabled=tabled,
        charted=watches[:_MOST_WATCH_CHARTS],
        others=listed,
        quiet=[view for view in listed if view.state == State.CLEAR],
        unlisted=len(quiet) - len(listed),
        anchored=told | {view.number for view in listed if experts},
        workbook=workbook,
        confidence=confidence_of(settings),
        rules=settings.alerts,
        own_rules={
            settings.label(name): kind.rule
            for name, kind in settings.kinds.items()
            if kind.rule and name in reported
        },
        programme=settings.programme,
        chosen=settings.reports,
        level_rule=settings.levels,
        say_programme=programme_sentences,
        follow_up=FollowUps(found),
        tools=TOOLS | {"label": settings.label, "local": partial(_local, settings)},
    )


def index_page(rows: Sequence[IndexRow], settings: Settings) -> str:
    return render_page("index.html.j2", settings, {"local": partial(_local, settings)}, rows=rows)


def _cards(found: Sequence[Finding], experts: bool) -> Iterator[tuple[Finding, Item]]:
    """One that has joined another shares the follow-up, and has a card if it adds anything."""
    for finding in (each for each in found if each.state != FindingState.EXPLAINED):
        for each in (each for each in (finding, *finding.also) if not each.words.section):
            if each is not finding and not each.words.aside:
                continue
            yield each, replace(item_of(finding, experts), title=each.title, anchor=each.words.anchor)


def _local(settings: Settings, moment: datetime) -> str:
    return f"{moment.astimezone(settings.zone):%Y-%m-%d %H:%M %Z}"


def _matrix(briefing: Briefing, settings: Settings) -> Matrix:
    cells: dict[str, dict[str, View]] = {}
    for view in briefing.views:
        if view.key.by == ["fleet"]:
            cells.setdefault(view.fleet, {})[view.kind] = view
    views = [view for row in cells.values() for view in row.values()]
    reported = {view.kind for view in views if not math.isnan(view.events) or view.state == State.ALERT}
    kinds = [kind for kind in briefing.kinds if any(view.kind == kind for view in views)]
    worst = {
        fleet: min((v for v in row.values() if v.events > 0 and v.tendency), key=lambda v: v.w, default=None)
        for fleet, row in cells.items()
    }
    lowest = {fleet: min(view.w, 1) if view else 1 for fleet, view in worst.items()}
    alerted = {finding.fleet for finding in (*briefing.findings, *briefing.explained)}
    told = {view.fleet for view in views if not math.isnan(view.events)} | alerted
    order = sorted(told & cells.keys(), key=lambda fleet: (fleet not in alerted, lowest[fleet], fleet))
    unreported = [settings.label(kind) for kind in kinds if kind not in reported]
    shown = [kind for kind in kinds if kind in reported]
    return Matrix(
        shown, unreported, {fleet: cells[fleet] for fleet in order}, worst, sorted(cells.keys() - told)
    )
