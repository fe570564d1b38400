import pytest
import xlsxwriter

from pipeline.cases.matrix import Matrix, read_matrix
from pipeline.errors import InputError
from pipeline.settings.feeds import Limits

# Fig. 4 of Borgoń and others, "Failure analysis and system designing".
PAPER = Matrix(["pilot", "airplane", "climate"], [[4, 5, 0], [3, 4, 0], [3, 3, 4]])


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "m.csv").write_text(text, encoding=encoding)
    return read_matrix(tmp_path / "m.csv", Limits())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (",pilot,airplane,climate\npilot,4,5,0\nairplane,3,4,0\nclimate,3,3,4", "utf-8-sig"),
        ("\tpilot\tairplane\tclimate\npilot\t4\t5\t\nairplane\t3\t4\t-\nclimate\t3\t3\t4\n", "utf-16"),
        (
            "Brake study\n\nfrom;pilot;airplane;climate;\nCLIMATE;3,0;3;4;\nPilot ;4;5;0;\nairplane;3;4\n",
            "cp1250",
        ),
    ],
)
def test_the_matrix_is_read_as_people_save_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == PAPER


def test_a_workbook_is_read_from_the_sheet_that_holds_the_matrix(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "m.xlsx") as book:
        book.add_worksheet().write(0, 0, "Minutes of the meeting")
        sheet = book.add_worksheet()
        sheet.write_row(2, 2, PAPER.elements)
        for at, (name, weights) in enumerate(zip(PAPER.elements, PAPER.weights, strict=True)):
            sheet.write_row(3 + at, 1, [name, *weights])
    assert read_matrix(tmp_path / "m.xlsx", Limits()) == PAPER


def test_the_empty_cells_are_the_relations_that_could_be_enforced():
    assert PAPER.empty_cells == [("pilot", "climate"), ("airplane", "climate")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b\na,1,6\nb,1,1\n", "row 2, column 'b': '6' is no weight"),
        (",a,b\na,1,2.5\nb,1,1\n", "'2.5' is no weight"),
        (",a,b\na,1,1\nb,high,1\n", "row 3, column 'a': 'high' is no weight"),
        (",a,b\na,1,1\n", "'b' has a column but no row"),
        (",a,b\na,1,1\nb,1,1\nA,2,2\n", "row 4: 'A' has a row already"),
        (",pilot,crew\npilot,1,1\ncrow,1,1\n", "Did you mean 'crew'?"),
        (",a,b,A\na,1,1,1\nb,1,1,1\n", "stands twice"),
        (",a,b\na,1,1,1\nb,1,1\n", "row 2: a cell has no name above it"),
        ("1,2\n3,4\n", "the same names down its first column"),
        ("," + ",".join(f"e{n}" for n in range(17)) + "\ne1,1\n", "Keep 16 at most"),
    ],
)
def test_a_table_that_is_no_matrix_is_refused_at_its_place(tmp_path, text, message):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert message in str(refusal.value)
