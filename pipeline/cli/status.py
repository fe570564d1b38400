"""The command `status`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields
from datetime import datetime
from typing import TYPE_CHECKING, Any

import typer

from pipeline.cli.alerts import alert_rows
from pipeline.cli.app import NEEDS_A_PERSON, app, now, service_of
from pipeline.cli.output import Format, FormatOption, print_json, print_rows, say
from pipeline.cli.unattended import delivery_rows
from pipeline.text import count, listing

if TYPE_CHECKING:
    from pipeline.findings.finding import Finding
    from pipeline.jobs.status import Status
    from pipeline.settings import Settings

_MOST_LISTED = 12


@app.command()
def status(context: typer.Context, form: FormatOption = Format.table) -> None:
    """Show feeds, runs, reviews, mail and open alerts. Exit code 3 says that something needs a person.

    Example: fleetrel status --format json
    """
    from pipeline.service import unattended

    workspace = service_of(context)
    found = unattended.status(workspace)
    if form is Format.json:
        lists = {name: _rows(getattr(found, name)) for name in ("feeds", "reviews", "chronic", "drafts")}
        told = alert_rows(found.findings, workspace.settings)
        lists["alerts"] = [stored | row for stored, row in zip(_rows(found.alerts), told, strict=True)]
        lists["findings"] = [
            {"id": each.id, "alerts": [alert.id for alert in each.alerts], "explained": each.explained}
            for each in found.findings
        ]
        lists |= {"jobs": list(map(asdict, found.jobs)), "outbox": delivery_rows(found.outbox)}
        print_json({"ok": not found.problems, **_rows([found])[0], **lists})
    elif form is Format.csv:
        print_rows([{"problem": problem} for problem in found.problems], form, ["problem"])
    else:
        from pipeline.service.findings import list_findings

        _describe(found, list_findings(workspace, everything=True), workspace.settings)
    raise typer.Exit(NEEDS_A_PERSON if found.problems else 0)


def _rows(items: Iterable[Any]) -> list[dict[str, Any]]:
    """Periods stay whole, and what is empty is not known."""
    return [
        {f.name: None if (value := getattr(item, f.name)) == "" else value for f in fields(item)}
        for item in items
    ]


def _describe(found: Status, findings: list[Finding], settings: Settings) -> None:
    from pipeline.jobs.outcome import local
    from pipeline.review.quality import months_text

    def table(title: str, rows: Sequence[dict[str, Any]]) -> None:
        say("")
        say(title if rows else f"{title}: none")
        shown = [
            {k: local(v, settings) if isinstance(v, datetime) else v for k, v in r.items()} for r in rows
        ]
        if shown:
            print_rows(shown, Format.table, list(shown[0]))

    say(f"{count(len(found.problems), 'thing')} to see to:" if found.problems else _all_well(found))
    _points(found.problems)
    say("")
    say(f"Database: {found.database}")
    last = max((run.ran_at for run in found.jobs), default=None)
    say(f"Last run: {local(last, settings) if last else 'never'}")
    held = f" ({len(found.held):,} held)" * bool(found.held)
    say(f"Inbox: {count(len(found.inbox), 'file')} waiting{held}, {len(found.refused):,} refused")
    tally = ", ".join(f"{number:,} {state}" for state, number in sorted(found.mail.items()))
    say(f"Outbox, by recipient: {tally or 'no mail yet'}")
    feeds = _rows(found.feeds)
    table(
        "Feeds",
        [{**f, "gaps": months_text(g.number for g in f["gaps"]) if f["gaps"] else None} for f in feeds],
    )
    table("Reviews", _rows(found.reviews))
    if minor := [f"{each.period} (revision {each.revision})" for each in found.drafts if not each.since]:
        say(f"Drafts with nothing new for their readers: {listing(minor)}")
    say("")
    lines = [
        f"{each.title}, since {each.since} (finding {each.id})" for each in findings if each.state == "open"
    ]
    explained = sum(each.state == "explained" for each in findings)
    say(f"Open findings: {len(lines) or 'none'}{f', and {explained} with a known cause' * bool(explained)}")
    _points(lines)
    if found.notes:
        say("")
        say("Notes on the data")
        _points(found.notes)


def _all_well(found: Status) -> str:
    """Usage that is not yet overdue is no fault, but the data must not pass for current."""
    for review in found.reviews:
        if review.waits_for and not review.waits_until and review.due < now():
            return f"Nothing has failed, but there is no usage for {review.next} or later."
    return "All is well."


def _points(texts: Sequence[str]) -> None:
    for text in texts[:_MOST_LISTED]:
        for number, line in enumerate(text.splitlines()):
            say(f"{' ' if number else '-'} {line}")
    if len(texts) > _MOST_LISTED:
        say(f"- And {len(texts) - _MOST_LISTED:,} more, which --format json lists.")
