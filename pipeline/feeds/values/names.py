"""The names by which a cell is known for an aircraft, a fleet or a kind."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.values import looks
from pipeline.feeds.values.codes import parse_kinds, tail_key
from pipeline.feeds.values.words import meanings


@dataclass(frozen=True)
class Names:
    """What the workspace knows already: tails by their keys, and folded names of fleets and of kinds."""

    tails: Collection[str] = frozenset()
    fleets: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=lambda: meanings("kind"))

    def is_tail(self, cell: str) -> bool:
        if len(cell) > 20 or looks.figure_in(cell) is not None:
            return False
        return (looks.is_registration(cell) and not self.is_fleet(cell)) or tail_key(cell) in self.tails

    def is_fleet(self, cell: str) -> bool:
        return len(cell) < 40 and folded(cell) in self.fleets and looks.figure_in(cell) is None

    def is_kind(self, cell: str) -> bool:
        return len(cell) < 60 and isinstance(parse_kinds(cell, self.kinds, advise=False), str)
