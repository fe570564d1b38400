"""Writing the pages of cases."""

from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from pipeline.render.case_page import case_page
from pipeline.render.pages import write_whole
from pipeline.review.cases.adopted import AUTHOR
from pipeline.review.cases.case import all_cases
from pipeline.review.cases.courses import latest_reviewed
from pipeline.review.cases.dossier import dossiers_of
from pipeline.review.ledger import Ledger
from pipeline.settings import Settings


def write_pages(ledger: Ledger, case_ids: Collection[int], now: datetime) -> list[Path]:
    """A case has one page, so it shows the latest review even when an earlier report is made again."""
    if not case_ids:
        return []
    settings, pages = ledger.settings, []
    for dossier in dossiers_of(ledger, case_ids, latest_reviewed(ledger, now), now):
        pages.append(_page(settings, dossier.case.id))
        write_whole(pages[-1], case_page(dossier, settings, now))
    return pages


def refresh_pages(ledger: Ledger, case_ids: Collection[int], now: datetime) -> None:
    """A case that a review opened keeps its first page until somebody takes it up."""
    resting = {
        case.id
        for case in all_cases(ledger.connection)
        if all(entry.made_by == AUTHOR and entry.made_at < now for entry in case.history)
        and _page(ledger.settings, case.id).exists()
    }
    write_pages(ledger, set(case_ids) - resting, now)


def _page(settings: Settings, case_id: int) -> Path:
    return settings.path(settings.reports.folder) / "cases" / f"{case_id}.html"
