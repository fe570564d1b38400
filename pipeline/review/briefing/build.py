"""Everything that the reports of one review say, gathered once for all audiences."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from pipeline.periods import Period
from pipeline.review.alerts import key_of
from pipeline.review.briefing.chapters import Chapters, chapters_of
from pipeline.review.briefing.disguise import disguise_of
from pipeline.review.briefing.findings import Finding, findings_of
from pipeline.review.briefing.funnels import Funnel, funnels_of
from pipeline.review.briefing.programme import Flying, flying_of
from pipeline.review.briefing.repeats import Repeat, repeats_of
from pipeline.review.briefing.views import View, views_of
from pipeline.review.cases import CaseSummary, case_summaries
from pipeline.review.changes import Change, changes_between
from pipeline.review.components import PartFinding, part_findings
from pipeline.review.events import Event, dangerous_events_to_list
from pipeline.review.excess import rises_of
from pipeline.review.ledger import KEY, Ledger, SeriesKey
from pipeline.review.quality import FeedCover, Note, quality_of
from pipeline.review.record import verdicts_of
from pipeline.review.reviewed import reviewed_figures
from pipeline.store import reviews, totals
from pipeline.store.alerts import Alert, all_alerts
from pipeline.store.reviews import StoredReview


@dataclass(frozen=True)
class Briefing:
    """Each item of each list has a `fleet`, by which an audience's briefing is cut from the whole."""

    period: Period
    revision: int
    made_at: datetime
    cut_off: datetime | None  # when the newest file that it saw was loaded
    provisional: bool
    kinds: tuple[str, ...]
    findings: list[Finding]
    dangerous: list[Event]
    cleared: list[Alert]  # in this period
    views: list[View]
    changes: list[Change]  # since the revision last reported
    flying: list[Flying]
    chapters: list[Chapters]
    funnels: list[Funnel]
    repeats: list[Repeat]
    parts: list[PartFinding]
    cases: list[CaseSummary]
    notes: list[Note]
    feeds: list[FeedCover]
    pseudonyms: Mapping[str, str]  # of the operators, for the experts, if any audience is given them

    @property
    def watches(self) -> list[View]:
        return sorted((view for view in self.views if view.state == "watch"), key=lambda view: -view.weight)

    @property
    def fleets(self) -> list[str]:
        return sorted({view.fleet for view in self.views} - {""})


def briefing_of(ledger: Ledger, review: StoredReview, now: datetime) -> Briefing:
    """`review` must be up to date, and the ledger on the transaction that will store its reporting."""
    connection, period, settings = ledger.connection, review.period, ledger.settings
    figures, verdicts = reviewed_figures(ledger, period, period), _verdicts(ledger, review)
    views = views_of(ledger, figures, verdicts)
    by_key: dict[SeriesKey, View] = {view.key: view for view in views}
    alerts = [alert for alert in all_alerts(connection, period.every) if not alert.retracted]
    rises = rises_of(ledger, {alert: figures.series for alert in alerts if alert.open_in(period)}, period)
    quality = quality_of(ledger, period)
    return Briefing(
        period=period,
        revision=review.revision,
        made_at=review.made_at,
        cut_off=totals.loaded_at(connection, review.last_load),
        provisional=review.provisional,
        kinds=tuple(ledger.coverage.kinds),
        findings=findings_of(
            rises, by_key, [name for name, kind in settings.kinds.items() if kind.dangerous]
        ),
        dangerous=dangerous_events_to_list(ledger, period),
        cleared=sorted((alert for alert in alerts if alert.cleared == period), key=key_of),
        views=views,
        changes=changes_since_reported(ledger, review),
        flying=flying_of(ledger, period),
        chapters=chapters_of(ledger, figures, by_key, period),
        funnels=funnels_of(ledger, period),
        repeats=repeats_of(ledger, period),
        parts=part_findings(ledger, period),
        cases=case_summaries(ledger, period, now),
        notes=quality.notes,
        feeds=quality.feeds,
        pseudonyms=disguise_of(ledger).operators
        if any(a.anonymise for a in settings.audiences.values())
        else {},
    )


def _verdicts(ledger: Ledger, review: StoredReview) -> pd.DataFrame:
    verdicts = verdicts_of(ledger.connection, review)
    previous = reviews.current(ledger.connection, review.period.every).get(review.period - 1)
    before = verdicts_of(ledger.connection, previous) if previous else verdicts.iloc[:0]
    both = verdicts.merge(before[[*KEY, "state"]], on=KEY, how="left", suffixes=("", "_before"))
    return both.fillna({"state_before": "clear"})


def changes_since_reported(ledger: Ledger, review: StoredReview) -> list[Change]:
    """Against the last earlier revision that readers saw; nothing if they saw none."""
    connection = ledger.connection
    seen = [
        each
        for each in reviews.revisions(connection, review.period.every)
        if each.period == review.period and each.revision < review.revision and each.reported_at
    ]
    if not seen:
        return []
    return changes_between(
        verdicts_of(connection, seen[-1]), verdicts_of(connection, review), ledger.settings
    )
