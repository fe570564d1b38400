"""How a review stands: what its report says, and whether it is current."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from pipeline.errors import InputError
from pipeline.findings.finding import Finding, FindingState
from pipeline.periods import Period
from pipeline.render.agenda import headline
from pipeline.render.item import Item
from pipeline.review.revisions.record import is_up_to_date, period_to_review
from pipeline.service import reports, reviews
from pipeline.service.context import Context
from pipeline.service.pages.warm import recalled
from pipeline.service.reports import Issued
from pipeline.settings.reports import EXPERTS
from pipeline.text import count


@dataclass(frozen=True)
class Standing:
    period: Period
    issued: Issued | None  # the experts' latest report
    lead: str
    provisional: bool
    items: list[Item]  # of that report's first page
    outdated: bool  # a report that was made now would have other inputs, or there is none


def standing_of(context: Context, period: Period | None = None) -> Standing | None:
    """By default of the latest period that has been reviewed."""
    latest = {each.period: each for each in reviews.reviews(context)}
    every = context.settings.review.every
    newest = max(latest, key=lambda each: (each.every == every, each.last_month), default=None)
    if (period := period or newest) is None or period not in latest:
        return None
    issued = next((each for each in reversed(reports.reports(context)) if each.period == period), None)
    outline = issued and reports.outline(context, period, EXPERTS, revision=issued.revision)
    lead, items = (outline.lead, outline.items) if outline else ("", [])
    current = (
        issued is not None and issued.revision == latest[period].revision and _is_current(context, period)
    )
    provisional = outline.provisional if outline else latest[period].provisional
    return Standing(period, issued, lead, provisional, items, not current)


def live_lead(standing: Standing, findings: Sequence[Finding]) -> str:
    """The headline as things stand now. Of a review that found nothing, its report says more."""
    own = [each for each in findings if each.state == FindingState.OPEN or each.last == standing.period]
    if told := headline(own):
        return told
    if explained := sum(each.state == FindingState.EXPLAINED for each in findings):
        return f"Nothing needs action. {count(explained, 'finding has', 'findings have')} a known cause."
    return (
        "Nothing needs action." if own or not all(item.remark for item in standing.items) else standing.lead
    )


def period_due(context: Context) -> Period | None:
    """The one that `review` takes unless told."""
    with context.reading() as snapshot, suppress(InputError):
        return period_to_review(snapshot, context.settings.review.every, context.now())
    return None


def _is_current(context: Context, period: Period) -> bool:
    stored = tuple(each.inputs for each in reviews.reviews(context))
    with context.reading() as snapshot:
        return recalled(context, (period, stored), lambda: is_up_to_date(snapshot, period, context.now()))
