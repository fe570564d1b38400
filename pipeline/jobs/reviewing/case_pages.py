"""Writing the pages of cases."""

from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from pipeline.cases.adopted import AUTHOR
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import all_cases
from pipeline.cases.dossier import dossiers_of
from pipeline.render.case_page import case_page
from pipeline.render.pages import write_whole
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings


def write_pages(snapshot: Snapshot, case_ids: Collection[int], now: datetime) -> list[Path]:
    """A case has one page, so it shows the latest review even when an earlier report is made again."""
    if not case_ids:
        return []
    settings, pages = snapshot.settings, []
    for dossier in dossiers_of(snapshot, case_ids, latest_reviewed(snapshot, now), now):
        pages.append(_page(settings, dossier.case.id))
        write_whole(pages[-1], case_page(dossier, settings, now))
    return pages


def refresh_pages(snapshot: Snapshot, case_ids: Collection[int], now: datetime) -> None:
    """A case that a review opened keeps its first page until somebody takes it up."""
    resting = {
        case.id
        for case in all_cases(snapshot.connection)
        if all(entry.made_by == AUTHOR and entry.made_at < now for entry in case.history)
        and _page(snapshot.settings, case.id).exists()
    }
    write_pages(snapshot, set(case_ids) - resting, now)


def _page(settings: Settings, case_id: int) -> Path:
    return settings.path(settings.reports.folder) / "cases" / f"{case_id}.html"
