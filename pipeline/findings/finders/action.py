"""A case that needs somebody, and that no open finding speaks for.

No data show these, so a review finds none. They come and go with their cases: see `handling`.
"""

from pipeline.cases import CaseSummary
from pipeline.cases.states import CaseState
from pipeline.findings.finder import Finder
from pipeline.findings.finding import Finding, Severity, mark


def troubles(case: CaseSummary) -> set[str]:
    """An action failed or is overdue, or the case is open and its rise became the baseline."""
    found = {mark("failed", case.id, each.number) for each in case.actions if each.sent_back}
    found |= {mark("overdue", case.id, each.number, each.due) for each in case.actions if each.overdue}
    return found | ({mark("adopted", case.id)} if case.adopted and case.state == CaseState.OPEN else set())


def finding_of(case: CaseSummary) -> Finding:
    return Finding(
        type="action",
        **{name: getattr(case, name) for name in ("fleet", "operator", "tail", "ata", "part", "kind")},
        since=case.began.first_day if case.began else case.opened,
        severity=Severity.WATCH,
        evidence=case,
        ended=True,
        keys=(mark("case", case.id),),
        case=case.id,
        cases=(case,),
    )


FINDER = Finder(50, "case", lambda _: (), places=5)
