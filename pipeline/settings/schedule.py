"""Settings for running unattended."""

import re
from dataclasses import dataclass
from datetime import time
from pathlib import Path
from typing import Self

from pydantic import Field, field_validator

from pipeline.periods import Every
from pipeline.settings.toml import Section

_LENGTHS: dict[str, Every] = {"monthly": "month", "quarterly": "quarter", "yearly": "year"}
_LAST_DAY = 31
_TIMING = re.compile(
    r"(?P<every>monthly|quarterly|yearly)"
    r"(?: on (?:the )?(?:(?P<last>last day)|(?P<day>0?[1-9]|[12]\d|3[01])(?:st|nd|rd|th)?))?"
    r"(?: at (?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d))?",
    re.ASCII,
)


@dataclass(frozen=True)
class Timing:
    """A review is due on `day` of the month after its period; a shorter month has its last day instead."""

    every: Every
    day: int = 5
    at: time = time(6)

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _TIMING.fullmatch(" ".join(text.lower().replace(",", " ").split()))
        if not found:
            raise ValueError(
                f'{text!r} is not a schedule. Write it like "monthly on the 5th at 06:00", '
                '"quarterly on the last day" or "yearly on the 20th".'
            )
        day = _LAST_DAY if found["last"] else int(found["day"] or cls.day)
        at = time(int(found["hour"]), int(found["minute"])) if found["hour"] else cls.at
        return cls(_LENGTHS[found["every"]], day, at)


class Schedule(Section):
    """When [`run` and `schedule`](unattended.md) do what."""

    with_server: bool = False
    """Let `serve` do what is due too, for as long as it runs. Then `schedule` is not needed."""
    daily_backups: int = Field(default=0, ge=0, le=3650)
    """Back up the whole workspace each day, and keep so many."""
    reviews: list[str] | None = None
    """When reviews are due, such as `["monthly on the 5th at 06:00", "yearly on the last day"]`; `[]` for
    none. Default: the length in `review.every`, on the 5th at 06:00.
    """
    wait_days: float = Field(default=5, ge=0, le=365)
    """How long a due review waits for expected feeds, or for outstanding usage."""
    revise_months: int = Field(default=6, ge=0, le=1200)
    """How far before the latest review a revision is still reported and mailed."""
    final_days: float = Field(default=90, gt=0, le=3650)
    """After so long, a provisional report is [made final](mail.md#provisional-then-final)."""
    remind_days: float = Field(default=3, gt=0, le=365)
    """After so long the experts are reminded of a draft, and then each week."""
    poll_minutes: float = Field(default=5, gt=0, le=1440)
    """How often `schedule` runs. It also runs at a review's time, and when the settings file changes."""
    silent_hours: float = Field(default=26, gt=0, le=10_000)
    """After so long without a run, `status` raises it."""
    inbox: Path = Path("inbox")
    """The folder that files are dropped in."""
    archive: Path = Path("archive")
    """Where loaded files go."""
    refused: Path = Path("refused")
    """Where refused files go."""
    backups: Path = Path("backups")
    """Where backups go. Another disk is best."""
    settle_seconds: float = Field(default=2, ge=0, le=600)
    """How long a file must stay the same before it is read."""
    stall_minutes: float = Field(default=10, ge=0, le=1440)
    """The same, for one that ends as if it were cut short."""
    load_minutes: float = Field(default=30, gt=0, le=1440)
    """How long one file may take to load."""

    def timings(self, default: Every) -> list[Timing]:
        return [Timing(default)] if self.reviews is None else [Timing.parse(text) for text in self.reviews]

    @field_validator("reviews", mode="before")
    @classmethod
    def _one_or_several(cls, reviews: object) -> object:
        return [reviews] if isinstance(reviews, str) else reviews

    @field_validator("reviews")
    @classmethod
    def _each_length_once(cls, reviews: list[str] | None) -> list[str] | None:
        lengths = [Timing.parse(text).every for text in reviews or ()]
        if len(set(lengths)) < len(lengths):
            raise ValueError(
                "a period is reviewed once. Keep at most one monthly, quarterly and yearly entry."
            )
        return reviews
