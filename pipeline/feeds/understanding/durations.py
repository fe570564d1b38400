"""The form in which a column writes lengths of time: decimal, h.mm, hhmm, minutes or parts of a day."""

import re
from collections import Counter
from statistics import median
from typing import Any

from pipeline.errors import Message, Remedy
from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.layout import Unit
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import Choice, choices
from pipeline.feeds.understanding.study import Study
from pipeline.feeds.values.numbers import number_signs

# Different fractions that must all stay below .60 before h.mm is asked about. By chance, three decimals do
# one time in five, and five one time in thirteen. Standard titles get the benefit of the doubt.
_FRACTIONS, _FRACTIONS_UNDER_A_STANDARD_TITLE = 3, 5
_SLIPS = 0.1  # of the values; with more over 59 minutes, the column is not in hours and minutes
_MINUTES_IN_A_DAY = 1440


def stated_unit(column: Profile) -> Unit | None:
    """What the title says."""
    words = column.words
    if words.unit in ("h.mm", "hhmm"):
        return "h.mm" if words.unit == "h.mm" else "hhmm"
    in_brackets = re.search(r"(?i)[(\[]\W*(?:in )?m(?:in\w*)?\W*[)\]]", column.title)
    if in_brackets or (words.has("minutes") and not words.has("hours") and not words.unit):
        return "minutes"
    if (
        words.has("minutes")
        and not words.unit
        and re.search(r"(?i)hours? \(?min\w*\)?$|stunden min$", column.title)
        and not _like_minutes(column)
    ):
        return "minutes"
    return "seconds" if words.has("seconds") and not words.has("hours", "minutes") else None


def form_of_hours(study: Study, name: str, own_flying: bool = True) -> dict[str, Any]:
    """What the field's source needs beside its column. `own_flying` is false for a running counter."""
    column, titled = study.chosen[name], study.by_title.get(name)
    scale = {"scale": 1000} if column.words.thousands else {}
    if titled and titled.unit:
        return {}
    unit = stated_unit(column)
    if not unit and column.figures and not any("clock" in number_signs(cell) for cell in column.distinct):
        whole = all(figure.is_integer() for figure in column.figures)
        unit = (
            (_of_whole_numbers(study, column) if own_flying else None)
            if whole
            else _of_fractions(study, column, bool(titled))
        )
    return scale | ({"unit": unit} if unit else {})


def _hundredths(column: Profile) -> list[int]:
    return [round(abs(figure) * 100) % 100 for figure in column.figures]


def _like_minutes(column: Profile) -> bool:
    return any(_hundredths(column)) and max(_hundredths(column)) < 60


def _in_hours(figures: list[float], scale: int) -> float:
    """Of figures whose last two digits, once scaled, are minutes."""
    return sum(round(each * scale) // 100 + round(each * scale) % 100 / 60 for each in figures)


def _of_fractions(study: Study, column: Profile, titled: bool) -> Unit | None:
    figures, topic = column.figures, study.about("hours", column)
    decimal = f"Decimal hours: these add up to {sum(figures):,.2f}."
    if any(abs(figure * 100 - round(figure * 100)) > 1e-6 for figure in figures):
        if not _are_parts_of_a_day(figures):
            return None
        text = f"{study.shown(column)}, looks like times that have lost their format in Excel. What are they?"
        options = choices(
            days=f"Parts of a day: these add up to {24 * sum(figures):,.2f} hours.", decimal=decimal
        )
        return "days" if study.ask(topic, text, options) == "days" else None
    hundredths = _hundredths(column)
    fractions, over = set(hundredths) - {0}, sum(each >= 60 for each in hundredths)
    hinted = column.words.unit == "clock" or (column.words.has("hours") and column.words.has("minutes"))
    answered = study.interview.known(topic) == "h.mm"
    if answered and over > _SLIPS * len(hundredths) and topic not in study.interview.given:
        study.notes.append(
            f"{study.name(column)} has fractions above .59 this time, so it was read as decimal hours."
        )
        return None
    if answered and fractions <= {25, 50} and sum(map(bool, hundredths)) > 3:  # halves, as decimals have them
        study.interview.forget(topic)
    two_digits = any(each % 10 for each in fractions) or column.mostly(
        lambda cell: re.search(r"[.,]\d\d$", cell)
    )
    enough = _FRACTIONS_UNDER_A_STANDARD_TITLE if titled else _FRACTIONS
    if not answered and (over or not (hinted or (two_digits and len(fractions) >= enough))):
        if not over and two_digits and len(fractions) >= _FRACTIONS:
            study.notes.append(
                Message(
                    f"{study.name(column)} was read as decimal hours, though no fraction is above .59.",
                    Remedy("If 5.45 means 5:45, load the file again with {}", "--answer", f"{topic}=h.mm"),
                )
            )
        return None
    example = next(figure for figure in figures if not figure.is_integer())
    likely = "decimal" if fractions <= {25, 50} and not hinted else "h.mm"
    text = (
        f"{study.shown(column)}, has no fraction above .59. Is {example:.2f} hours and minutes, "
        "or decimal hours?"
    )
    clock = (
        f"Hours and minutes, {example:.2f} being {f'{example:.2f}'.replace('.', ':')}: "
        f"these add up to {_in_hours(figures, 100):,.2f} hours."
    )
    return (
        "h.mm"
        if study.ask(topic, text, [Choice("h.mm", clock), Choice("decimal", decimal)], likely) == "h.mm"
        else None
    )


def _are_parts_of_a_day(figures: list[float]) -> bool:
    """Whole minutes if they are days, and mostly not if they are hours."""

    def whole(times: int) -> int:
        return sum(abs(each * times - round(each * times)) < 0.02 for each in figures)

    return len(figures) > 2 and whole(_MINUTES_IN_A_DAY) == len(figures) and 2 * whole(60) < len(figures)


def _of_whole_numbers(study: Study, column: Profile) -> Unit | None:
    figures, topic = [figure for figure in column.figures if figure > 0], study.about("hours", column)
    if not figures:
        return None
    as_clock = sum(figure % 100 >= 60 for figure in figures) <= _SLIPS * len(figures) / 2
    padded = any(re.fullmatch(r"0\d{3}", plain(cell)) for cell in column.distinct)
    if padded and as_clock:
        study.notes.append(f"{study.name(column)} was read as hours and minutes, 0145 being 1:45.")
        return "hhmm"
    too_many = "tail" in study.chosen and median(figures) > most_hours(study)
    too_many = too_many or _too_long_for_its_flights(study, column)
    if not too_many and study.interview.known(topic) not in ("minutes", "hhmm"):
        return None
    if (
        "tail" in study.chosen
        and max(figures) > 100 * most_hours(study)
        and median(figures) > 60 * most_hours(study)
    ):
        return None
    clock = Choice(
        "hhmm", f"Hours and minutes, 145 being 1:45: these add up to {_in_hours(figures, 1):,.2f} hours."
    )
    options = choices(minutes=f"Minutes: these add up to {sum(figures) / 60:,.2f} hours.")
    if (
        not as_clock
        and len(figures) > 4
        and not column.words.has("hours")
        and not study.interview.known(topic)
    ):
        study.notes.append(
            f"{study.name(column)} was read as minutes, since no aircraft flies that many hours."
        )
        return "minutes"
    if as_clock:
        options.insert(int(len(set(figures)) < 4), clock)
    options += choices(hours="Hours. Rows with more than an aircraft can fly are set aside.")
    answer = study.ask(
        topic, f"{study.shown(column)}, is more hours than an aircraft can fly. What are they?", options
    )
    return "hhmm" if answer == "hhmm" else "minutes" if answer == "minutes" else None


def _too_long_for_its_flights(study: Study, column: Profile) -> bool:
    """A fleet's time has no bound but its cycles."""
    cycles = [each for each in study.filled("cycles") if sum(each.figures)]
    unnamed = bool(cycles) and not column.words.has("hours") and "tail" not in study.chosen
    return unnamed and sum(column.figures) > 24 * sum(cycles[0].figures)


def most_hours(study: Study) -> float:
    """In the stretch of time that most rows stand for."""
    stated = {"month": 1, "quarter": 3, "year": 12}.get(
        study.feed.period or study.settings.get("period") or ""
    )
    grains = Counter(when.grain for when in study.whens if when).most_common(1)
    months = stated or (grains[0][0] if grains else 0)
    return 24 * (31 * months or 1)
