import pytest

from tests.feeds.intake import REGISTER

USAGE = "date,tail,hours\n2024-02-29,sp lwa,1\n2024-03-01,SPLWA,2\n"
HEADER = "tail,fleet,operator,from,to\n"
FIRST, SECOND = "SP-LWA,B737,Alpha,2020-01-01,\n", "SP-LWA,B737,Beta,2024-03-01,\n"


def test_spellings_of_a_tail_are_one_aircraft_shown_as_the_register_has_it(any_intake):
    any_intake.send("date,tail,fleet,operator,hours\n2024-03-05,sp lwa,B737,Alpha,1\n")
    any_intake.send(REGISTER)
    any_intake.send("date,tail,fleet,operator,hours\n2024-03-06,SPLWA,b737,ALPHA,1\n")
    assert set(any_intake.live("usage", "tail, fleet, operator")) == {("SPLWA", "B737", "Alpha")}
    assert any_intake.query("SELECT text FROM spellings WHERE key = 'SPLWA'") == [("SP-LWA",)]


def test_rows_of_an_unknown_tail_wait_and_load_when_the_register_has_it(any_intake):
    assert any_intake.counts(USAGE, code=3) == (0, 0, 0, 2)
    assert "Loaded 2 records" in any_intake.send(REGISTER)["notes"][0]
    assert any_intake.live("usage", "sheet_id, row, fleet") == [(1, 2, "B737"), (1, 3, "B737")]
    assert any_intake.aside() == []


def test_waiting_rows_all_load_when_they_fill_many_pages(any_intake, monkeypatch):
    monkeypatch.setattr("pipeline.store.loading.aside.BATCH", 7)
    any_intake.send("date,tail,cycles\n" + "2024-03-01,SP-LWA,1\n" * 200, code=3)
    any_intake.send(REGISTER)
    assert any_intake.total("usage", "cycles") == 200


@pytest.mark.parametrize(
    "files",
    [
        [HEADER + "SP-LWA,B737,Alpha,,2024-02\n" + SECOND, USAGE],
        [HEADER + SECOND + FIRST, USAGE],
        [HEADER + FIRST, USAGE, HEADER + SECOND],
        [HEADER + SECOND, USAGE, HEADER + FIRST],
    ],
)
def test_each_row_goes_to_the_operator_of_its_date_in_any_order_of_loading(any_intake, files):
    for text in files:
        any_intake.send(text, code=None)
    assert sorted(any_intake.live("usage", "hours, operator")) == [(1, "Alpha"), (2, "Beta")]


def test_an_aircraft_returns_to_its_operator_after_a_lease(intake):
    intake.send(HEADER + FIRST + "SP-LWA,B737,Beta,2024-02-01,2024-02-29\n")
    intake.send(USAGE)
    assert intake.live("usage", "operator") == ["Beta", "Alpha"]


def test_a_months_total_is_placed_although_the_aircraft_arrived_in_that_month(intake):
    intake.send(HEADER + "SP-LWA,B737,Alpha,2024-03-20,\n")
    intake.send("date,tail,hours\n2024-03,SP-LWA,50\n")
    assert intake.live("usage", "operator") == ["Alpha"]


def test_what_a_row_says_wins_over_the_register(intake):
    intake.send(REGISTER)
    intake.send("date,tail,operator,hours\n2024-03-05,SP-LWA,Gamma,1\n")
    assert intake.live("usage", "fleet, operator") == [("B737", "Gamma")]


def test_rows_stop_counting_while_their_register_is_withdrawn(any_intake):
    any_intake.send(REGISTER)
    any_intake.send(USAGE)
    assert "2 stored rows set aside" in any_intake.desk.run("withdraw 1").out
    assert any_intake.live("usage", "hours") == []
    assert any_intake.aside() == [(2, "tail not in the register")]
    any_intake.send("tail,fleet\nSP-LWA,B738\n")
    assert any_intake.live("usage", "fleet, operator") == [("B738", "")] * 2
    assert any_intake.aside() == []


def test_names_that_read_as_titles_are_no_further_rows_of_the_header(intake):
    rows = "".join(f"SIM-0000{n},Type {n},Operator {n}\n" for n in range(1, 5))
    assert intake.counts(f"tail,fleet,operator\n{rows}") == (4, 0, 0, 0)
