"""A list of deferred defects. It has the columns of a technical log, whose failures it would count twice."""

from pathlib import PurePosixPath

from pipeline.feeds.layouts.binding import BoundRecord
from pipeline.feeds.layouts.layout import FIELDS, Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import choices
from pipeline.feeds.understanding import logs, whose
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import looks
from pipeline.feeds.values.deferrals import (
    LETTERS,
    parse_category,
    parse_closed,
    says_open,
    stands_for_no_date,
)
from pipeline.feeds.values.titles import title_of

# Shares of the rows that are marked as deferred. Below the second, it is a log in which some defects were.
_EVERY_ROW, _SOME_ROWS = 0.85, 0.6
_OTHER_DATES = ("due", "extended", "closed")


def is_borne_out(titled: BoundRecord, study: Study) -> bool:
    """Under the standard titles, a `category` may as well hold kinds of event."""
    at = titled.fields["category"].at
    column = None if at is None else study.columns[at]
    return column is None or not column.mostly(column.names.is_kind, 0.5)


def seems_so(study: Study) -> bool:
    marked = _share_deferred(study) > _SOME_ROWS or _is_called_so(study)
    return marked and not _counts_events(study) and bool(_raised(study))


def _counts_events(study: Study) -> bool:
    """As a monthly summary does, with its deferrals as one more figure."""
    return any(column.holds_whole_numbers for column in study.filled("kind_count")) and not _categories(study)


def deferrals_in(study: Study) -> Record | None:
    """None if it is another table, or a person says so."""
    if study.by_title:
        found = study.sources(*FIELDS["deferrals"])
    elif study.filled("tail") and seems_so(study) and _is_confirmed(study):
        study.pick("raised", _raised(study)[:1])
        study.pick("category", _categories(study)[:1])
        found = {"category": Source(value="other")} | study.sources("raised", "category")
        found |= whose.owners_of(study) | _id(study)
        study.notes.append("Read as a list of deferred defects. None of its rows counts as a failure.")
    else:
        return None
    for name in reversed(_OTHER_DATES[:2]):
        study.pick(name, _dates(study, name)[:1])
    if "closed" in found and _says_closed(study.chosen["closed"]):
        del found["closed"]
        study.release("closed")
    study.pick("closed", _dates(study, "closed")[:1])
    _ask_about_other_dates(study)
    return Record(
        type="deferrals", columns=_details(study) | _state(study) | study.sources(*_OTHER_DATES) | found
    )


def _is_called_so(study: Study) -> bool:
    """By its sheet and the lines above it; or by its file, where those say nothing."""
    heading = title_of(study.heading)
    called = (heading if heading.meanings else title_of(PurePosixPath(study.table.sheet.file).stem)).has(
        "deferral"
    )
    marked = _categories(study) or _dates(study, "due") or study.filled("ata", "description")
    flown = study.filled("hours", "cycles", "minutes", "delay_code") and not _share_deferred(study)
    return called and bool(marked) and not flown


def _share_deferred(study: Study) -> float:
    return max(map(logs.share_with_defects, [*_categories(study), *_worded(study)]), default=0)


def _worded(study: Study) -> list[Profile]:
    """The columns titled after the MEL. `Action or deferral` and a count of deferrals mark no row as one."""
    return [
        column
        for column in study.columns
        if column.cells and column.words.has("deferral") and not column.words.has("action", "count", "total")
    ]


def _is_confirmed(study: Study) -> bool:
    """Two signs are enough. With one, the table may be a log that grades its defects or cites the MEL."""
    signs = [
        bool(_categories(study)),
        any(column.cells for column in _dates(study, "due")),
        bool(_worded(study)),
        _is_called_so(study),
    ]
    share = _share_deferred(study)
    everywhere = share > _EVERY_ROW or (signs[-1] and not 0 < share <= _SOME_ROWS)
    if sum(signs) > 1 and everywhere and not study.interview.known("deferrals"):
        return True
    mark = [*_categories(study), *_worded(study)]
    shown = f"{study.shown(mark[0])}, suggests" if mark else "its name suggests"
    options = choices(
        yes="Each row is a deferred defect, and none counts as a failure.",
        no="It is a log of defects, and each row counts as a failure.",
    )
    likely = "yes" if everywhere and (any(signs[1:]) or _dates(study, "closed")) else "no"
    return (
        study.ask("deferrals", f"{shown} a list of deferred defects (MEL). Is it one?", options, likely)
        == "yes"
    )


def _categories(study: Study) -> list[Profile]:
    def holds_categories(column: Profile) -> bool:
        lettered = any(parse_category(cell) in LETTERS for cell in list(column.distinct)[:20])
        return lettered and column.mostly(lambda cell: isinstance(parse_category(cell), str))

    titled = [
        column
        for column in study.columns
        if column.words.has("deferral", "interval")
        or (column.words.has("type") and not column.words.has("aircraft", "other"))
    ]
    return sorted(filter(holds_categories, titled), key=lambda column: not column.words.has("deferral"))


def _dates(study: Study, meaning: str) -> list[Profile]:
    """The free columns that a title gives this meaning. Most items of a list may be open, or all."""

    def holds_dates(column: Profile) -> bool:
        dated = [cell for cell in column.distinct if not stands_for_no_date(meaning, cell)]
        return not dated or column.holds_dates or any(map(looks.date_in, dated[:20]))

    found = [
        column
        for column in study.columns
        if column.words.has(meaning)
        and not (meaning == "due" and column.words.has("extended"))
        and column not in study.chosen.values()
        and holds_dates(column)
    ]
    return sorted(found, key=lambda column: (not column.cells, not column.words.has("date")))


def _ask_about_other_dates(study: Study) -> None:
    """A due date or a closure that went unread would make items overdue that are not."""
    meanings = {
        "due": "The day on which an item is due.",
        "closed": "The day on which it was closed.",
        "extended": "A later due date, after an extension.",
    }
    for column in study.columns:
        unclear = column.words.unknown or column.words.has("to", "closing", "action")
        lacking = {name: text for name, text in meanings.items() if name not in study.chosen}
        if unclear and lacking and column.holds_dates and column not in study.chosen.values():
            likely = "closed" if "closed" in lacking and column.filled < 1 else next(iter(lacking))
            options = choices(**lacking, unread="None of these.")
            answer = study.ask(
                study.about("date-in", column),
                f"{study.shown(column)}, has further dates. Which?",
                options,
                likely,
            )
            if answer in lacking:
                study.chosen[answer] = column


def _raised(study: Study) -> list[Profile]:
    """The day of discovery, from which the days of a category run."""
    dated = [c for c in study.columns if c.holds_dates and not c.words.has(*_OTHER_DATES)]
    dated = [c for c in dated if c.words.has("deferral") or not c.words.has("action", "to", "closing")]
    return sorted(
        dated, key=lambda c: (not c.words.has("report"), not c.words.has("deferral"), c.role != "date")
    )


def _id(study: Study) -> Sources:
    """A number that follows an item from list to list. That of the MEL's own entry is shared by many."""
    for column in study.columns:
        named = column.words.has("id") or (
            column.words.has("number") and column.words.has("deferral", "report", "failure")
        )
        if not named or column in study.chosen.values() or column.filled < 1 or _cites_the_mel(column):
            continue
        single = len(set(zip(study.tails, column.rows, strict=True))) == len(column.rows)
        if single and column.figures != list(range(1, len(column.cells) + 1)):
            study.chosen["id"] = column
            break
    return study.sources("id")


def _cites_the_mel(column: Profile) -> bool:
    return column.holds_chapters and column.mostly(lambda cell: not cell.lstrip("=").strip().isdigit())


def _details(study: Study) -> Sources:
    free = [column for column in study.columns if column not in study.chosen.values()]
    coded = [column for column in study.free("ata") if column.holds_chapters]
    study.pick("ata", (coded or [c for c in free if c.words.has("deferral") and _cites_the_mel(c)])[:1])
    worded = [column for column in free if column.holds_text and column.mostly(lambda cell: " " in cell, 0.5)]
    texts = [column for column in study.free("description") if column.holds_text]
    texts += [column for column in worded if column.words.has("failure", "deferral", "page")]
    texts += [column for column in study.free("remarks", None) if column in worded]
    study.pick("description", [column for column in texts if column not in study.chosen.values()][:1])
    return study.sources("ata", "description")


def _says_closed(column: Profile) -> bool:
    return column.mostly(lambda cell: parse_closed(cell) in (True, None)) and any(
        parse_closed(cell) is True for cell in column.distinct
    )


def _state(study: Study) -> Sources:
    """Some lists say that an item is closed, and not when; or that it is open again."""
    status = study.chosen.get("status")
    for column in study.columns:
        free = column is status or column not in study.chosen.values()
        opened = column is not status and column.words.has("status") and any(map(says_open, column.distinct))
        if free and column.words.has("status", "closed") and (opened or _says_closed(column)):
            others = [c for c in column.distinct if parse_closed(c) not in (True, None) and not says_open(c)]
            lenient = column is status or not _says_closed(column)
            return {"state": study.term(column, map=dict.fromkeys(others if lenient else (), ""))}
    return {}
