"""The feeds of a workspace, and drafting a new one."""

from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import InputError
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER, feed_names, find_feed
from pipeline.feeds.layouts.kept import check_name
from pipeline.feeds.understanding import draft
from pipeline.service.context import Context
from pipeline.settings.feeds import Conventions
from pipeline.settings.toml import validated


@dataclass(frozen=True)
class KnownFeed:
    feed: str
    records: list[str]
    title: str
    draft: bool
    file: Path


@dataclass(frozen=True)
class Draft:
    text: str
    file: Path | None  # where it was saved


def feeds(context: Context) -> list[KnownFeed]:
    """The shipped feeds and the workspace's own."""
    return [
        KnownFeed(
            feed.name,
            feed.layout.types,
            feed.layout.title,
            bool(feed.layout.undecided),
            feed.file,
        )
        for feed in (find_feed(context.settings, name) for name in feed_names(context.settings))
    ]


def draft_feed(
    context: Context, file: Path | str, *, name: str | None = None, encoding: str | None = None
) -> Draft:
    """A feed file for files like this one. With a `name` it is saved in the workspace."""
    encoding = validated(Conventions, {"encoding": encoding}, "The options").encoding
    text = draft.draft_feed(Path(file), context.settings, encoding)
    if name is None:
        return Draft(text, None)
    check_name(name)
    path = context.settings.path(FEEDS_FOLDER) / f"{name}.toml"
    if path.exists():
        raise InputError(f"{path} exists already. Delete it, or choose another name.")
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return Draft(text, path)
