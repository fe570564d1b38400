"""Findings in the store: each under an id that lasts, with what the latest review said of it."""

from dataclasses import asdict, replace
from datetime import date, datetime
from typing import Any

from pipeline.errors import InputError, Remedy
from pipeline.findings.finding import Finding, Severity, Words
from pipeline.periods import Period
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.reviewing import findings, reviews
from pipeline.store.reviewing.findings import (
    FindingEntry as FindingEntry,  # rendering may not import the store
)
from pipeline.store.reviewing.findings import Step as Step
from pipeline.store.reviewing.reviews import StoredReview

AUTHOR = "fleetrel"
_PLAIN = (
    "type",
    "fleet",
    "operator",
    "tail",
    "ata",
    "part",
    "kind",
    "symptom",
    "count",
    "new",
    "persists",
    "occurrence",
    "for_manufacturer",
    "internal",
)
_LISTS = ("alerts", "keys", "covers", "signs", "suggested")
_PERIODS = ("first", "last")


def latest_review(connection: Connection, settings: Settings) -> StoredReview | None:
    """The one whose findings are stored: of the usual length, if any review has that."""
    return max(
        reviews.current(connection).values(),
        key=lambda each: (each.period.every == settings.review.every, each.period.last_month),
        default=None,
    )


def stored_findings(connection: Connection) -> list[Finding]:
    """Oldest first, without what people did about them."""
    return [_read(number, details) for number, details in findings.all_details(connection).items()]


def find_finding(connection: Connection, finding_id: int) -> Finding:
    """The id of one that was merged leads to the finding that it is now part of."""
    number = findings.present_id(connection, finding_id)
    if details := findings.all_details(connection).get(number):
        return _read(number, details)
    raise InputError(f"There is no finding {finding_id}.", Remedy("List them with: {}", "findings", "--all"))


def store(
    connection: Connection,
    finding: Finding,
    evidence: str | None,
    before: list[Finding],
    period: Period,
    now: datetime,
) -> None:
    """As the review of `period` has it. It goes on from the first of `before`, and takes in the others."""
    old = before[0] if before else None
    last = (finding.last or (old and old.last)) if finding.ended else period
    finding = replace(finding, first=old.first if old else period, last=last or None)
    if old and finding.ended and _details(finding) == _details(old):
        return
    number = findings.save(connection, finding.id, _details(finding), evidence)

    def enter(step: Step, **details: Any) -> None:
        findings.add_entry(
            connection, number, FindingEntry(now, AUTHOR, step, {"in": period.title, **details})
        )

    for other in before[1:]:
        findings.merge(connection, other.id, number)
        enter(Step.MERGED, finding=other.id, text=other.title)
    if not old and not finding.ended:
        enter(Step.FOUND)
    elif old and finding.ended and not old.ended:
        enter(Step.ENDED)
    elif old and old.ended and not finding.ended:
        # A correction that was itself corrected is no new trouble.
        enter(Step.RETURNED, anew=not old.last or old.last.last_month < (period - 1).first_month)


def _details(finding: Finding) -> dict[str, Any]:
    return {
        **{name: getattr(finding, name) for name in (*_PLAIN, "ended", "severity")},
        **{name: list(getattr(finding, name)) for name in _LISTS},
        **{name: str(getattr(finding, name) or "") for name in (*_PERIODS, "since")},
        "words": asdict(finding.words),
    }


def _read(number: int, details: dict[str, Any]) -> Finding:
    values: dict[str, Any] = details | {name: tuple(details.get(name, ())) for name in _LISTS}
    values |= {name: Period.parse(details[name]) if details[name] else None for name in _PERIODS}
    values |= {"since": date.fromisoformat(details["since"]), "severity": Severity(details["severity"])}
    values["words"] = Words(**details["words"])
    return Finding(id=number, **values)
