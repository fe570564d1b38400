"""The sheets of one file as a load: storing them, judging the whole, and saying what happened."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict

from pipeline.errors import Message
from pipeline.feeds.formats.files import MOST_MEMBERS
from pipeline.feeds.guards import month_checks
from pipeline.feeds.guards.omissions import omissions, omitted_by
from pipeline.feeds.guards.open_items import close_what_is_gone
from pipeline.feeds.guards.refusals import refuse_false_ids, refuse_if_mostly_bad, refuse_twin_sheets, repeats
from pipeline.feeds.guards.resends import remove_what_is_gone
from pipeline.feeds.layouts.recognition import Match, ways_out
from pipeline.feeds.loads.opening import Opened
from pipeline.feeds.loads.set_aside import retry_unplaced, signs_of
from pipeline.feeds.loads.summary import summary_of
from pipeline.feeds.record_types import BY_TABLE
from pipeline.feeds.rows.fields import FieldReader
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.loading import Job, Stored, store
from pipeline.feeds.settling.outcome import Loaded
from pipeline.feeds.settling.row_changes import changes_of
from pipeline.feeds.values.codes import kind_words, parse_kinds
from pipeline.store.loading import aside, changes, duplicates, journal
from pipeline.text import count

Progress = Callable[[int, int], None]
"""Told the rows read so far, and about how many there are."""


def load_sheets(
    change: Change, opened: Opened, load_id: int, progress: Progress | None, replaces: bool = False
) -> Loaded:
    connection, file = change.connection, opened.matches[0].table.sheet.file
    done, height = 0, sum(match.table.sheet.height for match in opened.matches)

    def advance(rows: int) -> None:
        nonlocal done
        done += rows
        if progress:
            progress(min(done, height), height)

    jobs = [_job(change, opened, match, load_id) for match in opened.matches]
    registers = [job for job in jobs if job.reader.match.is_register]
    parts, listed, notes, removed = [], [], list(opened.notes), 0
    for some in filter(None, (registers, [job for job in jobs if job not in registers])):
        parts.append(stored := store(change, load_id, some, advance))
        refuse_twin_sheets(connection, some, stored)
        journal.count_in(connection, load_id, **stored.tally.counts)
        for job, log in zip(some, stored.logs, strict=True):
            unreported = {month: ";".join(kinds) for month, kinds in log.causes.unreported.items()}
            signs = job.reader.notation.known_signs
            journal.change_sheet(connection, job.sheet_id, rows=log.rows, signs=signs, unreported=unreported)
        if not opened.mends:
            kinds = {kind for job in some for kind in _declared_kinds(change, job.reader.match)}
            removed += remove_what_is_gone(change, some, stored, kinds, replaces)
            notes += close_what_is_gone(change, some, stored)
        tally = stored.tally
        ending = bool(
            removed or tally.corrected or tally.restated or tally.amended or stored.sizes["deferrals"]
        )
        listed += [
            changes_of(connection, name, stored.since[name], load_id, ending) for name in +stored.sizes
        ]
        notes += _notes(change, opened, load_id, stored)
    counts = Counter[str]()
    for stored in parts:
        counts.update(stored.tally.counts)
    if removed:
        notes.append(f"Removed {count(removed, 'stored record')} that this file no longer has.")
    doubts = _finish(change, opened.feed.name, load_id, [job.sheet_id for job in jobs], parts[-1], removed)

    logs = [log for stored in parts for log in stored.logs]
    held = list(aside.open_entries(connection, load_id=load_id, held=True))
    problems = [example for log in logs for example in log.examples.values()]
    problems += [f"{file}, row {entry['row']}, {entry['detail']}" for entry in held[:1]]
    reasons = sum((log.reasons for log in logs), Counter(entry["reason"] for entry in held))
    if not opened.mends:
        refuse_if_mostly_bad(file, sum(log.rows - log.filtered for log in logs), reasons, problems)
    waiting = reasons.total()
    if waiting and (given_up := aside.dismiss_again(connection, load_id, opened.feed.name, change.now)):
        waiting -= given_up
        problems = problems if waiting else []
        notes.append(f"Left out {count(given_up, 'row')} that you dismissed before.")
    problems += [*(problem for match in opened.matches for problem in match.problems), *doubts]
    for miss in (miss for miss in opened.misses if miss.table):
        unread = f"Sheet '{miss.sheet.name}' was not read: {miss.reason}."
        if miss.looks_like_data:
            problems.append(Message(unread, *ways_out(file)))
        else:
            notes.append(unread)
    notes += [
        f"{'Sheet' if sheet.hidden else 'The file'} '{sheet.name}' was not read: {sheet.unread}."
        for sheet in opened.hidden
    ]
    summary, source = summary_of(logs, change.settings), parts[-1].source
    changed = [each for own, _ in listed for each in own]
    journal.change_load(connection, load_id, summary=summary, removed=removed)
    changes.keep(connection, load_id, [asdict(each) for each in changed if each.change != "added"])
    return Loaded(
        file,
        opened.feed.name,
        counts["added"],
        counts["unchanged"],
        counts["corrected"],
        waiting,
        sum(log.skipped for log in logs),
        sum(log.filtered for log in logs),
        load_id,
        list(dict.fromkeys(notes)),
        problems,
        [log.reading() for log in logs],
        summary,
        removed,
        source=source.name if source else "",
        starts_source=not (source and (source.files or change.source.kept)),
        changes=changed,
        replaced=dict(sorted(parts[-1].replaced.items())),
        mark=" ".join(mark for _, mark in listed if mark),
    )


def _finish(
    change: Change, feed: str, load_id: int, sheet_ids: Sequence[int], stored: Stored, removed: int
) -> list[str]:
    """Finish the change, and say what is doubtful about the totals that it leaves."""
    connection, settings, touched = change.connection, change.settings, change.touched
    months = touched.months["usage"] | touched.months["events"]
    superseding = removed or stored.tally.corrected or stored.tally.restated
    changed = touched.stale["usage"] | touched.stale["events"] if superseding else set()
    before = month_checks.totals_before(connection, feed, changed, sheet_ids) if changed else None
    change.finish()
    doubts = (
        []
        if before is None
        else month_checks.large_changes(connection, settings, feed, before, stored, removed, load_id)
    )
    if stored.tally.records > stored.tally.unchanged:
        doubts += month_checks.more_than_flights(connection, settings, months, sheet_ids)
        doubts += month_checks.sent_by_other_feeds(connection, feed, stored, sheet_ids, load_id)
    return doubts


def _job(change: Change, opened: Opened, match: Match, load_id: int) -> Job:
    types = {record.type for record in match.records}
    sheet_id = journal.add_sheet(
        change.connection,
        load_id=load_id,
        name=match.table.sheet.name,
        reports=";".join(_declared_kinds(change, match)),
        mixed={"usage", "events"} <= types,
        records=";".join(sorted(types)),
        rank=opened.mends["rank"] if opened.mends else load_id * MOST_MEMBERS + match.table.sheet.member,
        header=list(match.table.header),
        signs={},
        layout=match.feed.layout.model_dump(mode="json", exclude_defaults=True) if match.own_layout else None,
        origin=opened.mends["origin"] if opened.mends else dict(match.origin),
    )
    reader = FieldReader.of(
        match, change.settings, signs_of(opened.mends) if opened.mends else {}, change.interview
    )
    return Job(reader, sheet_id, opened.mends["id"] if opened.mends else None)


def _declared_kinds(change: Change, match: Match) -> Sequence[str]:
    """A record of one fixed kind declares that kind wherever the record applies."""
    fixed = (record.fields["kind"].source.value for record in match.records if "kind" in record.fields)
    parsed = (parse_kinds(text, kind_words(change.settings)) for text in fixed if text)
    own = (kind for kinds in parsed if isinstance(kinds, str) for kind in kinds.split(";"))
    return sorted({*own, *match.feed.layout.reports})


def _notes(change: Change, opened: Opened, load_id: int, stored: Stored) -> list[str]:
    """Do what follows from newly stored rows, and tell of it."""
    tally, notes = stored.tally, [*(note for log in stored.logs for note in log.notes()), *stored.notes]
    refuse_false_ids(opened.matches[0].table.sheet.file, stored)
    if tally.repeated:
        notes.append(f"The file has {repeats(stored)}. The last of each counts.")
    if tally.restated:
        notes.append(
            f"Restated {count(tally.restated, 'day or period', 'days or periods')} of an earlier file."
        )
    if stored.sizes["events"] and stored.since["events"] and not opened.mends and not opened.feed.layout.key:
        months = change.touched.months["events"]
        if alike := duplicates.count_lookalikes(
            change.connection, opened.feed.name, months, stored.since["events"]
        ):
            notes.append(
                f"It has events with the day, aircraft and kind of {count(alike, 'earlier event')}, but "
                "other details. Without an id they count as further events. If they are edits, withdraw "
                "the earlier file."
            )
    omitted = {} if opened.mends else omitted_by(change.connection, opened.feed.name, stored)
    journal.change_load(change.connection, load_id, omits=omitted)
    notes += [omission.text for omission in omissions(change.connection, omitted)]
    for declared in (BY_TABLE[table] for table in +stored.sizes if BY_TABLE[table].awaited_by):
        notes += change.follow_register() if declared.is_register else []
        if placed := retry_unplaced(change, declared.awaited_by):
            what = "register" if declared.is_register else f"{declared.noun} list"
            notes.append(f"Loaded {count(placed, 'record')} that had been waiting for the {what}.")
    since = {table: stored.since[table] for table in +stored.sizes}
    rows = sum(log.rows for log in stored.logs)
    if not opened.mends and (
        closed := aside.close_resent(change.connection, load_id, opened.feed.name, since, rows)
    ):
        notes.append(f"It replaces {count(closed, 'row')} set aside from an earlier file.")
    return notes
