"""The engine: a sheet and a layout in, tidy tables out. It guesses nothing, asks nothing and stores nothing.

Each step is a function of a `Block` and its part of the layout. A block keeps the number of the row that
each of its rows came from, and accounts for every row that it leaves out.
"""

from pipeline.feeds.reshaping.engine import Tidy, match_of, tidy_tables

__all__ = ["Tidy", "match_of", "tidy_tables"]
