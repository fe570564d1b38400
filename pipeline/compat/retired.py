"""Functions and classes of a release that today's code has no use for. `moved` leads programs to them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import typer

from pipeline.analyses.result import Analysis
from pipeline.briefing.pseudonyms import Pseudonyms, pseudonyms_of
from pipeline.cases.editor import Editor
from pipeline.cli.analyses.common import print_analysis
from pipeline.cli.app import service_of
from pipeline.cli.output import Format
from pipeline.components.single import PartRecords, part_records
from pipeline.feeds import read_columns
from pipeline.periods import Period
from pipeline.render.analysis import write_analysis
from pipeline.review.data.snapshot import Snapshot
from pipeline.service.arguments import author_of
from pipeline.settings import Settings
from pipeline.store import Connection, Database
from pipeline.store.loading import bulk
from pipeline.store.monthly.keeping import NewTotals
from pipeline.store.records import totals
from pipeline.store.tables.records import coverage

_FAILED = {"yes": 1, "true": 1, "f": 1, "failed": 1, "no": 0, "false": 0, "s": 0, "suspended": 0}


def settings_of(context: typer.Context) -> Settings:
    return service_of(context).settings


def workspace_of(context: typer.Context) -> tuple[Database, Settings]:
    service = service_of(context)
    return service.database, service.settings


@contextmanager
def editing(context: typer.Context, by: str | None) -> Iterator[Editor]:
    service = service_of(context)
    with service.database.write("reviews") as connection:
        yield Editor(Snapshot(connection, service.settings), author_of(by), service.now())


def read_file(
    context: typer.Context, file: Path, needed: Sequence[str], optional: Sequence[str], decimal: str | None
) -> pd.DataFrame:
    names, limits = dict.fromkeys((*needed, *optional), ()), settings_of(context).limits
    return read_columns(
        file,
        names,
        optional=optional,
        text=["unit"],
        words={"event": _FAILED},
        decimal=decimal,
        limits=limits,
    )


def read_part(context: typer.Context, part: str, fleet: str | None, until: str | None) -> PartRecords:
    service = service_of(context)
    with service.reading() as snapshot:
        span = snapshot.span("month") or snapshot.span("quarter") or snapshot.span("year")
        last = span[1] if span else Period.of(service.now().date())
        return part_records(snapshot, part, fleet, Period.parse(until) if until else last)


def show(
    context: typer.Context, analysis: Analysis, notes: Sequence[str], form: Format, html: Path | None
) -> None:
    analysis = replace(analysis, notes=(*notes, *analysis.notes))
    if html:
        write_analysis(analysis, html, settings_of(context))
    with suppress(typer.Exit):
        print_analysis(analysis, form, html)


class NewCoverage(NewTotals):
    def __init__(self, _parts: object = None, _numbers: object = None) -> None:
        super().__init__()


def add_coverage(connection: Connection, columns: bulk.Columns) -> None:
    bulk.append(connection, coverage, columns)


def sent_only_before(connection: Connection, sent: pd.DataFrame) -> pd.DataFrame:
    keys, ever = ["fleet", "operator", "kinds"], totals.all_senders(connection)
    recent = pd.MultiIndex.from_frame(ever[keys]).isin(pd.MultiIndex.from_frame(sent[keys]))
    return ever.loc[~recent & (ever["kinds"] != ""), ["feed", *keys]].drop_duplicates(ignore_index=True)


@dataclass(frozen=True)
class Disguise:
    operators: Mapping[str, str]
    spellings: Mapping[str, str]  # in small letters, each with its stand-in
    salt: str

    def name(self, field: str, real: str) -> str:
        return Pseudonyms(self.operators, self.salt).name(field, real)

    def text(self, text: str) -> str:
        names = "|".join(map(re.escape, sorted(self.spellings, key=len, reverse=True))) or "(?!)"
        return re.sub(rf"(?i)(?<!\w)(?:{names})(?!\w)", lambda found: self.spellings[found[0].lower()], text)


def disguise_of(ledger: Snapshot) -> Disguise:
    own = pseudonyms_of(ledger, read_only=True)
    names = {
        "operator": {name: name for name in ledger.names.groups["shown_operator"] if name},
        "tail": ledger.names.tails,
    }
    spellings = {
        spelling.lower(): own.name(field, shown)
        for field, table in names.items()
        for key, shown in table.items()
        for spelling in (key, shown)
    }
    return Disguise(own.operators, spellings, own.salt)
