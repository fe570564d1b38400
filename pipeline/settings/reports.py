"""Settings for the reports: their look, who gets which, and the reliability programme's definitions."""

import re
from pathlib import Path
from typing import Literal, get_args

from pydantic import Field, NonNegativeFloat, PositiveInt, field_validator

from pipeline.settings.mail import Address
from pipeline.settings.toml import Section

EXPERTS = "experts"  # the audience that is the office itself
SOURCES = ("pilot", "maintenance")

_CHECK_SOURCES = [
    *("A-check", "B-check", "C-check", "D-check", "check", "heavy check", "base check", "phase check"),
    *("hangar check", "scheduled check", "heavy maintenance", "heavy maintenance visit", "HMV"),
    *("base maintenance", "scheduled maintenance", "scheduled inspection", "structural inspection"),
]


Topic = Literal[
    "dangerous",
    "significant",
    "findings",
    "cases",
    "changes",
    "components",
    "flying",
    "deferrals",
    "engines",
    "oil",
    "tasks",
    "costs",
    "matrix",
    "watches",
    "levels",
    "chapters",
    "operators",
    "repeats",
    "quiet",
]
"""A section of the reports, named after its template in `reports/sections/` or `reports/parts/`."""
_APPENDIX: list[Topic] = ["levels", "chapters", "operators", "repeats", "quiet"]


class Reports(Section):
    """Where [reports](reports.md) are written, and how they look."""

    folder: Path = Path("out")
    """Where they are written."""
    organisation: str | None = None
    """Your name, at the head of each."""
    logo: Path | None = None
    """Your picture: PNG, JPEG, GIF or SVG, under 500 KB."""
    templates: Path | None = None
    """A folder of [your own templates](set-up.md#change-the-reports-look)."""
    team: str = Field(default="the expert team", min_length=1, max_length=60)
    """What you call your expert team, as it stands within a sentence: `the Reliability Board`."""
    sections: list[Topic] = [each for each in get_args(Topic) if each not in _APPENDIX]
    """The [sections](reports.md#the-sections) after page one, in their order."""
    appendix: list[Topic] = _APPENDIX
    """Likewise those of the experts' appendix."""


class Audience(Section):
    """People who get the same report, `out/PERIOD/NAME.html`, [cut to what they may see](audiences.md).

    `experts` and `manufacturer` always exist, each with the report of its name.
    """

    report: Literal["experts", "manufacturer"]
    """Which of the two reports it gets."""
    to: list[Address] = []
    """Mail addresses. Without any it gets no mail."""
    fleets: list[str] | None = None
    """The only fleets that it sees or reads of. Default: all."""
    send: Literal["every", "alerts"] = "every"
    """Mail it [every review, or only those with alerts](mail.md#who-gets-what)."""
    anonymise: bool = False
    """Hide operators, tails, serial numbers, feeds and file names."""
    free_text: bool = False
    """Let a manufacturer's report show the logs' descriptions, causes and phases."""

    costs: bool = False
    """Let it see what things cost. `experts` always do."""

    @property
    def guarded(self) -> bool:
        """There are names that it must not read."""
        return self.anonymise or self.fleets is not None

    @property
    def reads_logs(self) -> bool:
        return self.free_text or self.report == "experts"


class Programme(Section):
    """The definitions of your reliability programme."""

    dispatch_target: float | dict[str, float] | None = None
    """The target for dispatch reliability: `0.99`, or by fleet, `{ Q400 = 0.985, B737 = 0.99 }`."""
    delay_minutes: NonNegativeFloat = 15
    """A longer delay counts against dispatch reliability."""
    long_delay_minutes: PositiveInt = 180
    """A delay this long is listed as a [significant event](symptoms.md#significant-events)."""
    chargeable_causes: list[str] | None = None
    """The values of `cause` that count against it. Default: every delay and cancellation that a feed reports.
    """
    technical_codes: list[str] = [*map(str, range(41, 49)), "TD", "TM", "TN", "TS", "TA", "TC", "TL", "TV"]
    """The IATA delay codes that count as technical in a delay log."""
    pilot_sources: list[str] = ["pilot", "pirep", "crew", "pilot report", "flight crew", "P"]
    """Values of `source` that mean a pilot report."""
    maintenance_sources: list[str] = [
        "maintenance",
        "marep",
        "mx",
        "maintenance report",
        "maint",
        "mirep",
        "M",
    ]
    """Values of `source` that mean a maintenance report."""
    check_sources: list[str] = _CHECK_SOURCES
    """Values of `source` that mean a scheduled check, whose findings raise no alert. Only letters are
    compared. Leave out daily and line checks: their findings come as the aircraft flies.
    """
    repeat_reports: PositiveInt = 3
    """So many reports make a [repeated defect](repeats.md)."""
    repeat_days: PositiveInt = 30
    """They must lie within so many days."""
    repeat_flights: PositiveInt = 15
    """In the report's table of repeat defects, so many flights will do as well."""
    rogue_removals: PositiveInt = 3
    """So many unscheduled removals make a rogue unit."""
    rogue_months: PositiveInt = 12
    """They must lie within so many months."""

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

    def source_of(self, source: str) -> str:
        """`pilot`, `maintenance`, or empty for any other value of a report's `source`."""
        named = {"pilot": self.pilot_sources, "maintenance": self.maintenance_sources}
        return next((name for name in named if source.casefold() in map(str.casefold, named[name])), "")

    def is_check(self, source: str) -> bool:
        """Only letters are compared, so `C-check` stands for `c check`, `C2 Check` and `4C-check` too."""
        return bool(source) and _letters(source) in map(_letters, self.check_sources)


def _letters(text: str) -> str:
    return re.sub(r"[\W\d_]", "", text.casefold()) or text.strip()
