"""Opening a case on a finding of any type."""

from pipeline.cases.editor import Editor
from pipeline.cases.unraised import REASON, with_baseline
from pipeline.errors import InputError, Remedy
from pipeline.findings.editing import link_case
from pipeline.findings.finders import finders
from pipeline.findings.finding import Finding
from pipeline.periods import Period
from pipeline.review.data.snapshot import Snapshot
from pipeline.service import findings
from pipeline.service.context import Context
from pipeline.store.reviewing.alerts import Alert, all_alerts


def open_on_finding(context: Context, number: int, title: str, by: str) -> int:
    file = findings.finding(context, number)
    finding, now = file.finding, context.now()
    if finding.case and not finding.case_closed:
        see = Remedy("See: {}", "case show", finding.case)
        raise InputError(f"Finding {finding.id} has an open case already.", see)
    if finding.suggested and finding.internal:
        raise InputError(f"Confirm finding {finding.id} first: the reports that go outside show its case.")
    with context.database.write("reviews") as connection:
        editor = Editor(Snapshot(connection, context.settings), by, now)
        standing = {each.id for each in all_alerts(connection) if not each.retracted}
        if alert := next((each for each in finding.alerts if each in standing), None):
            case = editor.open(alert, title)
        else:
            series = with_baseline(editor.snapshot, _series_of(finding, file.period))
            noun = "unscheduled removals" if series.part else finders()[finding.type].noun
            case = editor.open_without_alert(
                series,
                title.strip() or finding.title,
                period=str(finding.first or file.period),
                label="" if series.kind else noun,
                for_manufacturer=finding.for_manufacturer and not finding.internal,
            )
        link_case(connection, finding.id, case, by, now)
    return case


def _series_of(finding: Finding, latest: Period) -> Alert:
    """Its events, or without a kind its part's removals. What happened once has no rate to bring down."""
    began = min(Period.of(finding.since, latest.every), latest + 1)
    kind, part = ("", "") if finding.occurrence else (finding.kind, finding.part)
    ata = "" if part and not kind else finding.ata
    return Alert(
        finding.fleet,
        "",
        ata,
        finding.tail,
        kind,
        "hours",
        began,
        began,
        REASON,
        0.0,
        raised=False,
        part=part,
    )
