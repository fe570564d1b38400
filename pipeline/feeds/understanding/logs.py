"""The events of a table: a log with a column of kinds or without one, and columns that count a kind."""

import re
from collections import defaultdict
from difflib import get_close_matches
from pathlib import PurePosixPath
from statistics import median

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.layout import Condition, Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Choice, choices, slug
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import looks, words
from pipeline.feeds.values.titles import title_of
from pipeline.text import count, listing

_MOST_WORDS = 12  # a column with more unknown ones holds something other than kinds


def details_of(study: Study) -> Sources:
    """What a log says of each event."""
    if study.by_title and study.precedent is not None and not study.precedent.records:
        return {}  # more fields would make the events of its earlier files seem others
    found = _chapter(study) | _description(study)
    if study.by_title:
        return found
    ids = [
        c
        for c in study.free("id")
        if c.filled > 0.9 and len(c.distinct) == len(c.cells) and not _counts_lines(c)
    ]
    study.pick("id", ids[:1])
    found |= (
        study.sources("id")
        | study.first("part", "part", "part_off")
        | study.first("serial", "serial", "serial_off")
    )
    for name in ("phase", "source", "cause"):
        found |= study.first(name, name)
    return found


def _counts_lines(column: Profile) -> bool:
    return column.figures == list(range(1, len(column.cells) + 1))


def _chapter(study: Study) -> Sources:
    if "ata" in study.chosen:
        return study.sources("ata")
    coded = [column for column in study.free("ata") if column.holds_chapters]
    if not (chapter := study.pick("ata", sorted(coded, key=lambda c: -len(c.distinct))[:1])):
        return {}
    sections = [c for c in study.free("section") if c.holds_whole_numbers and max(c.figures) < 100]
    if sections and all(len(plain(cell)) < 3 for cell in chapter.distinct):
        return {"ata": study.source("ata", plus=[study.term(sections[0])])}
    return study.sources("ata")


def _description(study: Study) -> Sources:
    worded = [column for column in study.free("description", "remarks") if column.holds_text]
    long = [
        c
        for c in study.free(None)
        if c.holds_text and c.mostly(lambda cell: " " in cell.strip()) and not c.words.meanings
    ]
    study.pick("description", (worded or ([] if study.by_title else long))[:1])
    return study.sources("description")


def defect_text(study: Study) -> Profile | None:
    """A column that describes defects, and says so in its title."""
    return next((c for c in study.filled("description") if c.words.has("failure") and c.holds_text), None)


def share_with_defects(column: Profile) -> float:
    return sum(not _says_nothing(cell) for cell in column.cells) / max(len(column.rows), 1)


def _says_nothing(cell: str) -> bool:
    return words.bare(cell) in words.listed("nothing") | words.listed("no")


def with_kinds(study: Study, details: Sources) -> Record:
    """A log with a column of kinds. Words that are no kind are asked about, or else set their rows aside."""
    column = study.chosen["kind"]
    stated = study.source("kind")
    mapped = {words.bare(word) for word in stated.map}
    unknown = {
        plain(cell): rows
        for cell, rows in column.distinct.items()
        if not (column.names.is_kind(cell) or words.bare(cell) in mapped or looks.is_total_label(cell))
    }
    few = "kind" in study.by_title and 2 * sum(unknown.values()) <= len(column.cells)
    answered = any(study.interview.known(f"kind-{slug(word)}") for word in unknown)
    meant = {}
    if (
        len(unknown) <= _MOST_WORDS
        and (answered or not few)
        and not (study.by_title and len(column.cells) == 1)
    ):
        meant = {word: _kind_of_word(study, column, word, rows) for word, rows in unknown.items()}
    left_out = [word for word, kind in meant.items() if kind == "skip"]
    own = {word: kind for word, kind in meant.items() if kind != "skip"}
    sources = details | {"kind": study.source("kind", map=stated.map | own) if own else stated}
    where = [study.test(column, differs=left_out)] if left_out else []
    return Record(type="events", columns=sources | count_of(study), where=where)


def _kind_of_word(study: Study, column: Profile, word: str, rows: int) -> str:
    kinds = study.workspace.settings.kinds
    hinted = [kind for kind in title_of(word).kinds if kind in kinds]
    known = study.workspace.names.kinds
    hinted += [known[near] for near in get_close_matches(words.bare(word), known, 1, 0.8)]
    likely = (
        "skip"
        if words.bare(word) in words.listed("no_defect") | words.listed("void")
        else next(iter(hinted), None)
    )
    options = [Choice(kind, f"Count them as {kind}.") for kind in kinds]
    text = (
        f"{quoted(word)} under {study.name(column)}, in {count(rows, 'row')}, is no known kind. What is it?"
    )
    return study.ask(f"kind-{slug(word)}", text, [*options, *choices(skip="Leave these rows out.")], likely)


def count_of(study: Study) -> Sources:
    """A figure beside an event may say how many the row stands for."""
    if "count" in study.chosen:
        return study.sources("count")
    roles = ("count", "kind_count", "figure", "value", None) if study.by_period else ("count", "kind_count")
    for column in study.free(*roles):
        if not column.holds_whole_numbers or set(column.figures) == {1} or column.holds_dates:
            continue
        named = column.role in ("count", "kind_count") and column.rank < SURE
        if named and study.by_period and not (_counts_lines(column) and len(column.cells) > 2):
            study.chosen["count"] = column
        elif not _is_another_number(study, column):
            text = f"{study.shown(column)}, might say how many events each row stands for. Does it?"
            options = choices(
                yes=f"That gives {sum(column.figures):,.0f} events.",
                no=f"Each row is one: {len(column.rows):,}.",
            )
            before = study.columns[column.at - 1]  # a quantity is most likely one of what stands before it
            of_other = column.at and before.holds_text and before not in study.chosen.values()
            likely = "no" if of_other or (0 in column.figures and not study.by_period) else "yes"
            if study.ask(study.about("count-in", column), text, options, likely) == "yes":
                study.chosen["count"] = column
        if "count" in study.chosen:
            return study.sources("count")
    return {}


def _is_another_number(study: Study, column: Profile) -> bool:
    """That of the row, of the parts that were used, or the minutes of a delay."""
    serial = len(column.distinct) == len(column.cells) > 1 and column.figures == sorted(column.figures)
    single = not study.by_period and bool(study.filled("part", "part_off") or median(column.figures) > 20)
    first = min(c.at for c in study.chosen.values())
    numbering = column.words.only("number") and (
        column.at < first or len(column.distinct) > len(column.cells) / 2 > 2
    )
    return (
        serial
        or (numbering and not study.by_period)
        or single
        or column.words.has("other", "part", "component")
        or (column.role is None and bool(column.words.meanings))
    )


def without_kinds(study: Study, details: Sources, beside_flying: bool = False) -> Record | None:
    """A log whose rows are all of one kind. None if a person says that it is no log."""
    kind = "failure" if beside_flying else _kind_of_log(study)
    if kind is None:
        return None
    where: list[Condition] = []
    text, chapter = study.chosen.get("description"), study.chosen.get("ata")
    if text and kind == "failure":
        coded = chapter.rows if chapter else [""] * len(text.rows)
        blank = [code for cell, code in zip(text.rows, coded, strict=True) if looks.is_empty(cell)]
        unworded = (
            bool(blank) and all(map(looks.is_empty, blank)) and (beside_flying or text.words.has("failure"))
        )
        nothing = [plain(cell) for cell in text.distinct if _says_nothing(cell)]
        how = ({"filled": True} if unworded else {}) | ({"differs": nothing} if nothing else {})
        where = [study.test(text, **how)] if how else []
    elif chapter and beside_flying:
        where = [study.test(chapter, filled=True)]
    counted = {} if beside_flying else count_of(study)
    return Record(type="events", columns={"kind": Source(value=kind), **details, **counted}, where=where)


def _kind_of_log(study: Study) -> str | None:
    titled = " ".join(c.title for c in study.filled("date", "description", "id") if not c.words.has("delay"))
    said = title_of(titled).kinds or title_of(study.heading).kinds
    hinted = title_of(PurePosixPath(study.table.sheet.file).stem).kinds
    coded, worded = "ata" in study.chosen, "description" in study.chosen
    if (
        len(said) == 1
        and (coded or worded)
        and (said == ["failure"] or hinted in ([], said))
        and not study.interview.known("kind")
    ):
        study.notes.append(
            f"No column gives kinds, so each row was counted as one {said[0]}, going by the titles."
        )
        return said[0]
    around = " ".join([*study.titles, study.heading, study.table.sheet.file])
    foreign = not (said or hinted) and any(
        words.bare(each) in words.listed("no_defect") for each in re.split(r"[\W_]", around)
    )
    if (
        coded
        and not said
        and not foreign
        and hinted in ([], ["failure"])
        and not study.interview.known("kind")
    ):
        study.notes.append("No column gives kinds, so each row was counted as one failure.")
        return "failure"
    likely = next(iter([*said, *hinted, *["failure"] * (coded and not foreign)]), None)
    if (said or hinted) and study.interview.kept.get("kind", likely) not in (*said, *hinted):
        study.interview.forget("kind")
    rows = len(study.columns[0].rows)
    options = [
        Choice(kind, f"{count(rows, 'event')} of the kind {kind}.") for kind in study.workspace.settings.kinds
    ]
    titles = listing([quoted(title) for title in study.table.header if title], most=8)
    text = f"of the columns {titles}, none says what happened. What is each row?"
    of_flights = not (said or hinted or coded or worded) and (
        study.filled("flight_number", "start", "end") or any(map(study.workspace.names.is_tail, study.titles))
    )
    likely = "skip" if of_flights else likely
    answer = study.ask("kind", text, [*options, *choices(skip="Leave this table out.")], likely)
    return None if answer == "skip" else answer


def counted_kinds(study: Study) -> list[Record]:
    """A record for each column that counts one kind, such as `Pireps` or `Delays`."""
    by_kind = defaultdict(list)
    for column in study.free("kind_count"):
        if column.holds_whole_numbers or (
            (column.mostly(looks.is_empty) or not column.cells) and not study.by_title
        ):
            by_kind[column.words.kinds[0]].append(column)
    records = []
    for kind, rivals in by_kind.items():
        for column in _adding_up(study, kind, [each for each in rivals if each.cells]):
            text = f"{study.shown(column)}, seems to count events of the kind {kind}. Does it?"
            options = choices(yes=f"Count them: {sum(column.figures):,.0f} in all.", no="Leave it unread.")
            sure = column.rank < SURE and not study.by_title
            if sure or study.ask(study.about("count-in", column), text, options) == "yes":
                sources = {"kind": Source(value=kind), "count": study.term(column), **_chapter(study)}
                records.append(
                    Record(type="events", columns=sources, where=[study.test(column, filled=True)])
                )
    return records


def _adding_up(study: Study, kind: str, rivals: list[Profile]) -> list[Profile]:
    """Of several columns for one kind: the technical one, the total, or all if their reports differ."""
    rivals = (
        [column for column in rivals if column.words.has("technical")]
        if kind != "failure" and any(c.words.has("technical") for c in rivals)
        else rivals
    )
    if len(rivals) < 2:
        return rivals
    whole = sum(sum(column.figures) for column in rivals)
    total = next(
        (c for c in rivals if 2 * sum(c.figures) == whole and (len(rivals) > 2 or c.words.has("total"))), None
    )
    if total:
        return [total]
    if kind == "failure" and not any(column.words.has("total") or column.words.unknown for column in rivals):
        return rivals
    return [study.choose(f"of {kind}", sorted(rivals, key=lambda column: -sum(column.figures)))]
