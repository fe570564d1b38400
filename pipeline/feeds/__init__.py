"""Files in: read a file, map its columns, parse its values, load its records."""

from pipeline.feeds.columns import read_columns
from pipeline.feeds.files import is_temporary

__all__ = ["is_temporary", "read_columns"]
