"""A sheet as people draw it in, tidy tables out: one header, one record in each row.

`reshape` runs the steps in order. Each is a function from a `Block` to a `Block`, which keeps the number
of the row that each of its rows came from, and says in a sentence what it changed.
"""

from pipeline.feeds.reshaping.steps import Drawn, reshape

__all__ = ["Drawn", "reshape"]
