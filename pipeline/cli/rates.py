"""Commands for rates on demand: `rates`, `evidence` and `interval`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.options import (
    BasisOption,
    EveryOption,
    FleetOption,
    FromOption,
    OperatorOption,
    Source,
    ToOption,
    parse_period,
)
from pipeline.cli.output import Format, FormatOption, print_result, print_rows, records, tell
from pipeline.periods import Period
from pipeline.text import count, figure, listing

if TYPE_CHECKING:
    import pandas as pd

AtaOption = Annotated[str | None, typer.Option(help="Only this ATA chapter or section: 32, 32-42.")]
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
    by: Annotated[
        str, typer.Option(help="Any of fleet, operator, ata, section and tail, with commas.")
    ] = "fleet",
    kind: Annotated[list[str] | None, typer.Option(help="Only this kind; may be repeated.")] = None,
    fleet: FleetOption = None,
    operator: OperatorOption = None,
    ata: AtaOption = None,
    tail: TailOption = None,
    basis: BasisOption = None,
    source: Annotated[Source | None, typer.Option(help="Only pilot or only maintenance reports.")] = None,
    symptom: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only reports with this symptom.")
    ] = None,
    form: FormatOption = Format.table,
) -> None:
    """Show rates, their intervals and W.

    Example: fleetrel rates --from 2024-01 --by fleet,ata --kind failure
    """
    from pipeline.service import rates as service

    found = service.rates(
        service_of(context),
        start,
        end,
        every=every,
        by=by,
        kind=kind,
        fleet=fleet,
        operator=operator,
        ata=ata,
        tail=tail,
        basis=basis,
        source=source,
        symptom=symptom,
    )
    if form is Format.table:
        _print_rate_table(found.table, found.by)
    else:
        print_rows(records(found.table), form, list(found.table.columns))
    for note in found.notes:
        tell(note)


@app.command()
def evidence(
    context: typer.Context,
    period: Annotated[
        Period, typer.Argument(parser=parse_period, metavar="PERIOD", help="The period, or the first.")
    ],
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
    from pipeline.service import rates as service

    rows = service.evidence(
        service_of(context),
        period,
        end,
        kind=kind,
        fleet=fleet,
        operator=operator,
        ata=ata,
        tail=tail,
        basis=basis,
    )
    columns = list(rows.columns)
    listed = rows if usage else rows[rows["record"] == "event"]
    filled = [name for name in columns if name not in ("description", "extra") and listed[name].notna().any()]
    print_rows(records(listed), form, [*filled, "description"] if form is Format.table else columns)
    counted = rows[rows["counted"]]
    flown = [f"{figure(total)} {name}" for name, total in counted.groupby("basis")["exposure"].sum().items()]
    left_out = f" Left out: {count(len(rows) - len(counted), 'row')}." if len(counted) < len(rows) else ""
    tell(f"Counted: {count(counted['events'].sum(), 'event')} in {listing(flown) or 'no usage'}.{left_out}")


@app.command()
def interval(
    context: typer.Context,
    events: Annotated[int, typer.Option(help="The number of events.")],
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
    from pipeline.service import by_hand

    found = by_hand.interval(
        service_of(context),
        events,
        exposure,
        reference=reference,
        prior=prior,
        confidence=confidence,
        lower_confidence=lower_confidence,
        upper_confidence=upper_confidence,
    )
    print_result({name: value for name, value in vars(found).items() if name != "notes"}, form)
    for note in found.notes:
        tell(note)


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
    shown = [*_SHOWN[:2], *["check_events"] * any(row["check_events"] for row in rows), *_SHOWN[2:]]
    if rows:
        print_rows(rows, Format.table, ["period", *dict.fromkeys(levels), "kind", *shown])
    if unreported:
        tell(f"Not reported: {listing([str(kind) for kind in unreported], 20)}.")
