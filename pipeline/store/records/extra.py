"""The cells of a row that hold no field.

They are stored as one text, each in the place of its column, so that a search meets no title and a title is
stored once, with its sheet.
"""

from collections.abc import Sequence

import pandas as pd
from sqlalchemy import Connection, select

from pipeline.store.loading.bulk import among
from pipeline.store.tables.records import sheets

SEPARATOR = "\x1f"
COLUMNS = ("extra", "extra_sheet")


def titled(connection: Connection, rows: pd.DataFrame) -> pd.DataFrame:
    """With `extra` as each row's texts by title, in place of `COLUMNS`."""
    ids = rows["extra_sheet"].dropna().astype(int).unique().tolist()
    query = select(sheets.c.id, sheets.c.header).where(among(connection, sheets.c.id, ids))
    titles = {sheet_id: _distinct(header) for sheet_id, header in connection.execute(query)}
    extra = [
        {title: cell for title, cell in zip(titles[sheet_id], text.split(SEPARATOR), strict=False) if cell}
        if text
        else {}
        for text, sheet_id in zip(rows["extra"].fillna(""), rows["extra_sheet"], strict=True)
    ]
    return rows.assign(extra=pd.Series(extra, rows.index, dtype=object)).drop(columns="extra_sheet")


def _distinct(header: Sequence[str]) -> list[str]:
    return [
        title if title and title not in header[:at] else f"{title} (column {at + 1})".strip()
        for at, title in enumerate(header)
    ]
