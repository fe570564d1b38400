"""Flying that is written as its two ends: times of take-off and landing, or a meter before and after."""

import re

from pipeline.feeds.formats.cells import plain
from pipeline.feeds.layouts.layout import Source
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.understanding import durations
from pipeline.feeds.understanding.study import Study


def is_count(column: Profile) -> bool:
    return column.holds_whole_numbers and not any(
        re.fullmatch(r"0\d+", plain(cell)) for cell in column.distinct
    )


def is_moment(study: Study, column: Profile) -> bool:
    """`Airborne` beside `Landed` is the time of take-off."""
    landed = any(end.holds_times_of_day and not is_count(end) for end in study.filled("end"))
    return column.words.has("airborne") and column.holds_times_of_day and landed and not study.filled("start")


def ends_of(study: Study) -> tuple[Profile, Profile] | None:
    starts, ends = (
        [c for c in study.free(role) if c.holds_times_of_day or c.holds_numbers] for role in ("start", "end")
    )
    starts += [column for column in study.free("hours") if is_moment(study, column)]
    pairs = [(start, end) for start in starts for end in ends if start.rank % SURE == end.rank % SURE]
    if pairs:
        return min(pairs, key=lambda pair: pair[0].rank + pair[1].rank)
    return (starts[0], ends[0]) if starts and ends else None


def between(study: Study) -> Source | None:
    """From the times of take-off and landing, or from a meter's readings before and after."""
    if not (pair := ends_of(study)):
        return None
    start, end = pair
    written = any(re.search(r"\d[:h]\d|^0\d+$", plain(cell)) for cell in start.distinct)
    metered = start.words.has("meter", "hours", "lifetime", "total") or (
        start.words.has("opening") and not start.words.has("time")
    )
    clock = start.holds_times_of_day and end.holds_times_of_day and (written or not metered)
    study.chosen["hours"] = end
    unit = "time of day" if clock else durations.form_of_hours(study, "hours", own_flying=False).get("unit")
    study.notes.append(f"The hours are the time from {study.name(start)} to {study.name(end)}.")
    source = study.source("hours", unit=unit, minus=[study.term(start, unit=unit)])
    study.chosen["end"] = study.chosen.pop("hours")
    study.chosen["timed" if clock else "metered"] = start
    return source


def cycles_between(study: Study) -> Source | None:
    starts, ends = study.free("start_cycles"), study.free("end_cycles")
    return study.term(ends[0], minus=[study.term(starts[0])]) if starts and ends else None
