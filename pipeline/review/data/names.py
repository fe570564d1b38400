"""The names that figures are shown under: feeds' own codes meet here through the alias tables."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import pandas as pd

from pipeline.ata import ata_code
from pipeline.coding import factorized
from pipeline.columns import Columns
from pipeline.errors import InputError, suggest
from pipeline.review.data.grid import row_in
from pipeline.settings.feeds import Aliases
from pipeline.settings.feeds import alias as alias

GroupNames = Annotated[pd.DataFrame, Columns("fleet", "operator", "shown_fleet", "shown_operator")]


@dataclass(frozen=True)
class Names:
    """`groups` has one row for each fleet and operator as stored, with the two names to show."""

    groups: GroupNames
    tails: Mapping[str, str]
    unfollowed: frozenset[str] = frozenset()  # fleets, as they are shown

    def following(self, fleets: Iterable[str] | None) -> "Names":
        wanted = {name.casefold() for name in fleets or ()}
        others = (name for name in self.groups["shown_fleet"] if name and name.casefold() not in wanted)
        return replace(self, unfollowed=frozenset(others)) if wanted else self

    def shown(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The stored rows of the fleets that are followed, in their order, under the names to show."""
        named, at = rows.reset_index(drop=True), row_in(self.groups[["fleet", "operator"]], rows)
        for level in ("fleet", "operator"):
            named[level] = self.groups[f"shown_{level}"].array.take(at, allow_fill=True)
        if "tail" in named:
            codes, keys = factorized(named["tail"])
            spelt = pd.array([self.tails.get(key, key) for key in keys], dtype="str")
            named["tail"] = spelt.take(codes, allow_fill=True)
        return (
            named[~named["fleet"].isin(self.unfollowed)].reset_index(drop=True) if self.unfollowed else named
        )

    def stored(self, level: str, name: str) -> list[str]:
        """How the database spells a fleet, operator or tail that is shown as `name`."""
        if level == "tail":
            return [key for key, text in self.tails.items() if text == name] or [name]
        return sorted(set(self.groups.loc[self.groups[f"shown_{level}"] == name, level]))

    def find(self, level: str, typed: str) -> str:
        """The fleet, operator, ATA code or tail that a user means, by any of its names and in any case."""
        if level == "ata":
            return ata_code(typed)
        pairs: Iterable[tuple[str, str]]
        if level == "tail":
            pairs = self.tails.items()
        else:
            shown = list(self.groups[f"shown_{level}"])
            pairs = [*zip(self.groups[level], shown, strict=True), *zip(shown, shown, strict=True)]
        known = {name.casefold(): text for name, text in pairs if name}
        for spelling in (typed, re.sub(r"[\W_]", "", typed)):
            if spelling.casefold() in known:
                return known[spelling.casefold()]
        raise InputError(f"There are no data for the {level} '{typed}'. {suggest(typed, known.values())}")


def names_of(sent: pd.DataFrame, aliases: Aliases, tails: Mapping[str, str]) -> Names:
    """Apply the alias tables to what was sent, and settle rows that name no operator.

    Such rows belong to the fleet's operator where it has only one, unless only a few events name it.
    """
    seen = sent[["record", "fleet", "operator"]].drop_duplicates()
    for level, table in (("fleet", aliases.fleet), ("operator", aliases.operator)):
        renamed = {name: alias(name, table) for name in seen[level].unique()}
        seen[f"shown_{level}"] = seen[level].map(renamed).astype("str")
    for _, fleet in seen.groupby("shown_fleet"):
        named = fleet[fleet["shown_operator"] != ""]
        stray = set(named["record"]) == {"events"} and "events" in set(fleet.drop(named.index)["record"])
        if named["shown_operator"].nunique() == 1 and not stray:
            seen.loc[fleet.index, "shown_operator"] = named["shown_operator"].iloc[0]
    return Names(seen.drop(columns="record").drop_duplicates(), tails)
