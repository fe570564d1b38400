"""The comparisons that the other tests rest on notice what they should, and nothing else."""

import pytest

from tests.released.compare import ABSENT, ANY_TEXT, Difference, differences
from tests.released.surface import accepts, in_old_words


@pytest.mark.parametrize(
    ("was", "now", "found"),
    [
        ([{"a": 1}], [{"a": 1.0, "b": 2}], []),
        (0.3, 0.1 + 0.2, []),
        ({"a": 0.3}, {"a": 0.3001}, [(".a", "0.3", "0.3001")]),
        ({"a": None}, {}, [(".a", "null", ABSENT)]),
        ([0, True], [None, 1], [("[0]", "0", "null"), ("[1]", "true", "1")]),
        ([{"a": 1}, {"a": 2}], [{"a": 2, "b": 0}], [("[0]", '{"a": 1}', ABSENT)]),
        ([ANY_TEXT, ANY_TEXT], ["Reworded.", None], [("[1]", f'"{ANY_TEXT}"', "null")]),
        (["x"], ["new", "x"], [("[+0]", ABSENT, '"new"')]),
    ],
)
def test_differences(was, now, found):
    assert list(differences(was, now)) == [Difference(*each) for each in found]


@pytest.mark.parametrize(
    ("today", "fits"),
    [
        ("a b= * c=", True),
        ("a= b= c= d=", True),
        ("a b= **more", True),
        ("*all **more", True),
        ("b= a= * c=", False),
        ("a new= b= * c=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a / b= * c=", False),
        ("a b= * c= new", False),
        ("a b= * renamed=", False),
    ],
)
def test_which_parameters_take_the_old_calls(today, fits):
    assert accepts(today.split(), ["a", "b=", "*", "c="]) is fits


def test_a_renamed_parameter_counts_only_where_its_old_name_is_translated():
    def today(new, other=0):
        raise AssertionError("It must not be entered.")

    def translating(*places, **names):
        return today(*places, **{"new" if name == "old" else name: value for name, value in names.items()})

    assert in_old_words(translating, ["new", "other="], ["old", "other="]) == ["old", "other="]
    assert in_old_words(today, ["new", "other="], ["old", "other="]) == ["new", "other="]
