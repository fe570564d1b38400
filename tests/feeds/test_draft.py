import re
import tomllib
from datetime import date

from tests.feeds.workbooks import xlsx

LOG = """
    Defect log, printed 1 May

    Nr;Raised on;Aircraft reg.;What;JASC system;Defect text
    1;03/04/2024;SP-LWA;Failure;3240;Brake "hot"
    2;05/04/2024;SP-LWB;CNX;2910;Leak
"""


def settle(path):
    path.write_text(
        re.sub(r"undecided = \[\n.*?\n\]\n", "", path.read_text("utf-8"), flags=re.DOTALL), "utf-8"
    )


def test_a_draft_finds_columns_by_title_and_by_value_and_lists_its_guesses(intake):
    draft = tomllib.loads(intake.desk.run("feeds draft", intake.file(LOG)).out)
    assert draft["columns"] == {"date": "Raised on", "tail": "Aircraft reg."}
    assert draft["records"][0]["columns"] == {
        "kind": "What",
        "ata": "JASC system",
        "description": "Defect text",
    }
    assert {point.split(":")[0] for point in draft["undecided"]} == {
        "date",
        "kind",
        "ata",
        "description",
        "date_order",
    }


def test_a_draft_loads_nothing_until_it_is_settled(intake):
    intake.send("tail,fleet\nSP-LWA,F\nSP-LWB,F\n")
    intake.desk.run("feeds draft --name log", intake.file(LOG))
    assert "still a draft" in intake.refusal(LOG)
    assert "exists already" in intake.desk.run("feeds draft --name log", intake.file(LOG), code=1).err
    settle(intake.desk.folder / "feeds/log.toml")
    intake.send(LOG)
    assert intake.live("events", "day, kinds") == [("2024-04-03", "failure"), ("2024-04-05", "cancellation")]


def test_a_file_without_a_header_gets_no_draft(intake):
    assert "header" in intake.desk.run("feeds draft", intake.file("1,2\n3,4\n"), code=1).err


def test_drafts_for_the_two_jfk_files_give_the_expected_totals(any_intake, public_data):
    cancelled, departed = sorted((public_data / "flights").glob("UA_JFK_2011_*.csv"))
    any_intake.desk.run("feeds draft --name cancelled", cancelled)
    settle(any_intake.desk.folder / "feeds/cancelled.toml")
    assert any_intake.questions(departed)  # though it has every column of the other file
    any_intake.desk.run("feeds draft --name departed", departed)
    settle(any_intake.desk.folder / "feeds/departed.toml")
    result = any_intake.send(departed)
    any_intake.send(cancelled)
    # Expected values: computed independently with pandas.
    assert any_intake.total("usage", "cycles") == 4385 == 4465 - result["filtered"]
    assert round(any_intake.total("usage", "hours"), 2) == 27199.48
    assert [
        any_intake.total("events", "count", f"kinds = '{kind}'") for kind in ("delay", "cancellation")
    ] == [115, 75]


def test_a_draft_for_a_workbook_reads_each_of_its_sheets(any_intake):
    day, desk = date(2024, 3, 25), any_intake.desk
    flying = [["Day flown", "Reg", "Type", "Time in air hrs"], [day, "SP-A", "Q400", 5]]
    sheets = {
        "March": flying,
        "April": [flying[0], [date(2024, 4, 25), "SP-A", "Q400", 6], [day, "SP-A", "Q400", "soon"]],
        "Snags": [["Day flown", "Reg", "ATA", "Defect"], [day, "SP-A", 32, "Leak"]],
        "Planes": [["Reg", "Type"], ["SP-A", "Q400"]],
        "Tyres": [
            ["Date", "P/N", "S/N", "Tread", "Pressure"],
            [day, "T", "1", 9.5, 180],
            [day, "T", "2", 8, ""],
        ],
    }
    desk.run("feeds draft --name own", any_intake.file(xlsx(sheets), "own.xlsx"))
    settle(desk.folder / "feeds/own.toml")
    result = any_intake.send(xlsx(sheets | {"May": flying}), "--feed own", code=3)
    assert "'May' was not read: no record of the feed has its name" in result["problems"][-1]
    assert any_intake.live("usage", "hours") == [5, 6]
    assert any_intake.live("events", "fleet, kinds, description") == [("Q400", "failure", "Leak")]
    assert any_intake.live("measurements", "parameter, value") == [
        ("Tread", 9.5),
        ("Tread", 8),
        ("Pressure", 180),
    ]

    exported = desk.folder / desk.run("set-aside export").out.strip()
    exported.write_text(exported.read_text("utf-8").replace(",soon", ",2"), "utf-8")
    any_intake.send(exported)
    assert any_intake.total("usage", "hours") == 13
