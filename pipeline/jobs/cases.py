"""Writing the pages of cases."""

from collections.abc import Collection
from datetime import datetime
from pathlib import Path

from pipeline.render.case_page import case_page
from pipeline.render.pages import write_whole
from pipeline.review.cases.courses import latest_reviewed
from pipeline.review.cases.dossier import dossiers_of
from pipeline.review.ledger import Ledger


def write_pages(ledger: Ledger, case_ids: Collection[int], now: datetime) -> list[Path]:
    """A case has one page, so it shows the latest review even when an earlier report is made again."""
    if not case_ids:
        return []
    settings, pages = ledger.settings, []
    for dossier in dossiers_of(ledger, case_ids, latest_reviewed(ledger, now), now):
        pages.append(settings.path(settings.reports.folder) / "cases" / f"{dossier.case.id}.html")
        write_whole(pages[-1], case_page(dossier, settings, now))
    return pages
