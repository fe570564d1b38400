"""The figures of a report as numbers, in a workbook."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from datetime import date, datetime
from typing import Any

import xlsxwriter

from pipeline.briefing import Briefing
from pipeline.briefing.programme.engines import PER
from pipeline.render import alert_sentences, sentences
from pipeline.render.cases.items import case_tables
from pipeline.render.maintenance import oil_row, task_row
from pipeline.review.revisions.views import View

Row = Mapping[str, Any]

_KEY = ("fleet", "operator", "ata", "tail", "kind")
_NOT_FIGURES = ("label", "weight", "number", "history", "sample")
_BOUNDED = ("mtbur", "mtbf", "no_fault_share", "shape", "scale", "b10", "remaining")
_NESTED = ("dispatch", "course", "dispatch_year_before")
_NUMBER = (float, int)
_LONGEST_TEXT = 32_767
_MOST_ROWS = 1_048_575  # below the heading


def workbook_of(briefing: Briefing) -> bytes:
    return workbook_from(_tables(briefing), f"Reliability review {briefing.period}", briefing.made_at)


def workbook_from(tables: Mapping[str, Iterable[Row]], title: str, made_at: datetime) -> bytes:
    """A sheet for each table that has rows. The unknown is an empty cell, and text is never a formula.

    A table that is longer than Excel's sheet goes on in the next: `Rates`, `Rates 2`.
    """
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": made_at})
        for name, rows in tables.items():
            listed = list(rows)
            for number, start in enumerate(range(0, len(listed), _MOST_ROWS), 1):
                _write(book, f"{name} {number}" if start else name, listed[start : start + _MOST_ROWS])
    return stream.getvalue()


def _tables(briefing: Briefing) -> dict[str, Iterable[Row]]:
    about = {"period": briefing.period, "revision": briefing.revision, "provisional": briefing.provisional}
    figures = [field.name for field in fields(View) if field.name not in _NOT_FIGURES]
    return {
        "Rates": ({"period": briefing.period, **_picked(view, figures)} for view in briefing.views),
        "Alerts": _alerts(briefing),
        "Excess": (
            {"alert": finding.lead.alert.id, **vars(share)}
            for finding in briefing.findings
            for shares in finding.shares.values()
            for share in shares
        ),
        "Events": [
            *({"alert": None, **vars(event)} for event in briefing.dangerous),
            *(
                {"alert": each.lead.alert.id, **vars(event)}
                for each in briefing.findings
                for event in each.events
            ),
        ],
        "Significant events": (
            {"reasons": sentences.kinds(each.reasons), "minutes": each.minutes, **vars(each.events[0])}
            for each in briefing.occurrences
        ),
        "History": _history(briefing),
        "Flying": ({k: v for k, v in vars(fleet).items() if k not in _NESTED} for fleet in briefing.flying),
        "Dispatch": (
            {"fleet": f.fleet, **vars(each)} for f in briefing.flying for each in f.dispatch.values()
        ),
        "Dispatch history": _dispatch_history(briefing),
        "Drivers": _drivers(briefing),
        "Deferrals": (
            {"fleet": each.fleet, "day": each.day, **vars(tally)}
            for each in briefing.deferrals
            for tally in each.categories
        ),
        "Deferred defects": (vars(item) for each in briefing.deferrals for item in each.items),
        "Costs": (
            vars(line) for each in (briefing.costs.rankings if briefing.costs else ()) for line in each.lines
        ),
        "Engines": ({**vars(each), "per": PER} for each in briefing.engines),
        "Oil": map(oil_row, briefing.oil),
        "Tasks": map(task_row, briefing.tasks),
        "Chapters": _chapters(briefing),
        "Levels": _levels(briefing),
        "Operators": (
            {**_picked(funnel, ("fleet", "label", "basis", "per", "periods")), **vars(member)}
            for funnel in briefing.funnels
            for member in funnel.members
        ),
        "Repeat defects": (
            vars(each) | {name: "; ".join(getattr(each, name)) for name in ("places", "descriptions")}
            for each in briefing.repeats
        ),
        "Chronic defects": (
            vars(each) | {name: "; ".join(getattr(each, name)) for name in ("sections", "words", "places")}
            for each in briefing.chronic
        ),
        **case_tables(briefing.cases),
        "Removals": _removals(briefing),
        "Lives": (
            {
                **_picked(part, ("fleet", "part", "basis")),
                **_flat(part.life, "failures", "suspensions", "pattern", "shape", "scale", "b10"),
            }
            for part in briefing.parts
            if part.life
        ),
        "Units due": (
            {
                **_picked(part, ("fleet", "part", "basis")),
                "parameter": wear.parameter,
                **_flat(unit, *vars(unit)),
            }
            for part in briefing.parts
            for wear in part.wear
            for unit in wear.due
        ),
        "Units past age": (
            {**_picked(part, ("fleet", "part", "basis")), "replace_at": plan.age, **vars(unit)}
            for part in briefing.parts
            if part.life and (plan := part.life.replacement)
            for unit in plan.units
        ),
        "Data quality": map(vars, briefing.notes),
        "Comments": (
            {
                "alert": each.alert and each.alert.id,
                "by": each.by,
                "at": each.at.isoformat(),
                "text": each.text,
            }
            for each in briefing.comments
        ),
        "Review": [
            {
                **about,
                "made_at": briefing.made_at.isoformat(),
                "cut_off": briefing.cut_off and briefing.cut_off.isoformat(),
                "draft": briefing.draft,
                "released_by": briefing.release and briefing.release.by,
                "released_on": briefing.release and briefing.release.on,
            }
        ],
    }


def _picked(item: object, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(item, name) for name in names}


def _flat(item: object, *names: str) -> dict[str, Any]:
    """As `_picked`, with each bounded figure in three columns."""
    row: dict[str, Any] = {}
    for name, value in _picked(item, names).items():
        if name in _BOUNDED:
            row |= {
                f"{name}{end}": value and getattr(value, end[1:] or "value")
                for end in ("", "_lower", "_upper")
            }
        else:
            row[name] = value
    return row


def _removals(briefing: Briefing) -> Iterator[Row]:
    for part in briefing.parts:
        named = _picked(part, ("fleet", "part", "name", "basis", "quantity"))
        yield {**named, **_flat(part.removals, *vars(part.removals)), "rogue_units": len(part.rogues)}


def _alerts(briefing: Briefing) -> Iterator[Row]:
    for finding in (*briefing.findings, *briefing.explained):
        for raised in (finding.lead, *finding.also):
            yield {
                "alert": raised.alert.id,
                "shown_with": finding.lead.alert.id,
                **_picked(raised.alert, (*_KEY, "opened", "reason", "basis")),
                **_picked(raised, ("since", "observed", "expected", "exposure")),
                "finding": raised.alert.finding,
                "explained": finding.explained,
                "why": alert_sentences.why(raised.alert, raised.view.per),
            }


def _history(briefing: Briefing) -> Iterator[Row]:
    """Of each fleet as a whole, and of each series in alert."""
    for view in briefing.views:
        if view.state == "alert" or view.key.by == ["fleet"]:
            past, series = view.history, _picked(view, (*_KEY, "basis", "per"))
            columns = {field.name: getattr(past, field.name).tolist() for field in fields(past)[1:]}
            for at, events in enumerate(columns["events"]):
                if not math.isnan(events):
                    yield {"period": past.first + at, **series, **{k: v[at] for k, v in columns.items()}}


def _dispatch_history(briefing: Briefing) -> Iterator[Row]:
    for fleet in briefing.flying:
        for at, each in enumerate(fleet.course, 1 - len(fleet.course)):
            if each:
                figures = _picked(each, ("departures", "delays", "cancellations", "reliability"))
                yield {
                    "period": briefing.period + at,
                    "fleet": fleet.fleet,
                    **figures,
                    "target": fleet.target,
                }


def _drivers(briefing: Briefing) -> Iterator[Row]:
    for table in briefing.drivers:
        for driver in table.rows:
            year = {f"{name}_in_12_months": value for name, value in vars(driver.year).items()}
            yield {"fleet": table.fleet, **_picked(driver, ("ata", "cause")), **vars(driver.now), **year}


def _chapters(briefing: Briefing) -> Iterator[Row]:
    for table in briefing.chapters:
        for chapter in table.rows:
            for window, reports in chapter.windows.items():
                yield {
                    **_picked(table, ("fleet", "basis", "per")),
                    "ata": chapter.ata,
                    "name": sentences.chapter_name(chapter.ata),
                    "window": window,
                    **vars(reports),
                    "alert_level": chapter.level,
                }


def _levels(briefing: Briefing) -> Iterator[Row]:
    for level in briefing.levels:
        named = _picked(level, ("fleet", "kind", "ata", "source", "basis", "per"))
        months = zip(
            *(each.tolist() for each in (level.events, level.rates, level.limits, level.over)), strict=True
        )
        for at, figures in enumerate(months):
            done = "; ".join(each.text for each in level.responses if each.month == level.first + at)
            own = dict(zip(("events", "rate", "level", "exceeded"), figures, strict=True))
            yield {"month": level.first + at, **named, **own, "what_was_done": done}


def _write(book: Any, name: str, rows: list[Row]) -> None:
    sheet, heads = book.add_worksheet(name), list(rows[0])
    days = book.add_format({"num_format": "yyyy-mm-dd"})
    sheet.write_row(0, 0, [head.replace("_", " ") for head in heads], book.add_format({"bold": True}))
    for at, row in enumerate(rows, 1):
        for column, value in enumerate(row.values()):
            if value is True or value is False:
                sheet.write_boolean(at, column, value)
            elif isinstance(value, _NUMBER):
                if math.isfinite(value):
                    sheet.write_number(at, column, value)
            elif isinstance(value, date):
                sheet.write_datetime(at, column, value, days)
            elif value:
                sheet.write_string(at, column, _fitting(str(value)))
    sheet.set_column(0, len(heads) - 1, 14)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(heads) - 1)


def _fitting(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
