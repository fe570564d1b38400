"""Settings for the experts' cases."""

import re
from typing import Any

from pydantic import Field, field_validator

from pipeline.settings.toml import Section

_STANDARD_TREE = {
    "aircraft": ["technical", "design", "component"],
    "crew": ["pilot", "flight crew", "cabin crew"],
    "maintenance": ["maintenance error", "mx"],
    "ground support": ["ground", "ground handling", "handling", "airport"],
    "air traffic": ["air traffic control", "atc", "nas"],
    "environment": ["weather", "bird strike", "lightning"],
}


def word_key(word: str) -> str:
    """What two spellings of a cause have in common."""
    return re.sub(r"[\W_]", "", word.casefold())


class Cases(Section):
    """The [tree of events](cases.md#find-the-cause), on which a case places its causes."""

    tree: dict[str, list[str]] = Field(default=_STANDARD_TREE, min_length=1)
    """Each branch, such as `"aircraft/design"`, with the values of `cause` that mean it besides its name. A
    slash puts a branch below another. A stated tree replaces the default.
    """

    @field_validator("tree", mode="before")
    @classmethod
    def _is_flat(cls, tree: Any) -> Any:
        for branch, words in tree.items() if isinstance(tree, dict) else ():
            if isinstance(words, dict):
                raise ValueError(f'write a branch below another as "{branch}/NAME" = ["word"].')
        return tree

    @field_validator("tree")
    @classmethod
    def _each_word_has_one_branch(cls, given: dict[str, list[str]]) -> dict[str, list[str]]:
        """Adds the branches that are named only as another's parent."""
        tree: dict[str, list[str]] = {}
        meant: dict[str, str] = {}
        for name, words in given.items():
            steps = [step.strip() for step in name.split("/")]
            if not all(map(word_key, [*steps, *words])):
                raise ValueError(f"'{name}' has an empty name or word. Fill it in or remove it.")
            for depth in range(1, len(steps) + 1):
                tree.setdefault(branch := "/".join(steps[:depth]), [])
            tree[branch] += words
            for word in words:
                if (other := meant.setdefault(word_key(word), branch)) != branch:
                    raise ValueError(f"'{word}' stands under both '{other}' and '{branch}'. Keep one.")
        return tree
