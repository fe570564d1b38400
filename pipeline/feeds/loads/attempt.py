"""One attempt at storing a file, which is undone if it leaves a question open."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.errors import InputError, Message, Remedy
from pipeline.feeds.formats.files import name_of
from pipeline.feeds.layouts.catalog import STANDARD, find_feed
from pipeline.feeds.layouts.kept import kept_for
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.told import Told
from pipeline.feeds.loads.dangerous import dangerous_rows
from pipeline.feeds.loads.new_load import Progress, load_sheets
from pipeline.feeds.loads.opening import Opened, open_for_feed
from pipeline.feeds.questions import Interview, OpenQuestions
from pipeline.feeds.settling.change import Change
from pipeline.feeds.settling.keeping_apart import ABOUT_STORED_ROWS
from pipeline.feeds.settling.outcome import Loaded
from pipeline.feeds.sources.assigning import InOtherFeed, Wish
from pipeline.settings import Settings
from pipeline.settings.feeds import Feed
from pipeline.store import Connection
from pipeline.store.loading import bulk, journal

_REPLACE = "--replace"  # stands among a load's answers
GO_BACK = "go-back"  # a question on the file, not on how it is read


class Attempted(NamedTuple):
    loaded: Loaded
    opened: Opened
    interview: Interview
    continues: bool  # its feed has had such files before


@dataclass(frozen=True)
class Arrival:
    """One file, and all that is said of it."""

    connection: Connection
    settings: Settings
    path: Path
    checksum: str
    now: datetime
    conventions: Mapping[str, Any]
    told: Told
    progress: Progress | None
    copies: Sequence[journal.Entry]  # the standing loads of the same bytes
    earlier: journal.Entry | None  # the one that it is read in place of
    source_id: int | None = None  # that of its copy

    def is_read_as(self, earlier: journal.Entry) -> bool:
        """A load that has no answers is from before files were understood, and may have misread its file."""
        said = {**self.told.answers, **({_REPLACE: "yes"} if self.told.replace else {})}
        said.pop(GO_BACK, None)
        before = earlier["answers"] or {}
        if any(before.get(name, "").casefold() != answer.casefold() for name, answer in said.items()):
            return False
        if self.told.source and self.told.source != earlier["source"]:
            return False
        if earlier["fingerprint"] != find_feed(self.settings, earlier["feed"], self.conventions).fingerprint(
            self.settings
        ):
            return False
        laid_out = self.told.overrules or any(each.layout.tables for each in kept_for(self.settings))
        if earlier["answers"] is not None and not laid_out:
            return True
        with self._opened(own_feed(earlier), Interview(kept=dict(before))) as opened:
            if self.told.overrules or opened.feed.layout.tables:
                return opened.layout == Layout.model_validate((earlier["layout"] or {}) | {"header": []})
            misread = any(match.own_layout or match.guessed for match in opened.matches)
            return earlier["answers"] is not None or not misread

    def attempt(self, feed: str | None, keep: bool) -> Attempted:
        """A question that is open is taken as suggested, so that all are found; then nothing is kept."""
        before = dict(self.earlier["answers"] or {}) if self.earlier else {}
        interview, stamp = Interview(self.told.answers, before, self.told.accept), _stamp(self.path)
        change = Change(self.connection, self.settings, self.now, interview=interview, answered=set(before))
        dangerous: list[str] = []
        try:
            with bulk.attempt(self.connection) as attempt, self._opened(feed, interview) as opened:
                change.source = self._wish(feed, opened)
                try:
                    result = self._store(change, opened, self.told.replace or _REPLACE in before)
                finally:
                    dangerous = dangerous_rows(opened.matches, self.settings) if interview.open else []
                interview.refuse_stray_answers(name_of(self.path))
                if _stamp(self.path) != stamp:
                    raise InputError(
                        f"{result.loaded.file}: the file changed while it was read. "
                        "Load it once it is complete."
                    )
                attempt.kept = keep and not interview.open
        except InOtherFeed as other:
            return self.attempt(str(other), keep)
        except InputError:
            if not interview.open:
                raise
        if interview.open:
            raise OpenQuestions(name_of(self.path), list(interview.open.values()), dangerous, feed or "")
        return result

    def _wish(self, named: str | None, opened: Opened) -> Wish:
        """A feed that only keeps answers is known by a header, and its source outlasts that."""
        settings, before = self.settings, opened.mends or self.earlier
        feeds: list[str] = []
        if not (named or before or opened.feed.distinct):
            feeds = [each.feed for each in kept_for(settings) if each.points_to_feed]
            feeds = [
                name
                for name in feeds
                if name not in settings.feeds and not find_feed(settings, name).distinct
            ]
            feeds += [STANDARD] * bool(self.told.source or self.told.replace)
        corrects = self.told.replace or bool(before and _REPLACE in (before["answers"] or {}))
        return Wish(self.told.source, before["source_id"] if before else self.source_id, corrects, feeds)

    def _opened(self, feed: str | None, interview: Interview) -> AbstractContextManager[Opened]:
        today, ignoring = (
            self.now.astimezone(self.settings.zone).date(),
            self.earlier["id"] if self.earlier else 0,
        )
        return open_for_feed(
            self.connection,
            self.settings,
            self.path,
            feed,
            self.conventions,
            interview,
            today,
            ignoring,
            self.told,
        )

    def _store(self, change: Change, opened: Opened, replaces: bool) -> Attempted:
        feed, interview = opened.feed.name, change.interview
        _refuse_second_feed(change, opened, self.path, self.copies)
        headers = [header for _, header, _ in journal.headers_of(self.connection, feed)]
        load_id, notes = _begin(
            change, opened, self.path, self.checksum, None if opened.mends else self.earlier
        )
        if not self.earlier:
            journal.change_load(self.connection, load_id, sent_by=self.told.sent_by)
        stated = any(self.settings.feeds.get(name, Feed()).replaces for name in (feed, opened.keeper))
        loaded = load_sheets(change, opened, load_id, self.progress, replaces or stated)
        notes += [*loaded.notes, *_on_answers(interview)]
        answered = interview.used | ({_REPLACE: "yes"} if replaces else {})
        layout = opened.layout.model_dump(mode="json", exclude_defaults=True) | {
            "header": list(opened.header)
        }
        journal.change_load(
            self.connection,
            load_id,
            notes=[Message(each).text for each in notes],
            answers=answered,
            layout=layout,
        )
        touches = (
            loaded.unchanged
            or loaded.corrected
            or loaded.removed
            or any(name in interview.used for name in ABOUT_STORED_ROWS)
        )
        continues = bool(touches or self.earlier or not loaded.starts_source) or any(
            list(match.table.header) in headers for match in opened.matches
        )
        return Attempted(replace(loaded, notes=notes, answers=interview.used), opened, interview, continues)


def own_feed(load: journal.Entry) -> str | None:
    """None for the standard one, whose files may have their layout in another."""
    return None if load["feed"] == STANDARD else str(load["feed"])


def _on_answers(interview: Interview) -> Iterator[str]:
    for name, answer in interview.used.items():
        if name not in interview.settled:
            yield f"Read with the earlier answer {name}={answer}."
        elif name not in interview.given:
            meaning = next(each.text for each in interview.settled[name][0].choices if each.id == answer)
            yield f"Took the suggested answer {name}={answer}. {meaning}"


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _begin(
    change: Change, opened: Opened, path: Path, checksum: str, earlier: journal.Entry | None
) -> tuple[int, list[str]]:
    """A new load; or the earlier one of the same bytes, emptied, so that the file keeps its rank."""
    how = {"fingerprint": opened.feed.fingerprint(change.settings), "conventions": dict(opened.conventions)}
    if not earlier:
        origin = {
            "feed": opened.feed.name,
            "file": name_of(path),
            "checksum": checksum,
            "loaded_at": change.now,
        }
        return journal.add_load(change.connection, **origin, **how), []
    change.retire(earlier["id"])
    journal.change_load(change.connection, earlier["id"], **how, added=0, unchanged=0, corrected=0)
    fixes = [
        other
        for other in journal.withdraw_empty_loads(change.connection, change.now)
        if other != earlier["id"]
    ]
    journal.change_load(change.connection, earlier["id"], withdrawn_at=None)
    notes = [f"The feed has changed since load {earlier['id']}, so the file was read anew in its place."]
    return earlier["id"], notes + [f"Load {other}, which fixed rows of it, is withdrawn." for other in fixes]


def _refuse_second_feed(change: Change, opened: Opened, path: Path, copies: Sequence[journal.Entry]) -> None:
    """Two feeds may read one file for different records, or for different fleets or operators."""
    feeds = change.settings.feeds
    new = feeds.get(opened.feed.name, Feed())
    types = {record.type for match in opened.matches for record in match.records}
    for copy in (copy for copy in copies if copy["feed"] != opened.feed.name):
        old = feeds.get(copy["feed"], Feed())
        apart = any(a and b and a != b for a, b in ((old.fleet, new.fleet), (old.operator, new.operator)))
        sheets = journal.list_sheets(change.connection, load_id=copy["id"], standing=True)
        if not apart and any(sheet["rows"] and types & set(sheet["records"].split(";")) for sheet in sheets):
            raise InputError(
                f"{name_of(path)}: this file is already loaded through the feed {copy['feed']}, "
                "and would count twice.",
                Remedy("To change its feed, first run: {}", "withdraw", copy["id"]),
            )
