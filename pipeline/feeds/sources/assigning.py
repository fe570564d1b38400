"""Giving each load its source."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import count

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.questions import Choice, Interview, Question
from pipeline.feeds.sources.recognition import Source, continued
from pipeline.feeds.sources.traits import Traits, traits_of
from pipeline.store import Connection
from pipeline.store.loading import changes, sources

_NOTHING = "nothing"
_LONGEST_NAME, _FILES_COMPARED = 80, 50


class InOtherFeed(Exception):
    """The file continues a source of the feed that is its argument, and must be read as that feed's."""


@dataclass
class SentBefore(Exception):
    """The file has the content of a load that `later` files have corrected."""

    load: int
    later: Sequence[str]


@dataclass(frozen=True)
class Wish:
    """What is said of a file's source before it is read."""

    name: str | None = None  # a person's choice, which may be a new one
    kept: int | None = None  # that of the load which it fixes, or is read in place of
    corrects: bool = False  # it is said to be a corrected copy
    feeds: Collection[str] = ()  # further ones whose sources it may continue


def known_sources(connection: Connection, but: int = 0) -> list[Source]:
    """Those that have a standing load other than `but`. The one that was continued last comes last."""
    found: dict[int, Source] = {}
    for load in sources.standing_loads(connection):
        if load.id != but:
            files = found.pop(load.source_id).files if load.source_id in found else []
            found[load.source_id] = Source(
                load.source_id, load.name, load.feed, [*files, Traits(**load.traits)]
            )
    return list(found.values())


def called(known: Sequence[Source], name: str) -> Source | None:
    return next((each for each in known if each.name.casefold() == checked_name(name).casefold()), None)


def checked_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise InputError(f"{quoted(typed)} cannot name a source. Give it 1 to {_LONGEST_NAME} letters.")
    return name


def assign(
    connection: Connection,
    load_id: int,
    feed: str,
    new: Traits,
    wish: Wish,
    since: Mapping[str, int],
    interview: Interview,
) -> Source:
    """Its source as that was before, so without files if it is new. Its rows are those after `since`."""
    known = known_sources(connection, load_id)
    open_to = [
        each
        for each in sorted(known, key=lambda each: each.feed == feed)
        if each.feed == feed or (each.feed in wish.feeds and any(map(new.looks_like, each.files)))
    ]
    if wish.name:
        source = called(known, wish.name)
        if source and source.feed != feed and source.feed not in wish.feeds:
            raise InputError(
                f"{new.file}: it is read through the feed {feed}, and the source {source.name} is not."
            )
    elif wish.kept:
        source = next((each for each in known if each.id == wish.kept), None)
        source = source or Source(wish.kept, sources.name_of(connection, wish.kept), feed, [])
    else:
        source = continued(new, open_to, partial(sources.repeated_by, connection, since, new.months))
        if wish.corrects and not (source and source.holds_like(new)):
            rivals = [each for each in known if each.feed in (feed, *wish.feeds) and each.holds_like(new)]
            if rivals or source or any(new.reports_like(each.files[-1]) for each in open_to):
                source = _corrected(new, source, rivals, interview)
    if source and source.feed != feed:
        raise InOtherFeed(source.feed)
    if (
        source
        and not (wish.kept or wish.corrects)
        and any(old.content == new.content for old in source.files)
    ):
        *_, twin = (
            each.id
            for each in sources.standing_loads(connection)
            if each.traits.get("content") == new.content
        )
        if later := changes.correctors(connection, twin, since):
            raise SentBefore(twin, later)
    source = source or start(connection, known, feed, checked_name(wish.name) if wish.name else new.name)
    sources.place(connection, load_id, source.id, traits=asdict(new))
    return source


def start(connection: Connection, known: Sequence[Source], feed: str, name: str) -> Source:
    names = (f"{name} {n}" if n > 1 else name for n in count(1))
    name = next(each for each in names if not called(known, each))
    return Source(sources.add(connection, name), name, feed, [])


def leave(connection: Connection, load_id: int, feed: str, name: str) -> Source:
    """Make the load the first of a new source."""
    source = start(connection, known_sources(connection, load_id), feed, name)
    sources.place(connection, load_id, source.id)
    return source


def _corrected(
    new: Traits, own: Source | None, rivals: Sequence[Source], interview: Interview
) -> Source | None:
    where = f"its source, {own.name}, holds nothing for its months" if own else "it continues no source"
    text = f"{new.file}: it is said to be a corrected copy, but {where}. What does it correct?"
    options = [Choice(_NOTHING, "Nothing: its rows are added.")]
    options += [Choice(each.name, f"The source {each.name}, in the months of this file.") for each in rivals]
    suggested = _NOTHING if own or not rivals else None
    question = Question("corrects", text, options, suggested, lasting=False, quotes_stored=True)
    return called(rivals, interview.ask(question)) or own


def sort_loads(connection: Connection) -> None:
    """Those that an earlier release stored."""
    known: list[Source] = []
    by_rank: dict[int, Source] = {}
    months = sources.months_of_loads(connection)
    for load in sources.unsorted_loads(connection):
        new = traits_of(connection, load.id, load.file, months.get(load.id, ()))
        source = by_rank.get(load.rank) or continued(new, [each for each in known if each.feed == load.feed])
        source = by_rank[load.rank] = source or start(connection, known, load.feed, new.name)
        sources.place(connection, load.id, source.id, traits=asdict(new))
        before = next((each.files for each in known if each.id == source.id), [])
        known = [
            *(each for each in known if each.id != source.id),
            replace(source, files=[*before[-_FILES_COMPARED:], new]),
        ]
