"""Commands for rates on demand: `rates`, `evidence` and `interval`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.app import app, settings_of, workspace_of
from pipeline.cli.options import (
    BasisOption,
    EveryOption,
    FleetOption,
    FromOption,
    OperatorOption,
    ToOption,
    every_of,
    parse_period,
)
from pipeline.cli.output import Format, FormatOption, print_result, print_rows, tell
from pipeline.errors import InputError
from pipeline.periods import Period
from pipeline.text import count, figure, listing

if TYPE_CHECKING:
    import pandas as pd

AtaOption = Annotated[str | None, typer.Option(help="Only this ATA chapter.")]
TailOption = Annotated[str | None, typer.Option(help="Only this aircraft.")]

_SHOWN = (
    "basis",
    "events",
    "exposure",
    "per",
    "observed",
    "estimate",
    "lower",
    "upper",
    "reference",
    "tendency",
    "w",
)


@app.command()
def rates(
    context: typer.Context,
    start: FromOption = None,
    end: ToOption = None,
    every: EveryOption = None,
    by: Annotated[str, typer.Option(help="Any of fleet, operator, ata and tail, with commas.")] = "fleet",
    kind: Annotated[list[str] | None, typer.Option(help="Only this kind; may be repeated.")] = None,
    fleet: FleetOption = None,
    operator: OperatorOption = None,
    ata: AtaOption = None,
    tail: TailOption = None,
    basis: BasisOption = None,
    form: FormatOption = Format.table,
) -> None:
    """Show rates, their intervals and W.

    Example: fleetrel rates --from 2024-01 --by fleet,ata --kind failure
    """
    from pipeline.review.data.snapshot import Snapshot
    from pipeline.review.quality import set_aside_notes
    from pipeline.review.rates.table import COLUMNS, rate_table

    database, settings = workspace_of(context)
    length, levels = every_of(every, settings.review.every), _words([by.lower()])
    with database.read() as connection:
        snapshot = Snapshot(connection, settings)
        kinds, unit = _words(kind or []), basis and basis.value
        table = rate_table(snapshot, length, start, end, levels, kinds, fleet, operator, unit, ata, tail)
        set_aside = [note.text for note in set_aside_notes(snapshot)]
        advice = snapshot.too_coarse(length)
        if table.empty and not advice:
            advice = "There are no data yet: fleetrel ingest FILE" if snapshot.empty else "No data match."
    if form is Format.table:
        _print_rate_table(table, levels)
    else:
        print_rows(records(table), form, COLUMNS)
    for warning in filter(None, (*_warnings(table), *set_aside, advice)):
        tell(warning)


@app.command()
def evidence(
    context: typer.Context,
    period: Annotated[Period, typer.Argument(parser=parse_period, metavar="PERIOD")],
    kind: Annotated[str, typer.Option(help="The kind of event.")],
    end: ToOption = None,
    fleet: FleetOption = None,
    operator: OperatorOption = None,
    ata: AtaOption = None,
    tail: TailOption = None,
    basis: BasisOption = None,
    usage: Annotated[bool, typer.Option(help="List the usage as well as the events.")] = True,
    form: FormatOption = Format.table,
) -> None:
    """List the events and usage behind a rate. Each has its file and row.

    Example: fleetrel evidence 2024-03 --kind failure --fleet Q400 --ata 32
    """
    from pipeline.review.data.snapshot import SeriesKey, Snapshot
    from pipeline.review.rates.evidence import COLUMNS, evidence_of

    database, settings = workspace_of(context)
    key = SeriesKey(fleet or "", operator or "", ata or "", tail or "", kind)
    with database.read() as connection:
        rows = evidence_of(Snapshot(connection, settings), key, period, end or period, basis and basis.value)
    listed = rows if usage else rows[rows["record"] == "event"]
    filled = [name for name in COLUMNS if name != "description" and listed[name].notna().any()]
    print_rows(records(listed), form, [*filled, "description"] if form is Format.table else COLUMNS)
    counted = rows[rows["counted"]]
    flown = [f"{figure(total)} {name}" for name, total in counted.groupby("basis")["exposure"].sum().items()]
    left_out = f" Left out: {count(len(rows) - len(counted), 'row')}." if len(counted) < len(rows) else ""
    tell(f"Counted: {count(counted['events'].sum(), 'event')} in {listing(flown) or 'no usage'}.{left_out}")


@app.command()
def interval(
    context: typer.Context,
    events: Annotated[int, typer.Option(min=0, max=10**12, help="The number of events.")],
    exposure: Annotated[float, typer.Option(help="The hours or cycles they happened in.")],
    reference: Annotated[float | None, typer.Option(help="W0, per one hour or cycle.")] = None,
    prior: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="The range the rate is known to lie in."),
    ] = None,
    confidence: Annotated[
        float | None, typer.Option(help="Of each bound. Default: the settings', 0.95.")
    ] = None,
    lower_confidence: Annotated[float | None, typer.Option(help="Of the lower bound alone.")] = None,
    upper_confidence: Annotated[float | None, typer.Option(help="Of the upper bound alone.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Work out one rate by hand, per one hour or cycle.

    Example: fleetrel interval --events 5 --exposure 1000 --reference 0.002
    """
    from pipeline.stats.rates import Confidence, contradicts, exposure_to_show, rate, rate_within
    from pipeline.stats.tendency import score, tendency

    review = settings_of(context).review
    levels = [
        next(level for level in (own, confidence, setting, review.confidence) if level is not None)
        for own, setting in (
            (lower_confidence, review.lower_confidence),
            (upper_confidence, review.upper_confidence),
        )
    ]
    if not all(0.5 < level < 1 for level in levels):
        raise InputError("A confidence lies between 0.5 and 1. Write 0.95 for 95%.")
    for name, value in (("exposure", exposure), ("reference", reference)):
        if value is not None and not 1e-100 < value < 1e100:
            raise InputError(f"--{name} must be a number above zero, not {value:g}.")
    if prior and not 0 <= prior[0] < prior[1] < 1e100:
        raise InputError("--prior takes two rates, the lower first, such as: --prior 0 0.001")
    sure = Confidence(*levels)
    found = rate_within(events, exposure, *prior, sure) if prior else rate(events, exposure, sure)
    w = float(score(found.lower, found.upper, math.nan if reference is None else reference))
    print_result({**vars(found), "tendency": tendency(w), "w": w}, form)
    if prior and contradicts(events, exposure, *prior):
        tell("Warning: the data contradict the prior range, so these bounds mean little. Widen the range.")
    if reference and not events and w <= 1:
        needed = figure(float(exposure_to_show(reference, sure)))
        tell(f"Too little exposure to show the requirement is met: that takes {needed} without an event.")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    known = table.astype(object).where(table.notna(), None)
    return [dict(zip(table.columns, row, strict=True)) for row in known.to_numpy().tolist()]


def _words(texts: list[str]) -> list[str]:
    return [word.strip() for text in texts for word in text.split(",") if word.strip()]


def _print_rate_table(table: pd.DataFrame, levels: list[str]) -> None:
    """Kinds that nobody reports are named once, and not in every period."""
    unreported = [kind for kind, known in table.groupby("kind")["events"].count().items() if not known]
    rows = records(table[~table["kind"].isin(unreported)])
    for row in rows:
        row["per"] = int(row["per"]) if row["per"].is_integer() else row["per"]
        if row["events"] is None:
            row["tendency"] = "not reported"
        elif row["doubtful"]:
            row["tendency"] = "incomplete"
        elif row["events"] == 0 and row["tendency"] == "unfavourable":
            row["tendency"] = "too little exposure"
    if rows:
        print_rows(rows, Format.table, ["period", *dict.fromkeys(levels), "kind", *_SHOWN])
    if unreported:
        tell(f"Not reported: {listing([str(kind) for kind in unreported], 20)}.")


def _warnings(table: pd.DataFrame) -> list[str]:
    warnings = []
    if unmatched := table["unmatched"].sum():
        warnings.append(
            f"Unmatched, for want of usage or a complete log, and in no rate: {count(unmatched, 'event')}."
        )
    if doubtful := table["doubtful"].sum():
        warnings.append(
            f"The data of {count(doubtful, 'row')} look incomplete and have no tendency. See: fleetrel status"
        )
    if against := table["against_prior"].sum():
        warnings.append(f"The data contradict the prior range in {count(against, 'row')}. Widen the range.")
    return warnings
