"""Query results as pandas tables."""

from typing import Any

import pandas as pd
from sqlalchemy import CompoundSelect, Connection, Date, Float, Integer, Numeric, Select, String


def frame(
    connection: Connection, query: Select[*tuple[Any, ...]] | CompoundSelect[*tuple[Any, ...]]
) -> pd.DataFrame:
    """The rows of `query`, typed by its columns, so that an empty result has the same types as any other.

    Integers become floats where one is null, and dates become timestamps.
    """
    table = pd.DataFrame(connection.execute(query).all(), columns=query.selected_columns.keys(), dtype=object)
    for name, column in query.selected_columns.items():
        if isinstance(column.type, Integer):
            table[name] = table[name].astype("float64" if table[name].isna().any() else "int64")
        elif isinstance(column.type, Float | Numeric):
            table[name] = table[name].astype("float64")
        elif isinstance(column.type, Date):
            table[name] = table[name].astype("datetime64[s]")
        elif isinstance(column.type, String):
            table[name] = table[name].astype("str")
    return table
