"""Query results as pandas tables."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import CompoundSelect, Connection, Date, Dialect, Float, Integer, Numeric, Select, String
from sqlalchemy.types import TypeEngine

_ROWS_AT_ONCE = 20_000


def frame(
    connection: Connection,
    query: Select[*tuple[Any, ...]] | CompoundSelect[*tuple[Any, ...]],
    runs: Iterable[Mapping[str, Any]] = ({},),
    blank: Collection[str] = (),
) -> pd.DataFrame:
    """The rows of `query`, typed by its columns, so that an empty result has the same types as any other.

    It is run once for each set of parameters in `runs`. In the texts named in `blank`, null reads as ''.
    Integers become floats where one is null, and dates become timestamps. The driver's own rows are read,
    a batch at a time: that takes a third of the time and memory of SQLAlchemy's.
    """
    types = {name: column.type for name, column in query.selected_columns.items()}
    pieces = {
        name: [_converted(np.empty(0, object), kind, connection.dialect)] for name, kind in types.items()
    }

    def driver_rows() -> Iterator[Iterable[Any]]:
        for parameters in runs:
            with connection.execute(query, parameters) as result:
                while some := result.cursor.fetchmany(_ROWS_AT_ONCE):
                    yield some

    stream = chain.from_iterable(driver_rows())
    while rows := list(islice(stream, _ROWS_AT_ONCE)):
        batch = np.array(rows, dtype=[(name, object) for name in types])
        for name, kind in types.items():
            pieces[name].append(_converted(batch[name], kind, connection.dialect))
    columns = {name: np.concatenate(pieces.pop(name)) for name in types}
    for name in (name for name in blank if isinstance(types[name], String)):
        columns[name][pd.isna(columns[name])] = ""
    texts = {name: pd.array(columns[name], dtype="str") for name in types if isinstance(types[name], String)}
    return pd.DataFrame({**columns, **texts}, copy=False)


def _converted(values: NDArray[Any], kind: TypeEngine[Any], dialect: Dialect) -> NDArray[Any]:
    if isinstance(kind, Integer | Float | Numeric):
        try:
            return values.astype(np.int64 if isinstance(kind, Integer) else float)
        except TypeError:  # a null
            return values.astype(float)
    if isinstance(kind, String | Date):
        # Equal texts become one object. The code of a null is −1, which picks the None at the end.
        codes, distinct = pd.factorize(values)
        distinct = np.append(distinct, np.array([None]))
        return np.asarray((distinct.astype("datetime64[s]") if isinstance(kind, Date) else distinct)[codes])
    convert = kind.dialect_impl(dialect).result_processor(dialect, None)
    return np.fromiter(map(convert, values), object, len(values)) if convert else values.copy()
