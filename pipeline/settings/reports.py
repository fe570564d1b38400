"""Settings for the reports: their look, who gets which, and the reliability programme's definitions."""

from pathlib import Path
from typing import Literal

from pydantic import NonNegativeFloat, PositiveInt

from pipeline.settings.mail import Address
from pipeline.settings.toml import Section


class Reports(Section):
    folder: Path = Path("out")
    organisation: str | None = None
    logo: Path | None = None
    templates: Path | None = None


class Audience(Section):
    report: Literal["experts", "manufacturer"]
    to: list[Address] = []
    fleets: list[str] | None = None
    send: Literal["every", "alerts"] = "every"
    anonymise: bool = False
    free_text: bool = False


class Programme(Section):
    delay_minutes: NonNegativeFloat = 15
    chargeable_causes: list[str] | None = None
    pilot_sources: list[str] = ["pilot", "pirep", "crew"]
    maintenance_sources: list[str] = ["maintenance", "marep", "mx"]
    repeat_reports: PositiveInt = 3
    repeat_days: PositiveInt = 30
    repeat_flights: PositiveInt = 15
    rogue_removals: PositiveInt = 3
    rogue_months: PositiveInt = 12
