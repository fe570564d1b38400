import pytest

from pipeline.api import FleetrelError, Workspace


def test_a_notebook_ingests_reads_rates_and_reviews(desk):
    workspace = Workspace()
    assert workspace.ingest(desk.write("u.csv", "date,fleet,hours\n2024-03,Q400,500\n")).added == 1
    workspace.ingest(desk.write("e.csv", "date,fleet,kind\n2024-03-15,Q400,failure\n"))
    assert workspace.rates("2024", kind="failure")["observed"].tolist() == [2]
    assert workspace.review().pages["experts"].is_file()


def test_a_wrong_argument_is_one_of_our_errors(desk):
    with pytest.raises(FleetrelError, match="'month'"):
        Workspace().rates(every="monthly")
