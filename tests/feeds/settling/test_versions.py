import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from pipeline.feeds import ingest, withdraw
from pipeline.settings import Settings
from pipeline.store import open_database
from tests.feeds.intake import NOW, REGISTER

LOG = "id,date,fleet,operator,kind,status\n"
DAYS = "date,tail,fleet,hours\n"


def test_the_same_file_again_changes_nothing_whatever_its_name(any_intake):
    text = DAYS + "2024-03-05,A1,F,2\n"
    assert any_intake.counts(text) == (1, 0, 0, 0)
    any_intake.send(DAYS + "2024-03-05,A1,F,3\n", code=3)
    assert any_intake.counts(text, "--accept") == (0, 1, 0, 0)
    assert any_intake.live("usage", "hours") == [3]
    assert len(any_intake.desk.json("loads")) == 2


def test_the_same_rows_in_another_form_are_unchanged_and_keep_their_first_file(any_intake):
    any_intake.send("date,tail,fleet,kind,ata\n2024-03-25,A-1,F,failure,0510\n")
    again = (
        "ATA;Kind;Count;Reg;Fleet;Date;Part\n510;Failure;1;a1;f;25.03.2024;\n32;Failure;1;a1;f;25.03.2024;\n"
    )
    assert any_intake.counts(again) == (1, 1, 0, 0)
    assert any_intake.live("events", "sheet_id, ata") == [(1, "05"), (2, "32")]


def test_the_same_file_through_another_feed_is_refused(intake):
    intake.desk.configure("[feeds.other]")
    intake.send(LOG + "1,2024-03-05,F,A,failure,\n")
    assert "fleetrel withdraw 1" in intake.refusal(LOG + "1,2024-03-05,F,A,failure,\n", "--feed other")


def test_a_known_id_with_new_values_supersedes_and_both_rows_stay(any_intake):
    any_intake.send(LOG + "7,2024-03-05,F,A,failure,\n")
    assert any_intake.counts(LOG + "7,2024-04-05,F,A,incident,\n", code=3) == (0, 0, 1, 0)
    assert any_intake.live("events", "day, kinds") == [("2024-04-05", "incident")]
    assert any_intake.query("SELECT superseded_by FROM events ORDER BY id") == [(2,), (None,)]


def test_an_id_is_unique_only_within_its_feed_and_operator(any_intake):
    any_intake.desk.configure("[feeds.other]")
    any_intake.send(REGISTER)
    any_intake.send("id,date,tail,kind\n7,2024-03-05,SP-LWA,failure\n")
    any_intake.send("id,date,tail,kind\n7,2024-03-05,SP-LWB,failure\n")
    any_intake.send("id,date,tail,kind\n7,2024-03-06,SP-LWB,failure\n", "--feed other")
    assert any_intake.total("events", "count") == 3


def test_an_id_that_stands_for_nothing_joins_no_rows(intake):
    intake.send(LOG + "N/A,2024-03-05,F,A,failure,\nN/A,2024-03-06,F,A,failure,\n")
    assert intake.live("events", "ref") == [None, None]


def test_of_two_rows_with_one_id_in_a_file_the_last_counts_and_the_summary_says_so(intake):
    result = intake.send(LOG + "7,2024-03-05,F,A,failure,\n7,2024-03-05,F,A,delay,\n")
    assert "first row 3" in result["notes"][0]
    assert intake.live("events", "kinds") == ["delay"]


def test_a_column_named_id_that_identifies_nothing_is_refused(intake):
    assert "rename" in intake.refusal(LOG + "".join(f"LO281,2024-03-{n + 1},F,A,delay,\n" for n in range(20)))


def test_ids_that_start_anew_in_each_file_do_not_wipe_out_the_month_before(intake):
    march, april = ("".join(f"{n},2024-{month}-05,F,A,failure,\n" for n in range(6)) for month in (3, 4))
    intake.send(LOG + march)
    assert "numbers its rows anew" in intake.refusal(LOG + april)


def test_an_id_is_the_same_after_a_program_has_taken_it_for_a_number(intake):
    intake.send(LOG + "10001,2024-03-05,F,A,failure,\n")
    assert intake.counts(LOG + "10001.0,2024-03-05,F,A,failure,\n") == (0, 1, 0, 0)


@pytest.mark.parametrize("row", ["7,2024-03-05,F,A,failure,Withdrawn", "7,,,,,deleted"])
def test_a_withdrawn_row_supersedes_until_its_own_file_is_withdrawn(any_intake, row):
    any_intake.send(LOG + "7,2024-03-05,F,A,failure,open\n8,2024-03-05,F,A,failure,closed\n")
    assert any_intake.counts(f"{LOG}{row}\n9,,,,,void\n", code=3) == (0, 1, 1, 0)
    assert any_intake.live("events", "ref") == ["8"]
    any_intake.desk.run("withdraw 2")
    assert any_intake.live("events", "ref") == ["7", "8"]


def test_identical_events_without_an_id_are_two_and_stay_two(any_intake):
    twice = "date,fleet,kind\n" + "2024-03-05,F,failure\n" * 2
    assert any_intake.counts(twice) == (2, 0, 0, 0)
    assert any_intake.counts(twice + "2024-03-05,F,failure\n2024-03-06,F,failure\n") == (2, 2, 0, 0)
    assert any_intake.total("events", "count") == 4


def test_an_event_without_an_id_that_may_be_an_edit_is_pointed_out(any_intake):
    any_intake.send("date,fleet,kind,description\n2024-03-05,F,failure,leek\n")
    result = any_intake.send("date,fleet,kind,description\n2024-03-05,F,failure,leak\n")
    assert "1 earlier event" in result["notes"][0]


def test_usage_adds_up_within_a_file_and_a_later_file_restates_the_day(any_intake):
    any_intake.send(DAYS + "2024-03-05,A1,F,2\n2024-03-05,A1,F,3\n2024-03-05,A2,F,1\n")
    assert any_intake.total("usage", "hours") == 6
    assert any_intake.send(DAYS + "2024-03-05,A1,F,2\n", code=3)["notes"] == [
        "Restated 1 day or period of an earlier file."
    ]
    assert any_intake.total("usage", "hours") == 3


def test_a_periods_total_is_restated_and_not_added_to(intake):
    intake.send("date,fleet,kind,count,minutes\n2024-03,F,delay,4,90\n")
    assert intake.counts("date,fleet,kind,count,minutes\nMar 2024,F,delay,5,120\n", code=3) == (0, 0, 1, 0)
    assert intake.live("events", "count") == [5]


def test_two_operators_totals_for_the_month_of_a_transfer_both_count(intake):
    intake.send("date,tail,fleet,operator,hours\n2024-03,A1,F,Alpha,100\n")
    intake.send("date,tail,fleet,operator,hours\n2024-03,A1,F,Beta,80\n")
    assert intake.total("usage", "hours") == 180


def test_withdrawing_a_load_restores_what_it_superseded_and_no_more(any_intake):
    for hours in ("1", "2", "2.0", "4"):
        any_intake.send(f"{DAYS}2024-03-05,A1,F,{hours}\n", name=f"sent-{hours}.csv", code=None)
    seen = []
    for load in ("sent-4.csv", 2, 3, 1):
        any_intake.desk.run(f"withdraw {load}")
        seen.append(any_intake.live("usage", "hours"))
    assert seen == [[2], [2], [1], []]
    assert "withdrawn already" in any_intake.desk.run("withdraw 1", code=1).err
    assert any_intake.counts(f"{DAYS}2024-03-05,A1,F,1\n") == (1, 0, 0, 0)


def test_a_file_is_read_anew_in_its_old_rank_when_its_feed_has_changed(any_intake):
    old = DAYS + "03/04/2024,A1,F,1\n05/06/2024,A1,F,1\n"
    any_intake.send(old, "--date-order month-first")
    any_intake.send(DAYS + "2024-04-03,A1,F,9\n")
    assert "read anew" in any_intake.send(old, "--date-order day-first")["notes"][0]
    assert any_intake.counts(old) == (0, 2, 0, 0)
    assert sorted(any_intake.live("usage", "day, hours")) == [("2024-04-03", 9), ("2024-06-05", 1)]


# Each piece is the rows of one id or of one whole day; its worth is a power of two, so sums identify sets.
PIECES = {
    "id,date,tail,kind,count": [f"{n},2024-0{n % 3 + 1}-05,SP-LWA,failure,{2**n}\n" for n in range(6)],
    "date,tail,kind,count": [f"2024-0{n + 1}-05,SP-LWA,failure,{2**n}\n" * 2 for n in range(6)],
    "date,tail,cycles": [f"2024-0{n + 1}-05,SP-LWA,{2**n}\n" * 2 for n in range(6)],
}


@settings(max_examples=15, phases=[Phase.generate])
@given(
    st.sampled_from(list(PIECES)),
    st.lists(st.lists(st.integers(0, 5), min_size=1, unique=True), min_size=1, max_size=4),
    st.integers(0, 4),
    st.booleans(),
)
def test_any_order_of_overlapping_pieces_gives_the_same_totals(
    empty_database, header, files, register_at, take_one_back
):
    texts = [f"{header}\n{''.join(PIECES[header][n] for n in pieces)}" for pieces in files]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(empty_database, folder)
        database, loads = open_database(own := Settings(folder=Path(folder))), {}
        for text in [*texts[:register_at], "tail,fleet\nSP-LWA,B737\n", *texts[register_at:], texts[0]]:
            (path := Path(folder, "piece.csv")).write_text(text)
            loads[text] = ingest(database, own, path, now=NOW, answers={"resend": "keep"}).load
        if take_one_back:
            withdraw(database, own, loads.pop(texts[0]), now=NOW)
        with database.read() as connection:
            sql = "SELECT coalesce(sum(events + coalesce(cycles, 0)), 0) FROM coverage"
            total = connection.exec_driver_sql(sql).scalar()
    standing = {n for text, pieces in zip(texts, files, strict=True) if text in loads for n in pieces}
    assert total == sum(2**n for n in standing) * (1 if header.startswith("id") else 2)
