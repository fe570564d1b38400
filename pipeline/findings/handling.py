"""What people have done about findings: owners, cases and known causes, and the state that these leave."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from pipeline.cases import CaseSummary
from pipeline.cases.case import Case, all_cases
from pipeline.findings.finders import action
from pipeline.findings.finding import Decision, Finding, FindingState, KnownCause, Severity, mark
from pipeline.periods import Period
from pipeline.review.alerts.listing import standing_of
from pipeline.review.alerts.timeline import key_of
from pipeline.settings import Settings
from pipeline.settings.feeds import CONFIRMED
from pipeline.store import Connection
from pipeline.store.loading import journal
from pipeline.store.reviewing import findings
from pipeline.store.reviewing.alerts import all_alerts
from pipeline.store.reviewing.explanations import Explanation, standing_explanations
from pipeline.store.reviewing.findings import Step
from pipeline.text import capital


class Handling:
    """As people have left things by `today`, judged on the review of `period` and on the cases it carries."""

    def __init__(
        self,
        connection: Connection,
        settings: Settings,
        period: Period,
        today: date,
        carried: Sequence[CaseSummary],
    ) -> None:
        self.settings, self.period, self.today = settings, period, today
        self.team = capital(settings.reports.team)
        self.carried = {case.id: case for case in carried}
        self.entries = findings.all_entries(connection)
        self.explanations = standing_explanations(connection)
        self.alerts = {mark("alert", a.id): a for a in all_alerts(connection) if not a.retracted}
        self.cases = {case.id: case for case in all_cases(connection)}
        self._loads = {
            None,
            *(each["id"] for each in journal.list_loads(connection, feed=CONFIRMED, withdrawn_at=None)),
        }
        # By key, the cases that were opened on a finding; by cause, those that are about the same.
        self._on, self._about = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
        for number, entries in self.entries.items():
            self._on[mark("finding", number)] = {e.details["case"] for e in entries if e.change == Step.CASE}
        linked = set[int]().union(*self._on.values())
        for case in self.cases.values():
            for key in (mark("case", case.id), *(mark("alert", each) for each in case.alert_ids)):
                self._on[key].add(case.id)
            if case.id not in linked and case.id in self.carried and self.carried[case.id].unsettled:
                for cause in _causes(case):
                    self._about[cause].add(case.id)

    def applied(self, found: Iterable[Finding]) -> list[Finding]:
        """The same findings, and one of the type `action` for each case that none of them speaks for.

        That takes the place, and the id, of an ended or explained finding which has the case.
        """
        handled = [self._handled(each) for each in found]
        had = {case.id for each in handled if each.state == FindingState.OPEN for case in each.cases}
        for case in self.carried.values():
            if case.id in had or not action.troubles(case):
                continue
            at = next((at for at, each in enumerate(handled) if case in each.cases), None)
            overdue = any(each.overdue for each in case.actions)
            if at is None:
                handled.append(replace(action.finding_of(case), overdue=overdue, team=self.team))
            elif handled[at].state != FindingState.OPEN:
                handled[at] = self._for_its_case(handled[at], case, overdue)
        return handled

    def explanations_of(self, finding: Finding) -> list[Explanation]:
        """Those that stand, for the finding itself and for each of its alerts."""
        own = (each for each in self.explanations if each.finding_id in (None, finding.id))
        return [each for each in own if each.finding_id or mark("alert", each.alert_id) in finding.keys]

    def signs_of(self, finding: Finding) -> set[str]:
        """All that an explanation has to have known of."""
        returns = sum(e.change == Step.RETURNED and e.details["anew"] for e in self.entries[finding.id])
        return {*finding.signs, *(mark("returned", each) for each in range(returns))}

    def _handled(self, finding: Finding) -> Finding:
        own = {n for key in (mark("finding", finding.id), *finding.keys) for n in self._on.get(key, ())}
        numbers = own | {n for cause in finding.covers for n in self._about.get(cause, ())}
        case = max(map(self.cases.__getitem__, numbers), key=lambda c: (not c.closed_at, c.id), default=None)
        closed = case.closed_at.astimezone(self.settings.zone).date() if case and case.closed_at else None
        cases = tuple(each for number, each in self.carried.items() if number in numbers)
        assigned = [each.details for each in self.entries[finding.id] if each.change == Step.ASSIGNED]
        due = date.fromisoformat(assigned[-1]["due"]) if assigned and assigned[-1]["due"] else None
        known, state = self._known(finding), FindingState.OPEN
        if decision := self._decision(finding):
            reported = finding.reported and (
                decision.period == self.period or finding.since >= self.period.first_day
            )
            grave = decision.kinds and finding.severity == Severity.ALERT
            finding = replace(finding, decision=decision, internal=not decision.kinds, reported=reported)
            finding = replace(finding, severity=Severity.GRAVE if grave else Severity.WATCH)
        if finding.ended or decision or (finding.occurrence and closed and own and not finding.suggested):
            state = FindingState.ENDED
        elif known and known.holds:
            state = FindingState.EXPLAINED
        late = bool(due and due < self.today) or any(a.overdue for each in cases for a in each.actions)
        return replace(
            finding,
            state=state,
            team=self.team,
            owner=assigned[-1]["to"] if assigned else "",
            due=due,
            overdue=late and state == FindingState.OPEN,
            case=case.id if case else None,
            case_closed=closed,
            cases=cases,
            known=known,
        )

    def _decision(self, finding: Finding) -> Decision | None:
        """A confirmation goes with its load, if that is withdrawn."""
        steps = (Step.CONFIRMED, Step.DISMISSED, Step.REOPENED)
        last = next((each for each in reversed(self.entries[finding.id]) if each.change in steps), None)
        if (
            not (last and finding.suggested)
            or last.change == Step.REOPENED
            or last.details["load"] not in self._loads
        ):
            return None
        day, period = last.made_at.astimezone(self.settings.zone).date(), Period.parse(last.details["period"])
        return Decision(tuple(last.details["kinds"]), last.made_by, day, period, last.details["load"])

    def _known(self, finding: Finding) -> KnownCause | None:
        """Alerts have their own test of whether a rise has outgrown its explanation."""
        if not (made := self.explanations_of(finding)):
            return None
        alerts = [self.alerts[key] for key in finding.keys if key in self.alerts]
        if lead := next((each for each in alerts if each.id in finding.alerts[:1]), None):
            same, period = [each for each in alerts if each.finding == lead.finding], self.period
            latest, holds = standing_of(
                same, made, Period.of_month(period.last_month, lead.opened.every), self.settings
            )
            made = [each for each in made if each.alert_id in {alert.id for alert in same}]
            return _cause(latest, holds, [e for e in made if holds and self._lasts(e)]) if latest else None
        return self._known_by_signs([each for each in made if each.finding_id], self.signs_of(finding))

    def _known_by_signs(self, made: Sequence[Explanation], signs: set[str]) -> KnownCause | None:
        if holding := [each for each in made if self._lasts(each) and signs <= set(each.signs)]:
            return _cause(holding[-1], True, holding)
        if not made:
            return None
        return _cause(replace(made[-1], grew=self.period if self._lasts(made[-1]) else None), False, [])

    def _lasts(self, explanation: Explanation) -> bool:
        return explanation.holds_in(Period.of_month(self.period.last_month, explanation.reviewed.every))

    def _for_its_case(self, finding: Finding, case: CaseSummary, overdue: bool) -> Finding:
        """An explanation that was given in sight of the case's troubles covers them too."""
        made = [each for each in self.explanations_of(finding) if each.finding_id]
        known = self._known_by_signs(made, action.troubles(case))
        explained = bool(known and known.holds)
        if explained and finding.state == FindingState.EXPLAINED:
            return finding
        return replace(
            action.finding_of(case),
            **{name: getattr(finding, name) for name in ("id", "keys", "signs", "team", "owner", "due")},
            state=FindingState.EXPLAINED if explained else FindingState.OPEN,
            overdue=overdue and not explained,
            known=known if explained else None,
        )


def _cause(latest: Explanation, holds: bool, holding: Sequence[Explanation]) -> KnownCause:
    """Where several hold, each is given under its author, and together they last as long as the longest."""
    said = {each.statement: each for each in holding}
    if len(said) < 2:
        return KnownCause(latest.text, holds, latest.until, latest.grew)
    text = "; ".join(f"{each.text.rstrip('.')} ({each.made_by})" for each in said.values())
    ends = [each.until for each in said.values() if each.until]
    return KnownCause(text, holds, max(ends) if len(ends) == len(said) else None, None)


def _causes(case: Case) -> list[str]:
    """What a case is about, in the words of `Finding.covers`."""
    about = case.alert
    return [
        mark("series", *key_of(about)),
        mark("aircraft", about.fleet, about.tail, about.kind),
        mark("part", about.fleet, about.part),
    ]
