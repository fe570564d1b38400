"""How a review stands: what its report says, what has been done since, and whether it is current."""

from contextlib import suppress
from dataclasses import dataclass

from pipeline.errors import InputError
from pipeline.jobs.outcome import Line, delivery_lines
from pipeline.periods import Period
from pipeline.render import alert_sentences, sentences
from pipeline.render.item import Item
from pipeline.review.alerts.listing import ListedFinding
from pipeline.review.revisions.record import is_up_to_date, period_to_review
from pipeline.service import reports, reviews
from pipeline.service.context import Context
from pipeline.service.pages import month
from pipeline.service.pages.warm import recalled
from pipeline.service.reports import Issued
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS


@dataclass(frozen=True)
class Point:
    """One line of a report's first screen."""

    item: Item
    cases: list[int]
    cause: str = ""  # with which it has been explained
    untaken: bool = False  # it is an open alert, with neither


@dataclass(frozen=True)
class Standing:
    period: Period
    issued: Issued | None  # the experts' latest report
    lead: str
    provisional: bool
    points: list[Point]
    outdated: bool  # a report that was made now would have other inputs, or there is none


@dataclass(frozen=True)
class Made:
    period: Period
    lines: list[Line | str]  # on its mail and its files


def standing_of(context: Context, period: Period | None = None) -> Standing | None:
    """By default of the latest period that has been reviewed."""
    latest = {each.period: each for each in reviews.reviews(context)}
    newest = max((each for each in latest if each.every == context.settings.review.every), default=None)
    if (period := period or newest) is None or period not in latest:
        return None
    issued = next((each for each in reversed(reports.reports(context)) if each.period == period), None)
    outline = issued and reports.outline(context, period, EXPERTS, revision=issued.revision)
    items, findings = list(outline.items) if outline else [], month.findings(context, everything=True)
    if period == newest:  # whatever has become of the report, no open alert goes unseen
        told = {number for item in items for number in item.alerts}
        untold = (each for each in findings if told.isdisjoint(alert.id for alert in each.alerts))
        items += [_item(each, context.settings) for each in untold if not (each.cleared or each.explained)]
    by_alert, case_of = {a.id: each for each in findings for a in each.alerts}, month.case_numbers(context)
    points = [_point(item, by_alert.get(item.alerts[0]) if item.alerts else None, case_of) for item in items]
    current = (
        issued is not None and issued.revision == latest[period].revision and _is_current(context, period)
    )
    provisional = outline.provisional if outline else latest[period].provisional
    return Standing(period, issued, outline.lead if outline else "", provisional, points, not current)


def period_due(context: Context) -> Period | None:
    """The one that `review` takes unless told."""
    with context.reading() as snapshot, suppress(InputError):
        return period_to_review(snapshot, context.settings.review.every, context.now())
    return None


def make_review(context: Context, period: str | None, *, send: bool) -> Made:
    """As `review`, with a result that is small enough to pass between processes."""
    published = reviews.review(context, period, send=send)
    mail = delivery_lines(published.mail.deliveries if published.mail else ())
    return Made(published.review.period, [*mail, *published.unwritten])


def _is_current(context: Context, period: Period) -> bool:
    stored = tuple(each.inputs for each in reviews.reviews(context))
    with context.reading() as snapshot:
        return recalled(context, (period, stored), lambda: is_up_to_date(snapshot, period, context.now()))


def _item(finding: ListedFinding, settings: Settings) -> Item:
    lead, numbers = finding.alerts[0], tuple(alert.id for alert in finding.alerts)
    title, text = (
        sentences.subject(lead, settings.label(lead.kind)),
        alert_sentences.why(lead, settings.per(lead.kind)),
    )
    return Item("▲ Alert", "alert", title, text, "", numbers)


def _point(item: Item, finding: ListedFinding | None, case_of: dict[int, int]) -> Point:
    if finding is None:
        return Point(item, [])
    cases = sorted({case_of[alert.id] for alert in finding.alerts if alert.id in case_of})
    cause = finding.explanation.text if finding.explanation and finding.explained else ""
    return Point(item, cases, cause, not (cases or cause or finding.cleared))
