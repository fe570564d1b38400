"""From tendency to alert: the state of many series, judged one period at a time."""

from pipeline.stats.detection.lifecycle import RULES, fresh, step
from pipeline.stats.detection.model import (
    ALERT,
    CLEAR,
    REASONS,
    WATCH,
    WINDOW,
    Evidence,
    FixedLevels,
    Memory,
    Reason,
    Rule,
    Verdicts,
)

__all__ = [
    "ALERT",
    "CLEAR",
    "REASONS",
    "RULES",
    "WATCH",
    "WINDOW",
    "Evidence",
    "FixedLevels",
    "Memory",
    "Reason",
    "Rule",
    "Verdicts",
    "fresh",
    "step",
]
