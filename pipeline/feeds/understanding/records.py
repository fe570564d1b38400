"""Which records a table holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import BoundRecord, Header, NearMiss, RivalColumnsError, fit
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import COUNTERS, DATE_PARTS, FIELDS, Layout, Record, RecordType, Source
from pipeline.feeds.layouts.profile import profiles_of
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Interview
from pipeline.feeds.reshaping import Drawn
from pipeline.feeds.understanding import deferrals, logs, parts, sorting, whose
from pipeline.feeds.understanding.study import Sources, Study, Workspace
from pipeline.feeds.values.titles import title_of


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
    telling = set(study.chosen) - {"date", *DATE_PARTS, "tail", "fleet", "operator", "id"}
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
            text is not None and logs.share_with_defects(text) > sorting.EVERY_ROW
        )
        other = parts.lists_removals(study) or deferrals.seems_so(study)
        return not (of_defects and not sorting.lists_flying(study)) and not other
    if titled.type == "aircraft":
        dated = any(c.rank < SURE for c in study.filled("date", "month", "day_of_year"))
        return not deferrals.seems_so(study) and not (
            dated and study.filled(*sorting.FLYING, "ata", "kind", "kind_count", "description", "delay_code")
        )
    return True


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
    records = _with(shared, sorting.beside_flying(study) if titled else sorting.records_of_aircraft(study))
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
