"""A file of lives, wear or repeated failures in, its columns out, for the analyses that need no database.

`opening` finds the table, `columns` judges each column by its title and values, and the module of each
analysis gives them their fields. What the file leaves open is a question, and what is left unread is named.
"""

from pipeline.feeds.one_off.failures import FailureRows, read_failures
from pipeline.feeds.one_off.lives import LifeRows, read_lives
from pipeline.feeds.one_off.named import read_columns
from pipeline.feeds.one_off.opening import OneOff, UnsettledFile
from pipeline.feeds.one_off.readings import WearRows, read_wear

__all__ = [
    "FailureRows",
    "LifeRows",
    "OneOff",
    "UnsettledFile",
    "WearRows",
    "read_columns",
    "read_failures",
    "read_lives",
    "read_wear",
]
