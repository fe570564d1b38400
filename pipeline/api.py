"""fleetrel from Python: all that the command line does. The names here keep working in every release."""

from pathlib import Path
from typing import Any

from pipeline.errors import FleetrelError
from pipeline.feeds import Loaded
from pipeline.review.rates.table import RateTable
from pipeline.service import (
    alerts,
    by_hand,
    feeds,
    findings,
    loads,
    rates,
    reports,
    reviews,
    set_aside,
    sign_off,
    sources,
    unattended,
    upkeep,
    users,
)
from pipeline.service.analyses import life, wear
from pipeline.service.arguments import PeriodLike, Words
from pipeline.service.by_hand import survival
from pipeline.service.cases import changes, sharing, views
from pipeline.service.context import Context
from pipeline.service.programme import costs, levels, maintenance, significant
from pipeline.service.rates import evidence
from pipeline.service.start import demo, init, restore
from pipeline.stats.rates import Confidence, rate, rate_within
from pipeline.stats.tendency import score, tendency

__all__ = [
    "Confidence",
    "FleetrelError",
    "Workspace",
    "demo",
    "init",
    "rate",
    "rate_within",
    "restore",
    "score",
    "survival",
    "tendency",
]


class Workspace(Context):
    """Settings and their database, found as the command line finds them.

    Its methods are the functions that the commands call. Periods and days may be text: `2024-03`.
    """

    def __init__(self, config: Path | str | None = None, db: Path | str | None = None) -> None:
        super().__init__(config, db)
        _ = self.database  # one that cannot be opened is refused here, and not at some later step

    def ingest(
        self, file: Path | str, *, feed: str | None = None, dry_run: bool = False, **options: Any
    ) -> Loaded:
        """One file, with the options of `ingest_files`. If it is refused, the reason is raised."""
        (outcome,) = loads.ingest_files(self, [file], feed=feed, dry_run=dry_run, **options)
        if isinstance(outcome, FleetrelError):
            raise outcome
        return outcome

    def rates(
        self,
        start: PeriodLike | None = None,
        end: PeriodLike | None = None,
        *,
        every: str | None = None,
        by: Words = "fleet",
        kind: Words = (),
        fleet: str | None = None,
        operator: str | None = None,
        ata: str | None = None,
        tail: str | None = None,
        basis: str | None = None,
        source: str | None = None,
        symptom: str | None = None,
    ) -> RateTable:
        """The table of `fleetrel rates`, with NaN for what is not known, and its warnings in `attrs`."""
        which = {"fleet": fleet, "operator": operator, "ata": ata, "tail": tail, "basis": basis}
        found = rates.rates(
            self, start, end, every=every, by=by, kind=kind, source=source, symptom=symptom, **which
        )
        found.table.attrs["notes"] = found.notes
        return found.table

    def serve(self, *, host: str = "127.0.0.1", port: int = 8000, open: bool = False) -> None:
        """Run the web application, until Ctrl+C or SIGTERM."""
        from pipeline.web.server import serve

        serve(self, host=host, port=port, open=open)

    ingest_files = loads.ingest_files
    withdraw = loads.withdraw
    loads = loads.loads
    export_set_aside = set_aside.export_set_aside
    retry_set_aside = set_aside.retry_set_aside
    dismiss_set_aside = set_aside.dismiss_set_aside
    restore_set_aside = set_aside.restore_set_aside
    set_aside = set_aside.set_aside
    rename_source = sources.rename_source
    confirm_source = sources.confirm_source
    move_load = sources.move_load
    sources = sources.sources
    draft_feed = feeds.draft_feed
    feeds = feeds.feeds

    evidence = evidence
    interval = by_hand.interval
    review = reviews.review
    review_figures = reviews.review_figures
    reviews = reviews.reviews
    comment = sign_off.comment
    withdraw_comment = sign_off.withdraw_comment
    comments = sign_off.comments
    preview = sign_off.preview
    release = sign_off.release
    releases = reports.releases
    sent = reports.sent
    drafts = reports.drafts
    outline = reports.outline
    report = reports.report
    reports = reports.reports
    backtest = alerts.backtest
    list_findings = findings.list_findings
    finding = findings.finding
    assign_finding = findings.assign_finding
    comment_on_finding = findings.comment_on_finding
    explain_finding = findings.explain_finding
    confirm_finding = significant.confirm_finding
    dismiss_finding = significant.dismiss_finding
    reopen_finding = findings.reopen_finding
    findings = alerts.findings  # the alerts alone, by cause
    explain = alerts.explain
    repeats = alerts.repeats
    alerts = alerts.alerts

    adopt_levels = levels.adopt_levels
    respond_to_exceedance = levels.respond_to_exceedance
    levels = levels.levels
    oil = maintenance.oil
    tasks = maintenance.tasks
    task_dossier = maintenance.task_dossier
    dossier_page = maintenance.dossier_page
    dossier_workbook = maintenance.dossier_workbook
    class_finding = maintenance.class_finding
    adopt_interval = maintenance.adopt_interval
    undo_adoption = maintenance.undo_adoption
    costs = costs.costs

    cases = views.cases
    case = views.case
    case_page = views.case_page
    open_case = changes.open_case
    close_case = changes.close_case
    accept_level = changes.accept_level
    reopen_case = changes.reopen_case
    name_team = changes.name_team
    add_cause = changes.add_cause
    add_note = changes.add_note
    add_assumption = changes.add_assumption
    load_matrix = changes.load_matrix
    add_action = changes.add_action
    update_action = changes.update_action
    embody = changes.embody
    set_day = changes.set_day
    retitle_case = changes.retitle_case
    mark_read = changes.mark_read
    unread_answers = sharing.unread_answers
    send_request = sharing.send_request
    waiting_requests = sharing.waiting_requests

    run = unattended.run
    schedule = unattended.schedule
    send = unattended.send
    status = unattended.status
    check = upkeep.check
    backup = upkeep.backup
    restore = staticmethod(restore)
    move = upkeep.move

    add_user = users.add_user
    remove_user = users.remove_user
    set_role = users.set_role
    set_password = users.set_password
    new_token = users.new_token
    users = users.users

    growth = life.growth
    life = life.life
    wear = wear.wear
