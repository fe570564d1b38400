"""Which source a file continues: by its name, then by the rows that it repeats, then by its layout."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from pipeline.feeds.sources.traits import Traits


@dataclass(frozen=True)
class Source:
    id: int
    name: str
    feed: str
    files: Sequence[Traits]  # oldest first

    def holds_like(self, new: Traits) -> bool:
        """It has records that the file might correct."""
        return any(
            new.reports_like(old) and new.overlaps(old) and new.shares_a_fleet(old) for old in self.files
        )


def continued(
    new: Traits, known: Sequence[Source], repeated: Callable[[], Collection[int]] = frozenset
) -> Source | None:
    """None if it starts one. `known` has the latest last; `repeated` gives those whose rows it mostly has."""
    fitting = [each for each in reversed(known) if any(_may_follow(new, old) for old in each.files)]
    own = [each for each in fitting if not _is_of_others(new, each)]
    named = [each for each in own if any(_named_alike(new, old) for old in each.files)]
    if len(named) == 1 and (new.key or len(fitting) == 1):
        return named[0]
    rivals = [each for each in (fitting if new.by_tail else own) if each.holds_like(new)]
    twins = repeated() if rivals else ()
    alike = [
        each for each in own if any(_goes_on_from(new, old) for old in each.files) and not _beside(new, each)
    ]
    alike.sort(key=lambda each: (not _same_aircraft(new, each), not each.holds_like(new)))
    named.sort(key=lambda each: not _same_aircraft(new, each))
    return next(iter([*(each for each in rivals if each.id in twins), *named, *alike]), None)


def _may_follow(new: Traits, old: Traits) -> bool:
    """A log whose rows name their kind may have failures in one file, and an accident in the next."""
    return new.reports_like(old) or (
        new.any_kind and old.any_kind and new.key == old.key and new.looks_like(old)
    )


def _is_of_others(new: Traits, source: Source) -> bool:
    """Of another fleet, aircraft, region or base."""
    last, beside = source.files[-1], [old for old in source.files if new.overlaps(old)]
    if new.narrow and last.narrow and not new.shares_a_fleet(last):
        return True
    if new.tail and beside and all(old.tail not in ("", new.tail) for old in beside):
        return True
    compared = beside if new.by_tail else beside or [last]
    return bool(compared) and all(new.other_origin(old) for old in compared)


def _named_alike(new: Traits, old: Traits) -> bool:
    """A name that says nothing needs the layout to speak for it."""
    return new.key == old.key and _may_follow(new, old) and (bool(new.key) or new.looks_like(old))


def _goes_on_from(new: Traits, old: Traits) -> bool:
    return new.looks_like(old) and new.reports_like(old) and (new.shares_a_fleet(old) or not new.key)


def _beside(new: Traits, source: Source) -> bool:
    """Under a name of its own, for months that the source has sent already: a cabin log beside the other."""
    return bool(new.key) and any(new.overlaps(old) for old in source.files)


def _same_aircraft(new: Traits, source: Source) -> bool:
    return bool(new.tail) and source.files[-1].tail == new.tail
