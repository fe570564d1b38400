"""Whether a column holds each row's own flying, a month's total, or the reading of a running counter."""

from collections import defaultdict
from itertools import pairwise
from statistics import median

from pipeline.errors import Message, Remedy
from pipeline.feeds.layouts.layout import COUNTERS
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import choices
from pipeline.feeds.understanding.durations import most_hours, stated_unit
from pipeline.feeds.understanding.study import Study
from pipeline.feeds.values import looks
from pipeline.periods import month_number

_HOURS_IN_A_MONTH = 24 * 31
_CYCLES_IN_AN_HOUR = 4  # kept up around the clock
_RISING = 0.9  # of its steps; the rest may be slips of the pen
_LONG_RUN = 6  # steps of one aircraft that rise by chance once in 5,000 times


def is_counter(study: Study, column: Profile, beside: Profile | None = None) -> bool:
    """`beside` is the table's other figure, if it has the same kind of title."""
    if column.said or column.title in COUNTERS:
        return (column.said or column.title) in COUNTERS
    named = column.words.has("lifetime", "meter")
    if "tail" not in study.chosen or not column.figures:
        return named
    if named and (_too_large(study, column) or not _rises_and_falls(study, column)):
        return True
    called_total, runs = (column.role or "").startswith("total"), _runs(study, column)
    steps = [later - earlier for run in runs for earlier, later in pairwise(run)]
    rising = bool(steps) and sum(step >= 0 for step in steps) >= _RISING * len(steps) and any(steps)
    if study.interview.known(study.about("total", column)):
        return _asked(study, column, rising, steps)
    if _too_large(study, column):
        return called_total or (rising and (len(steps) > 2 or _asked(study, column, True, steps)))
    if not called_total:
        return False
    if (before := _read_before(study, column)) is not None and (rising or not steps or not before):
        return before
    if steps and (not rising or (beside and _falls(study, beside))):
        return False
    if steps and _grows_like_a_counter(study, runs):
        return True
    return _asked(study, column, False, steps)


def _runs(study: Study, column: Profile) -> list[list[float]]:
    """Each aircraft's figures in the order of time."""
    by_tail = defaultdict(list)
    for tail, when, cell in zip(study.tails, study.whens, column.rows, strict=False):
        if tail and when and (figure := looks.figure_in(cell)) is not None:
            by_tail[tail].append((when.day, figure))
    newest_first = sum(run[0][0] > run[-1][0] for run in by_tail.values()) > len(by_tail) / 2
    ordered = (
        sorted(run[::-1] if newest_first else run, key=lambda each: each[0]) for run in by_tail.values()
    )
    return [[figure for _, figure in run] for run in ordered]


def _falls(study: Study, column: Profile) -> bool:
    steps = [later - earlier for run in _runs(study, column) for earlier, later in pairwise(run)]
    return bool(steps) and (sum(step >= 0 for step in steps) < _RISING * len(steps) or not any(steps))


def _rises_and_falls(study: Study, column: Profile) -> bool:
    """As flying does, and unlike a counter that was mistyped or starts again each year."""
    steps = [later - earlier for run in _runs(study, column) for earlier, later in pairwise(run)]
    small = not study.by_period and max(column.figures) <= most_hours(study)
    return sum(step < 0 for step in steps) > (0 if small else max(2, len(steps) / 4))


def _too_large(study: Study, column: Profile) -> bool:
    """For an aircraft's own flying, in any form that the column might have."""
    most = max(most_hours(study), _HOURS_IN_A_MONTH * _one_row_a_month(study))
    if column.role in ("cycles", "total_cycles"):
        return median(column.figures) > most * _CYCLES_IN_AN_HOUR
    could_be_minutes = stated_unit(column) or (column.holds_whole_numbers and _falls(study, column))
    return median(column.figures) > most * (100 if could_be_minutes else 1)


def _read_before(study: Study, column: Profile) -> bool | None:
    title = [study.titles[column.at]]
    for record in study.precedent.records if study.precedent else ():
        for name, source in record.columns.items():
            if source.column == title:
                return name in COUNTERS
    return True if any(tail in study.workspace.with_readings for tail in study.tails) else None


def _grows_like_a_counter(study: Study, runs: list[list[float]]) -> bool:
    """Months of flying may each exceed the last, but not for long, nor by a whole month's worth."""
    steps = [len(run) - 1 for run in runs]
    if max(steps) >= _LONG_RUN or (not study.by_period and sum(steps) >= _LONG_RUN):
        return True
    growth = [(run[-1] - run[0]) / (len(run) - 1) / max(run[0], 1e-9) for run in runs if len(run) > 2]
    return bool(growth) and median(growth) > 0.6


def _asked(study: Study, column: Profile, likely: bool, steps: list[float]) -> bool:
    gained = (
        f"{sum(step for step in steps if step > 0):,.10g} were flown between them"
        if steps
        else "flying is counted from the next file on"
    )
    options = choices(
        flown=f"What was flown in each row's day or period: {sum(column.figures):,.10g} in all.",
        counter=f"Running totals since new: {gained}.",
    )
    text = f"{study.shown(column)}, may be each row's own flying or a running total. Which is it?"
    return (
        study.ask(study.about("total", column), text, options, "counter" if likely else "flown") == "counter"
    )


def _one_row_a_month(study: Study) -> bool:
    cells = [
        (tail, month_number(when.day)) for tail, when in zip(study.tails, study.whens, strict=False) if when
    ]
    return bool(cells) and len(set(cells)) == len(cells)


def note_monthly_totals(study: Study, column: Profile) -> None:
    """An aircraft's month may be dated by one of its days, as Excel does with `Jan-25`."""
    days = [when for when in study.whens if when]
    if study.by_period or "tail" not in study.chosen or not column.figures or not _one_row_a_month(study):
        return
    at_an_end = all(when.day.day == 1 for when in days) or all(
        when.day == when.widened(1).last_day for when in days
    )
    most = 24 * (_CYCLES_IN_AN_HOUR if column.role in ("cycles", "total_cycles") else 1)
    too_many = not stated_unit(column) and most < median(column.figures) <= most * 31
    if (
        at_an_end
        and (study.reshaped or not study.by_title)
        and (too_many or len({when.day for when in days}) > 1)
    ):
        study.settings["period"] = "month"
        study.notes.append("Each row was read as the total of its month.")
    elif (
        too_many
        and (at_an_end or not column.holds_whole_numbers or column.words.has("hours"))
        and len(days) > 1 - at_an_end
    ):
        text = (
            f"{study.shown(column)}, is over 24 hours in a day, and each aircraft has one row a month. "
            ""
            "Are they monthly totals?"
        )
        text = Message(text, Remedy("Or say so with {}.", "--period", "month"))
        options = choices(month=f"Yes: {sum(column.figures):,.10g} in all.", day="No: each row is one day's.")
        if study.ask("period-of-rows", text, options) == "month":
            study.settings["period"] = "month"
