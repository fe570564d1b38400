"""Making a review's reports, one for each audience, and the index of all reviews."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path, PurePosixPath

from pipeline.briefing import Briefing, Gate, briefing_of
from pipeline.cases import as_reported
from pipeline.delivery.outbox import terms_of
from pipeline.jobs.findings import keep_findings
from pipeline.jobs.reviewing import drafts
from pipeline.jobs.reviewing.case_pages import refresh_pages
from pipeline.jobs.reviewing.files import is_stand_in
from pipeline.render.agenda import agenda, summary
from pipeline.render.report import IndexRow, index_page, report_page
from pipeline.render.wording import lines_of
from pipeline.render.workbook import workbook_of
from pipeline.review.data.snapshot import Snapshot
from pipeline.settings import Settings
from pipeline.settings.reports import EXPERTS, Audience
from pipeline.store.reviewing import reports as kept
from pipeline.store.reviewing import reviews, shown, sign_off
from pipeline.store.reviewing.reviews import StoredReview

_DRAFTS = "draft"


@dataclass(frozen=True)
class Report:
    """`briefing` holds only what the audience may see."""

    name: str
    audience: Audience
    briefing: Briefing
    html: str
    workbook: bytes
    page: Path
    settings: Settings | None = None  # as the audience may read them
    letter: bytes | None = None  # its mail as it was released

    @property
    def waits(self) -> bool:
        """For a release."""
        return self.briefing.draft and self.name != EXPERTS


def make_reports(snapshot: Snapshot, review: StoredReview, now: datetime) -> tuple[Briefing, list[Report]]:
    """The whole briefing, and each audience's report. Their files are stored as owed: see `write_owed`.

    A report that was released is not made again, but taken as it was kept.
    """
    connection = snapshot.connection
    briefing = briefing_of(snapshot, review, now, keep_findings(snapshot, review, now))
    briefing = replace(briefing, draft=drafts.note_draft(snapshot, review, briefing, now))
    earlier, released = drafts.reported_before(connection, review), sign_off.releases(connection)
    if earlier and not review.reported_at:
        _keep_revision(snapshot, earlier[-1])
    # What was released keeps its place until another release takes it.
    aside = briefing.draft and any(each.id in released for each in earlier)
    replaced = [e.id for e in earlier if not briefing.draft or e.id in sign_off.drafts(connection)]
    kept.forget(connection, {review.id, *replaced} - released.keys())
    reports = [
        _report(snapshot, review, name, whole, aside and name != EXPERTS)
        for name, whole in _for_each_audience(snapshot, review, briefing).items()
    ]
    shown.forget(connection, [each.id for each in earlier])
    if review.id not in released:
        words = {e.name: _lines(e.audience, e.briefing, e.settings or snapshot.settings) for e in reports}
        shown.keep(connection, review.id, words)
    refresh_pages(snapshot, [case.id for case in briefing.cases], now)
    reviews.mark_reported(connection, review.id, now)
    _index(snapshot)
    return briefing, reports


def words_now(snapshot: Snapshot, review: StoredReview, now: datetime) -> shown.Words:
    """What the reports of an unreleased revision would say if they were made now."""
    words = {}
    briefing = briefing_of(snapshot, review, now, keep_findings(snapshot, review, now))
    for name, whole in _for_each_audience(snapshot, review, briefing).items():
        gate = Gate(snapshot.settings.audiences[name], snapshot)
        words[name] = _lines(gate.audience, gate.briefing(whole), gate.settings)
    return words


def _for_each_audience(snapshot: Snapshot, review: StoredReview, briefing: Briefing) -> dict[str, Briefing]:
    """Before the gate."""
    outside = replace(briefing, changes=drafts.changes_for_readers(snapshot, review, briefing))
    return {name: briefing if name == EXPERTS else outside for name in snapshot.settings.audiences}


def _lines(audience: Audience, own: Briefing, settings: Settings) -> list[str]:
    """Without the mark of a draft, and without the lists that any load of a later period adds to."""
    lasting = replace(own, draft=False, feeds=[], pseudonyms={})
    return lines_of(report_page(audience.report, lasting, settings, ""))


def _report(snapshot: Snapshot, review: StoredReview, name: str, whole: Briefing, aside: bool) -> Report:
    connection, settings = snapshot.connection, snapshot.settings
    audience, terms = settings.audiences[name], terms_of(name, settings)
    gate = Gate(audience, snapshot)
    own = gate.briefing(whole)
    cuts = [each for each in kept.cuts(connection, review.id) if each.audience == name]
    if cut := next((each for each in cuts if each.terms == terms), None):
        made = kept.content(connection, cut)
    else:
        made = kept.Content(
            report_page(audience.report, own, gate.settings, f"{name}.xlsx"), workbook_of(own)
        )
        items = [asdict(each) for each in agenda(own, watches=audience.report == "experts")]
        outline = {"lead": summary(own), "provisional": own.provisional, "items": items}
        outline["cases"] = as_reported.packed(own.cases)
        kept.add(connection, review.id, name, made, terms=terms, outline=outline)
    root, draft = settings.path(settings.reports.folder), f"{review.period}/{_DRAFTS}/{name}"
    stem = draft if aside else f"{review.period}/{name}"
    _owe(snapshot, stem, made)
    if not aside and ((root / f"{draft}.html").exists() or f"{draft}.html" in kept.owed(connection)):
        _owe(snapshot, draft, None)
    page = root / f"{stem}.html"
    return Report(name, audience, own, made.html, made.workbook, page, gate.settings, made.letter)


def _owe(snapshot: Snapshot, stem: str, made: kept.Content | None) -> None:
    kept.owe(snapshot.connection, f"{stem}.html", made.html if made else None)
    kept.owe(snapshot.connection, f"{stem}.xlsx", made.workbook if made else None)


def _keep_revision(snapshot: Snapshot, review: StoredReview) -> None:
    """In a folder of its own. Reports from before they were kept in the database are taken from the disk."""
    connection, settings = snapshot.connection, snapshot.settings
    root, folder = settings.path(settings.reports.folder), f"{review.period}/revision-{review.revision}"
    cuts = kept.cuts(connection, review.id)
    for cut in reversed(cuts):
        _owe(snapshot, f"{folder}/{cut.audience}", kept.content(connection, cut))
    for name in (f"{name}.{end}" for name in settings.audiences for end in ("html", "xlsx") if not cuts):
        with suppress(OSError):
            if not (root / folder / name).exists():
                kept.owe(connection, f"{folder}/{name}", (root / str(review.period) / name).read_bytes())


def _index(snapshot: Snapshot) -> None:
    connection, root = snapshot.connection, snapshot.settings.path(snapshot.settings.reports.folder)
    written = (file for depth in ("*/*.html", "*/*/*.html") for file in root.glob(depth))
    paths = {file.relative_to(root).as_posix() for file in written if not is_stand_in(file)}
    paths = (paths | kept.owed(connection).keys()) - kept.removals(connection)
    files: dict[str, dict[str, str]] = {}
    for path in sorted(map(PurePosixPath, paths), key=lambda each: (len(each.parts), each)):
        if path.suffix == ".html":
            files.setdefault(path.parts[0], {})["/".join(path.with_suffix("").parts[1:])] = str(path)
    unreleased, rows = sign_off.drafts(connection), []
    for period, review in reviews.current(connection).items():
        own, made = files.get(str(period), {}), (review.revision, review.made_at, review.provisional)
        outdated = bool(own) and not review.reported_at
        rows.append(
            IndexRow(period, *made, review.alerts, review.watches, outdated, own, review.id in unreleased)
        )
    rows.sort(key=lambda row: (row.period.last_month, row.period.months), reverse=True)
    kept.owe(connection, "index.html", index_page(rows, snapshot.settings))
