"""What is kept for a feed's later files: the answers that were given, and a layout that a person has set.

A feed that these have made holds them in its own file, with the header that points to it. Any other feed
file is a person's, or is shipped, and is never written to: they stand in `feeds/answers`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER, STANDARD, feed_names, find_feed
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.writing import feed_text
from pipeline.feeds.questions import slug
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import Section, read_toml, validated

_CONVENTIONS = set(Conventions.model_fields)
_OWN_KEYS = {"title", "header", "loads_as", "answers"}


class _Beside(Section):
    files: list[Layout] = []


@dataclass(frozen=True)
class Kept:
    feed: str
    layout: Layout
    points_to_feed: bool  # a file with its header is the feed's, without being told so

    @property
    def answers(self) -> Mapping[str, str]:
        return self.layout.answers

    @property
    def can_be_forgotten(self) -> bool:
        """Unlike a feed file that a person wrote."""
        return bool(self.layout.header and (self.layout.tables or self.answers))

    def fits(self, headers: Iterable[Sequence[str]]) -> bool:
        return any(signature(header) == signature(self.layout.header) for header in headers)


def kept_for(settings: Settings, only: str | None = None) -> list[Kept]:
    """A fault in another feed's file is no concern of the `only` feed."""
    found = []
    for name in (name for name in feed_names(settings) if only in (None, name)):
        feed = find_feed(settings, name)
        if feed.layout.tables or (feed.layout.header and not feed.distinct):
            found.append(Kept(name, feed.layout, feed.file.stem == name))
        found += [Kept(name, each, False) for each in kept_beside(settings, name)]
    return found


def check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]{0,80}", name) or name == STANDARD:
        raise InputError(f"'{name}' cannot name a new feed. Choose another, of letters, digits, - and _.")


def name_after(settings: Settings, file: str) -> str:
    """A free name for the feed of such files."""
    stem = slug(re.sub(r"(?:\.\w{2,4}){1,2}$", "", file)) or "feed"
    taken = {name.casefold() for name in feed_names(settings)}
    return next(
        name for name in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if name not in taken
    )


def keep(settings: Settings, name: str, file: str, new: Layout, before: Layout | None = None) -> Path:
    """Add its answers to those kept under its header, and let any tables take the place of those `before`.

    The feed is made if it is new. Gives the file that holds them.
    """
    path = settings.path(FEEDS_FOLDER) / f"{name}.toml"
    own = read_toml(path) if path.exists() else {}

    def is_it(kept: Layout) -> bool:
        same = signature(kept.header) == signature(new.header)
        return same or bool(before and before.tables and kept.tables == before.tables)

    def merged(kept: Layout) -> dict[str, Any]:
        values = {
            "header": [title for title in new.header if folded(title)],
            "answers": kept.answers | new.answers,
        }
        laid_out = new if new.tables else kept
        stated = laid_out.model_dump(mode="json", include={*_CONVENTIONS, "tables"}, exclude_defaults=True)
        return dict.fromkeys(sorted(_CONVENTIONS)) | values | stated

    kept = validated(Layout, own, path)
    if name not in feed_names(settings) or (own and (set(own) <= _OWN_KEYS or kept.tables) and is_it(kept)):
        head = {"title": kept.title or f"Files like {file}", "loads_as": kept.loads_as or new.loads_as}
        return _written(path, feed_text(head | merged(kept), path.read_text("utf-8-sig") if own else ""))
    files = kept_beside(settings, name)
    entry = Layout.model_validate(
        {key: value for key, value in merged(next(filter(is_it, files), Layout())).items() if value}
    )
    return _write_beside(settings, name, [*(each for each in files if not is_it(each)), entry])


def keep_beside(settings: Settings, name: str, new: Layout) -> Path:
    """For files that belong to no feed. It takes the place of what was kept under its header."""
    others = (each for each in kept_beside(settings, name) if signature(each.header) != signature(new.header))
    return _write_beside(settings, name, [*others, new])


def _write_beside(settings: Settings, name: str, files: Sequence[Layout]) -> Path:
    entries = [each.model_dump(mode="json", exclude_defaults=True) for each in files]
    return _written(_path_beside(settings, name), feed_text({"files": entries}))


def forget(settings: Settings, kept: Kept) -> None:
    """Its feed stays, with the header that points to it, since loads may be in it."""
    files, path = kept_beside(settings, kept.feed), settings.path(FEEDS_FOLDER) / f"{kept.feed}.toml"
    if kept.layout in files:
        _write_beside(settings, kept.feed, [each for each in files if each != kept.layout])
    elif path.exists():
        _written(
            path, feed_text(dict.fromkeys([*_CONVENTIONS, "answers", "tables"]), path.read_text("utf-8-sig"))
        )


def _written(path: Path, text: str) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_text(text, encoding="utf-8")
        path.with_suffix(".part").replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: the layout cannot be kept here ({error.strerror}), so nothing was stored. "
            "Let this user write to the folder."
        ) from None
    return path


def signature(header: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(None, map(folded, header)))


def _path_beside(settings: Settings, name: str) -> Path:
    return (
        settings.path(FEEDS_FOLDER)
        / "answers"
        / f"{slug(name) if re.search(r'[^A-Za-z0-9_-]', name) else name}.toml"
    )


def kept_beside(settings: Settings, name: str) -> list[Layout]:
    path = _path_beside(settings, name)
    return validated(_Beside, read_toml(path), path).files if path.exists() else []
