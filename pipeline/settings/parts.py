"""Settings for the parts whose life and wear each review follows."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, model_validator

from pipeline.settings.review import Basis
from pipeline.settings.toml import Section

_ANY_FLEET = "*"


def _by_fleet(value: Any) -> Any:
    return value if isinstance(value, dict) else {_ANY_FLEET: value}


def _alpha(value: Any) -> Any:
    if value != "fit" and not (isinstance(value, int | float) and 0.1 <= value <= 10):
        raise ValueError('write a number from 0.1 to 10, or "fit".')
    return value


class Parameter(Section):
    """Something measured on a unit. `limit` is a distance from the nominal; `limit_reading` is a reading."""

    nominal: float
    limit: PositiveFloat | None = None
    limit_reading: float | None = None
    unit: str = ""
    alpha: Annotated[float | Literal["fit"], BeforeValidator(_alpha)] = 1.0

    @property
    def allowed(self) -> float:
        """The deviation at which a unit is worn out."""
        return self.limit or abs((self.limit_reading or 0.0) - self.nominal)

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if (self.limit is None) == (self.limit_reading is None):
            raise ValueError(
                "give either 'limit', the distance allowed from the nominal, or 'limit_reading', "
                "the reading at which a unit is worn out."
            )
        if self.limit_reading == self.nominal:
            raise ValueError("'limit_reading' must differ from 'nominal'.")
        return self


class Part(Section):
    name: str | None = None
    quantity: Annotated[dict[str, PositiveInt], BeforeValidator(_by_fleet)] = {}
    basis: Basis | None = None
    renewed_by: Literal["repair", "removal", "nothing"] = "repair"
    removals_from: date | None = Field(default=None, strict=True)
    accepted: Literal["wear-out", "early failure"] | None = None
    parameters: dict[str, Parameter] = {}

    def quantity_on(self, fleet: str) -> int | None:
        stated = {name.casefold(): number for name, number in self.quantity.items()}
        return stated.get(fleet.casefold(), stated.get(_ANY_FLEET))
