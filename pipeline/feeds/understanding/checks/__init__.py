"""General checks on what a layout makes of a table. A sheet can be read without fault and mean otherwise.

Each check gives the layout as it is, or asks, and gives the one that the answer stands for.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from pipeline.feeds.layouts.catalog import NamedLayout
from pipeline.feeds.layouts.layout import TableLayout
from pipeline.feeds.questions import Interview
from pipeline.feeds.understanding.checks import dates, figures, rows
from pipeline.feeds.understanding.checks.trial import Trial
from pipeline.feeds.understanding.drawn import Drawn, columns_of
from pipeline.feeds.understanding.study import Study, Workspace

Check = Callable[[Trial], TableLayout | None]

OF_MEANING: Sequence[Check] = (
    figures.not_flying,
    figures.other_hours,
    rows.marked,
    rows.repeated,
    rows.split,
    rows.causes,
    rows.units,
)
AGAINST_THE_PAST: Sequence[Check] = (
    dates.order,
    figures.other_form,
    figures.totals_within,
    figures.totals_of_stored_months,
    dates.stale_title,
)


def checked(
    tables: Sequence[Drawn],
    feed: NamedLayout,
    workspace: Workspace,
    interview: Interview,
    checks: Sequence[Check] = (*OF_MEANING, *AGAINST_THE_PAST),
    confirmed: bool = False,
) -> tuple[list[Drawn], list[str]]:
    """Tables with one header, and notes on them. A layout that a person has `confirmed` stays as it is."""
    first = tables[0]
    if first.tidy.fault or not any(
        each.type in ("usage", "events") for each in first.tidy.layout.records or ()
    ):
        return list(tables), []
    columns = columns_of(tables)
    study = Study(first.table, columns, first.heading, feed.layout, workspace, interview)
    trial = Trial(study, first, feed, confirmed, len(tables) == 1)
    if trial.match and len(tables) > 1:
        tables = rows.sheets(trial, tables)
        if left_out := [each for each in tables if not each.tidy.layout.records]:
            read, notes = checked(
                [each for each in tables if each.tidy.layout.records],
                feed,
                workspace,
                interview,
                checks,
                confirmed,
            )
            return [*read, *left_out], notes
    for check in checks:
        if trial.match and columns[0].rows and (layout := check(trial)) and layout != trial.layout:
            changes = {name: value for name, value in layout if value != getattr(trial.layout, name)}
            tables = [each.with_layout(**changes) for each in tables]
            if "context" in changes:
                return checked(
                    [tables[0].anew()], feed, workspace, interview, [figures.totals_of_stored_months]
                )
            trial = replace(trial, drawn=tables[0])
    return list(tables), study.notes
