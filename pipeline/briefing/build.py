"""Everything that the reports of one review say, gathered once for all audiences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from pipeline.briefing.chapters import Chapters, chapters_of
from pipeline.briefing.costs import Costs, costs_of
from pipeline.briefing.funnels import Funnel, funnels_of
from pipeline.briefing.programme import Flying, flying_of
from pipeline.briefing.programme.engines import EngineRate, engine_rates
from pipeline.briefing.programme.interruptions import Drivers, Interruptions
from pipeline.briefing.pseudonyms import pseudonyms_of
from pipeline.briefing.repeats import Repeat, repeats_of
from pipeline.briefing.sign_off import Comment, Release, comments_on, release_of
from pipeline.cases import CaseSummary
from pipeline.components import PartFinding
from pipeline.findings.alert_groups import AlertGroup
from pipeline.findings.facts import Facts
from pipeline.findings.finding import Finding
from pipeline.findings.listing import findings_to_report
from pipeline.maintenance.oil import CURRENT, Engine, engines_on
from pipeline.maintenance.tasks import Task, tasks_on
from pipeline.periods import Period
from pipeline.review.alerts.state import State
from pipeline.review.alerts.timeline import key_of
from pipeline.review.data.events import Event, dangerous_events_to_list
from pipeline.review.data.snapshot import SeriesKey, Snapshot
from pipeline.review.deferrals import Deferrals, deferrals_of
from pipeline.review.quality import FeedCover, Note, quality_of
from pipeline.review.rates.levels import YEAR, Adoption, Level, adoptions, levels_in, year_of
from pipeline.review.repeats.listing import RepeatedDefect
from pipeline.review.revisions.changes import Change
from pipeline.review.revisions.record import changes_from
from pipeline.review.revisions.views import View
from pipeline.review.significant import Occurrence
from pipeline.store.records import totals
from pipeline.store.reviewing import reviews
from pipeline.store.reviewing.alerts import Alert
from pipeline.store.reviewing.reviews import StoredReview

_NOTABLE = 9.5  # a deviance that chance gives about once in 1,000 periods
_MOST_NOTABLE, _FEWEST_NOTABLE = 5, 3  # watches, and events in each


@dataclass(frozen=True)
class Briefing:
    """Each item of each list has a `fleet`, by which an audience's briefing is cut from the whole."""

    period: Period
    revision: int
    made_at: datetime
    cut_off: datetime | None  # when the newest file that it saw was loaded
    provisional: bool
    kinds: tuple[str, ...]
    findings: list[AlertGroup]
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
    explained: list[AlertGroup] = field(default_factory=list)  # their cause is known, so they need no action
    chronic: list[RepeatedDefect] = field(default_factory=list)
    found: list[Finding] = field(default_factory=list, kw_only=True)  # of every type, the worst first
    drivers: list[Drivers] = field(default_factory=list, kw_only=True)
    deferrals: list[Deferrals] = field(default_factory=list, kw_only=True)
    engines: list[EngineRate] = field(default_factory=list, kw_only=True)
    oil: list[Engine] = field(default_factory=list, kw_only=True)
    tasks: list[Task] = field(default_factory=list, kw_only=True)  # that have results
    levels: list[Level] = field(default_factory=list, kw_only=True)  # over the last twelve months
    adoption: Adoption | None = field(default=None, kw_only=True)  # of this year's levels
    occurrences: list[Occurrence] = field(default_factory=list, kw_only=True)  # for the office alone
    costs: Costs | None = field(default=None, kw_only=True)
    team: str = field(default="the expert team", kw_only=True)
    comments: list[Comment] = field(default_factory=list, kw_only=True)
    release: Release | None = field(default=None, kw_only=True)
    draft: bool = field(default=False, kw_only=True)  # it waits for a release

    @property
    def watches(self) -> list[View]:
        """The strongest first. One that only repeats dangerous events is left out."""
        told = set(self.dangerous)
        watches = (view for view in self.views if view.state == State.WATCH)
        return sorted(
            (v for v in watches if not (v.sample and told.issuperset(v.sample))), key=lambda v: -v.weight
        )

    @property
    def notable_watches(self) -> list[View]:
        """The few worth a reader's time: unlikely by chance, and no echo of a finding or of each other."""
        told = {(each.fleet, each.lead.view.kind) for each in (*self.findings, *self.explained)}
        leads = [each.lead.view for each in (*self.findings, *self.explained)]
        found: list[View] = []
        for view in self.watches:
            if view.weight < _NOTABLE or len(found) == _MOST_NOTABLE:
                break
            elsewhere = view.ata and all(
                other.ata and other.ata[:2] != view.ata[:2]
                for other in (*leads, *found)
                if other.fleet == view.fleet
            )
            if view.in_service >= _FEWEST_NOTABLE and (elsewhere or (view.fleet, view.kind) not in told):
                found.append(view)
                told.add((view.fleet, view.kind))
        return found

    @property
    def fleets(self) -> list[str]:
        return sorted({view.fleet for view in self.views} - {""})


def briefing_of(
    snapshot: Snapshot, review: StoredReview, now: datetime, facts: Facts | None = None
) -> Briefing:
    """`review` must be up to date, and the snapshot on the transaction that will store its reporting."""
    facts = facts or Facts(snapshot, review, now)
    connection, period, settings = snapshot.connection, review.period, snapshot.settings
    by_key: dict[SeriesKey, View] = {view.key: view for view in facts.views}
    quality, interruptions = quality_of(snapshot, period), Interruptions.of(snapshot, period)
    last = period.last_month
    day = min(period.last_day, facts.today)
    return Briefing(
        period=period,
        revision=review.revision,
        made_at=review.made_at,
        cut_off=totals.loaded_at(connection, review.last_load),
        provisional=review.provisional,
        kinds=tuple(snapshot.coverage.usual_kinds),
        findings=[group for group in facts.alert_groups if not group.explained],
        explained=[group for group in facts.alert_groups if group.explained],
        found=findings_to_report(facts),
        chronic=facts.chronic,
        dangerous=dangerous_events_to_list(snapshot, period),
        cleared=sorted((alert for alert in facts.alerts if alert.cleared == period), key=key_of),
        views=facts.views,
        changes=changes_since_reported(snapshot, review),
        flying=flying_of(snapshot, period, interruptions),
        drivers=interruptions.drivers(),
        deferrals=deferrals_of(snapshot, period, facts.today),
        engines=engine_rates(snapshot, period),
        oil=[each for each in engines_on(snapshot, day) if each.last + CURRENT >= period.first_day],
        tasks=[each for each in tasks_on(snapshot, day).listed if each.done],
        chapters=chapters_of(snapshot, facts.figures, by_key, period),
        funnels=funnels_of(snapshot, period),
        repeats=repeats_of(snapshot, period),
        parts=facts.parts,
        cases=facts.cases,
        notes=quality.notes,
        feeds=quality.feeds,
        levels=levels_in(snapshot, range(last - YEAR + 1, last + 1)) if settings.has_levels else [],
        adoption=next(reversed(adoptions(snapshot, year_of(last, settings))), None),
        occurrences=[each for each in facts.occurrences if each.day >= period.first_day],
        costs=costs_of(snapshot, range(last - YEAR + 1, last + 1), facts.cases),
        team=settings.reports.team,
        comments=comments_on(snapshot, period),
        release=release_of(snapshot, review),
        pseudonyms=pseudonyms_of(snapshot).operators
        if any(a.anonymise for a in settings.audiences.values())
        else {},
    )


def changes_since_reported(snapshot: Snapshot, review: StoredReview) -> list[Change]:
    """Against the last earlier revision that readers saw; nothing if they saw none."""
    connection = snapshot.connection
    seen = [
        each
        for each in reviews.revisions(connection, review.period.every)
        if each.period == review.period and each.revision < review.revision and each.reported_at
    ]
    if not seen:
        return []
    return changes_from(snapshot, seen[-1], review)
