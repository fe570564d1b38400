"""One declaration for each type of record, from which it is read, checked, stored and described.

A new type is a module here, named in `RECORD_TYPES`, with its table and its titles in `standard.toml`.
"""

from pipeline.feeds.record_types.aircraft import AIRCRAFT
from pipeline.feeds.record_types.components import COMPONENTS
from pipeline.feeds.record_types.declaration import Declaration, Field
from pipeline.feeds.record_types.deferrals import DEFERRALS
from pipeline.feeds.record_types.events import EVENTS
from pipeline.feeds.record_types.measurements import MEASUREMENTS
from pipeline.feeds.record_types.oil import OIL
from pipeline.feeds.record_types.removals import REMOVALS
from pipeline.feeds.record_types.tasks import TASK_RESULTS, TASKS
from pipeline.feeds.record_types.usage import USAGE

__all__ = ["BY_TABLE", "DECLARATIONS", "MONTHLY", "RECORD_TYPES", "Declaration", "Field"]

RECORD_TYPES = {
    each.name: each
    for each in (
        AIRCRAFT,
        USAGE,
        EVENTS,
        COMPONENTS,
        REMOVALS,
        MEASUREMENTS,
        DEFERRALS,
        OIL,
        TASKS,
        TASK_RESULTS,
    )
}
"""What a file can be said to hold, in the order in which to offer it."""

DECLARATIONS = {each.name: each for own in RECORD_TYPES.values() for each in (own, *own.variants.values())}
"""The same with their variants."""

BY_TABLE = {name: each for name, each in DECLARATIONS.items() if name == each.table}
MONTHLY = tuple(table for table, each in BY_TABLE.items() if each.monthly)
