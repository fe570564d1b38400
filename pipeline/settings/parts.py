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
    """Something measured on a unit. It needs either `limit` or `limit_reading`."""

    nominal: float
    """Its value when new."""
    limit: PositiveFloat | None = None
    """The distance from the nominal that is allowed."""
    limit_reading: float | None = None
    """The reading at which a unit is worn out."""
    unit: str = ""
    """What it is measured in, such as `mm`."""
    alpha: Annotated[float | Literal["fit"] | None, BeforeValidator(_alpha)] = None
    """The power of age that wear follows, from 0.1 to 10. Default: 1, and fitted if the measurements reject
    that.
    """
    risk: float = Field(default=0.01, gt=0, lt=1)
    """Sets the inspection interval: the chance of reaching the limit unseen."""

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
    """A part, by its number, whose [life and wear](life-and-wear.md) each review fits."""

    name: str | None = None
    """What reports call it. Default: its number."""
    quantity: Annotated[dict[str, PositiveInt], BeforeValidator(_by_fleet)] = {}
    """Units per aircraft: `2`, or by fleet, `{ Q400 = 4, B737 = 6 }`. Default: inferred from the
    installations.
    """
    basis: Basis | None = None
    """What ages are counted in. Default: hours; cycles if one of its fleets reports no hours."""
    renewed_by: Literal["repair", "removal", "nothing"] = "repair"
    """What makes a unit new again: repair after a failure, any removal (a retread), or nothing."""
    removals_from: date | None = Field(default=None, strict=True)
    """The first day of your removal records, if they begin later than the usage. Without it, the units that
    failed earlier are missed and the part seems to wear out. Default: the month in which a list of removals
    begins.
    """
    accepted: Literal["wear-out", "early failure"] | None = None
    """A pattern that you know of. It is still shown, but no longer marked for action."""
    guaranteed_mtbur: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """The supplier's figure, on the part's basis."""
    cost_ratio: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """Sets the replacement age: how many planned replacements a failure costs."""
    risk: float | None = Field(default=None, gt=0, lt=1)
    """Sets it in place of `cost_ratio`: the share of units that may fail first. Default: 0.1."""
    lead_time_days: float = Field(default=30, gt=0, le=3650)
    """The time that the spares must cover."""
    spares_confidence: float = Field(default=0.95, gt=0, lt=1)
    """How surely they must cover it."""
    parameters: dict[str, Parameter] = {}

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        if self.cost_ratio and self.risk:
            raise ValueError("give either 'cost_ratio' or 'risk', since each sets the replacement age.")
        return self

    def quantity_on(self, fleet: str) -> int | None:
        stated = {name.casefold(): number for name, number in self.quantity.items()}
        return stated.get(fleet.casefold(), stated.get(_ANY_FLEET))
