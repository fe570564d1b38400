"""Files in, stored records out.

`formats` reads a file, `reshaping` tidies its tables, and `understanding` finds a layout where `layouts` has
none. `values` and `rows` parse and check; `settling` stores, `guards` judge the whole, `loads` runs it all.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pipeline.feeds.formats.files import is_temporary
    from pipeline.feeds.layouts.catalog import feed_names
    from pipeline.feeds.layouts.layout import STANDARD_COLUMNS, standard_header
    from pipeline.feeds.loads.intake import ingest, withdraw
    from pipeline.feeds.loads.opening import registers_first
    from pipeline.feeds.loads.set_aside import retry
    from pipeline.feeds.one_off import read_columns
    from pipeline.feeds.questions import OpenQuestions, Question
    from pipeline.feeds.settling.outcome import Loaded

__all__ = [
    "STANDARD_COLUMNS",
    "Loaded",
    "OpenQuestions",
    "Question",
    "feed_names",
    "ingest",
    "is_temporary",
    "read_columns",
    "registers_first",
    "retry",
    "standard_header",
    "withdraw",
]

# A review needs only a few small parts of this package, so the rest is imported when it is asked for.
_HOMES = {
    "is_temporary": "formats.files",
    "feed_names": "layouts.catalog",
    "STANDARD_COLUMNS": "layouts.layout",
    "standard_header": "layouts.layout",
    "ingest": "loads.intake",
    "withdraw": "loads.intake",
    "registers_first": "loads.opening",
    "Loaded": "settling.outcome",
    "retry": "loads.set_aside",
    "read_columns": "one_off",
    "OpenQuestions": "questions",
    "Question": "questions",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
