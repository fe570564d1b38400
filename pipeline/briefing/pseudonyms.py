"""Anonymising: stand-ins for operators, aircraft and serial numbers that last from review to review.

They follow from a random secret in the database, so nothing that a reader knows or can guess leads to them.
"""

import hmac
from collections.abc import Mapping
from dataclasses import dataclass

from pipeline.briefing.mentions import folded
from pipeline.review.data.snapshot import Snapshot
from pipeline.store.reviewing import pseudonyms

_CODE_LETTERS = 8  # two of 1,000 aircraft share a code in one workspace of 9,000


@dataclass(frozen=True)
class Pseudonyms:
    operators: Mapping[str, str]
    salt: str

    def name(self, field: str, real: str) -> str:
        """The stand-in for an `operator`, `tail` or `serial`."""
        if field == "operator":
            return self.operators.get(real) or f"Operator {_code(self.salt, field, real)}"
        return f"{'Aircraft' if field == 'tail' else 'Unit'} {_code(self.salt, field, real)}"


def pseudonyms_of(snapshot: Snapshot, read_only: bool = False) -> Pseudonyms:
    """New operators get the next numbers, in a random order, and keep them. A new alias changes none.

    The snapshot must be on a transaction that writes to the topic `reviews`. With `read_only` it need not,
    and an operator has a code until a report gives it its number.
    """
    connection, groups = snapshot.connection, snapshot.names.groups
    salt, stored = pseudonyms.secret(connection, not read_only), pseudonyms.numbers(connection)
    keys: dict[str, list[str]] = {}
    for name, shown in zip(groups["operator"], groups["shown_operator"], strict=True):
        if shown:
            keys.setdefault(shown, [_key(shown)]).append(_key(name or shown))
    known, numbers = dict(stored), dict[str, int]()
    for shown in sorted(keys, key=lambda name: (_key(name) not in stored, _code(salt, "order", name))):
        free = (known[key] for key in keys[shown] if key in known and known[key] not in numbers.values())
        numbers[shown] = next(free, 0) or max(known.values(), default=0) + 1
        known |= dict.fromkeys(keys[shown], numbers[shown])
    if read_only:
        return Pseudonyms(
            {name: f"Operator {n}" for name, n in numbers.items() if n in stored.values()}, salt
        )
    pseudonyms.set_numbers(connection, {key: n for key, n in known.items() if stored.get(key) != n})
    in_order = sorted(numbers, key=numbers.__getitem__)
    return Pseudonyms({name: f"Operator {numbers[name]}" for name in in_order}, salt)


def _key(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold())) or name


def _code(salt: str, field: str, name: str) -> str:
    spelling = name.casefold() if field == "serial" else folded(name)  # in a serial number, dashes matter
    return (
        hmac.new(salt.encode(), f"{field} {spelling}".encode(), "sha256").hexdigest()[:_CODE_LETTERS].upper()
    )
