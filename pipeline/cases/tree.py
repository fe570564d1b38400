"""The tree of events, and how an alert's excess falls on its branches."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pipeline.errors import InputError, suggest
from pipeline.review.alerts.excess import Rise
from pipeline.settings.cases import word_key

Tree = Mapping[str, list[str]]

# No branch starts with a slash.
_NO_CAUSE, _OTHER_WORDS = "/none", "/other"


@dataclass(frozen=True)
class Branch:
    """Its figures include those of the branches below it. `share` is None where there is no excess."""

    name: str
    observed: float
    expected: float
    share: float | None
    cause: str | None = None  # what the experts recorded on it
    below: tuple["Branch", ...] = ()


@dataclass(frozen=True)
class Causes:
    """The shares of `branches` and `unattributed` add up to 1. A shortfall makes one negative."""

    branches: list[Branch]
    unattributed: list[Branch]
    other_words: list[str]  # logged causes that mean no branch, commonest first


def find_branch(tree: Tree, typed: str) -> str:
    """The branch that a user means: by its path, its own name or one of its words."""
    if branch := _meanings(tree).get(word_key(typed)):
        return branch
    alike = [branch for branch in tree if word_key(_name(branch)) == word_key(typed)]
    advice = f"Write {' or '.join(alike)}." if alike else suggest(typed, tree)
    raise InputError(f"'{typed}' is not one branch of the tree of events. {advice}")


def causes_of(tree: Tree, rise: Rise | None, recorded: Mapping[str, str]) -> Causes:
    """A branch that has left the settings since a cause was `recorded` on it is still shown."""
    meanings = _meanings(tree)
    counts: dict[str, tuple[float, float]] = {}
    words: list[str] = []

    def placed(rows: pd.DataFrame) -> pd.DataFrame:
        keys = {text: word_key(text) for text in rows["cause"].unique()}
        found = {text: meanings.get(key, _OTHER_WORDS if key else _NO_CAUSE) for text, key in keys.items()}
        return rows.assign(branch=rows["cause"].map(found).astype("str"))

    if rise:
        rise = replace(rise, during=placed(rise.during), before=placed(rise.before))
        counts = split(rise, "branch")
        words = rise.during.loc[rise.during["branch"] == _OTHER_WORDS, "cause"].tolist()
    excess = rise.observed - rise.expected if rise else 0.0
    kept = (path.rsplit("/", up)[0] for path in recorded for up in range(path.count("/"), -1, -1))
    paths = list(dict.fromkeys([*tree, *kept]))

    def branch(path: str, name: str) -> Branch:
        own = [pair for key, pair in counts.items() if f"{key}/".startswith(f"{path}/")]
        observed, expected = (sum(pair[at] for pair in own) for at in (0, 1))
        share = (observed - expected) / excess if excess > 0 else None
        return Branch(name, observed, expected, share, recorded.get(path), tuple(below(path)))

    def below(parent: str) -> list[Branch]:
        return [branch(path, _name(path)) for path in paths if path.rpartition("/")[0] == parent]

    rest = {_NO_CAUSE: "no cause logged", _OTHER_WORDS: "cause on no branch"}
    unattributed = [branch(path, name) for path, name in rest.items() if path in counts]
    return Causes(below(""), unattributed, [word for word, _ in Counter(words).most_common()])


def split(rise: Rise, column: str) -> dict[str, tuple[float, float]]:
    """Observed and expected events by a column. Without earlier events, each expects its present share."""
    if rise.before.empty:
        return {s.name: (s.observed, s.observed * rise.expected / rise.observed) for s in rise.shares(column)}
    return {share.name: (share.observed, share.expected) for share in rise.shares(column)}


def _name(branch: str) -> str:
    return branch.rpartition("/")[2]


def _meanings(tree: Tree) -> dict[str, str]:
    """A listed word wins over a path, and a path over a name. A name that two branches have means neither."""
    uses = Counter(word_key(_name(branch)) for branch in tree)
    names = {word_key(_name(branch)): branch for branch in tree if uses[word_key(_name(branch))] == 1}
    paths = {word_key(branch): branch for branch in tree}
    return names | paths | {word_key(word): branch for branch, words in tree.items() for word in words}
