"""Options that several commands share."""

from enum import StrEnum
from typing import Annotated

import typer

from pipeline.errors import InputError
from pipeline.periods import Period

Length = StrEnum("Length", ["month", "quarter", "year"])
Source = StrEnum("Source", ["pilot", "maintenance"])
Basis = StrEnum("Basis", ["hours", "cycles"])


def parse_period(text: str) -> Period:
    try:
        return Period.parse(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None


FromOption = Annotated[
    Period | None, typer.Option("--from", parser=parse_period, metavar="PERIOD", help="The first period.")
]
ToOption = Annotated[
    Period | None, typer.Option("--to", parser=parse_period, metavar="PERIOD", help="The last period.")
]
EveryOption = Annotated[Length | None, typer.Option(help="Length of the periods. Default: the settings'.")]
BasisOption = Annotated[Basis | None, typer.Option(help="Divide by this. Default: each kind's own basis.")]
FleetOption = Annotated[str | None, typer.Option(help="Only this fleet.")]
OperatorOption = Annotated[str | None, typer.Option(help="Only this operator.")]
