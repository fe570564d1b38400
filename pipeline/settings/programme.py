"""Settings for what an approved programme asks for: fixed alert levels, named symptoms and costs."""

import re
import tomllib
from functools import cache
from typing import Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, field_validator

from pipeline.resources import bundled
from pipeline.settings.review import Chapter, PeriodText
from pipeline.settings.toml import Section

Price = NonNegativeFloat | dict[str, NonNegativeFloat] | None


class StatedLevel(Section):
    """A level from your approved programme, in place of the calculated one. The latest to begin wins."""

    fleet: str | None = None
    """Its fleet. Default: each that has no entry of its own."""
    kind: str = "failure"
    """The kind of event."""
    ata: Chapter | None = None
    """Its chapter or section. Default: the whole aircraft."""
    source: Literal["pilot", "maintenance"] | None = None
    """Only these reports. Default: all together."""
    level: NonNegativeFloat
    """A higher rate exceeds it."""
    per: PositiveFloat | None = None
    """It is per this many hours or cycles. Default: the kind's."""
    start: PeriodText | None = Field(default=None, alias="from")
    """The first period that it holds for."""


class Levels(Section):
    """With this table, each year has [fixed alert levels](levels.md), shown beside the alerts."""

    sigmas: PositiveFloat = 2
    """The standard deviations above the mean of the twelve months before."""
    renew_month: int = Field(default=1, ge=1, le=12)
    """The month in which a year's levels begin."""
    three_month: bool = False
    """Hold the rate of three months together against the level."""
    least_events: PositiveInt = 1
    """Fewer events exceed no level."""
    stated: list[StatedLevel] = []


class Symptom(Section):
    """Reports with [certain words](symptoms.md), in any chapter. A table with a new name adds one.

    The standard ones are `fumes`, and as significant `rejected_take_off`, `turn_back`, `diversion`,
    `shutdown`, `fire` and `emergency`.
    """

    words: list[str]
    """A report has the symptom if it says any of these words or phrases. `[]` switches it off."""
    ignore: list[str] = []
    """Phrases within which those do not count, such as `fire test`."""
    significant: bool = False
    """List each such report for a person to judge."""

    @field_validator("words", "ignore")
    @classmethod
    def _hold_words(cls, words: list[str]) -> list[str]:
        for each in words:
            if not all(
                re.fullmatch(r"\s*(?:[^\s*]+\*?(?:\s+|$))+", part) and re.search(r"\w", part)
                for part in each.split("...")
            ):
                raise ValueError(
                    f"'{each}' is no word or phrase. * may end a word, and ... stand between two."
                )
        return words


class Costs(Section):
    """What [unreliability costs](costs.md). Each figure is a number, or by fleet: `{ Q400 = 45 }`.

    A row's own `cost` wins.
    """

    currency: str = Field(default="", max_length=12)
    """Such as `EUR`."""
    delay_minute: Price = None
    """Each minute of a technical delay."""
    cancellation: Price = None
    """A cancelled flight."""
    diversion: Price = None
    """A diverted flight."""
    removal: Price = None
    """An unscheduled removal."""

    @field_validator("delay_minute", "cancellation", "diversion", "removal", mode="before")
    @classmethod
    def _is_a_price(cls, price: object) -> object:
        for each in price.values() if isinstance(price, dict) else [price] * (price is not None):
            if isinstance(each, bool) or not isinstance(each, int | float) or each < 0:
                raise ValueError(f"{each!r} is no cost. Write a number, without its currency.")
        return price


@cache
def standard_symptoms() -> dict[str, Any]:
    return tomllib.loads((bundled("config") / "symptoms.toml").read_text(encoding="utf-8"))
