"""The names that one audience must not read, and what it reads in their place.

An audience with `fleets` is not to read of other fleets, nor of the operators, aircraft and units that only
those have. An anonymised one is not to read of any operator, aircraft or unit.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from pipeline.briefing.mentions import Mentions, folded
from pipeline.briefing.pseudonyms import Pseudonyms, pseudonyms_of
from pipeline.review.data.names import alias
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.reports import Audience
from pipeline.store.reviewing import pseudonyms

_COMMON_WORDS = {
    *("airline", "airlines", "airways", "lines", "aviation", "aero", "flight", "flying", "cargo", "express"),
    *("international", "regional", "service", "services", "transport", "force", "squadron", "wing", "wings"),
    *("group", "company", "limited", "operator", "aircraft", "fleet", "series"),
}
_SOME = {"fleet": "another fleet", "operator": "an operator", "tail": "an aircraft", "serial": "a unit"}
# These give themselves away, even if no row has them.
_CALLED_A_SERIAL = re.compile(
    r"(?i)\b(s/?n|msn|esn|serial(?: (?:number|no|nr))?)\b([ .:#]{0,3})(?=[\w/-]*\d)[\w/-]*\w"
)
_FILE = re.compile(r"(?i)(?<!\S)\S+\.(?:csv|tsv|txt|xls[xmb]?|ods|zip|gz)\b")


def sees(audience: Audience, fleet: str, settings: Settings) -> bool:
    if audience.fleets is None:
        return True
    return fleet.casefold() in {alias(name, settings.aliases.fleet).casefold() for name in audience.fleets}


class Name(NamedTuple):
    field: str  # fleet, operator, tail or serial
    spelling: str
    shown: str  # the name that the spelling stands for
    own: bool  # it belongs to a fleet that the audience sees


@dataclass(frozen=True)
class HiddenNames:
    audience: Audience
    snapshot: Snapshot
    read_only: bool = False

    @cached_property
    def pseudonyms(self) -> Pseudonyms:
        return pseudonyms_of(self.snapshot, self.read_only)

    def out_of_text(self, text: str) -> str:
        """For what people wrote. Such text may still give its writer away."""
        if not self.audience.anonymise:
            return self._all.replaced(text)
        return _CALLED_A_SERIAL.sub(r"\1\2(hidden)", self._all.replaced(_FILE.sub("a file", text)))

    def out_of_sentence(self, text: str) -> str:
        """For what fleetrel wrote, around figures and the names of parts and kinds."""
        return self._of_companies.replaced(text, ours=True)

    def is_other_fleet(self, text: str) -> bool:
        return self._of_companies.stand_ins.get(folded(text)) == _SOME["fleet"]

    @cached_property
    def _of_companies(self) -> Mentions:
        return self._mentions(self._companies)

    @cached_property
    def _all(self) -> Mentions:
        """This reads all rows, so it is made only where there is text to search."""
        return self._mentions([*self._companies, *self._hardware()])

    def _mentions(self, names: Sequence[Name]) -> Mentions:
        """A whole name outranks a short form, and of two alike the one that may be read."""
        whole: dict[str, str | None] = {}
        short: dict[str, str | None] = {}
        for name in sorted(names, key=lambda name: (not self._may_read(name), not name.own)):
            stand_in = self._stand_in(name)
            whole.setdefault(folded(name.spelling), stand_in)
            for form in _short_forms(name):
                first = short.setdefault(form, stand_in)
                if first and (first != stand_in or name.field != "operator"):
                    short[form] = _SOME[name.field]
        return Mentions({key: stand_in for key, stand_in in (short | whole).items() if key})

    def _may_read(self, name: Name) -> bool:
        return name.own and (name.field == "fleet" or not self.audience.anonymise)

    def _stand_in(self, name: Name) -> str | None:
        if self._may_read(name):
            return None
        return self.pseudonyms.name(name.field, name.shown) if name.own else _SOME[name.field]

    @cached_property
    def _companies(self) -> list[Name]:
        connection, settings = self.snapshot.connection, self.snapshot.settings
        groups, aliases = self.snapshot.names.groups, settings.aliases
        pairs = [
            *zip(groups["fleet"], groups["operator"], strict=True),
            *pseudonyms.registered(connection),
            *((feed.fleet or "", feed.operator or "") for feed in settings.feeds.values()),
        ]
        own = {alias(operator, aliases.operator) for fleet, operator in pairs if self._sees(fleet)}
        fleets = [
            *pseudonyms.spelled(connection, "fleet"),
            *(fleet for fleet, _ in pairs),
            *(fleet for audience in settings.audiences.values() for fleet in audience.fleets or ()),
        ]
        operators = [*pseudonyms.spelled(connection, "operator"), *(operator for _, operator in pairs)]
        return [
            *(Name("fleet", *each, self._sees(each[1])) for each in _spellings(fleets, aliases.fleet)),
            *(
                Name("operator", *each, each[1] in own or self.audience.fleets is None)
                for each in _spellings(operators, aliases.operator)
            ),
        ]

    def _hardware(self) -> Iterator[Name]:
        connection, tails = self.snapshot.connection, self.snapshot.names.tails
        rows = list(pseudonyms.carriers(connection))
        own_fleets = set(filter(self._sees, {fleet for fleet, _, _ in rows} - {""}))
        own_tails = {tail for fleet, tail, _ in rows if fleet in own_fleets} - {""}
        everything = self.audience.fleets is None
        for key, tail in tails.items():
            former = [] if folded(key) == folded(tail) else [f"{key[:-3]}-{key[-3:]}"]  # registration
            for spelling in (tail, *former):
                yield Name("tail", spelling, tail, everything or key in own_tails)
        own_serials = defaultdict(bool, dict.fromkeys(pseudonyms.spelled(connection, "serial"), False))
        for fleet, tail, serial in rows:
            own_serials[serial] |= fleet in own_fleets or tail in own_tails
        for serial in sorted(filter(None, own_serials)):
            yield Name("serial", serial, serial, everything or own_serials[serial])

    def _sees(self, fleet: str) -> bool:
        settings = self.snapshot.settings
        return sees(self.audience, alias(fleet, settings.aliases.fleet), settings)


def _spellings(names: Iterable[str], aliases: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each spelling in the data and in the aliases, with the name that it is shown under."""
    yield from ((name, alias(name, aliases)) for name in sorted(set(names) - {""}))
    for shown, patterns in aliases.items():
        yield from ((pattern.replace("*", ""), shown) for pattern in (shown, *patterns))


def _short_forms(name: Name) -> list[str]:
    """Kestrel for Kestrel Air, KAB for SP-KAB, 0412 for HP-0412."""
    if name.field == "tail":
        found = re.findall(r"-([^\W_]{3,})$|^N(\d{3}[A-Z]{1,2})$", name.spelling)
        return [folded("".join(each)) for each in found]
    if name.field == "serial":
        return re.findall(r"(?<!\d)(?:\d{5,}|0\d{3})(?!\d)", name.spelling)
    words = map(folded, re.findall(r"[^\W\d_]{4,}|[^\W\d_]+\d{3,}", name.spelling))
    return [word for word in words if word not in _COMMON_WORDS]
