"""The answers that are kept for a feed's later files.

A feed that answers have made holds them in its own file, with the header that points to it. Any other
feed file is a person's, or is shipped, and is never written to: its answers stand in `feeds/answers`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import as_toml, folded
from pipeline.feeds.layouts.catalog import FEEDS_FOLDER, STANDARD, feed_names, find_feed
from pipeline.feeds.questions import slug
from pipeline.settings import Settings
from pipeline.settings.toml import Section, read_toml, validated

_OWN_KEYS = {"title", "header", "loads_as", "answers"}


class _Answered(Section):
    header: list[str]
    answers: dict[str, str] = {}


class _Beside(Section):
    files: list[_Answered] = []


@dataclass(frozen=True)
class Kept:
    feed: str
    header: Sequence[str]
    answers: Mapping[str, str]
    points_to_feed: bool  # a file with this header is the feed's, without being told so

    def fits(self, headers: Iterable[Sequence[str]]) -> bool:
        return any(_signature(header) == _signature(self.header) for header in headers)


def kept_answers(settings: Settings, only: str | None = None) -> list[Kept]:
    """A fault in another feed's file is no concern of the `only` feed."""
    found = []
    for name in (name for name in feed_names(settings) if only in (None, name)):
        feed = find_feed(settings, name)
        if feed.layout.header and not feed.distinct:
            found.append(Kept(name, feed.layout.header, feed.layout.answers, feed.file.stem == name))
        found += [Kept(name, each.header, each.answers, False) for each in _beside(settings, name)]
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


def keep_answers(
    settings: Settings,
    name: str,
    file: str,
    header: Sequence[str],
    answers: Mapping[str, str],
    loads_as: str | None,
) -> Path:
    """Add the answers to those of the feed, which is made if it is new. Gives the file that holds them."""
    path = settings.path(FEEDS_FOLDER) / f"{name}.toml"
    own = read_toml(path) if path.exists() else {}
    is_new = name not in feed_names(settings)
    if is_new or (own and set(own) <= _OWN_KEYS and _signature(own.get("header", ())) == _signature(header)):
        text = feed_text(
            own.get("title", f"Files like {file}"),
            header,
            own.get("answers", {}) | dict(answers),
            own.get("loads_as", loads_as),
        )
    else:
        files = {_signature(each.header): each.answers for each in _beside(settings, name)}
        headers = {_signature(each.header): each.header for each in _beside(settings, name)} | {
            _signature(header): list(header)
        }
        files[_signature(header)] = files.get(_signature(header), {}) | dict(answers)
        path = _path_beside(settings, name)
        text = "\n".join(
            f"[[files]]\nheader = {_list(headers[key])}\n{_table('files.answers', files[key])}"
            for key in files
        )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_text(text, encoding="utf-8")
        path.with_suffix(".part").replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: the answers cannot be kept here ({error.strerror}), so nothing was stored. "
            "Let this user write to the folder."
        ) from None
    return path


def feed_text(
    title: str, header: Sequence[str], answers: Mapping[str, str], loads_as: str | None = None, more: str = ""
) -> str:
    lines = [f"title = {toml_text(title)}", f"header = {_list(header)}"]
    lines += [f"loads_as = {toml_text(loads_as)}"] if loads_as else []
    return "\n".join([*lines, more, _table("answers", answers)])


def toml_text(value: str) -> str:
    return as_toml("".join(filter(str.isprintable, " ".join(value.split()))))


def _list(titles: Sequence[str]) -> str:
    return f"[{', '.join(toml_text(title) for title in titles if folded(title))}]"


def _table(name: str, answers: Mapping[str, str]) -> str:
    return "".join(
        [f"[{name}]\n", *(f"{toml_text(key)} = {toml_text(value)}\n" for key, value in answers.items())]
    )


def _signature(header: Iterable[str]) -> frozenset[str]:
    return frozenset(filter(None, map(folded, header)))


def _path_beside(settings: Settings, name: str) -> Path:
    return (
        settings.path(FEEDS_FOLDER)
        / "answers"
        / f"{slug(name) if re.search(r'[^A-Za-z0-9_-]', name) else name}.toml"
    )


def _beside(settings: Settings, name: str) -> list[_Answered]:
    path = _path_beside(settings, name)
    return validated(_Beside, read_toml(path), path).files if path.exists() else []
