"""Settings for the reports: their look, who gets which, and the reliability programme's definitions."""

import re
from pathlib import Path
from typing import Literal

from pydantic import NonNegativeFloat, PositiveInt, field_validator

from pipeline.settings.mail import Address
from pipeline.settings.toml import Section

EXPERTS = "experts"  # the audience that is the office itself

# Daily, transit and line checks are left out: their findings come steadily, as the aircraft flies.
_CHECK_SOURCES = [
    *("A-check", "B-check", "C-check", "D-check", "check", "heavy check", "base check", "phase check"),
    *("hangar check", "scheduled check", "heavy maintenance", "heavy maintenance visit", "HMV"),
    *("base maintenance", "scheduled maintenance", "scheduled inspection", "structural inspection"),
]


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

    @property
    def guarded(self) -> bool:
        """There are names that it must not read."""
        return self.anonymise or self.fleets is not None

    @property
    def reads_logs(self) -> bool:
        return self.free_text or self.report == "experts"


class Programme(Section):
    dispatch_target: float | dict[str, float] | None = None
    delay_minutes: NonNegativeFloat = 15
    chargeable_causes: list[str] | None = None
    technical_codes: list[str] = [*map(str, range(41, 49)), "TD", "TM", "TN", "TS", "TA", "TC", "TL", "TV"]
    pilot_sources: list[str] = ["pilot", "pirep", "crew"]
    maintenance_sources: list[str] = ["maintenance", "marep", "mx"]
    check_sources: list[str] = _CHECK_SOURCES
    repeat_reports: PositiveInt = 3
    repeat_days: PositiveInt = 30
    repeat_flights: PositiveInt = 15
    rogue_removals: PositiveInt = 3
    rogue_months: PositiveInt = 12

    @field_validator("dispatch_target", mode="before")
    @classmethod
    def _is_a_share(cls, target: object) -> object:
        for share in target.values() if isinstance(target, dict) else [target] * (target is not None):
            if isinstance(share, bool) or not isinstance(share, int | float) or not 0 < share <= 1:
                raise ValueError(f"{share!r} is no share of departures. Write 0.99 for 99%.")
        return target

    def is_technical(self, code: str, cell: str) -> bool:
        """`code` is an IATA delay code in `cell`. A listed code with a suffix (52A) must match whole."""
        listed = [each.upper().zfill(2) for each in self.technical_codes]
        return code in listed or any(each.startswith(code) and each in cell.upper() for each in listed)

    def is_check(self, source: str) -> bool:
        """Only letters are compared, so `C-check` stands for `c check`, `C2 Check` and `4C-check` too."""
        return bool(source) and _letters(source) in map(_letters, self.check_sources)


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text.casefold()) or text.strip()
