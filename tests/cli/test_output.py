import io
import sys

from pipeline.cli import main
from tests.history import load_months

RATES = "rates --by operator --kind failure --format csv"


def test_csv_keeps_every_letter_under_a_windows_code_page_and_a_file_is_marked_for_excel(desk, monkeypatch):
    load_months(desk, [0], operator="Łódź 航空;=1+1")
    assert desk.run(f"{RATES} --output rates.csv").out == ""
    desk.run("rates --kind nothing --output rates.csv", code=1)
    redirected = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", redirected)
    assert main(RATES.split()) == 0
    printed = redirected.buffer.getvalue()
    assert printed.startswith(b"period,") and "Łódź 航空;'=1+1".encode() in printed
    assert (desk.folder / "rates.csv").read_bytes() == b"\xef\xbb\xbf" + printed
