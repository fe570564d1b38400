"""Files in, stored records out.

`formats` reads a file, `layouts` finds what its columns mean, `values` and `rows` parse and check them,
and `loads` stores the result.
"""

from pipeline.feeds.formats.files import is_temporary
from pipeline.feeds.layouts.catalog import feed_names
from pipeline.feeds.layouts.layout import STANDARD_COLUMNS, standard_header
from pipeline.feeds.loads.intake import ingest, withdraw
from pipeline.feeds.loads.opening import registers_first
from pipeline.feeds.loads.outcome import Loaded
from pipeline.feeds.loads.set_aside import retry
from pipeline.feeds.one_off import read_columns
from pipeline.feeds.questions import OpenQuestions, Question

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
