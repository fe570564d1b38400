"""From a tidy table to its layout, where no feed file gives one: by its titles and values, or by asking.

What the standard titles say is the starting point, and stands unless the values contradict it.
"""

from pipeline.feeds.understanding.sheets import tables_in, understand_sheets
from pipeline.feeds.understanding.study import Workspace

__all__ = ["Workspace", "tables_in", "understand_sheets"]
