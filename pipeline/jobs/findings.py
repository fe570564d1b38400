"""Storing the findings of the latest review, each with its words and its evidence."""

from datetime import datetime

from pipeline.findings.facts import Facts
from pipeline.findings.finding import Finding
from pipeline.findings.handling import Handling
from pipeline.findings.listing import found_in
from pipeline.findings.merging import causes_of
from pipeline.findings.storing import latest_review, store, stored_findings
from pipeline.render.findings import evidence_of, worded
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.rates.reviewed import view_for
from pipeline.store import Connection, jobs
from pipeline.store.reviewing.reviews import StoredReview

_BOOKMARK = "findings"


def keep_findings(snapshot: Snapshot, review: StoredReview, now: datetime) -> Facts:
    """Gives the facts that it worked out, for the briefing. A review of an earlier period stores nothing."""
    connection, facts = snapshot.connection, Facts(snapshot, review, now)
    latest = latest_review(connection, snapshot.settings)
    if latest and latest.id == review.id:
        for cause in causes_of(() if snapshot.empty else found_in(facts), stored_findings(connection)):
            _keep(facts, cause.finding, cause.stored)
        keep_actions(facts)
        jobs.set_bookmark(connection, _BOOKMARK, {"review": review.id})
    return facts


def refresh_findings(snapshot: Snapshot, now: datetime) -> None:
    """Between reviews, for what changes no rate."""
    if review := latest_review(snapshot.connection, snapshot.settings):
        keep_findings(snapshot if snapshot.empty else view_for(snapshot, review.period), review, now)


def keep_actions(facts: Facts) -> None:
    """Give an id to each case that has come to need somebody, and has no finding."""
    connection = facts.snapshot.connection
    handling = Handling(connection, facts.snapshot.settings, facts.period, facts.today, facts.cases)
    for finding in handling.applied(stored_findings(connection)):
        if not finding.id:
            _keep(facts, finding, [])


def are_kept(connection: Connection, review: StoredReview) -> bool:
    """A release that stored no findings may have made the review."""
    return jobs.bookmark(connection, _BOOKMARK).get("review") == review.id


def _keep(facts: Facts, finding: Finding, before: list[Finding]) -> None:
    period, settings, evidence = facts.period, facts.snapshot.settings, None
    if finding.evidence is not None:
        finding = worded(finding, period, settings)
        evidence = evidence_of(finding, period, settings)
    store(facts.snapshot.connection, finding, evidence, before, period, facts.now)
