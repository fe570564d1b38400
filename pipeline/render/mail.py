"""The mail: a review, a revision, dangerous events, and notices for the administrator."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from textwrap import fill

import css_inline

from pipeline.briefing import Briefing
from pipeline.findings.finding import Severity
from pipeline.render import programme_sentences, sentences
from pipeline.render.agenda import agenda, listed, summary
from pipeline.render.charts import expected_rates
from pipeline.render.item import Item
from pipeline.render.pages import render_page
from pipeline.review.alerts.listing import Alert
from pipeline.review.data.events import Event
from pipeline.review.revisions.changes import Change
from pipeline.review.revisions.views import View
from pipeline.settings import Settings
from pipeline.text import count

_MOST_ITEMS = 24
_MOST_CHARTS = 4
_MOST_COMMENTS = 8
_HTML_BYTES = 60_000  # under 90 KB once encoded; Gmail clips near 102 KB
_TITLE_LETTERS, _TEXT_LETTERS = 200, 1200
NOTICE_LETTERS = 12_000  # a file's questions end with the way to answer them
# By the reason for which an alert cleared. Without one, later data undid it.
_ENDINGS = {"recovered": "recovery of", None: "alert withdrawn on"}
_ATTACHED = (
    "The full report (revision {}) is attached, with its figures as a workbook. Open the report in a browser."
)

FINAL = "Final. This takes the place of the provisional report."
FINAL_WITH_GAPS = f"{FINAL} What was outstanding has not all come, and is no longer waited for."
HELD = "Not counted here: {} that nobody has loaded yet. See: fleetrel status"
NEW_COMMENTS = "This is sent again because its comments have changed."
NEW_PSEUDONYMS = (
    "The names that stand for operators, aircraft and units are new. They do not match those in earlier mail."
)


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str
    pictures: Mapping[str, bytes]  # PNG, by the Content-ID that the HTML names


@dataclass(frozen=True)
class Revision:
    """What changed since the readers' last mail on a period."""

    verdicts: Sequence[Change]  # those that are news, worst first
    others: Sequence[Change]


@dataclass(frozen=True)
class Draft:
    subject: str
    title: str
    lead: str
    items: Sequence[Item]
    closing: str
    warnings: Sequence[str] = ()
    changes: Sequence[str] = ()
    charts: Mapping[str, bytes] = field(default_factory=dict)  # by an item's anchor
    letters: int = _TEXT_LETTERS  # of an item's text
    dispatch: Sequence[str] = ()  # a line for each fleet
    captions: Mapping[str, str] = field(default_factory=dict)  # of the charts
    page: tuple[str, str] = ("Open fleetrel", "")  # a label, and a path in the web application


def review_letter(
    briefing: Briefing,
    experts: bool,
    revision: Revision | None,
    settings: Settings,
    warnings: Sequence[str] = (),
) -> Letter:
    """`revision` is None for readers who had no mail on this period."""
    period, items = briefing.period, agenda(briefing, watches=experts)
    lead = summary(briefing)
    if not any(view.exposure > 0 for view in briefing.views):
        lead = f"No usage has arrived for {period.title}, so nothing was judged."
    warnings = list(warnings)
    if revision is not None:
        warnings.append(f"Revised. This replaces the earlier mail on {period.title}.")
    if briefing.provisional:
        warnings.append("Provisional. Some data are outstanding or look incomplete; there, no alert clears.")
    if briefing.draft:
        how = "releases it on its page." if settings.web.url else f"runs: fleetrel release {period}"
        warnings.append(f"Draft. No other audience gets it until somebody {how}")
    marks = (
        ["revised"] * (revision is not None)
        + ["provisional"] * briefing.provisional
        + ["draft"] * briefing.draft
    )
    release = f" Released by {briefing.release.by} on {briefing.release.on}." if briefing.release else ""
    when = f"{period.title} ({', '.join(marks)})" if marks else period.title
    verdicts, others = (revision.verdicts, revision.others) if revision else ((), ())
    finding = _changed(verdicts, briefing, settings) if verdicts else _worst(briefing) or lead.rstrip(".")
    draft = Draft(
        f"Reliability, {when}: {finding}",
        f"{'Reliability review' if experts else 'In-service reliability'}: {period.title}",
        lead,
        [*_comments(briefing, settings), *items],
        _ATTACHED.format(briefing.revision) + release,
        warnings,
        [sentences.change(change, settings.label(change.kind)) for change in (*verdicts, *others)],
        _charts(briefing, items),
        dispatch=[
            programme_sentences.dispatch_line(fleet, period)
            for fleet in programme_sentences.charted(briefing.flying)
        ],
        captions={f"s{each.lead.view.number}": _caption(each.lead.view) for each in briefing.findings},
        page=("Comment and release" if briefing.draft else "Open this review", f"reviews/{period}"),
    )
    return letter_of(draft, settings)


def dangerous_letter(events: Sequence[Event], settings: Settings, warnings: Sequence[str] = ()) -> Letter:
    items = [
        Item("! Dangerous", "alert", sentences.event_title(event), _particulars(event), "")
        for event in events
    ]
    draft = Draft(
        f"Dangerous event: {_first_of(items[0].title, len(items))}",
        "Dangerous event" if len(items) == 1 else "Dangerous events",
        f"{count(sum(event.count for event in events), 'dangerous event')} came in.",
        items,
        "This is sent once, on arrival, whatever the statistics say. The review will give the rates.",
        warnings,
    )
    return letter_of(draft, settings)


def admin_letter(notices: Sequence[tuple[str, str]], settings: Settings) -> Letter:
    """Each notice is a title and a text."""
    draft = Draft(
        f"fleetrel: {_first_of(notices[0][0], len(notices))}",
        "A message for fleetrel's administrator",
        f"From the workspace {settings.folder}",
        [Item("Notice", "watch", title, text, "") for title, text in notices],
        "For the present state, run: fleetrel status",
        letters=NOTICE_LETTERS,
    )
    return letter_of(draft, settings)


def without_attachments(letter: Letter, whereabouts: str) -> Letter:
    """A review's letter for a server that will not carry its report."""
    sentence = re.compile(r"\s+".join(map(re.escape, _ATTACHED.split())).replace(re.escape("{}"), r"\d+"))
    note = f"The full report and its workbook are too large for this mail. {whereabouts}".strip()
    text, in_text = sentence.subn(lambda _: note, letter.text)
    html, in_html = sentence.subn(lambda _: escape(note), letter.html)
    return replace(
        letter,
        text=text if in_text else f"{text}\n{note}\n",
        html=html if in_html else f"{html}<p>{escape(note)}</p>",
    )


def _first_of(first: str, number: int) -> str:
    return first if number == 1 else f"{first}, and {number - 1:,} more"


def _worst(briefing: Briefing) -> str:
    """By name: what is grave, else what is new, else the first."""
    if not (found := listed(briefing, experts=True)):
        return ""
    worst = min(found, key=lambda each: (each.severity != Severity.GRAVE, not each.new))
    return _first_of(worst.words.subject or worst.title, len(found))


def _comments(briefing: Briefing, settings: Settings) -> Iterator[Item]:
    for each in briefing.comments[-_MOST_COMMENTS:]:
        on = f" on {sentences.subject(each.alert, settings.label(each.alert.kind))}" if each.alert else ""
        yield Item("Comment", "", f"{each.by}{on}", each.text, "")


def _changed(verdicts: Sequence[Change], briefing: Briefing, settings: Settings) -> str:
    worst = verdicts[0]
    if worst.state_before == "alert":
        ended = (each.cleared_reason for each in briefing.cleared if _series(each) == _series(worst))
        what = _ENDINGS.get(next(ended, None), "alert ended on")
    else:
        what = {"alert": "new alert on", "watch": "new watch on", "clear": "watch withdrawn on"}[worst.state]
    return _first_of(f"{what} {sentences.subject(worst, settings.label(worst.kind))}", len(verdicts))


def _series(item: Alert | Change) -> tuple[str, ...]:
    return item.fleet, item.operator, item.ata, item.tail, item.kind


def _particulars(event: Event) -> str:
    facts = {"ATA": event.ata, "Part": event.part, "Phase": event.phase, "Cause": event.cause}
    facts["Source"] = sentences.place(event)
    known = " ".join(f"{name}: {_cut(value, _TITLE_LETTERS)}." for name, value in facts.items() if value)
    return "\n".join(filter(None, (_cut(event.description, _TEXT_LETTERS // 2), known)))


def _caption(view: View) -> str:
    return f"{sentences.capital(view.label[:_TITLE_LETTERS])} {sentences.unit(view.per, view.basis)}"


def _charts(briefing: Briefing, items: Sequence[Item]) -> dict[str, bytes]:
    if not briefing.findings:
        return {}
    from pipeline.render.mail_chart import series_picture  # most mail has no chart

    leads = {f"s{finding.lead.view.number}": finding.lead for finding in briefing.findings}
    shown = [(item, leads[item.anchor]) for item in items if item.anchor in leads][:_MOST_CHARTS]
    return {
        item.anchor: series_picture(lead.view, lead.since, expected_rates(lead), item.tone or "watch")
        for item, lead in shown
    }


def letter_of(draft: Draft, settings: Settings) -> Letter:
    """As many items as fit."""
    most, link = _MOST_ITEMS, settings.web.link(draft.page[1])
    while True:
        items = [
            replace(
                item,
                title=_cut(item.title, _TITLE_LETTERS),
                text=_cut(item.text, draft.letters),
                proposal=_cut(item.proposal, 2 * _TITLE_LETTERS),
                owner=_cut(item.owner, _TITLE_LETTERS),
            )
            for item in draft.items[:most]
        ]
        changes = [_cut(change, 2 * _TITLE_LETTERS) for change in draft.changes[:most]]
        if len(draft.changes) > most:
            changes.append(f"And {len(draft.changes) - most:,} more.")
        more = f"And {len(draft.items) - most:,} more. " if len(draft.items) > most else ""
        short = replace(draft, items=items, changes=changes, closing=more + draft.closing)
        cids = {item.anchor: f"{item.anchor}@fleetrel" for item in items if item.anchor in draft.charts}
        page = render_page("mail/letter.html.j2", settings, letter=short, cids=cids, link=link)
        html = css_inline.inline(page, load_remote_stylesheets=False)
        if len(html.encode()) <= _HTML_BYTES or not most:
            pictures = {cid: draft.charts[anchor] for anchor, cid in cids.items()}
            return Letter(draft.subject, _text(short, link), html, pictures)
        most = most * 2 // 3


def _text(draft: Draft, link: str | None) -> str:
    def wrapped(text: str, first: str = "", rest: str = "") -> str:
        lines = (
            first + line  # a command must stay on one line
            if re.search("fleetrel (ingest|release) ", line)
            else fill(
                line,
                76,
                initial_indent=first,
                subsequent_indent=rest,
                break_long_words=False,
                break_on_hyphens=False,
            )
            for line in text.splitlines()
        )
        return "\n".join(lines)

    blocks = [draft.title, *map(wrapped, (draft.lead, *draft.warnings))]
    blocks += [f"{draft.page[0]}:\n{link}"] * bool(link)
    if draft.changes:
        blocks.append("\n".join(["What changed:", *(wrapped(each, "- ", "  ") for each in draft.changes)]))
    if draft.dispatch:
        blocks.append(
            "\n".join(["Dispatch reliability:", *(wrapped(each, "- ", "  ") for each in draft.dispatch)])
        )
    for item in draft.items:
        told = (wrapped(text, "  ", "  ") for text in (item.text, item.follow_up) if text)
        blocks.append("\n".join([f"{item.tag}: {item.title}", *told]))
    return "\n\n".join([*blocks, wrapped(draft.closing)]) + "\n"


def _cut(text: str, letters: int) -> str:
    """Control characters go too: a log's text and a file's name may hold any."""
    short = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text[:letters])
    return short + "…" * (len(text) > letters)
