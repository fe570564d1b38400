"""The feed that a file belongs to, with the layout and the answers that are kept for files like it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from pipeline.errors import InputError, Remedy
from pipeline.feeds.formats.cells import quoted
from pipeline.feeds.formats.sheet import Sheet
from pipeline.feeds.layouts.binding import RivalColumnsError
from pipeline.feeds.layouts.catalog import STANDARD, NamedLayout, feed_names, find_feed
from pipeline.feeds.layouts.kept import Kept, kept_for
from pipeline.feeds.layouts.recognition import Match, match_sheet
from pipeline.feeds.questions import Interview, Question, choices
from pipeline.feeds.reshaping import Tidy, match_of, tidy_tables
from pipeline.feeds.reshaping.anchors import anchor_of, likeness, stems
from pipeline.feeds.reshaping.block import is_period
from pipeline.feeds.understanding import Workspace, drawn_tables
from pipeline.settings import Settings
from pipeline.text import listing

_LIKE_ENOUGH = 0.6  # of two headers, the share of titles that both have


def recognisable(settings: Settings, conventions: Mapping[str, Any]) -> list[NamedLayout]:
    feeds = [find_feed(settings, name, conventions) for name in feed_names(settings)]
    return [feed for feed in feeds if feed.distinct or feed.name == STANDARD]


@dataclass(frozen=True)
class Choosing:
    settings: Settings
    conventions: Mapping[str, Any]
    interview: Interview
    workspace: Callable[[str], Workspace]  # of a feed

    def feed(self, name: str) -> NamedLayout:
        """One that is no feed yet has the standard layout."""
        if name in feed_names(self.settings):
            return find_feed(self.settings, name, self.conventions)
        return replace(find_feed(self.settings, STANDARD, self.conventions), name=name)

    def chosen(self, sheets: Sequence[Sheet], name: str | None) -> NamedLayout:
        """The feed that is named, or that the header points to. Its answers join the interview."""
        described = self.feed(name) if name else self._described(sheets)
        own = described.name if described else STANDARD
        kept = [each for each in kept_for(self.settings, name) if each.feed == own or each.points_to_feed]
        laid_out = self._laid_out(sheets, [each for each in kept if each.layout.tables], bool(name))
        answered = [each for each in kept if not each.layout.tables and (each.feed == own or not described)]
        if answered and not laid_out:
            headers = self._headers(sheets, self.feed(own))
            answered = [each for each in answered if each.fits(headers)]
        kept = [laid_out] if laid_out else answered
        pointed = sorted({each.feed for each in kept if each.points_to_feed})
        if len(pointed) > 1:
            raise _several(sheets[0], pointed)
        feed = self.feed(pointed[0] if pointed else own)
        answers = [feed.layout.answers, *(each.answers for each in kept if each.feed == feed.name)]
        for each in (*answers, dict(self.interview.kept)):
            self.interview.kept.update(each)
        return feed.with_tables(laid_out.layout if laid_out else None, self.conventions)

    def _described(self, sheets: Sequence[Sheet]) -> NamedLayout | None:
        """The feed whose own records fit the first sheet that fits any."""
        feeds = recognisable(self.settings, self.conventions)
        for sheet in sheets:
            with suppress(RivalColumnsError):
                if isinstance(outcome := match_sheet(sheet, feeds, self.settings.limits), Match):
                    return outcome.feed if outcome.feed.distinct else None
        return None

    def _headers(self, sheets: Sequence[Sheet], feed: NamedLayout) -> list[Sequence[str]]:
        if feed.distinct:
            outcomes = (match_sheet(sheet, [feed], self.settings.limits) for sheet in sheets)
            return [each.table.header for each in outcomes if isinstance(each, Match)]
        unasked = {id(sheet): Interview() for sheet in sheets}
        tables = drawn_tables(sheets, feed.with_tables(None), self.workspace(feed.name), unasked)
        return [each.signature for each in tables]

    def _laid_out(self, sheets: Sequence[Sheet], kept: Sequence[Kept], named: bool) -> Kept | None:
        """The kept layout whose header is most like the file's. A person says if one that differs will do."""
        scored = [(*found, each) for each in kept if (found := self._likest(sheets, each))]
        best = max((score for score, *_ in scored), default=0)
        if best < _LIKE_ENOUGH:
            return None
        (_, tidy, likest), *rivals = (each for each in scored if each[0] == best)
        if rivals and not named:
            raise _several(sheets[0], [likest.feed, *(each.feed for *_, each in rivals)])
        if best == 1:
            return likest
        now, before = anchor_of(tidy.block.main, tidy.block.names), tidy.layout.header
        changes = [
            f"{verb} {listing(titles, most=4)}"
            for verb, own, other in (("has", now, before), ("lacks", before, now))
            if (titles := [quoted(title) for title in own if not stems([title]) <= stems(other)])
        ]
        text = (
            f"{tidy.table.sheet.place}, row {tidy.table.header_row}: it is like the files of {likest.feed}, "
            f"but {' and '.join(changes)}. Is it one of them?"
        )
        options = choices(yes="Read it in the same way.", no="It is another file, to be understood afresh.")
        question = Question(
            "same-layout", text, options, "yes" if best > 0.75 or named else None, lasting=False
        )
        return likest if self.interview.ask(question) == "yes" else None

    def _likest(self, sheets: Sequence[Sheet], kept: Kept) -> tuple[float, Tidy] | None:
        """A register says least, since many workbooks have one."""
        feed, names = self.feed(kept.feed), self.workspace(kept.feed).names
        reading = [each for each in kept.layout.tables if each.records]
        telling = [each for each in reading if not each.is_register] or reading
        found = []
        for tidy in (each for sheet in sheets for each in tidy_tables(sheet, kept.layout.tables, names)):
            block = tidy.block
            if tidy.layout in telling and (tidy.fault or isinstance(match_of(feed, tidy), Match)):
                dated = block.lines and any(map(is_period, block.lines[0].cells))
                found.append(
                    (likeness(block.main, tidy.layout, names) if block.header_row or dated else 0, tidy)
                )
        return max(found, key=lambda each: each[0], default=None)


def _several(sheet: Sheet, feeds: Sequence[str]) -> InputError:
    return InputError(
        f"{sheet.file}: the header fits the feeds {listing(feeds)}.", Remedy("Choose with {}.", "--feed")
    )
