"""Which records a table holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pipeline.feeds.formats.table import Table
from pipeline.feeds.layouts.binding import BoundRecord, Header, NearMiss, RivalColumnsError, fit
from pipeline.feeds.layouts.catalog import standard_layout
from pipeline.feeds.layouts.layout import (
    COUNTERS,
    FIELDS,
    PLACING,
    Layout,
    Record,
    RecordType,
    Source,
)
from pipeline.feeds.layouts.profile import Profile
from pipeline.feeds.layouts.roles import SURE
from pipeline.feeds.questions import Interview
from pipeline.feeds.understanding import deferrals, logs, parts, sorting, whose
from pipeline.feeds.understanding.drawn import Drawn, columns_of
from pipeline.feeds.understanding.maintenance.oil import lists_more, oil_in
from pipeline.feeds.understanding.maintenance.tasks import tasks_in
from pipeline.feeds.understanding.study import Sources, Study, Workspace
from pipeline.feeds.understanding.titled import with_details
from pipeline.feeds.understanding.told import likeliest_type, record_as
from pipeline.feeds.values.titles import title_of

_COMPLETED = ("aircraft", "usage", "events", "components", "deferrals")  # from further columns, if standard


@dataclass(frozen=True)
class Understood:
    standard: Record | None  # what the standard titles make of it, where that needs no more to be said
    guessed: bool  # the standard titles alone make no record of it, or another one
    vague: bool  # it has dates and aircraft, and nothing that shows what happened
    notes: Sequence[str]
    records: list[Record]
    study: Study

    @property
    def parts(self) -> dict[str, Any]:
        """Of its table's layout."""
        return {"records": self.records, **self.study.settings}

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
    alike: Sequence[Drawn],
    feed: Layout,
    workspace: Workspace,
    interview: Interview,
    holds: str | None = None,
    use: Mapping[str, str] | None = None,
) -> Understood | None:
    """Tables with one header are judged together. None if they hold no records.

    A person may have said what they hold, and which column to use for a field.
    """
    first, use = alike[0], use or {}
    columns = [
        _as_said(column, title, use) for column, title in zip(columns_of(alike), first.titles, strict=True)
    ]
    reshaped = any(each.tidy.block.reshaped for each in alike)
    study = Study(
        first.table, columns, first.heading, feed, workspace, interview.apart(), said=use, reshaped=reshaped
    )
    found = proposal(replace(study, holds=holds))
    if found and holds:
        found = replace(found, records=[record for record in found.records if record.type == holds])
    fields = {name for name, title in use.items() if title}
    if not (found and found.records) and (holds := holds or (likeliest_type(fields) if fields else None)):
        study = Study(first.table, columns, first.heading, feed, workspace, interview.apart(), said=use)
        found = Understood(None, False, False, study.notes, [record_as(study, holds)], study)
    interview.include(study.interview)
    return found


def _as_said(column: Profile, title: str, use: Mapping[str, str]) -> Profile:
    if field := next((name for name, own in use.items() if own == title), None):
        return replace(column, said=field)
    return replace(column, said="other") if use and column.role in use else column


def proposal(study: Study) -> Understood | None:
    columns = study.columns
    try:
        header = [column.said or column.title for column in columns]
        titled = _by_titles(replace(study.table, header=header), study.feed)
    except RivalColumnsError:
        titled, study.contested = None, True
    apart, uplifts = replace(study, chosen={}), []
    if not (titled and set(header) <= set(FIELDS[titled.type])):
        if task := tasks_in(replace(study, chosen={})):
            return Understood(None, True, False, study.notes, [task], study)
        if (uplifts := oil_in(apart)) and not lists_more(apart):
            return Understood(None, True, False, study.notes, uplifts, apart)
        titled = titled if titled and titled.type in (*_COMPLETED, "measurements") else None
        read = {column for name, column in apart.chosen.items() if name not in PLACING}
        columns = study.columns = [replace(each, said="other") if each in read else each for each in columns]
    if titled and _is_borne_out(titled, study):
        for name, bound in titled.fields.items():
            if name == "count" and bound.at is not None and columns[bound.at].mostly(_is_wordy):
                continue
            own = (
                {}
                if bound.at is None
                else {"column": [study.titles[bound.at]], "otherwise": [], "optional": False}
            )
            study.by_title[name] = bound.source.model_copy(update=own)
            if bound.at is not None:
                study.chosen[name] = columns[bound.at]
    else:
        titled = None
        _take_stated_columns(study)
    standard = Record(type=titled.type, columns=dict(study.by_title)) if titled else None
    records = _records(study, titled.type if titled else None)
    telling = set(study.chosen) - {*PLACING, "id"}
    if not (records := [*(with_details(study, each) for each in records), *uplifts]):
        return None
    vague = not titled and records[0].type not in ("aircraft", "deferrals") and _is_vague(study, telling)
    guessed = titled is None or study.reshaped
    return Understood(None if study.settings else standard, guessed, vague, study.notes, records, study)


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
    if titled and titled not in _COMPLETED:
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
