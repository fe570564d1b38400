"""Proposing a layout where none is kept: `shapes` for how a table is drawn, and the rest for its records.

What the standard titles say is the starting point, and stands unless the values contradict it. Every layout,
kept or proposed, then goes through the `checks`.
"""

from pipeline.feeds.understanding.drawn import drawn_tables
from pipeline.feeds.understanding.sheets import Found, understand_sheets
from pipeline.feeds.understanding.study import Workspace

__all__ = ["Found", "Workspace", "drawn_tables", "understand_sheets"]
