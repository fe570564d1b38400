"""Files that the browser saves, and reports that it shows as they are."""

import base64
import csv
import hashlib
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from flask import send_file
from werkzeug import Response

from pipeline.resources import bundled
from pipeline.text import inert

_EARLIER_SCRIPT = "HhDXR92UsYZGLK6yS88BAWpl8dpJmoJ1PYHyMZV6J0k="  # in reports that are stored already


def table(name: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> Response:
    """CSV with unrounded figures. Excel takes it for UTF-8 only with a byte order mark."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return file(f"{name}.csv", text.getvalue().encode("utf-8-sig", "replace"))


def file(name: str, content: bytes) -> Response:
    kind = "text/csv" if name.endswith(".csv") else None  # Windows calls it a workbook
    response = send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response


def document(page: str | bytes) -> Response:
    """A page that stands alone. It has its styles inline, and may run no script but the reports' own."""
    response = Response(page, mimetype="text/html")
    response.headers["Content-Security-Policy"] = (
        f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{_script()}' 'sha256-{_EARLIER_SCRIPT}'; "
        "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )
    return response


@cache
def _script() -> str:
    script = (bundled("reports") / "tables.js").read_text(encoding="utf-8").removesuffix("\n")
    return base64.b64encode(hashlib.sha256(f"\n{script}".encode()).digest()).decode()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if not math.isfinite(value) else int(value) if value.is_integer() else value
    return inert(value) if isinstance(value, str) else value
