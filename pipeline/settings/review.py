"""Settings that decide the figures of a review: kinds, groups, references, priors and alert rules."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from pipeline.ata import ata_code
from pipeline.errors import InputError
from pipeline.periods import Every, Period
from pipeline.settings.toml import Section

Basis = Literal["hours", "cycles"]
Level = Literal["fleet", "operator", "ata", "section", "tail"]
RuleName = Literal["confirmed", "w", "sigma", "poisson"]
BoundConfidence = Annotated[float, Field(gt=0.5, lt=1)]


def _period_text(value: object) -> str:
    try:
        return str(Period.parse(str(value)))
    except InputError as error:
        raise ValueError(str(error)) from None


def _chapter(value: object) -> str:
    try:
        return ata_code(str(value))
    except InputError as error:
        raise ValueError(str(error)) from None


PeriodText = Annotated[str, BeforeValidator(_period_text)]
Chapter = Annotated[str, BeforeValidator(_chapter)]


class Review(Section):
    every: Every = "month"
    confidence: BoundConfidence = 0.95
    lower_confidence: BoundConfidence | None = None
    upper_confidence: BoundConfidence | None = None
    by: list[Annotated[list[Level], Field(min_length=1)]] = Field(
        default=[["fleet"], ["fleet", "operator"], ["fleet", "ata"]], min_length=1
    )
    approval: bool = Field(default=False, exclude=True)  # no figure depends on it


class Kind(Section):
    label: str | None = None
    basis: Basis | None = None
    per: PositiveFloat = 1000
    dangerous: bool = False
    rule: RuleName | None = None
    aliases: list[str] = []


STANDARD_KINDS = {
    "failure": {"label": "failures"},
    "incident": {"label": "incidents"},
    "accident": {"label": "accidents", "per": 100_000, "dangerous": True},
    "cancellation": {"label": "cancellations"},
    "delay": {"label": "delays"},
    "in_flight_damage": {"label": "in-flight damage events"},
    "diversion": {"label": "diversions"},
    "engine_shutdown": {"label": "engine shutdowns"},
    "engine_removal": {"label": "engine removals"},
}
ENGINE_KINDS = ("engine_shutdown", "engine_removal")  # these have series only where they are reported


class Scope(Section):
    """Which series and periods an entry applies to. What is left out matches anything."""

    kind: str | None = None
    fleet: str | None = None
    operator: str | None = None
    ata: Chapter | None = None
    start: PeriodText | None = Field(default=None, alias="from")
    end: PeriodText | None = Field(default=None, alias="to")
    per: PositiveFloat | None = None
    basis: Basis | None = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.start and self.end and Period.parse(self.start).first_day > Period.parse(self.end).last_day:
            raise ValueError("'from' is after 'to'. Swap them.")
        return self


class Reference(Scope):
    method: Literal["requirement", "initial", "trailing", "peers"] = "requirement"
    rate: PositiveFloat | None = None
    periods: int = Field(default=12, ge=1, le=120)

    @model_validator(mode="after")
    def _has_what_its_method_needs(self) -> Self:
        if self.method == "requirement" and (self.rate is None or self.kind is None):
            raise ValueError("a requirement needs a kind and a rate. Add them, or choose another method.")
        if self.method != "requirement" and self.rate is not None:
            raise ValueError(f"method '{self.method}' takes no rate. Remove it, or use \"requirement\".")
        return self


class Prior(Scope):
    kind: str
    low: float = Field(default=0, ge=0)
    high: PositiveFloat

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.low >= self.high:
            raise ValueError("'low' must be below 'high'.")
        return self


class Alerts(Section):
    rule: RuleName = "confirmed"
    false_per_year: float = Field(default=0.5, ge=0.01, le=50)
    false_per_1000: float = Field(default=5, gt=0, le=100)
    sigmas: PositiveFloat = 2
    sd: Literal["sample", "population"] = "sample"
    three_period: bool = False
    poisson_confidence: BoundConfidence = 0.95

    @property
    def budget(self) -> float | None:
        """False findings for each fleet and year; None where a ceiling per 1,000 is stated in its place."""
        return None if "false_per_1000" in self.model_fields_set else self.false_per_year

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if {"false_per_year", "false_per_1000"} <= self.model_fields_set:
            raise ValueError("false_per_year and false_per_1000 limit the same thing. Remove false_per_1000.")
        return self
