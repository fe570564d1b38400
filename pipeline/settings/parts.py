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
    if value not in ("fit", None) and not (isinstance(value, int | float) and 0.1 <= value <= 10):
        raise ValueError('write a number from 0.1 to 10, or "fit".')
    return value


class Parameter(Section):
    """Something measured on a unit. `limit` is a distance from the nominal; `limit_reading` is a reading.

    Without `alpha`, wear is taken as steady unless the measurements reject that.
    """

    nominal: float
    limit: PositiveFloat | None = None
    limit_reading: float | None = None
    unit: str = ""
    alpha: Annotated[float | Literal["fit"] | None, BeforeValidator(_alpha)] = None
    risk: float = Field(default=0.01, gt=0, lt=1)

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
    guaranteed_mtbur: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    cost_ratio: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    risk: float | None = Field(default=None, gt=0, lt=1)
    lead_time_days: float = Field(default=30, gt=0, le=3650)
    spares_confidence: float = Field(default=0.95, gt=0, lt=1)
    parameters: dict[str, Parameter] = {}

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        if self.cost_ratio and self.risk:
            raise ValueError("give either 'cost_ratio' or 'risk', since each sets the replacement age.")
        return self

    def quantity_on(self, fleet: str) -> int | None:
        stated = {name.casefold(): number for name, number in self.quantity.items()}
        return stated.get(fleet.casefold(), stated.get(_ANY_FLEET))
