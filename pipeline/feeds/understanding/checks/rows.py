"""Checks on the columns that hold no field: they may show that not every row counts, or not alike."""

import re
from collections.abc import Sequence

import pandas as pd

from pipeline.feeds.formats.cells import plain, quoted
from pipeline.feeds.layouts.layout import (
    DELAY_FIELDS,
    PLACING,
    Condition,
    Record,
    Source,
    TableLayout,
)
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import slug
from pipeline.feeds.rows.delays import interruption_of, says_cancelled, turned_to
from pipeline.feeds.understanding import delay_logs
from pipeline.feeds.understanding.checks.trial import Trial
from pipeline.feeds.understanding.drawn import Drawn
from pipeline.feeds.values import looks, words
from pipeline.feeds.values.titles import title_of
from pipeline.text import count, listing

_FEW_VALUES = 12
_OF_ONE_FLIGHT = ("flight_number", "place", "start", "end", "start_cycles", "end_cycles")
_SAID = {"usage": ("hours", "cycles"), "events": ("description", "ata", "kind", "minutes", "delay_code")}
_MOST = 0.8


def _word(cell: str) -> str:
    """Of `Engine 1` or `Budget 2025`."""
    return re.sub(r"\d", "", words.bare(cell))


def _labels(trial: Trial) -> list[Profile]:
    return [each for each in trial.unread if each.holds_text and len(each.distinct) <= _FEW_VALUES]


def _only(trial: Trial, column: Profile, **test: list[str]) -> tuple[str, Trial]:
    """What the test does, in words, and the table under it."""
    condition = Condition.model_validate({"column": trial.study.titles[column.at], **test})
    ((how, values),) = test.items()
    which = "Count only" if how == "equals" else "Leave out"
    return f"{which} {listing(list(map(quoted, values)))}", trial.changed(
        only=[*trial.layout.only, condition]
    )


def _outcome(meaning: str, tried: Trial) -> tuple[str, TableLayout]:
    return f"{meaning}: {_amount(tried)}.", tried.layout


def _amount(trial: Trial) -> str:
    sums = trial.flying[["hours", "cycles"]].sum().round(2)
    flown = [f"{total:,.10g} {name}" for name, total in sums.items() if total]
    return listing(flown) if flown else count(len(trial.cells), "row")


def marked(trial: Trial) -> TableLayout | None:
    """Values that say that a row is a plan, another assembly's, servicing or void."""
    record = trial.record
    if record.type not in ("usage", "events") or not record.fields.keys().isdisjoint(DELAY_FIELDS):
        return None
    flying, whose = record.type == "usage", [each.at for each in trial.columns("tail", "fleet")][:1]
    marks = words.listed("void") | words.listed("not_flown" if flying else "no_defect")
    for column in (*_labels(trial), *trial.columns("status") * (flying and not trial.is_standard)):
        cells = trial.cells[column.at].map(plain)
        values = sorted(set(cells) - {""})
        out = [
            each
            for each in values
            if marks & {_word(each), _word(column.title + each)} or (flying and says_cancelled(each))
        ]
        if (
            not out
            or column.role == "remarks"
            or not (flying or (values != out and _classes_reports(column)))
        ):
            continue
        marked, others = (
            set(map(tuple, trial.cells.loc[cells.isin(out) == side, whose].to_numpy()))
            for side in (True, False)
        )
        if flying and others and marked.isdisjoint(others):  # it says what sort of aircraft they are
            continue
        actual = [each for each in values if flying and _word(each) in words.listed("actual")]
        whole = actual and len(actual) + len(out) == len(values)
        meaning, tried = _only(trial, column, equals=actual) if whole else _only(trial, column, differs=out)
        if flying and _amount(tried) == _amount(trial):  # those rows have no figures
            continue
        text = f"{trial.study.name(column)} marks rows as {listing(list(map(quoted, out)))}. Do those count?"
        every, likely = f"Every row counts: {_amount(trial)}.", "no" if others else None
        return trial.ask(
            trial.study.about("rows-by", column), text, every, {"no": _outcome(meaning, tried)}, likely
        )
    return None


def _classes_reports(column: Profile) -> bool:
    """Cleaning may as well be what was done about a defect."""
    return not column.words.has("flight", "action", "cause", "reason", "finding")


def repeated(trial: Trial) -> TableLayout | None:
    """A row for each engine, pilot, step or part repeats the flight or the defect."""
    record, flying = trial.record, trial.record.type == "usage"
    if trial.is_standard or trial.layout.once_per or record.table not in ("usage", "events"):
        return None
    names = [*trial.columns("id", "flight"), *filter(_names_one, trial.unread)]
    numbered = not flying and any(
        each.role in ("id", "serial_number") for each in names
    )  # its steps may take days
    place = list(
        dict.fromkeys(each.at for each in (*trial.columns(*(("tail",) if numbered else PLACING)), *names))
    )
    said = [each.at for each in trial.columns(*_SAID[record.type])]
    if not (said and place and (flying or names or trial.columns("description"))):
        return None
    key = list(dict.fromkeys([*place, *said]))
    columns = [each for each in trial.study.columns if each.at in key or not _counts_lines(each)]
    rows = trial.cells[[each.at for each in columns]].drop_duplicates()
    rows = rows[~rows[said[0]].map(looks.is_empty).astype(bool)]
    twins = rows[rows.duplicated(key, keep=False)]
    groups = twins.drop_duplicates(key)
    if len(groups) < 2 or not _is_systematic(rows, twins, place, flying, bool(names)):
        return None
    differing = [each for each in columns if len(twins.drop_duplicates([*key, each.at])) > len(groups)]
    by_place = any(each.words.has("engine", "component", "position") for each in differing)
    by_chance = len(groups.drop_duplicates(said) if flying else groups) < 3
    if by_chance and not (by_place if flying else names):
        return None
    once = trial.changed(once_per=[trial.study.titles[at] for at in key])
    if flying and "cycles" not in record.fields and any(each.role == "flight_number" for each in names):
        once = once.with_sources(cycles=Source(value="1"))
    text = (
        f"{count(len(twins), 'row')} repeat {count(len(groups), 'flight' if flying else 'event')}, and "
        f"differ only in {listing(list(map(trial.study.name, differing)), most=3)}. Does each count once?"
    )
    outcomes = {"once": _outcome("Count each once", once)}
    likely = "once" if flying or names or not any(each.role == "position" for each in differing) else None
    return trial.ask("repeats", text, f"Every row counts: {_amount(trial)}.", outcomes, likely)


def _counts_lines(column: Profile) -> bool:
    return (
        column.holds_whole_numbers
        and len(column.distinct) == len(column.rows)
        and _numbers_rows_or_steps(column)
    )


def _names_one(column: Profile) -> bool:
    """Whether it tells one flight or report from another. The number of a step or an engine does not."""
    if column.role in _OF_ONE_FLIGHT or (column.holds_times_of_day and not column.holds_whole_numbers):
        return True
    numbered = column.role in ("id", "serial_number") and column.words.known and not column.words.has("other")
    return numbered and len(column.distinct) > 1 and not _numbers_rows_or_steps(column)


def _numbers_rows_or_steps(column: Profile) -> bool:
    return (
        column.holds_whole_numbers and min(column.figures) <= 1 and max(column.figures) <= len(column.cells)
    )


def _is_systematic(
    rows: pd.DataFrame, twins: pd.DataFrame, place: list[int], flying: bool, named: bool
) -> bool:
    """Two flights of a day may be equally long, and two defects alike, but not as a rule."""
    if flying:
        crowded = int(rows.duplicated(place, keep=False).sum())
        return len(twins) >= _MOST * crowded and (named or len(twins) >= len(rows) / 2)
    return named or len(twins) >= len(rows) / 3


def split(trial: Trial) -> TableLayout | None:
    """Two sets of rows for the same aircraft and periods, of a like size, may be two versions of them."""
    if trial.record.table != "usage" and "count" not in trial.record.fields:
        return None
    others = trial.columns(*PLACING, "kind", "ata", "flight")
    place = list(dict.fromkeys(each.at for each in others))
    figure = next(iter(trial.columns("hours", "cycles", "count")), None)
    if not figure or not place or any(map(_names_one, trial.unread)):
        return None
    for column in (
        each for each in _labels(trial) if 1 < len(each.distinct) <= 4 and each.role != "operator"
    ):
        rows = trial.cells.assign(figure=trial.cells[figure.at].map(looks.figure_in).astype(float))
        if rows.duplicated([*place, column.at]).any() or rows.duplicated(place, keep=False).mean() < _MOST:
            continue
        sums = rows.groupby(column.at)["figure"].sum().nlargest(4)
        if len(rows) > 4 and len(sums) > 1 and sums.iloc[1] > 0.75 * sums.iloc[0]:
            text = f"{trial.study.shown(column)}, splits the rows into sets for the same aircraft and dates."
            outcomes = {
                slug(each) or "empty": _outcome(*_only(trial, column, equals=[plain(each)]))
                for each in sums.index
            }
            topic, every = trial.study.about("rows-by", column), f"They add up: {_amount(trial)}."
            return trial.ask(topic, f"{text} Which count?", every, outcomes, None)
    return None


def causes(trial: Trial) -> TableLayout | None:
    """Delay codes or causes beside a column of kinds may show that not every delay is technical."""
    study, (first, *others) = trial.study, trial.records
    kinds = trial.columns("kind")
    if not kinds or kinds[0].title == "kind" or not first.columns.keys().isdisjoint(DELAY_FIELDS):
        return None
    delays = [
        plain(each)
        for each in kinds[0].distinct
        if {"delay", "cancellation"} & {*title_of(each).kinds} or turned_to(each)
    ]
    rows, programme = (
        trial.cells[trial.cells[kinds[0].at].map(plain).isin(delays)],
        study.workspace.settings.programme,
    )
    coded = delay_logs.codes_of(study)
    worded = [
        c
        for c in (*trial.unread, *trial.columns("cause"))
        if any(map(delay_logs.is_the_technical_class, c.distinct))
    ]
    for column in (coded or worded)[:1]:
        given = [cell for cell in rows[column.at] if plain(cell)]
        foreign = [
            cell
            for cell in given
            if getattr(interruption_of([cell], [], None, True, programme), "kind", "") == ""
        ]
        if not foreign:
            continue
        judged = {"delay_code": study.term(column), "cancelled": study.term(kinds[0], in_words=True)}
        if lengths := delay_logs.lengths_of(study):
            judged["minutes"] = study.term(lengths[0])
        kept = {name: source for name, source in first.columns.items() if name not in ("kind", "cause")}
        records = [
            Record(
                type="events",
                columns=judged | kept,
                where=[*first.where, study.test(kinds[0], equals=delays)],
            ),
            first.model_copy(update={"where": [*first.where, study.test(kinds[0], differs=delays)]}),
        ]
        layout = trial.changed(
            records=[*records, *others], reports=sorted({*trial.layout.reports, "delay"})
        ).layout
        text = (
            f"by {study.name(column)}, {count(len(foreign), 'delay')} had no technical cause, "
            f"such as {quoted(foreign[0])}. Which count?"
        )
        outcomes = {"technical": (f"The technical ones over {programme.delay_minutes:g} minutes.", layout)}
        return trial.ask("delays", text, f"All {len(rows):,} count.", outcomes, "technical")
    return None


def sheets(trial: Trial, tables: Sequence[Drawn]) -> list[Drawn]:
    """Sheets with one header, and the same aircraft and dates, may be versions of which one counts."""
    figures, own = trial.columns("hours", "cycles"), [each.table.sheet for each in tables]
    of_one_workbook = len({sheet.member for sheet in own}) == 1 and len(set(map(id, own))) == len(own) <= 4
    if trial.record.table != "usage" or not (figures and of_one_workbook):
        return list(tables)
    names, placing = [sheet.name for sheet in own], trial.columns(*PLACING)
    sums = [sum(each.columns[figures[0].at].figures) for each in tables]
    real = [name for name in names if _word(name) not in words.listed("not_flown")]
    alike = real != names or min(sums) > 0.75 * max(sums)
    if not (alike and _shared(tables, placing) >= _MOST and _shared(tables, [*placing, *figures]) < 0.5):
        return list(tables)
    text = f"the sheets {listing(list(map(quoted, names)))} have the same aircraft and dates. Which count?"
    outcomes = {
        slug(name): (f"Only {quoted(name)}: {total:,.10g}.", trial.changed(sheets=[name]).layout)
        for name, total in zip(names, sums, strict=True)
    }
    chosen = trial.ask(
        "sheets",
        text,
        f"They add up: {sum(sums):,.10g}.",
        outcomes,
        slug(real[0]) if len(real) == 1 else None,
    )
    return [
        each
        if chosen.applies_to(name) or chosen == trial.layout
        else each.with_layout(sheets=[name], records=[])
        for name, each in zip(names, tables, strict=True)
    ]


def _shared(tables: Sequence[Drawn], columns: Sequence[Profile]) -> float:
    """The least share of rows that another table has in common with the first, in those columns."""
    first, *others = (set(zip(*(each.columns[c.at].rows for c in columns), strict=True)) for each in tables)
    return min(len(first & own) / max(min(len(first), len(own)), 1) for own in others)


def units(trial: Trial) -> TableLayout | None:
    """A column that gives each row's unit of time. Each unit gets a record of its own."""
    first, *others = trial.records
    if trial.record.table != "usage" or "hours" not in first.columns or not trial.columns("hours"):
        return None
    for column in _labels(trial):
        minutes = [plain(each) for each in column.distinct if title_of(each).only("minutes")]
        if minutes and column.mostly(lambda cell: title_of(cell).only("minutes", "hours", "flight"), 1):
            title = [trial.study.titles[column.at]]
            tests = {
                "minutes": Condition(column=title, equals=minutes),
                "hours": Condition(column=title, differs=minutes),
            }
            records = [
                first.model_copy(
                    update={
                        "where": [*first.where, test],
                        "columns": first.columns
                        | {"hours": first.columns["hours"].model_copy(update={"unit": unit})},
                    }
                )
                for unit, test in tests.items()
            ]
            trial.study.notes.append(f"Each time was read in the unit under {trial.study.name(column)}.")
            return trial.changed(records=[*records, *others]).layout
    return None
