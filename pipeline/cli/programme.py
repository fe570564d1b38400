"""What an approved programme asks for: `levels`, `exceedance` and `costs`."""

from enum import StrEnum
from typing import Annotated

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.findings import By
from pipeline.cli.options import FleetOption, FromOption, Source, ToOption, parse_period
from pipeline.cli.output import Format, FormatOption, print_result, print_rows, say, tell
from pipeline.errors import UsageError
from pipeline.periods import Period
from pipeline.text import count

CostsBy = StrEnum("CostsBy", ["ata", "tail", "part"])


@app.command()
def levels(
    context: typer.Context,
    year: Annotated[int | None, typer.Argument(metavar="[YEAR]", help="Default: the latest.")] = None,
    fleet: FleetOption = None,
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Fix all fleets' levels, so that late data do not move them.")
    ] = False,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Show a year's fixed alert levels, and the months that exceeded them.

    Example: fleetrel levels 2025 --fleet Q400
    """
    from pipeline.service.programme import levels as service

    if adopt and (year is None or fleet):
        raise UsageError("--adopt needs a year, and takes no fleet.")
    if adopt and year is not None:
        service.adopt_levels(service_of(context), year, by=by)
    found = service.levels(service_of(context), year, fleet=fleet)
    rows = [service.row_of(each) for each in found.levels]
    if form is not Format.json:
        rows = [row | {"exceeded": " ".join(row["exceeded"]) or None} for row in rows]
    if rows or form is not Format.table:
        print_rows(rows, form, service.COLUMNS)
    adopted = [f"Adopted by {each.by} on {each.on}." for each in found.adoptions[-1:]]
    tell(
        found.note or "".join(adopted) or f"Nobody has adopted them yet: fleetrel levels {found.year} --adopt"
    )


@app.command()
def exceedance(
    context: typer.Context,
    month: Annotated[Period, typer.Argument(parser=parse_period, metavar="MONTH", help="That exceeded it.")],
    text: Annotated[str, typer.Argument(metavar="TEXT", help="What was done.")],
    fleet: Annotated[str, typer.Option(help="The level's fleet.")],
    ata: Annotated[str | None, typer.Option(help="Its chapter. Default: the whole aircraft.")] = None,
    kind: Annotated[str, typer.Option(help="Its kind of event.")] = "failure",
    source: Annotated[Source | None, typer.Option(help="Its reports. Default: all together.")] = None,
    by: By = None,
    form: FormatOption = Format.table,
) -> None:
    """Record what was done about an alert level that was exceeded.

    Example: fleetrel exceedance 2025-12 "Followed in case 3" --fleet Q400 --ata 32
    """
    from pipeline.service.programme import levels as service

    named = {"ata": ata, "source": source and str(source)}
    service.respond_to_exceedance(service_of(context), month, text, fleet=fleet, kind=kind, by=by, **named)
    if form is Format.table:
        say("It is on record.")
    else:
        print_result({"month": month, "fleet": fleet, "kind": kind, **named, "text": text}, form)


@app.command()
def costs(
    context: typer.Context,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[CostsBy, typer.Option(help="Chapter, aircraft or part.")] = CostsBy.ata,
    form: FormatOption = Format.table,
) -> None:
    """Show what unreliability cost, the dearest first; by default in the last twelve months.

    Example: fleetrel costs --by part
    """
    from pipeline.service.programme import costs as service

    found = service.costs(service_of(context), start, end, by=str(by))
    rows = [service.row_of(each) for each in found.lines]
    filled = [name for name in service.COLUMNS if any(row[name] for row in rows) and name != "unpriced"]
    if rows or form is not Format.table:
        print_rows(rows, form, filled if form is Format.table else service.COLUMNS)
    told = f"{found.first} to {found.last}."
    if "cost" not in filled:
        told += (
            " No costs are stated, so the order is by minutes and interruptions. See [costs] in the settings."
        )
    elif unpriced := sum(each.unpriced for each in found.lines):
        told += f" In no cost, for want of a price or a length: {count(unpriced, 'event')}."
    tell(told)
