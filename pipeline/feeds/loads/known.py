"""What a workspace knows that helps to understand a new file."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from pipeline.feeds.formats.cells import folded
from pipeline.feeds.layouts.layout import Layout, TableLayout
from pipeline.feeds.reshaping.anchors import stems
from pipeline.feeds.understanding import Workspace
from pipeline.feeds.values.codes import kind_words
from pipeline.feeds.values.file_names import name_key
from pipeline.feeds.values.names import Names
from pipeline.settings import Settings
from pipeline.store import Connection
from pipeline.store.loading import derived, journal, places
from pipeline.store.loading.flown import flown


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

    def drawn_before(header: Sequence[str]) -> TableLayout | None:
        for load_id, layout in journal.layouts_of(connection, feed) if header else ():
            for table in layout.get("tables", ()) if load_id != ignoring else ():
                if table.get("records") and stems(table.get("header", ())) == stems(header):
                    return TableLayout.model_validate(table)
        return None

    past = partial(flown, connection, ignoring=ignoring)
    counting = derived.tails_with_counters(connection)
    answered = {
        name: load["answers"]["fleet"]
        for load in journal.list_loads(connection, feed=feed, withdrawn_at=None)
        if "fleet" in (load["answers"] or {})
        for name in (load["file"], name_key(load["file"]))
    }
    return Workspace(settings, today, names, registered, counting, precedent, drawn_before, past, answered)
