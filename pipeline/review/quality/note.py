"""A remark on the data, and the words that remarks share."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pipeline.errors import Message, Remedy
from pipeline.periods import Period
from pipeline.privacy import Code
from pipeline.text import listing


@dataclass(frozen=True)
class Note:
    """`text` may name operators and feeds; `topic` never does. `fleet` is empty for a note on all."""

    fleet: str
    topic: Code[str]
    text: str
    pressing: bool  # it bears on the period itself, and someone should settle it
    command: str = ""  # that shows more; a report leaves it out

    @property
    def with_command(self) -> str:
        remedies = [Remedy("See: {}", self.command.removeprefix("fleetrel "))] if self.command else []
        return Message(self.text, *remedies)


def months_text(months: Iterable[int]) -> str:
    """`2024-01 to 2024-03 and 2024-07`."""
    numbers = np.unique(list(months))
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return listing(
        [" to ".join(dict.fromkeys(str(Period.of_month(m)) for m in run[[0, -1]])) for run in runs]
    )


def group_name(fleet: str, operator: str) -> str:
    return fleet if operator in ("", fleet) else f"{fleet} at {operator}"
