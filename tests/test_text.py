import math

import pytest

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
