"""Files in: read a file, map its columns, parse its values, load its records."""

from pipeline.feeds.catalog import feed_names
from pipeline.feeds.columns import read_columns
from pipeline.feeds.files import is_temporary
from pipeline.feeds.intake import ingest, withdraw
from pipeline.feeds.layout import STANDARD_COLUMNS, standard_header
from pipeline.feeds.opening import registers_first
from pipeline.feeds.outcome import Loaded
from pipeline.feeds.set_aside import retry

__all__ = [
    "STANDARD_COLUMNS",
    "Loaded",
    "feed_names",
    "ingest",
    "is_temporary",
    "read_columns",
    "registers_first",
    "retry",
    "standard_header",
    "withdraw",
]
