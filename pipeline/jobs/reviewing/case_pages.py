"""Writing the pages of cases."""

from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from pipeline.cases.adopted import AUTHOR
from pipeline.cases.alert_series import latest_reviewed
from pipeline.cases.case import all_cases
from pipeline.cases.dossier import dossiers_of
from pipeline.render.cases.page import case_page
from pipeline.render.pages import write_whole
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.reviewing import reports


def write_pages(snapshot: Snapshot, case_ids: Collection[int], now: datetime) -> list[Path]:
    folder, pages = snapshot.settings.path(snapshot.settings.reports.folder), _pages(snapshot, case_ids, now)
    for path, html in pages.items():
        write_whole(folder / path, html)
    return [folder / path for path in pages]


def refresh_pages(snapshot: Snapshot, case_ids: Collection[int], now: datetime) -> None:
    """A case that a review opened keeps its first page until somebody takes it up."""
    folder = snapshot.settings.path(snapshot.settings.reports.folder)
    resting = {
        case.id
        for case in all_cases(snapshot.connection)
        if all(entry.made_by == AUTHOR and entry.made_at < now for entry in case.history)
        and (folder / _path(case.id)).exists()
    }
    for path, html in _pages(snapshot, set(case_ids) - resting, now).items():
        reports.owe(snapshot.connection, path, html)


def _pages(snapshot: Snapshot, case_ids: Collection[int], now: datetime) -> dict[str, str]:
    """A case has one page, so it shows the latest review even when an earlier report is made again."""
    dossiers = dossiers_of(snapshot, case_ids, latest_reviewed(snapshot, now), now) if case_ids else []
    return {_path(each.case.id): case_page(each, snapshot.settings, now) for each in dossiers}


def _path(case_id: int) -> str:
    return f"cases/{case_id}.html"
