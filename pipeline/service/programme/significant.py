"""Deciding on a significant event: confirming it as a kind, which then counts, or dismissing it."""

import csv
from pathlib import Path
from tempfile import TemporaryDirectory

from pipeline.errors import InputError, Remedy
from pipeline.findings.finders.significant import keys_of
from pipeline.findings.finding import Finding
from pipeline.periods import month_number
from pipeline.review.significant import Occurrence, occurrences
from pipeline.service import findings, loads
from pipeline.service.arguments import Words, author_of, text_of, words_of
from pipeline.service.context import Context
from pipeline.service.pages.warm import FixedContext
from pipeline.settings.feeds import CONFIRMED, Feed
from pipeline.store import Connection
from pipeline.store.reviewing.findings import FindingEntry, Step, add_entry, all_entries


def confirm_finding(
    context: Context, finding: int, kind: Words = (), *, reason: str = "", by: str | None = None
) -> Finding:
    """By default as the kinds that its words suggest. Those that no row has yet are loaded as a new row."""
    file = _undecided(context, finding)
    with context.reading() as snapshot:
        kinds = sorted(set(map(snapshot.kind, words_of(kind) or file.finding.suggested)))
        month = month_number(file.finding.since)
        found = occurrences(snapshot, range(month - 1, month + 2))
    happened = next((each for each in found if set(keys_of(each)) & set(file.finding.keys)), None)
    if not happened:
        raise InputError(f"The logs no longer show finding {file.finding.id}. Review the period again.")
    if new := [each for each in kinds if each not in happened.kinds]:
        feeds = {**context.settings.feeds, CONFIRMED: Feed()}
        with TemporaryDirectory() as folder:
            path = _as_a_file(happened, new, file, Path(folder))
            (outcome,) = loads.ingest_files(
                FixedContext(
                    context.settings.model_copy(update={"feeds": feeds}), context.now, context.database
                ),
                [path],
                feed=CONFIRMED,
                accept=True,
                check=lambda connection, loaded: _enter(
                    context, connection, file, kinds, reason, by, loaded.load
                ),
            )
        if isinstance(outcome, InputError):
            raise outcome
    else:
        with context.database.write("reviews") as connection:
            _enter(context, connection, file, kinds, reason, by)
    return findings.finding(context, finding).finding


def dismiss_finding(context: Context, finding: int, *, reason: str = "", by: str | None = None) -> Finding:
    """It is no significant event. Its rows count as they did."""
    file = _undecided(context, finding)
    with context.database.write("reviews") as connection:
        _enter(context, connection, file, [], reason, by)
    return findings.finding(context, finding).finding


def _undecided(context: Context, number: int) -> findings.FindingFile:
    file = findings.finding(context, number)
    if not file.finding.suggested:
        explain = Remedy("To record its cause: {}", "findings explain", number)
        raise InputError(f"Finding {number} is no significant event, so there is nothing to decide.", explain)
    if decided := file.finding.decision:
        undo = Remedy("To take that back: {}", "findings reopen", number)
        raise InputError(
            f"{decided.by} has {'confirmed' if decided.kinds else 'dismissed'} it already.", undo
        )
    return file


def _as_a_file(happened: Occurrence, kinds: list[str], file: findings.FindingFile, folder: Path) -> Path:
    event, path = happened.events[0], folder / f"finding-{file.finding.id}-confirmed.csv"
    row = {"id": f"F{file.finding.id}-{len(file.history)}", "date": happened.day, "kind": ";".join(kinds)}
    row |= {name: getattr(event, name) for name in ("tail", "fleet", "operator", "description")}
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([[*row, "ata"], [*row.values(), event.section or event.ata]])
    return path


def _enter(
    context: Context,
    connection: Connection,
    file: findings.FindingFile,
    kinds: list[str],
    reason: str,
    by: str | None,
    load: int | None = None,
) -> None:
    steps = (Step.CONFIRMED, Step.DISMISSED)
    then, now = (
        sum(each.change in steps for each in own)
        for own in (file.history, all_entries(connection)[file.finding.id])
    )
    if now != then:
        raise InputError("Somebody has decided on it meanwhile.")
    details = {
        "kinds": kinds,
        "text": reason.strip() and text_of(reason, "The reason"),
        "period": str(file.period),
        "load": load,
    }
    step = Step.CONFIRMED if kinds else Step.DISMISSED
    add_entry(connection, file.finding.id, FindingEntry(context.now(), author_of(by), step, details))
