"""The hours and cycles of a table of flying."""

import re
from statistics import StatisticsError, correlation, median

from pipeline.feeds.layouts.layout import COUNTERS, Condition, Record, Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import choices
from pipeline.feeds.understanding import counting, durations, spans
from pipeline.feeds.understanding.study import Sources, Study
from pipeline.feeds.values import words
from pipeline.feeds.values.numbers import number_signs
from pipeline.feeds.values.titles import title_of
from pipeline.text import listing

_AMOUNTS = ("hours", "cycles")
_HOURS_OF_A_FLIGHT = (0.1, 18)
_NARROW = 8  # columns; among more, an unknown one is likelier something else


def flying_in(study: Study) -> list[Record]:
    """A record of usage, one of counter readings, both or neither."""
    _release_misread(study)
    found = {name: _best(study, name) for name in _AMOUNTS}
    own: Sources = {}
    counters: Sources = {}
    for name, column in found.items():
        if column is None:
            continue
        other = next(
            (each for each in found.values() if each and each is not column and _called_total(each)), None
        )
        counter = counting.is_counter(study, column, other)
        field, wrong = (f"total_{name}", name) if counter else (name, f"total_{name}")
        if study.chosen.get(wrong) is column:
            study.release(wrong)
        study.chosen[field] = column
        if counter:
            how = durations.form_of_hours(study, field, own_flying=False) if name == "hours" else {}
            counters[field] = study.source(field, **how)
            continue
        if not own:
            counting.note_monthly_totals(study, column)
        own[name] = _hours(study, column) if name == "hours" else _cycles(study, column)
    for name, difference in (("hours", spans.between), ("cycles", spans.cycles_between)):
        if name not in own and (source := difference(study)):
            own[name] = source
            counters.pop(f"total_{name}", None)
    for name in _AMOUNTS:
        if name not in own and f"total_{name}" not in counters and (source := _unknown_figure(study, name)):
            own[name] = source
    where: list[Condition] = []
    if (
        "hours" in own
        and not study.by_title
        and "cycles" not in own
        and not counters
        and _lists_flights(study)
    ):
        timed = study.chosen.get("hours")
        where = [study.test(timed, above=0) if timed else Condition(column=own["hours"].column, filled=True)]
        own["cycles"] = Source(value="1")
        study.notes.append("Each row with a flying time was counted as one cycle.")
    elif own.keys() == {"hours"} and not counters and _lists_flights(study):
        study.notes.append(
            "It gives no cycles. If each row is one flight, give all rows 1 cycle in its layout."
        )
    if own and counters:
        study.settings.pop("period", None)
    if own and not study.by_period:
        own |= study.first("flight", "flight_number")
    ids = study.sources("id", "status", "withdrawn") if study.by_title else {}
    return [Record(type="usage", columns=each | ids, where=where) for each in (own, counters) if each]


def _release_misread(study: Study) -> None:
    """`LDG` beside `T/O` is a time of day."""
    if (column := study.chosen.get("cycles")) and column.role == "end" and study.free("start"):
        study.release("cycles")
    if (column := study.chosen.get("flight")) and _holds_lengths(column):
        study.release("flight")


def _called_total(column: Profile) -> bool:
    return column.role in COUNTERS


def _best(study: Study, name: str) -> Profile | None:
    """What was flown is preferred to a counter, and the air time to the block time."""
    if column := study.chosen.get(name):
        return column
    found = [column for column in study.free(name) if column.holds_numbers or not column.cells]
    if name == "cycles" and not study.filled("start"):  # 128 landings look like a time of day
        found += [c for c in study.free("end") if c.words.only("landing") and spans.is_count(c)]
    if study.filled(f"total_{name}") and not any(column.words.has("day") for column in found):
        found = [column for column in found if not column.words.has("night")]
    if name == "hours":
        found = [column for column in found if not spans.is_moment(study, column)]
        found = [c for c in found if not _is_minutes_of(c, study.columns[c.at - 1])]
        found += [
            c for c in study.free("minutes") if not c.words.has("delay") and c.holds_numbers and not found
        ]
    sure = [column for column in found if column.rank < SURE]
    if total := study.chosen.get(f"total_{name}"):
        return study.pick(name, sure) or total
    totals = [column for column in study.free(f"total_{name}") if column.holds_numbers]
    candidates = sure or [column for column in totals if column.rank < SURE][:1]
    if any(column.words.has("day") for column in sure):  # the night's are added to them
        candidates = [column for column in sure if not column.words.has("night")]
    if candidates or (name == "hours" and spans.ends_of(study)):
        return study.pick(name, candidates)
    if len(found) == 1 and _goes_with_the_other(study, found[0], name):
        return study.pick(name, found)
    doubtful = next(
        (c for c in (*found, *totals) if c.cells and _confirmed(study, c, name, likely=True)), None
    )
    return study.pick(name, [doubtful] if doubtful else [])


def _goes_with_the_other(study: Study, column: Profile, name: str) -> bool:
    """An unknown word in a title is no doubt where hours and cycles make flights of a likely length."""
    others = [each for each in study.filled("cycles" if name == "hours" else "hours") if each.rank < SURE]
    if not others or not column.words.has("hours", "cycles", "landing"):
        return False
    hours, cycles = (column, others[0]) if name == "hours" else (others[0], column)
    rows = zip(hours.figures_by_row, cycles.figures_by_row, strict=True)
    lengths = [h / c if h and c else 0 for h, c in rows if h or c]
    likely = sum(_HOURS_OF_A_FLIGHT[0] <= length <= _HOURS_OF_A_FLIGHT[1] for length in lengths)
    return likely > 0.9 * len(lengths) and not study.filled(f"total_{name}") and column.rank < 2 * SURE


def _confirmed(study: Study, column: Profile, name: str, likely: bool) -> bool:
    """Beside figures of something else, such as oil or labour, nothing is suggested."""
    foreign = [c for c in study.free("other", "count", "value", None) if c is not column and c.holds_numbers]
    likely &= not foreign or name == "cycles" or _holds_lengths(column)
    text = f"no title plainly names the {name}, but {study.shown(column)}, might hold them. Does it?"
    options = choices(
        yes=f"Its figures are the {name}: {sum(column.figures):,.10g} in all.", no="Leave it unread."
    )
    return study.ask(study.about(f"{name}-in", column), text, options, "yes" if likely else None) == "yes"


def _is_minutes_of(column: Profile, hours: Profile) -> bool:
    """Whether it holds the minutes that go with the whole hours in the column before it."""
    named = not column.title or (
        column.words.has("minutes") and not column.words.has("delay", "other", "hours")
    )
    named = named or (hours.title in column.title and column.words.has("minutes"))
    if (
        not named
        or column.at != hours.at + 1
        or hours.role not in ("hours", "total_hours")
        or not column.figures
    ):
        return False
    return hours.holds_whole_numbers and column.holds_whole_numbers and max(column.figures) < 60


def _hours(study: Study, column: Profile) -> Source:
    beside = next((each for each in study.columns if _is_minutes_of(each, column)), None)
    if beside:
        study.notes.append(f"The minutes under {study.name(beside)} were added to the hours.")
        return study.source("hours", unit="hours", plus=[study.term(beside, unit="minutes")])
    how = durations.form_of_hours(study, "hours")
    if more := _further(study, column, "hours"):
        how["plus"] = [study.term(each, unit=how.get("unit")) for each in more]
    return study.source("hours", **how)


def _cycles(study: Study, column: Profile) -> Source:
    how: dict[str, object] = {"scale": 1000} if column.words.thousands else {}
    if more := _further(study, column, "cycles"):
        how["plus"] = [study.term(each) for each in more]
    return study.source("cycles", **how)


def _further(study: Study, column: Profile, name: str) -> list[Profile]:
    """Columns that hold further parts of the same figure. Their titles differ only in unknown words."""
    if night := _by_night(study, column, name):
        return [night]
    alike = [c for c in study.free(name) if c.words.meanings == column.words.meanings and any(c.figures)]
    if partial := not words.listed("revenue").isdisjoint(map(words.bare, re.split(r"[\W_]", column.title))):
        same = column.words.meanings & {"hours", "time", "cycles", "flights", "landing"}
        alike = [
            c
            for c in study.free(name, "other")
            if any(c.figures) and c.words.meanings - {"other"} == column.words.meanings and same
        ]
    if not alike or not (partial or (not study.by_title and any(each.words.unknown for each in alike))):
        return []
    whole = sum(column.figures)
    added = sum(sum(each.figures) for each in alike)
    within = not any(_ever_exceeds(each, column) for each in alike)
    text = f"beside {study.name(column)} stands {study.shown(alike[0])}. Are those further {name}?"
    options = choices(
        no=f"Only {study.name(column)} counts: {whole:,.10g}.",
        yes=f"Add {listing([study.name(each) for each in alike], most=4)}: {whole + added:,.10g} in all.",
    )
    likely = "yes" if partial or (column.words.unknown and not within) else "no"
    return alike if study.ask(f"further-{name}", text, options, likely) == "yes" else []


def _by_night(study: Study, column: Profile, name: str) -> Profile | None:
    """The night's figures are part of the whole, unless the other column is the day's or is ever smaller."""
    other = "day" if column.words.has("night") else "night"
    for each in study.free(name):
        alike = each.words.has(other) and each.words.has("block") == column.words.has("block")
        if alike and (column.words.has("day", "night") or _ever_exceeds(each, column)):
            study.notes.append(f"{study.name(each)} was added to {study.name(column)}.")
            return each
    return None


def _ever_exceeds(part: Profile, whole: Profile) -> bool:
    """Then it is no part of the other."""
    rows = zip(part.figures_by_row, whole.figures_by_row, strict=True)
    return any((own or 0) > (other or 0) for own, other in rows)


def _lists_flights(study: Study) -> bool:
    places = [column for column in study.filled("place") if len(column.distinct) > 1 or len(column.cells) < 5]
    return not study.by_period and bool(
        "timed" in study.chosen or study.filled("flight_number") or len(places) > 1
    )


def _unknown_figure(study: Study, name: str) -> Source | None:
    """A column whose title says nothing, and whose values could be the figure that is lacking."""
    if name in study.said:
        return None
    timed = [c for c in study.free("flight_number", "place", None) if name == "hours" and _holds_lengths(c)]
    for column in [*timed, *(c for c in study.free("figure", "value", None) if c not in timed)]:
        usable = column.holds_numbers and not column.holds_dates and not column.words.has("other")
        if not usable or not (column in timed or _could_be(study, column, name)):
            continue
        shown = (
            name == "cycles"
            or column in timed
            or study.filled("cycles")
            or title_of(study.heading).has("hours", "time")
        )
        if _confirmed(study, column, name, likely=bool(shown) and len(study.columns) <= _NARROW):
            study.chosen[name] = column
            counting.note_monthly_totals(study, column)
            return _hours(study, column) if name == "hours" else _cycles(study, column)
    return None


def _holds_lengths(column: Profile) -> bool:
    """Like 2:45, and mostly shorter than times of day are."""
    return column.mostly(lambda cell: "clock" in number_signs(cell)) and median(column.figures) < 7


def _could_be(study: Study, column: Profile, name: str) -> bool:
    if min(column.figures) < 0 or column.filled < 0.5 or (column.words.meanings and column.role is None):
        return False
    most = durations.most_hours(study) if "tail" in study.chosen else float("inf")
    if name == "hours":
        said = title_of(study.heading).has("hours") and not title_of(study.heading).has("cycles", "flights")
        return (said or not column.holds_whole_numbers) and median(column.figures) <= most
    hours = study.chosen.get("hours")
    if not column.holds_whole_numbers or not 0 < median(column.figures) <= most:
        return False
    if hours is None:
        return "end" in study.chosen or not study.by_title
    rows = zip(hours.figures_by_row, column.figures_by_row, strict=True)
    pairs = [(h, c) for h, c in rows if h and c]
    if not study.by_title:
        return bool(pairs) and median(h / c for h, c in pairs) >= _HOURS_OF_A_FLIGHT[0]
    try:
        together = len(pairs) > 4 and correlation(*zip(*pairs, strict=True)) > 0.6
    except StatisticsError:  # one of them never varies
        return False
    return together and _HOURS_OF_A_FLIGHT[0] <= median(h / c for h, c in pairs) <= _HOURS_OF_A_FLIGHT[1]
