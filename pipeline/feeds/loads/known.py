"""What a workspace knows that helps to understand a new file."""

from collections.abc import Sequence
from datetime import date

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.layout import Layout
from pipeline.feeds.layouts.profile import Names
from pipeline.feeds.understanding import Workspace
from pipeline.feeds.values.codes import kind_words
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import derived, journal, places


def workspace_of(
    connection: Connection, settings: Settings, today: date, feed: str, ignoring: int = 0
) -> Workspace:
    """`ignoring` is a load whose file is being read anew."""
    registered = {
        row.tail: row.fleet for row in sorted(places.register_rows(connection), key=lambda row: row.rank)
    }
    fleets = [*journal.spellings_of(connection, "fleet").values(), *settings.aliases.fleet]
    tails = {*registered, *journal.spellings_of(connection, "tail")}
    names = Names(tails, {folded(name): name for name in fleets}, kind_words(settings))
    layouts = {
        tuple(map(folded, header)): layout
        for load_id, header, layout in journal.headers_of(connection, feed)
        if load_id != ignoring
    }

    def precedent(header: Sequence[str]) -> Layout | None:
        key = tuple(map(folded, header))
        return Layout.model_validate(layouts[key] or {}) if key in layouts else None

    return Workspace(settings, today, names, registered, derived.tails_with_counters(connection), precedent)
