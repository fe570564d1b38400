"""Commands that look back: `alerts`, `reviews` and `backtest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.app import app, now, workspace_of
from pipeline.cli.options import EveryOption, FromOption, ToOption, every_of, parse_period
from pipeline.cli.output import Format, FormatOption, print_rows, tell
from pipeline.errors import InputError
from pipeline.periods import Period

if TYPE_CHECKING:
    from pipeline.store.alerts import Alert

_ALERT = (
    "fleet",
    "operator",
    "ata",
    "tail",
    "kind",
    "began",
    "opened",
    "cleared",
    "reason",
    "cleared_reason",
)


@app.command()
def alerts(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Cleared alerts too.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the open alerts, as of the latest review.

    Example: fleetrel alerts --all
    """
    from pipeline.store import reviews as stored
    from pipeline.store.alerts import all_alerts

    database, _ = workspace_of(context)
    with database.read() as connection:
        found = [
            each for each in all_alerts(connection) if not each.retracted and (everything or not each.cleared)
        ]
        reviewed = bool(stored.revisions(connection))
    if found or form is not Format.table:
        rows = [{"id": alert.id, **_row(alert), "accepted": alert.accepted} for alert in found]
        print_rows(rows, form, ["id", *_ALERT[: None if everything else -1]])
    if not found:
        tell(
            f"No {'' if everything else 'open '}alerts."
            if reviewed
            else "Nothing is reviewed yet: fleetrel review"
        )
    if form is Format.table and len({(each.fleet, each.kind, each.opened) for each in found}) < len(found):
        tell("One rise can alert for a fleet, an operator and a chapter. Reports show it as one finding.")
    for alert in found:
        if alert.accepted and not alert.cleared:
            tell(f"The level of alert {alert.id} is accepted; it clears with the review of {alert.accepted}.")


@app.command()
def reviews(
    context: typer.Context,
    period: Annotated[
        Period | None,
        typer.Argument(parser=parse_period, metavar="[PERIOD]", help="Show this review's figures."),
    ] = None,
    revision: Annotated[int | None, typer.Option(help="Of that period. Default: the latest.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """List the stored reviews, or the figures of one.

    Example: fleetrel reviews 2024-03 --revision 1
    """
    from pipeline.cli.rates import records
    from pipeline.review.revisions.record import verdicts_of
    from pipeline.store import reviews as stored

    database, _ = workspace_of(context)
    with database.read() as connection:
        every = stored.revisions(connection)
        if period is None:
            columns = [
                "period",
                "revision",
                "made_at",
                "last_load",
                "provisional",
                "alerts",
                "watches",
                "reported_at",
            ]
            print_rows(
                [{name: getattr(each, name) for name in [*columns, "changes"]} for each in every],
                form,
                columns,
            )
            return
        own = [each for each in every if each.period == period and revision in (None, each.revision)]
        if not own:
            raise InputError(f"There is no such review of {period}. List them with: fleetrel reviews")
        table = verdicts_of(connection, own[-1]).replace("", None).astype({"events": "Int64"})
    shown = [
        *_ALERT[:5],
        "events",
        "exposure",
        "basis",
        "per",
        "lower",
        "upper",
        "reference",
        "w",
        "state",
        "reason",
    ]
    print_rows(records(table), form, shown if form is Format.table else list(table.columns))


@app.command()
def backtest(
    context: typer.Context,
    start: FromOption = None,
    end: ToOption = None,
    every: EveryOption = None,
    rule: Annotated[list[str] | None, typer.Option(help="Only this rule; may be repeated.")] = None,
    listed: Annotated[bool, typer.Option("--list", help="List each alert in place of the totals.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Try each alert rule on your own history. Nothing is stored.

    Example: fleetrel backtest --from 2023-01 --rule confirmed --rule sigma
    """
    from pipeline.review.alerts.backtest import backtest as run_rules
    from pipeline.review.data.snapshot import Snapshot
    from pipeline.review.revisions.record import period_to_review

    database, settings = workspace_of(context)
    length = every_of(every, settings.review.every)
    with database.read() as connection:
        snapshot = Snapshot(connection, settings)
        last, first = period_to_review(snapshot, length, now()), snapshot.periods(length)[0]
        first = max(first, Period.of_month(start.first_month, length)) if start else first
        last = min(last, Period.of_month(end.last_month, length)) if end else last
        if first > last:
            raise InputError("No period with data lies between --from and --to. Widen them.")
        trials = run_rules(snapshot, first, last, rule or [])
    if listed:
        print_rows(
            [{"rule": t.rule, **_row(alert)} for t in trials for alert in t.alerts], form, ["rule", *_ALERT]
        )
        return
    rows = [
        {
            "rule": trial.rule,
            "series_periods": trial.series_periods,
            "alerts": len(trial.alerts),
            "alerts_per_1000": 1000 * len(trial.alerts) / trial.series_periods
            if trial.series_periods
            else None,
            "percent_in_alert": 100 * trial.periods_in_alert / trial.series_periods
            if trial.series_periods
            else None,
        }
        for trial in trials
    ]
    print_rows(rows, form, list(rows[0]))
    tell(f"Up to {last}. These are all alerts, true and false; --list shows each.")


def _row(alert: Alert) -> dict[str, Any]:
    return {name: getattr(alert, name) or None for name in _ALERT}
