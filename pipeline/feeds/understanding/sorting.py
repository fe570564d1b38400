"""What a table of dates and aircraft lists: flying, defects, delays, removals, or several of them."""

from pipeline.feeds.layouts.layout import Record
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.questions import choices
from pipeline.feeds.understanding import delay_logs, flying, logs, parts
from pipeline.feeds.understanding.study import Study
from pipeline.feeds.values.titles import KINDS, title_of

FLYING = ("hours", "cycles", "total_hours", "total_cycles", "start", "end", "end_cycles")
EVERY_ROW, _SOME_ROWS = 0.85, 0.6  # shares of rows with a defect, a delay or a part


def records_of_aircraft(study: Study) -> list[Record | None]:
    """The records of a table that has dates and aircraft under other titles than the standard ones."""
    text, kinds = logs.defect_text(study), _kinds(study)
    if "tail" in study.chosen and parts.lists_removals(study):
        changed = max(column.filled for column in study.filled("serial_off", "serial"))
        if not text or (
            changed > EVERY_ROW
            and (study.filled("reason", "hours_on_wing") or title_of(study.heading).has("removed"))
        ):
            return [*parts.by_movement(study, parts.removals_in(study, beside_defects=False))]
        return [
            logs.without_kinds(study, logs.details_of(study)),
            parts.removals_in(study, beside_defects=True),
        ]
    if kinds and not delay_logs.codes_of(study):
        study.pick("kind", kinds)
        details = logs.details_of(study)
        return [logs.with_kinds(study, details | study.first("minutes", "minutes"))]
    of_defects = bool(text or study.filled("ata")) and not study.filled("kind_count")[: study.by_period]
    if delay_logs.is_delay_log(study) and not _has_flying_times(study):
        others = of_defects or study.filled(*FLYING)
        if not others or delay_logs.share_delayed(study) > _SOME_ROWS:
            return [delay_logs.delays_in(study, logs.details_of(study), beside=False)]
    if of_defects and not _is_journey_log(study):
        described = text or (study.filled("description") and not study.by_period)
        if counted := [] if described or delay_logs.is_delay_log(study) else logs.counted_kinds(study):
            return [*counted]
        details = logs.details_of(study)
        delayed = (
            delay_logs.delays_in(study, details, beside=True) if delay_logs.is_delay_log(study) else None
        )
        if unread := [study.name(column) for column in study.filled(*FLYING[:4])]:
            study.notes.append(
                f"In a log of defects, {unread[0]} is the aircraft's age or the labour, and no flying."
            )
        return [logs.without_kinds(study, details), delayed]
    if _dates_events(study):
        return [logs.without_kinds(study, logs.details_of(study))]
    found = beside_flying(study)
    return (
        found
        if any(found) or study.filled(*FLYING[:4])
        else [logs.without_kinds(study, logs.details_of(study))]
    )


def _dates_events(study: Study) -> bool:
    """Beside `Incident date`, a `Time` is that of the day."""
    date = study.chosen.get("date")
    return date is not None and date.words.has("event", *KINDS) and not study.by_period


def _kinds(study: Study) -> list[Profile]:
    """A `Category` whose values are no kinds is not a column of kinds."""
    found = [column for column in study.free("kind") if column.cells]
    known = [column for column in found if any(map(study.workspace.names.is_kind, column.distinct))]
    named = [column for column in found if column.words.has("event", "kind") and not study.filled("ata")]
    return [study.chosen["kind"]] if "kind" in study.chosen else (known or named)[:1]


def _has_flying_times(study: Study) -> bool:
    """Beside delays. Times of departure and arrival alone may be only those of the delayed flights."""
    timed = [
        column for column in study.filled("hours", "cycles") if column.words.has("flight", "block", "cycles")
    ]
    return bool(timed) and not title_of(study.heading).has("delay")


def _is_journey_log(study: Study) -> bool:
    if not lists_flying(study):
        return False
    text = logs.defect_text(study) or study.filled("ata")[0]
    if logs.share_with_defects(text) <= _SOME_ROWS:
        return True
    figure = study.filled(*FLYING)[0]
    question = (
        f"most rows have something under {study.name(text)}. Is {study.shown(figure)}, flying all the same?"
    )
    options = choices(
        no="It is a log of defects, with the aircraft's age or the labour.",
        yes="Each row is flying, with any defects found on it.",
    )
    return (
        study.ask("journey-log", question, options, "yes" if figure.words.has("flight", "block") else "no")
        == "yes"
    )


def beside_flying(study: Study) -> list[Record | None]:
    delayed = delay_logs.is_delay_log(study)
    for column in delay_logs.lengths_of(study):
        study.chosen[f"length {column.at}"] = column
    found: list[Record | None] = [*flying.flying_in(study)]
    if delayed:
        found.append(delay_logs.delays_in(study, {}, beside=bool(found)))
    if text := logs.defect_text(study):
        if study.by_title:
            study.notes.append(
                f"The defects under {study.name(text)} were not counted. With a column for their ATA code, "
                "they are."
            )
        elif found:
            found.append(logs.without_kinds(study, logs.details_of(study), beside_flying=True))
    return [*found, *([] if delayed and not study.by_period else logs.counted_kinds(study))]


def lists_flying(study: Study) -> bool:
    """Whether a table that has defects is a journey log all the same: many of its rows have none."""
    marks = [column for column in (logs.defect_text(study), *study.filled("ata")) if column]
    return max(map(logs.share_with_defects, marks), default=0) <= EVERY_ROW and bool(study.filled(*FLYING))
