"""Anonymising: stand-ins for operators, aircraft and serial numbers that last from review to review."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pipeline.review.data.snapshot import Snapshot
from pipeline.store import totals

_COMMON_WORDS = {
    *("airline", "airlines", "airways", "lines", "aviation", "aero", "flight", "flying", "cargo", "express"),
    *("international", "regional", "service", "services", "transport", "force", "squadron", "wing", "wings"),
    *("group", "company", "limited", "operator"),
}


@dataclass(frozen=True)
class Pseudonyms:
    operators: Mapping[str, str]
    spellings: Mapping[str, str]  # any spelling of an operator or tail in small letters, with its stand-in
    salt: str

    def name(self, field: str, real: str) -> str:
        """The stand-in for an `operator`, `tail` or `serial`."""
        if field == "operator":
            return self.operators.get(real) or f"Operator {_code(self.salt, real)}"
        return f"{'Aircraft' if field == 'tail' else 'Unit'} {_code(self.salt, real)}"

    def text(self, text: str) -> str:
        """Free text with the names that we know replaced. It may still give its writer away."""

        def stand_in(found: re.Match[str]) -> str:
            word = found[0]
            return word if len(word) <= 3 and word.islower() else self.spellings.get(word.lower(), word)

        return self._names.sub(stand_in, text) if self.spellings else text

    @cached_property
    def _names(self) -> re.Pattern[str]:
        longest_first = sorted(self.spellings, key=len, reverse=True)
        return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)", re.IGNORECASE)


def pseudonyms_of(snapshot: Snapshot) -> Pseudonyms:
    """Operators are numbered as they first appeared. The moment of the first load salts the codes."""
    salt, names = str(totals.first_load_at(snapshot.connection)), snapshot.names
    sent = snapshot.coverage.sent
    since = sent[sent["operator"] != ""].groupby("operator")["month"].min().to_dict()
    in_order = sorted(since, key=lambda name: (since[name], _code(salt, str(name))))
    operators = {str(name): f"Operator {number}" for number, name in enumerate(in_order, 1)}
    pairs = zip(names.groups["operator"], names.groups["shown_operator"], strict=True)
    spellings = {
        name.lower(): operators[shown] for stored, shown in pairs if shown for name in (stored, shown) if name
    }
    whole_names, fleet_words = (
        set(spellings),
        set(re.findall(r"\w+", " ".join(sent["fleet"].unique()).lower())),
    )
    for name in sorted(whole_names):  # Kestrel for Kestrel Air
        for word in set(re.findall(r"[^\W\d_]{4,}", name)) - _COMMON_WORDS - fleet_words:
            shared = spellings.setdefault(word, spellings[name]) != spellings[name]
            spellings[word] = "an operator" if shared and word not in whole_names else spellings[word]
    for key, shown in names.tails.items():
        if len(mark := shown.rpartition("-")[2]) >= 3 and mark.isalpha():  # KAB for SP-KAB
            spellings.setdefault(mark.lower(), "an aircraft")
        spellings |= dict.fromkeys((key.lower(), shown.lower()), f"Aircraft {_code(salt, shown)}")
    return Pseudonyms(operators, spellings, salt)


def _code(salt: str, name: str) -> str:
    return hashlib.sha256(f"{salt} {name}".encode()).hexdigest()[:6].upper()
