"""Commands that look back: `alerts`, `repeats`, `reviews` and `backtest`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from textwrap import fill
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.ata import chapter_and_section
from pipeline.cli.app import app, service_of
from pipeline.cli.options import EveryOption, FleetOption, FromOption, ToOption, parse_period
from pipeline.cli.output import Format, FormatOption, print_rows, records, say, tell
from pipeline.periods import Period
from pipeline.text import listing

if TYPE_CHECKING:
    from pipeline.review.alerts.backtest import Trial
    from pipeline.review.alerts.listing import Alert, ListedFinding
    from pipeline.settings import Settings

_KEY = ("fleet", "operator", "ata", "tail", "kind")
_ALERT = (*_KEY, "began", "opened", "cleared", "reason", "cleared_reason")
_FINDING = ("section", "finding", "explained", "evidence", "why")
_REVIEW = ("period", "revision", "made_at", "last_load", "provisional", "alerts", "watches", "reported_at")
_REPEAT = ("tail", "fleet", "first", "last", "reports", "chronic", "chronic_since", "sections", "words")
_TRIAL = ("rule", "series_periods", "alerts", "alerts_per_1000", "percent_in_alert")
_BUDGET = ("false_per_year", "findings", "findings_per_fleet_year", "alerts", "percent_in_alert")

group = typer.Typer(rich_markup_mode=None)
app.add_typer(group, name="alerts")


@group.callback(invoke_without_command=True)
def alerts(
    context: typer.Context,
    everything: Annotated[bool, typer.Option("--all", help="Cleared alerts too.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """List the open alerts as of the latest review, with one finding for each cause.

    Example: fleetrel alerts --all
    """
    if context.invoked_subcommand:
        return
    from pipeline.service import alerts as service

    workspace = service_of(context)
    found = service.findings(workspace, everything=everything)
    if form is Format.table:
        for finding in sorted(found, key=lambda each: (bool(each.cleared), each.explained)):
            _say_finding(finding, workspace.settings)
    else:
        columns = ["id", *_ALERT[: None if everything else -1], *_FINDING]
        print_rows(alert_rows(found, workspace.settings), form, columns)
    if not found:
        from pipeline.service.reviews import reviews as stored

        tell(
            f"No {'' if everything else 'open '}alerts."
            if stored(workspace)
            else "Nothing is reviewed yet: fleetrel review"
        )
    for alert in (alert for finding in found for alert in finding.alerts):
        if alert.accepted and not alert.cleared:
            tell(f"The level of alert {alert.id} is accepted; it clears with the review of {alert.accepted}.")


@group.command()
def explain(
    context: typer.Context,
    alert: Annotated[int, typer.Argument(metavar="ALERT", help="Its number, from `fleetrel alerts`.")],
    reason: Annotated[str, typer.Option(help="The cause, in a sentence.")],
    until: Annotated[
        Period | None,
        typer.Option(parser=parse_period, metavar="PERIOD", help="The last period that it accounts for."),
    ] = None,
    by: Annotated[str | None, typer.Option(help="Who says so. Default: your login name.")] = None,
) -> None:
    """Record a known cause. The alert leaves the first screen until it grows or outlasts its date.

    Example: fleetrel alerts explain 12 --reason "One-off inspection of all seats" --until 2026-03
    """
    from pipeline.service import alerts as service

    covered = service.explain(service_of(context), alert, reason, until=until, by=by)
    say(f"Recorded the cause of alert {listing([str(each.id) for each in covered], 20)}.")
    if not all(each.cleared for each in covered):
        tell(f"It comes back if the rise grows{f', or lasts beyond {until}' if until else ''}.")


@app.command()
def repeats(
    context: typer.Context,
    start: FromOption = None,
    end: ToOption = None,
    fleet: FleetOption = None,
    form: FormatOption = Format.table,
) -> None:
    """List repeated defects by aircraft, found from the reports' words and codes. Chronic ones come first.

    Example: fleetrel repeats --from 2025-07 --fleet Q400
    """
    from pipeline.service import alerts as service

    rows = [asdict(each) for each in service.repeats(service_of(context), start, end, fleet=fleet)]
    if form is not Format.json:
        rows = [row | {name: " ".join(row[name]) for name in ("sections", "words")} for row in rows]
    if rows or form is not Format.table:
        print_rows(rows, form, _REPEAT)
    if not rows:
        tell("No repeated defects. They are found among failures that name their aircraft and their day.")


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
    keys = [*_KEY[:3], *["section"] * bool(table["section"].notna().any()), *_KEY[3:]]
    shown = [
        *keys,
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
    budget: Annotated[
        list[float] | None,
        typer.Option(help="Try this false_per_year; may be repeated. Default: 0.1, 0.25, 0.5, 1 and 2."),
    ] = None,
    listed: Annotated[bool, typer.Option("--list", help="List each alert in place of the totals.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Try each alert rule, and each budget of false findings, on your own history. Nothing is stored.

    Example: fleetrel backtest --from 2023-01 --rule confirmed --budget 0.5 --budget 2
    """
    from pipeline.service import alerts as service

    # Lists and CSV have rows for budgets only where those are asked for.
    budgets = budget or ([] if listed or form is Format.csv else None)
    tried = service.backtest(service_of(context), start, end, every=every, rule=rule, budget=budgets)
    if listed:
        rows = [
            {"rule": trial.rule, **_row(alert), "finding": alert.finding, "false_per_year": trial.budget}
            for trial in (*tried.trials, *tried.budgets)
            for alert in trial.alerts
        ]
        print_rows(rows, form, ["rule", *_ALERT, "section", "finding", *["false_per_year"] * bool(budget)])
        return
    rules, by_budget = ([_totals(each) for each in trials] for trials in (tried.trials, tried.budgets))
    if form is Format.json:
        holder = next((row for row in rules if row["rule"] == "confirmed"), rules[0])
        print_rows([row | {"budgets": by_budget if row is holder else []} for row in rules], form, _TRIAL)
    elif form is Format.csv:
        print_rows([*rules, *by_budget], form, [*_TRIAL, *_BUDGET[:3]])
    else:
        print_rows(rules, form, _TRIAL)
        if by_budget:
            say("")
            say("The confirmed rule, on each budget of false findings for a fleet and year:")
            print_rows(by_budget, form, _BUDGET)
    tell(f"Up to {tried.last}. These are all alerts, true and false; --list shows each.")


def alert_rows(findings: Sequence[ListedFinding], settings: Settings) -> list[dict[str, Any]]:
    """For scripts: every alert, in the order of their numbers."""
    from pipeline.render import alert_sentences as words

    rows = []
    for finding in findings:
        made = finding.explanation
        record = made and {n: getattr(made, n) for n in ("text", "made_by", "made_at", "until", "grew")}
        for alert in finding.alerts:
            own = {"id": alert.id, **_row(alert), "accepted": alert.accepted, "finding": finding.id}
            own |= {"explained": made.text if made and finding.explained else None, "explanation": record}
            own |= {
                "evidence": words.strength(alert.grounds),
                "why": words.why(alert, settings.per(alert.kind)),
            }
            rows.append(own | {"grounds": alert.grounds and asdict(alert.grounds)})
    return sorted(rows, key=lambda row: row["id"])


def finding_line(finding: ListedFinding, settings: Settings) -> str:
    from pipeline.render.sentences import subject

    lead, *others = finding.alerts
    ended = f", cleared {finding.cleared} ({lead.cleared_reason})" if finding.cleared else ""
    numbers = listing([str(each.id) for each in others], 20)
    also = f" (with alert{'s' * (len(others) > 1)} {numbers})" if others else ""
    name = subject(lead, settings.label(lead.kind))
    return f"Alert {lead.id}{also}. {name}, opened {finding.opened}{ended}{', explained' * finding.explained}"


def _say_finding(finding: ListedFinding, settings: Settings) -> None:
    from pipeline.render import alert_sentences as words
    from pipeline.render.sentences import subject

    (lead, *others), made = finding.alerts, finding.explanation
    told = [f"{words.why(lead, settings.per(lead.kind))} {words.lies_in(lead)}"]
    told += [words.known_cause(made.text, made.until, made.grew, finding.explained)] if made else []
    told += [
        f"The same rise: alert {each.id}, {subject(each, settings.label(each.kind))}." for each in others
    ]
    say(finding_line(finding, settings))
    for text in told:
        for line in fill(text, 100, initial_indent="    ", subsequent_indent="    ").splitlines():
            say(line)
    say("")


def _totals(trial: Trial) -> dict[str, Any]:
    cells, findings = trial.series_periods, trial.findings
    return {
        "rule": trial.rule,
        "series_periods": cells,
        "alerts": len(trial.alerts),
        "alerts_per_1000": 1000 * len(trial.alerts) / cells if cells else None,
        "percent_in_alert": 100 * trial.periods_in_alert / cells if cells else None,
        "false_per_year": trial.budget,
        "findings": findings,
        "findings_per_fleet_year": findings / trial.fleet_years if findings is not None and cells else None,
    }


def _row(alert: Alert) -> dict[str, Any]:
    return {name: getattr(alert, name) or None for name in _ALERT} | chapter_and_section(alert.ata)
