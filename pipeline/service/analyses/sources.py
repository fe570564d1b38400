"""What the analyses share: reading a file or a part, and finishing the result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from pipeline.analyses.result import Analysis
from pipeline.components.single import PartRecords, part_records
from pipeline.errors import InputError, UsageError
from pipeline.feeds.layouts.kept import keep_beside, kept_beside
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.one_off import OneOff
from pipeline.periods import Period
from pipeline.render.analysis import write_analysis
from pipeline.service.answers import Ask, answering, answers_of
from pipeline.service.arguments import PeriodLike
from pipeline.service.context import Context

_Rows = TypeVar("_Rows")


@dataclass(frozen=True)
class Told:
    """What a person says of a file. `ask` is put each question that stays open."""

    decimal: str | None = None
    answer: Mapping[str, str] | Sequence[str] = ()
    accept: bool = False
    ask: Ask | None = None


def read_file(
    context: Context, file: Path, told: Told, read: Callable[[OneOff], _Rows], analysis: str = ""
) -> _Rows:
    if told.decimal not in (None, ".", ","):
        raise UsageError("--decimal takes . or ,")
    settings = context.settings

    def keep(layout: Layout) -> str:
        path = keep_beside(settings, f"analysis-{analysis}", layout).relative_to(settings.folder)
        return f"The answers are kept in {path.as_posix()}, for later files with this header."

    given = OneOff(file, accept=told.accept, decimal=told.decimal, limits=settings.limits)
    if analysis and settings.source.file.exists():  # outside a workspace nothing is kept
        given = replace(given, kept=kept_beside(settings, f"analysis-{analysis}"), keep=keep)
    return answering(lambda said: read(replace(given, answers=said)), answers_of(told.answer), told.ask)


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
