"""The state of a series in one period."""

from enum import StrEnum


class State(StrEnum):
    CLEAR = "clear"
    WATCH = "watch"
    ALERT = "alert"
