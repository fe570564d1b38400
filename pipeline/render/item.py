"""One line of a report's first screen."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Item:
    tag: str
    tone: Literal["alert", "watch", ""]
    title: str
    text: str
    anchor: str
    alerts: tuple[int, ...] = ()  # of a finding, the leading one first
