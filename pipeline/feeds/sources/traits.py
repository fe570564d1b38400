"""What a file is like, as far as that tells its source. It is stored with its load."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.recognition import HEADING
from pipeline.feeds.record_types import RECORD_TYPES
from pipeline.feeds.values.file_names import name_key, named_in, telling_words
from pipeline.store import Connection
from pipeline.store.loading import sources
from pipeline.text import listing

_ALIKE = 0.6  # of two headers, the share of titles that both have
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Traits:
    file: str
    titles: Sequence[str] = ()  # folded
    records: Sequence[str] = ()
    kinds: Sequence[
        str
    ] = ()  # of event that it has or declares; and of hours and cycles, those that it gives
    any_kind: bool = False  # its rows name their kind, so it might have had others
    fleets: Sequence[str] = ()
    months: Sequence[int] = ()  # the first and the last, of usage and events
    tail: str = ""  # if all its rows are of one aircraft, and too many for that to be chance
    by_tail: bool = True  # its rows name their aircraft
    narrow: bool = False  # it is meant for its own fleets or aircraft alone
    origin: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by title: its region or base
    content: int = 0  # a hash of its records and its first cells

    @property
    def key(self) -> str:
        return name_key(self.file)

    @property
    def name(self) -> str:
        """For a source that it starts."""
        if words := telling_words(self.file):
            return " ".join(words)[:_LONGEST_NAME]
        kinds = [kind for kind in self.kinds if kind not in ("hours", "cycles")]
        if list(self.records) == ["events"] and kinds:
            return f"{'delay' if 'delay' in kinds and 'failure' not in kinds else 'technical'} log"
        return listing([RECORD_TYPES[each].title.lower() for each in self.records if each in RECORD_TYPES], 2)

    def reports_like(self, other: "Traits") -> bool:
        """Some of the same records, and of the same kinds or figures."""
        return _meet(self.records, other.records) and _meet(self.kinds, other.kinds)

    def looks_like(self, other: "Traits") -> bool:
        """Columns may have been added, dropped, renamed or moved."""
        own, theirs = set(self.titles), set(other.titles)
        both = len(own & theirs)
        return both >= _ALIKE * len(own | theirs) or both == min(len(own), len(theirs)) > 2

    def overlaps(self, other: "Traits") -> bool:
        if not (self.months and other.months):
            return not (self.months or other.months)
        return self.months[0] <= other.months[-1] and other.months[0] <= self.months[-1]

    def shares_a_fleet(self, other: "Traits") -> bool:
        return _meet(self.fleets, other.fleets)

    def other_origin(self, other: "Traits") -> str | None:
        """The title under which they differ. Headings may share a company's name, and differ in a base."""
        for title, own in self.origin.items():
            ours, theirs = set(own), set(other.origin.get(title, ()))
            if ours - theirs and theirs - ours and (title == HEADING or ours.isdisjoint(theirs)):
                return title
        return None


def _meet(one: Collection[str], other: Collection[str]) -> bool:
    """Nothing is known against an empty one."""
    return not (one and other) or not set(one).isdisjoint(other)


def traits_of(
    connection: Connection,
    load_id: int,
    file: str,
    months: Collection[int],
    tails: Collection[str] | None = None,
    fixed: bool = False,
) -> Traits:
    """From its stored sheets and totals. `fixed` says that its layout gives all rows one fleet."""
    sheets, totals = sources.sheets_and_totals(connection, load_id, months)
    sheets = [each for each in sheets if each.records != "aircraft"] or sheets
    kinds = [*(each.reports for each in sheets), *(each.kinds for each in totals)]
    kinds += [name for name in ("hours", "cycles") if any(getattr(each, name) for each in totals)]
    fleets = sorted({each.fleet for each in totals})
    many = sum(each.rows for each in totals) > 2
    tail = next(iter(tails)) if tails and len(tails) == 1 and many else ""
    return Traits(
        file,
        titles=sorted({folded(title) for each in sheets for title in each.header or ()} - {""}),
        records=sorted({name for each in sheets for name in each.records.split(";")}),
        kinds=sorted({kind for each in kinds for kind in each.split(";")} - {""}),
        any_kind=any("events" in each.records and not each.reports for each in sheets),
        fleets=fleets,
        months=[min(t.first for t in totals), max(t.last for t in totals)] if totals else [],
        tail=tail,
        by_tail=tails is None or bool(tails),
        narrow=fixed or bool(named_in(file, [*fleets, *filter(None, [tail])])),
        origin={title: own for each in sheets for title, own in (each.origin or {}).items()},
    )
