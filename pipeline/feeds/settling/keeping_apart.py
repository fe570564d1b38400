"""Rows that share a key with stored ones, and are no versions of them.

Report numbers start again each year, and two regions may each send a total for the same fleet and month.
Such a row takes the next key of a fixed sequence. Later rows try the same sequence, and so find their record.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.questions import Question, choices
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.relations import Foreign, Relation, agree, relation_by_id
from pipeline.feeds.values.file_names import says_corrected
from pipeline.store.loading import journal, rivals
from pipeline.store.loading.rivals import Rival
from pipeline.store.loading.versions import set_values
from pipeline.store.records.airframes import Airframes
from pipeline.text import count

ABOUT_STORED_ROWS = ("same-id", "other-source", "supersede", "resend")  # ids of questions
_STEP = 0x1E3779B97F4A7C15  # stored keys depend on this


@dataclass
class _Placing:
    """Each new row under the first key of its sequence that holds its own record, or else nothing."""

    chains: Mapping[
        int, Sequence[Sequence[Rival]]
    ]  # by the key that the rows came with: the rows under each key
    start: int
    foreign: Mapping[tuple[int, int], Foreign]
    versions: Collection[Relation]  # the relations that make a row a version
    airframes: Airframes
    keys: dict[int, int] = field(default_factory=dict)  # by row id, where it changes
    met: Counter[Relation] = field(default_factory=Counter)
    examples: dict[Relation, tuple[Rival, Rival]] = field(default_factory=dict)

    def run(self) -> "_Placing":
        for key, chain in self.chains.items():
            held = [[row for row in rows if row.standing and row.id <= self.start] for rows in chain]
            for row in (row for row in chain[0] if row.id > self.start):
                if step := self._place(row, held):
                    self.keys[row.id] = _key(key, step)
        return self

    def _place(self, row: Rival, held: list[list[Rival]]) -> int:
        own = [[old for old in rows if _may_be_one(row, old)] for rows in held]
        judged = [
            (self._relation(row, rows), -step if row.withdrawn else step)
            for step, rows in enumerate(own)
            if rows
        ]
        fitting = [each for each in judged if each[0] in self.versions]
        if judged:
            relation, step = min(fitting or judged)
            self.met[relation] += 1
            self.examples.setdefault(relation, (row, own[abs(step)][-1]))
        step = (
            abs(min(fitting)[1]) if fitting else next((n for n, rows in enumerate(own) if not rows), len(own))
        )
        held += [[]] * (step == len(held))
        held[step] = [*held[step], row]
        return step

    def _relation(self, new: Rival, rows: Sequence[Rival]) -> Relation:
        old = next((row for row in reversed(rows) if not row.withdrawn), rows[-1])
        foreign = self.foreign.get((new.sheet_id, old.sheet_id))
        if new.withdrawn:
            return Relation.SAME if new.day == old.day and new.tail in ("", old.tail) else Relation.CORRECTION
        apart = foreign is not None and foreign.relation > Relation.GUESSED and not new.ref
        if foreign and apart and (foreign.why or foreign.relation is Relation.OTHER_RECORD):
            return foreign.relation
        if any(row.digest == new.digest or agree(new, row, self.airframes) for row in rows) or old.withdrawn:
            return Relation.SAME
        if apart:
            return Relation.OTHER_SOURCE
        other_source = foreign is not None and foreign.relation is Relation.OTHER_SOURCE
        relation = relation_by_id(new, old, other_source) if new.ref else Relation.CORRECTION
        if new.ref and new.description and (new.day, new.description) == (old.day, old.description):
            return relation
        return max(
            relation, foreign.relation if foreign and foreign.relation is Relation.GUESSED else relation
        )


def _may_be_one(new: Rival, old: Rival) -> bool:
    """Each operator has its own ids and totals, and each flight of a day is a record."""
    if not new.ref and new.flight and old.flight and new.flight != old.flight:
        return False
    return (
        old.operator == new.operator or not (new.ref or new.grain) or bool(new.withdrawn and not new.operator)
    )


def _key(first: int, step: int) -> int:
    return (first + step * _STEP + 2**63) % 2**64 - 2**63


def keep_apart(
    change: Change,
    table: str,
    start: int,
    keys: Collection[int],
    contested: int,
    size: int,
    foreign: Mapping[tuple[int, int], Foreign],
    file: str,
) -> tuple[set[int], list[str]]:
    """The new keys that other records get, and notes. Of `size` rows, `contested` have known keys."""
    chains = {key: [rows] for key, rows in rivals.rivals_of(change.connection, table, keys).items()}
    step, going = 1, list(chains)
    while going:
        found = rivals.rivals_of(change.connection, table, [_key(key, step) for key in going])
        going = [key for key in going if _key(key, step) in found]
        for key in going:
            chains[key].append(found[_key(key, step)])
        step += 1
    versions = {Relation.SAME, Relation.CORRECTION, Relation.MOVED}
    airframes = change.register.airframes
    first = _Placing(chains, start, foreign, versions, airframes).run()
    versions = _versions(change, first, contested, file)
    repeated = contested - len(keys) + first.met[Relation.SAME]
    for relation in (Relation.OTHER_SOURCE, Relation.GUESSED):
        if first.met[relation] and _overwrites(change, first, relation, file, bool(repeated), size):
            versions.add(relation)
    final = (
        first if versions == first.versions else _Placing(chains, start, foreign, versions, airframes).run()
    )
    set_values(change.connection, table, "key", final.keys)
    by_id = [
        relation
        for relation in (Relation.OTHER_RECORD, Relation.UNCLEAR_ID, Relation.MOVED)
        if relation not in versions
    ]
    reused = [final.examples[relation][0] for relation in by_id if relation in final.examples]
    notes = []
    if reused and reused[0].ref:
        rows = count(sum(final.met[relation] for relation in by_id), "row")
        notes.append(
            f"It has {rows} whose id stands for another record too, first row {reused[0].row}. Both are kept."
        )
    return set(final.keys.values()), notes


def _versions(change: Change, placing: _Placing, contested: int, file: str) -> set[Relation]:
    """The relations that make a row a version of the other, with what a person says of those in doubt."""
    met, versions = placing.met, set(placing.versions)
    restarted = met[Relation.OTHER_RECORD] if any(row.ref for row, _ in placing.examples.values()) else 0
    doubts = {Relation.UNCLEAR_ID} if met[Relation.UNCLEAR_ID] else set()
    if met[Relation.MOVED] and (
        2 * restarted >= contested or met[Relation.MOVED] + met[Relation.UNCLEAR_ID] > max(1, contested / 2)
    ):
        doubts.add(Relation.MOVED)
    unclear = sum(met[each] for each in doubts)
    versions -= doubts
    if unclear > restarted:
        new, old = placing.examples[max(doubts)]
        text = (
            f"{file}, row {new.row}: the id {quoted(new.ref or '')} is {_described(change, new)} here, but "
            f"was {_described(change, old)}. The file has {count(unclear, 'such row')}. "
            "It may be that it numbers its rows anew."
        )
        options = choices(
            others="They are other records: keep both.",
            corrections="They correct the earlier rows, which cease to count.",
        )
        if (
            change.interview.ask(
                Question(
                    "same-id",
                    text,
                    options,
                    "others",
                    lasting=_is(change, "same-id", "others"),
                    quotes_stored=True,
                )
            )
            == "corrections"
        ):
            versions |= doubts
    return versions


def _overwrites(
    change: Change, placing: _Placing, relation: Relation, file: str, repeats: bool, size: int
) -> bool:
    """Whether its figures correct the stored ones. That is suggested only if the file shows it."""
    (new, old), met = placing.examples[relation], placing.met[relation]
    foreign = placing.foreign[new.sheet_id, old.sheet_id]
    dated_alike = file == foreign.file and any(map(str.isdigit, file))
    evident = repeats or says_corrected(file) or dated_alike
    if relation is Relation.OTHER_SOURCE:
        topic, likely = "other-source", "add" if foreign.why else None
        lasting = _is(change, topic, "add") and bool(foreign.why or not new.tail)
        why = foreign.why or "That file is of another source."
    elif foreign.routine and (evident or 2 * met <= size):
        return True
    else:
        topic, likely, why = "supersede", "correct" if evident else None, ""
        lasting = evident and _is(change, topic, "correct")
    if not lasting and topic not in change.answered:
        change.interview.forget(topic)
    text = (
        f"{file}, row {new.row}: {_described(change, new)} is stored already, from row {old.row} of "
        f"{foreign.file}. The file has {count(met, 'such row')}{' with other figures' * (not foreign.why)}. "
        f"{why}"
    )
    options = choices(
        correct="It corrects the stored rows, which cease to count.",
        add="It comes from another source: both count.",
    )
    question = Question(
        topic, f"{text.strip()} What is meant?", options, likely, lasting=lasting, quotes_stored=True
    )
    return change.interview.ask(question) == "correct"


def _is(change: Change, topic: str, usual: str) -> bool:
    """Only the usual answer lasts, since the other would harm a later file to which it did not apply."""
    return change.interview.given.get(topic, usual).casefold() == usual


def _described(change: Change, row: Rival) -> str:
    whose = journal.known_spellings(change.connection, "tail", [row.tail]).get(row.tail, row.fleet)
    what = quoted(row.description) if row.description else row.kinds or "flying"
    return f"{what} of {whose} {f'from {row.day:%Y-%m}' if row.grain else f'on {row.day}'}"
