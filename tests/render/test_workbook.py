from python_calamine import CalamineWorkbook

from pipeline.render import workbook
from tests.history import STEADY, load_months


def test_a_table_longer_than_a_sheet_goes_on_in_the_next(desk, monkeypatch):
    def history():
        desk.run("review")
        book = CalamineWorkbook.from_path(desk.folder / "out/2021-06/experts.xlsx")
        names = [name for name in book.sheet_names if name.startswith("History")]
        return {name: book.get_sheet_by_name(name).to_python() for name in names}

    load_months(desk, STEADY)
    heads, *rows = history()["History"]
    monkeypatch.setattr(workbook, "_MOST_ROWS", 9)
    assert history() == {"History": [heads, *rows[:9]], "History 2": [heads, *rows[9:]]}


def test_text_that_looks_like_the_workbook_s_own_markup_stays_text(desk):
    """XlsxWriter before 3.3.5 took it for rich text, and wrote a file that nothing could open."""
    text = "<r>a & b</r>"
    desk.run("ingest", desk.write("usage.csv", "date,fleet,hours\n2024-02,Q400,100\n"))
    desk.run(
        "ingest", desk.write("log.csv", f"date,fleet,kind,description\n2024-02-03,Q400,accident,{text}\n")
    )
    desk.run("review")
    book = CalamineWorkbook.from_path(desk.folder / "out/2024-02/experts.xlsx")
    assert text in book.get_sheet_by_name("Events").to_python()[1]
