import csv
import io
import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pipeline.text import figure, inert, listing, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (23.4995, "23.5"),
        (0.0051293, "0.00513"),
        (9.996, "10.0"),
        (5361.82, "5,362"),
        (0, "0"),
        (math.nan, "–"),
    ],
)
def test_a_figure_has_three_significant_digits_and_all_its_whole_part(value, text):
    assert figure(value) == text


def test_a_percentage_is_never_rounded_to_all_or_none():
    assert [percent(share) for share in (0, 0.001, 0.5, 0.999, 1)] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_a_long_list_says_how_many_more_there_are():
    assert listing(["a", "b", "c"]) == "a, b and c"
    assert listing(list("abcde"), most=3) == "a, b and 3 more"


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", " =1"])
def test_text_that_a_spreadsheet_would_run_is_marked_as_text(text):
    assert inert(text) == f"'{text}"


@given(st.text(' ;,"\t\n=+-@x', max_size=8), st.sampled_from(",;\t"))
@example("x;=1+1", ";")
@example('x;"=1+1"', ";")
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(text, separator):
    written = io.StringIO()
    csv.writer(written).writerows([["Q400", inert(text)], [inert(text), "Q400"]])
    cells = [cell for row in csv.reader(io.StringIO(written.getvalue()), delimiter=separator) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
