from typing import Annotated

import pandas as pd
import pytest

from pipeline.columns import Columns
from pipeline.store.records import totals
from tests.declared_columns import checking

Hours = Annotated[pd.DataFrame, Columns("tail", "hours", optional=["cycles"])]


@checking
def table_with(*names) -> Hours:
    return pd.DataFrame(columns=names)


def test_a_table_has_its_declared_columns_and_no_others():
    assert type(table_with("hours", "tail", "cycles")) is pd.DataFrame
    with pytest.raises(AssertionError, match="lacks 'hours', has 'minutes'"):
        table_with("tail", "minutes")


def test_the_product_is_held_to_its_declarations_in_every_test():
    assert hasattr(totals.months_with_data, "__wrapped__")
