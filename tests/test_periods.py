from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.errors import InputError
from pipeline.periods import Period


@given(st.dates(date(1900, 1, 1), date(2200, 1, 1)), st.sampled_from(["month", "quarter", "year"]))
def test_a_period_holds_its_day_meets_the_next_and_reads_back(day, every):
    period = Period.of(day, every)
    assert period.first_day <= day <= period.last_day
    assert ((period + 1).first_day - period.last_day).days == 1
    assert Period.parse(str(period)) == period


@pytest.mark.parametrize("text", ["", "24-03", "2024-13", "2024-Q5", "March", "2024-03-05"])
def test_other_text_is_no_period(text):
    with pytest.raises(InputError, match="2024-Q1"):
        Period.parse(text)
