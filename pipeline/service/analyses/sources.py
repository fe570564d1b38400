"""What the analyses share: reading a file or a part, and finishing the result."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pipeline.analyses.result import Analysis
from pipeline.components.single import PartRecords, part_records
from pipeline.errors import InputError, UsageError
from pipeline.periods import Period
from pipeline.render.analysis import write_analysis
from pipeline.service.arguments import PeriodLike
from pipeline.service.context import Context

_NAMES = {
    "time": (
        "age",
        "life",
        "hours",
        "cycles",
        "landings",
        "flight hours",
        "design cycles",
        "time to failure",
    ),
    "event": ("failed", "failure", "status", "state", "outcome", "F/S"),
    "censored": ("suspended", "suspension"),
    "count": ("quantity", "qty", "units", "frequency"),
    "entry": ("entry age", "age at entry"),
    "unit": ("serial", "serial number", "tail", "aircraft", "system", "specimen"),
    "value": ("measurement", "reading", "wear", "deviation"),
}
_YES_NO = {"yes": 1, "y": 1, "true": 1, "no": 0, "n": 0, "false": 0}
_WORDS = {
    "event": _YES_NO
    | dict.fromkeys(("f", "fail", "failed", "failure"), 1)
    | dict.fromkeys(("s", "suspended", "suspension", "censored", "working", "running", "end"), 0),
    "censored": _YES_NO,
}


def read_file(
    context: Context, file: Path, needed: Sequence[str], optional: Sequence[str], decimal: str | None
) -> pd.DataFrame:
    """The columns, indexed by row number."""
    from pipeline.feeds import read_columns

    if decimal not in (None, ".", ","):
        raise UsageError("--decimal takes . or ,")
    names: Mapping[str, Sequence[str]] = {name: _NAMES[name] for name in (*needed, *optional)}
    limits = context.settings.limits
    table = read_columns(
        file, names, optional=optional, text=["unit"], words=_WORDS, decimal=decimal, limits=limits
    )
    if "unit" in table and 0 < (blank := table["unit"] == "").sum() < len(table):
        raise InputError(f"{file.name}: Row {blank.idxmax()}: the unit is empty. Name it on every row.")
    return table


@contextmanager
def rows_of(file: Path) -> Iterator[None]:
    """A refused row is named with its file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def require_one_source(file: Path | str | None, part: str | None, *narrowing: object) -> None:
    if file and part:
        raise UsageError("Give a FILE or --part, not both.")
    if not part and any(narrowing):
        raise UsageError("--fleet, --to and --parameter go only with --part.")


def read_part(context: Context, part: str, fleet: str | None, until: PeriodLike | None) -> PartRecords:
    with context.reading() as snapshot:
        span = snapshot.span("month") or snapshot.span("quarter") or snapshot.span("year")
        period = Period.parse(str(until)) if until else span[1] if span else Period.of(context.now().date())
        return part_records(snapshot, part, fleet, period)


def finished(context: Context, analysis: Analysis, notes: Sequence[str], html: Path | str | None) -> Analysis:
    """With `notes` on the data before its own, and written as a page if `html` names one."""
    analysis = replace(analysis, notes=(*notes, *analysis.notes))
    if html:
        if Path(html).suffix.lower() not in (".html", ".htm"):
            raise UsageError("The page's name after --html must end in .html.")
        write_analysis(analysis, Path(html), context.settings)
    return analysis
