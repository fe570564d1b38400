"""Writing a review's reports, one for each audience, and the index of all reviews."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from pipeline.briefing import Briefing, Gate, briefing_of
from pipeline.jobs.reviewing.case_pages import refresh_pages
from pipeline.render.pages import write_whole
from pipeline.render.report import IndexRow, index_page, report_page
from pipeline.render.workbook import workbook_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.reports import Audience
from pipeline.store import reviews
from pipeline.store.reviews import StoredReview


@dataclass(frozen=True)
class Report:
    """`briefing` holds only what the audience may see."""

    name: str
    audience: Audience
    briefing: Briefing
    html: str
    workbook: bytes
    page: Path
    settings: Settings | None = None  # as the audience may read them


def make_reports(snapshot: Snapshot, review: StoredReview, now: datetime) -> tuple[Briefing, list[Report]]:
    """The whole briefing, and each audience's report, written to its file."""
    settings, briefing = snapshot.settings, briefing_of(snapshot, review, now)
    folder = settings.path(settings.reports.folder) / str(review.period)
    reports = []
    for name, audience in settings.audiences.items():
        gate = Gate(audience, snapshot)
        own = gate.briefing(briefing)
        html = report_page(audience.report, own, gate.settings, f"{name}.xlsx")
        page = folder / f"{name}.html"
        reports.append(Report(name, audience, own, html, workbook_of(own), page, gate.settings))
    _keep_earlier_revision(snapshot, review, [report.page for report in reports])
    for report in reports:
        write_whole(report.page, report.html)
        write_whole(report.page.with_suffix(".xlsx"), report.workbook)
    refresh_pages(snapshot, [case.id for case in briefing.cases], now)
    reviews.mark_reported(snapshot.connection, review.id, now)
    _write_index(snapshot, folder.parent)
    return briefing, reports


def _keep_earlier_revision(snapshot: Snapshot, review: StoredReview, pages: list[Path]) -> None:
    stored = reviews.revisions(snapshot.connection, review.period.every)
    reported = [each.revision for each in stored if each.period == review.period and each.reported_at]
    if not reported or reported[-1] == review.revision:
        return
    for file in (file for page in pages for file in (page, page.with_suffix(".xlsx")) if file.exists()):
        kept = file.parent / f"revision-{reported[-1]}" / file.name
        if not kept.exists():
            write_whole(kept, file.read_bytes())


def _write_index(snapshot: Snapshot, folder: Path) -> None:
    rows = []
    for period, review in reviews.current(snapshot.connection).items():
        pages = [
            *(folder / str(period)).glob("*.html"),
            *sorted((folder / str(period)).glob("revision-*/*.html")),
        ]
        files = {
            page.relative_to(folder / str(period)).with_suffix("").as_posix(): page.relative_to(
                folder
            ).as_posix()
            for page in sorted(pages, key=lambda page: (len(page.parts), page))
        }
        counts = review.alerts, review.watches
        outdated = bool(files) and not review.reported_at
        rows.append(
            IndexRow(period, review.revision, review.made_at, review.provisional, *counts, outdated, files)
        )
    rows.sort(key=lambda row: (row.period.last_month, row.period.months), reverse=True)
    write_whole(folder / "index.html", index_page(rows, snapshot.settings))
