import pytest

from pipeline.errors import InputError
from pipeline.feeds import read_columns

NAMES = {"time": ["hours"], "event": [], "unit": []}


def read(tmp_path, text):
    (path := tmp_path / "lives.csv").write_text(text, "utf-8")
    return read_columns(
        path, NAMES, optional=["event", "unit"], text=["unit"], words={"event": {"failed": 1}}
    )


def test_columns_are_read_with_their_row_numbers(tmp_path):
    table = read(tmp_path, "Pumps\nUnit;Hours (h);Event\n007;384 558;Failed\n\n008;2,5;0\nTotal;;\n")
    assert table.to_dict("index") == {
        3: {"time": 384558, "event": 1, "unit": "007"},
        5: {"time": 2.5, "event": 0, "unit": "008"},
    }


def test_a_single_column_may_hold_decimal_commas(tmp_path):
    assert read(tmp_path, "time\n2,5\n1,250\n").to_dict("list") == {"time": [2.5, 1.25]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,event\n1,1\nsoon,1\n", "lives.csv, row 3, column 'time': 'soon'"),
        ("time\n1\nabout 500\n2\n", "row 3, column 'time'"),
        ("time,event\n1,1\n,1\n", "row 3, column 'time': it is empty"),
        ("time,event\n1,1\n2,5,1\n3,1\n", "row 3: it has more cells"),
        ("age,event\n1,1\n", "columns time"),
        ("time,Time\n1,1\n", "'time' and 'Time'"),
        ("time\n", "no rows"),
    ],
)
def test_what_cannot_be_read_refuses_the_file_naming_its_place(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)
