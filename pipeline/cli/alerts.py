"""Commands that look back: `alerts`, `reviews` and `backtest`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.app import app, service_of
from pipeline.cli.options import EveryOption, FromOption, ToOption, parse_period
from pipeline.cli.output import Format, FormatOption, print_rows, records, tell
from pipeline.periods import Period

if TYPE_CHECKING:
    from pipeline.service.alerts import Alert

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
_REVIEW = ("period", "revision", "made_at", "last_load", "provisional", "alerts", "watches", "reported_at")


@app.command()
def alerts(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Cleared alerts too.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the open alerts, as of the latest review.

    Example: fleetrel alerts --all
    """
    from pipeline.service import alerts as service

    workspace = service_of(context)
    found = service.alerts(workspace, everything=everything)
    if found or form is not Format.table:
        rows = [{"id": alert.id, **_row(alert), "accepted": alert.accepted} for alert in found]
        print_rows(rows, form, ["id", *_ALERT[: None if everything else -1]])
    if not found:
        from pipeline.service.reviews import reviews as stored

        tell(
            f"No {'' if everything else 'open '}alerts."
            if stored(workspace)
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
    from pipeline.service import reviews as service

    if period is None:
        rows = (
            {name: getattr(each, name) for name in (*_REVIEW, "changes")}
            for each in service.reviews(service_of(context))
        )
        print_rows(rows, form, _REVIEW)
        return
    table = service.review_figures(service_of(context), period, revision)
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
    from pipeline.service import alerts as service

    tried = service.backtest(service_of(context), start, end, every=every, rule=rule)
    trials = tried.trials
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
    tell(f"Up to {tried.last}. These are all alerts, true and false; --list shows each.")


def _row(alert: Alert) -> dict[str, Any]:
    return {name: getattr(alert, name) or None for name in _ALERT}
