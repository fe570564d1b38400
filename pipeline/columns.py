"""Declared columns for the tables that one package hands to another.

    Chapters = Annotated[pd.DataFrame, Columns("fleet", "operator", "ata", optional=["tail"])]

To a caller such a table is a plain DataFrame. Throughout the tests, each one that a function returns or
a dataclass is given is held to its declaration.
"""

from collections.abc import Iterable
from typing import Any, get_args


class Columns:
    """A table has each of `names`, may have those that are `optional`, and has no others."""

    def __init__(self, *names: str, optional: Iterable[str] = ()) -> None:
        self.names, self.optional = names, tuple(optional)

    def faults(self, found: Iterable[str]) -> list[str]:
        present = list(found)
        missing = [f"lacks '{name}'" for name in self.names if name not in present]
        return missing + [f"has '{name}'" for name in present if name not in self.names + self.optional]


def declared(table_type: Any) -> Columns | None:
    return next((each for each in get_args(table_type) if isinstance(each, Columns)), None)
