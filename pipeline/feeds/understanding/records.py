"""Which records a table holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import BoundRecord, Header, NearMiss, RivalColumnsError, fit
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import COUNTERS, FIELDS, Layout, Record, RecordType, Source
from pipeline.feeds.layouts.profile import Profile, profiles_of
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Interview, choices
from pipeline.feeds.reshaping import Drawn
from pipeline.feeds.understanding import deferrals, delay_logs, flying, logs, parts, whose
from pipeline.feeds.understanding.study import Sources, Study, Workspace
from pipeline.feeds.values.titles import KINDS, title_of

_FLYING = ("hours", "cycles", "total_hours", "total_cycles", "start", "end", "end_cycles")
_EVERY_ROW, _SOME_ROWS = 0.85, 0.6  # shares of rows with a defect, a delay or a part


@dataclass(frozen=True)
class Understood:
    """`layout` is None where the standard titles say it all. Otherwise it fits the table under `titles`."""

    layout: Layout | None
    titles: Sequence[str]
    guessed: bool  # the standard titles alone make no record of it, or another one
    vague: bool  # it has dates and aircraft, and nothing that shows what happened
    notes: Sequence[str]
    records: Sequence[Record]
    study: Study

    @property
    def counts_events(self) -> bool:
        return (
            self.guessed
            and self.study.by_period
            and any("count" in record.columns for record in self.records)
        )

    @property
    def kinds(self) -> set[str]:
        """Those of its events. An empty one stands for any that a column may name."""
        return {
            record.columns.get("kind", Source()).value or ""
            for record in self.records
            if record.type == "events"
        }


def understand(
    alike: Sequence[Drawn], feed: Layout, workspace: Workspace, interview: Interview
) -> Understood | None:
    """Tables with one header are judged together. None if they hold no records."""
    table, columns = alike[0].table, alike[0].columns
    if len(alike) > 1:
        rows = chain.from_iterable(
            zip(*(column.rows for column in each.columns), strict=True) for each in alike
        )
        columns = profiles_of(table.header, list(rows), workspace.names)
    study = Study(table, columns, alike[0].heading, feed, workspace, interview)
    study.reshaped = any(each.reshaped for each in alike)
    try:
        titled = _by_titles(table, feed)
    except RivalColumnsError:
        titled, study.contested = None, True
    if titled and _is_borne_out(titled, study):
        for name, bound in titled.fields.items():
            if name == "count" and bound.at is not None and columns[bound.at].mostly(_is_wordy):
                continue
            own = {} if bound.at is None else {"column": [study.titles[bound.at]], "otherwise": []}
            study.by_title[name] = bound.source.model_copy(update=own)
            if bound.at is not None:
                study.chosen[name] = columns[bound.at]
    else:
        titled = None
        _take_stated_columns(study)
    before = dict(study.by_title)
    records = _records(study, titled.type if titled else None)
    if not records:
        return None
    same = len(records) == 1 and records[0].columns == before and not records[0].where and not study.settings
    layout = (
        None
        if same
        else feed.model_copy(
            update={"columns": {}, "records": records, "one_record": False, **study.settings}
        )
    )
    telling = set(study.chosen) - {
        "date",
        "year",
        "quarter",
        "month",
        "day",
        "tail",
        "fleet",
        "operator",
        "id",
    }
    vague = not titled and records[0].type not in ("aircraft", "deferrals") and _is_vague(study, telling)
    return Understood(
        layout,
        study.titles,
        titled is None or study.reshaped,
        vague,
        study.notes,
        records,
        study,
    )


def _is_wordy(cell: str) -> bool:
    """Under `Events` may stand what happened, and not how often."""
    return not any(map(str.isdigit, cell))


def _is_vague(study: Study, telling: set[str]) -> bool:
    return (
        not any(study.chosen[name].role not in (None, "remarks", "figure", "value") for name in telling)
        and not title_of(study.heading).kinds
    )


def _by_titles(table: Table, feed: Layout) -> BoundRecord | None:
    found = fit(feed, Header(table))
    return None if isinstance(found, NearMiss) else found[0]


def _take_stated_columns(study: Study) -> None:
    """Those that a feed names, beyond the standard titles."""
    header, standard = Header(study.table), standard_layout().columns
    for name, source in study.feed.columns.items():
        if (
            name in standard
            and source.column != standard[name].column
            and (found := header.find(source.column))
        ):
            study.chosen[name] = study.columns[found[0]]


def _is_borne_out(titled: BoundRecord, study: Study) -> bool:
    """Whether the values and the other columns agree with the record that the standard titles make."""
    if not study.columns or not study.columns[0].rows:
        return True
    if titled.type == "events":
        kind = titled.fields["kind"]
        loose = kind.at is not None and not kind.source.column and not kind.source.map
        return not loose or any(map(study.workspace.names.is_kind, study.columns[kind.at or 0].distinct))
    if titled.type == "deferrals":
        return deferrals.is_borne_out(titled, study)
    if titled.type == "usage":
        text = logs.defect_text(study)
        of_defects = bool(study.filled("ata")) or (
            text is not None and logs.share_with_defects(text) > _EVERY_ROW
        )
        other = parts.lists_removals(study) or deferrals.seems_so(study)
        return not (of_defects and not _lists_flying(study)) and not other
    if titled.type == "aircraft":
        dated = any(c.rank < SURE for c in study.filled("date", "month", "day_of_year"))
        return not deferrals.seems_so(study) and not (
            dated and study.filled(*_FLYING, "ata", "kind", "kind_count", "description", "delay_code")
        )
    return True


def _lists_flying(study: Study) -> bool:
    """Whether a table that has defects is a journey log all the same: many of its rows have none."""
    marks = [column for column in (logs.defect_text(study), *study.filled("ata")) if column]
    return max(map(logs.share_with_defects, marks), default=0) <= _EVERY_ROW and bool(study.filled(*_FLYING))


def _records(study: Study, titled: RecordType | None) -> list[Record]:
    if titled == "measurements":
        return [Record(type=titled, columns=dict(study.by_title))]
    if titled in (None, "deferrals") and (record := deferrals.deferrals_in(study)):
        return [record]
    if titled in (None, "components") and (record := parts.installations_in(study)):
        return [record]
    dates = {} if titled == "aircraft" else whose.dates_of(study)
    if not dates or (not titled and _is_register(study)):
        undated = titled == "aircraft" or _is_register(study)
        return [record] if undated and (record := parts.register_in(study)) else []
    if not titled and study.filled("part") and study.filled("serial") and not _is_a_log(study):
        return _with(dates, parts.measurements_in(study))
    shared = dates | whose.owners_of(study)
    if titled == "events":
        stated = {
            name: source for name, source in study.by_title.items() if name not in shared and name != "fleet"
        }
        return _with(shared, [logs.with_kinds(study, stated | logs.details_of(study))])
    records = _with(shared, _beside_flying(study) if titled else _of_aircraft(study))
    return [*filter(None, [_register_beside_counters(study, records)]), *records]


def _register_beside_counters(study: Study, records: Sequence[Record]) -> Record | None:
    """A fleet's status lists each aircraft once, with its type and totals, and may be its only register."""
    counted = len(records) == 1 and not set(COUNTERS).isdisjoint(records[0].columns)
    listed = (
        study.reshaped
        and {"tail", "fleet"} <= set(study.chosen)
        and len(set(study.tails)) == len(study.tails)
    )
    if not (counted and listed) or any(tail in study.workspace.registered for tail in study.tails):
        return None
    study.first("msn", "msn", "serial")
    return Record(type="aircraft", columns=study.sources("tail", "fleet", "operator", "msn"))


def _is_register(study: Study) -> bool:
    tails = study.filled("tail")
    once = bool(tails and study.filled("fleet")) and len(tails[0].distinct) > 0.5 * len(tails[0].cells)
    dated = any(column.rank < SURE for column in study.filled("date", "month", "year", "day_of_year"))
    return (
        once
        and not dated
        and not study.filled("hours", "cycles", "ata", "kind", "kind_count", "part", "part_off")
    )


def _is_a_log(study: Study) -> bool:
    return parts.lists_removals(study) or bool(study.filled("ata", "kind", "description"))


def _with(shared: Sources, records: Sequence[Record | None]) -> list[Record]:
    return [
        record.model_copy(
            update={"columns": {n: s for n, s in shared.items() if n in FIELDS[record.type]} | record.columns}
        )
        for record in records
        if record
    ]


def _of_aircraft(study: Study) -> list[Record | None]:
    """The records of a table that has dates and aircraft under other titles than the standard ones."""
    text, kinds = logs.defect_text(study), _kinds(study)
    if "tail" in study.chosen and parts.lists_removals(study):
        changed = max(column.filled for column in study.filled("serial_off", "serial"))
        if not text or (
            changed > _EVERY_ROW
            and (study.filled("reason", "hours_on_wing") or title_of(study.heading).has("removed"))
        ):
            return [parts.removals_in(study, beside_defects=False)]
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
        others = of_defects or study.filled(*_FLYING)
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
        if unread := [study.name(column) for column in study.filled(*_FLYING[:4])]:
            study.notes.append(
                f"In a log of defects, {unread[0]} is the aircraft's age or the labour, and no flying."
            )
        return [logs.without_kinds(study, details), delayed]
    if _dates_events(study):
        return [logs.without_kinds(study, logs.details_of(study))]
    found = _beside_flying(study)
    return (
        found
        if any(found) or study.filled(*_FLYING[:4])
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
    if not _lists_flying(study):
        return False
    text = logs.defect_text(study) or study.filled("ata")[0]
    if logs.share_with_defects(text) <= _SOME_ROWS:
        return True
    figure = study.filled(*_FLYING)[0]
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


def _beside_flying(study: Study) -> list[Record | None]:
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
