"""A table that is being tidied, with what its columns seem to hold."""

from dataclasses import dataclass, replace
from functools import cached_property

from pipeline.feeds.layouts.profile import Profile, profiles_of
from pipeline.feeds.reshaping.block import Block


@dataclass(frozen=True)
class Sample:
    block: Block
    titled: bool = False  # its header makes a record by the standard titles
    valid: frozenset[int] = frozenset()  # rows that are records by those; no guess may touch them
    settled: bool = False  # it is read as it stands
    alone: bool = True  # on its sheet

    @cached_property
    def columns(self) -> list[Profile]:
        return profiles_of(self.block.header, [line.cells for line in self.block.lines], self.block.names)

    def with_role(self, *roles: str) -> list[Profile]:
        return [column for column in self.columns if column.role in roles]

    def titles(self, *columns: Profile) -> list[str]:
        return [self.block.titles[column.at] for column in columns]

    def of(self, block: Block) -> "Sample":
        return self if block is self.block else replace(self, block=block)
