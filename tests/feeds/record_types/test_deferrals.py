"""Lists of deferred defects, the number of engines, and the kinds of event of engines."""

import pytest

from tests.feeds.intake import REGISTER

STORED = "tail, raised, category, ata, due, closed"
STANDARD = """
    tail,raised,category,id,ata,due,closed,description
    SP-LWA,2025-03-01,C,1,21-51,,2025-03-05,Pack 1
    SP-LWA,2025-03-20,b,2,33,,,Logo light
    SP-LWB,2025-03-21,A,1,49,2025-04-02,,APU
"""


def test_a_deferral_is_corrected_by_its_id_replaced_and_withdrawn(any_intake):
    intake = any_intake
    intake.send(REGISTER)
    assert intake.send(STANDARD)["summary"] == "3 deferred defects of 2 aircraft, March 2025."
    closing = (
        "tail,raised,category,id,ata,closed,description\nSP-LWA,2025-03-20,B,2,33,2025-03-22,Logo light\n"
    )
    assert intake.counts(closing) == (0, 0, 1, 0)
    assert intake.live("deferrals", "item, closed") == [("1", "2025-03-05"), ("1", None), ("2", "2025-03-22")]

    replaced = intake.send("tail,raised,category,id\nSP-LWA,2025-03-09,D,7\n", "--replace")
    assert replaced["removed"] == 2
    assert intake.live("deferrals", "tail, category") == [("SPLWB", "A"), ("SPLWA", "D")]
    intake.desk.run(f"withdraw {replaced['load']}")
    assert intake.live("deferrals", "category") == ["C", "A", "B"]
    assert intake.live("events", "kinds") == []


def test_two_items_of_one_day_without_an_id_both_count_and_are_closed_by_a_later_file(intake):
    rows = "tail,raised,category,closed\nSP-LWA,2025-03-01,C,\nSP-LWA,2025-03-01,D,{}\n"
    assert intake.counts(rows.format("")) == (2, 0, 0, 0)
    assert intake.counts(rows.format("2025-03-20")) == (0, 1, 1, 0)
    assert intake.live("deferrals", "closed") == [None, "2025-03-20"]


def test_impossible_deferrals_are_set_aside(intake):
    good = "".join(f"SP-LWA,2025-02-{day:02},C,,\n" for day in range(1, 21))
    bad = "SP-LWA,2025-03-01,E,,\nSP-LWA,2025-03-02,,,\nSP-LWA,2025-03-03,C,,2025-03-01\nSP-LWA,2025-03,C,,\n"
    intake.send(f"tail,raised,category,due,closed\n{bad}{good}", code=3)
    assert [reason for _, reason in intake.aside()] == [
        *("unknown category", "no category", "closed before it was raised", "not a single day")
    ]


@pytest.mark.parametrize(
    "text",
    [
        """
        ADD No,A/C Reg,Date Raised,MEL Ref,Defect,Cat,Expiry Date,Date Cleared
        17,SP-LWA,14/03/2025,21-51-01,Pack 1 trips off,Cat C,24/03/2025,16/03/2025
        18,SP-LWB,20/03/2025,33-42-02,Landing light out,B,,OPEN
        """,
        """
        Deferred defects list,,,,,,,
        Aircraft,Type,Date,ATA,Description,MEL Category,Due,Closed
        SP-LWA,B737,2025-03-14,21,Pack 1 trips off,C (10 days),2025-03-24,2025-03-16
        SP-LWB,B737,2025-03-20,33,Landing light out,B,10 FC,
        """,
        """
        Kennzeichen;Datum;ATA;Beanstandung;Kategorie;Fällig am;Behoben am
        SP-LWA;14.03.2025;21;Pack 1 fällt aus;C;24.03.2025;16.03.2025
        SP-LWB;20.03.2025;33;Landelicht defekt;B;;
        """,
        """
        Reg,Date deferred,TSN,FC,ATA,Defect description,Repair interval,Rectify by,Rectified on,Status
        SP-LWA,14 Mar 2025,20110.5,9120,21,Pack 1 trips off,C,24 Mar 2025,16 Mar 2025,Closed
        SP-LWB,20 Mar 2025,18001.2,8011,33,Landing light out,B,,,Open
        """,
    ],
)
def test_an_office_list_under_its_own_titles_gives_deferrals_and_no_failures(intake, text):
    intake.send(REGISTER)
    intake.send(text)
    assert intake.live("deferrals", STORED) == [
        ("SPLWA", "2025-03-14", "C", "21", "2025-03-24", "2025-03-16"),
        ("SPLWB", "2025-03-20", "B", "33", None, None),
    ]
    assert all(intake.live("deferrals", "description"))
    assert intake.live("events", "kinds") == intake.live("usage", "hours") == []


def test_a_list_that_only_its_name_or_its_letters_give_away_is_asked_about(intake):
    intake.send(REGISTER)
    plain = "Date,Reg,ATA,Defect\n2025-03-14,SP-LWA,21,Pack 1 trips off\n"
    assert intake.questions(plain, name="MEL list.csv") == {"deferrals": "yes"}
    graded = "Date,Reg,ATA,Defect,Cat\n2025-03-14,SP-LWA,21,Pack 1 trips off,C\n"
    assert intake.questions(graded) == {"deferrals": "no"}
    intake.send(graded, "--accept")
    assert intake.live("events", "kinds") == ["failure"]


def test_a_technical_log_in_which_some_defects_were_deferred_stays_one(intake):
    intake.send(REGISTER)
    intake.send(
        """
        Date,Reg,ATA,Defect,MEL Ref,MEL Cat,Due date
        2025-03-14,SP-LWA,21,Pack 1 trips off,21-51-01,C,2025-03-24
        2025-03-15,SP-LWA,32,Tyre worn out,,,
        2025-03-16,SP-LWB,25,Seat belt frayed,,,
        """
    )
    assert intake.live("events", "kinds") == ["failure"] * 3
    assert intake.live("deferrals", "tail") == []


@pytest.mark.parametrize(
    "text",
    [
        "Date,Reg,ATA,Defect,Action / deferral\n2025-03-14,SP-LWA,21,Pack 1 trips off,Valve changed\n",
        "Date,Reg,ATA,Defect,Deferred\n2025-03-14,SP-LWA,21,Pack 1 trips off,No\n",
        "Month,Reg,Defects,Deferrals\n2025-03,SP-LWA,4,2\n",
    ],
)
def test_a_mere_mention_of_deferrals_makes_no_list_of_them(intake, text):
    intake.send(REGISTER)
    intake.send(text)
    assert intake.live("events", "kinds") == ["failure"]


def test_a_category_of_kinds_makes_a_log_of_events(intake):
    intake.send(REGISTER)
    intake.send("tail,raised,category\nSP-LWA,2025-03-14,delay\nSP-LWB,2025-03-15,failure\n")
    assert intake.live("events", "kinds") == ["delay", "failure"]


def test_what_drops_out_of_a_list_of_open_items_is_closed(intake):
    intake.send(REGISTER)
    head = "Reg,Date raised,Defect,MEL Cat,Expires\n"
    intake.send(f"{head}SP-LWA,2025-03-25,Pack 1 trips off,C,2025-04-04\n")
    later = f"{head}SP-LWA,2025-04-28,Logo light out,C,2025-05-08\n"
    assert intake.questions(later) == {"open-items": "yes"}
    intake.send(later, "--accept")
    intake.send(f"{head}SP-LWA,2025-05-28,Oven is cold,D,2025-09-25\n")
    states = intake.live("deferrals", "raised, ended")
    assert sorted((day, bool(ended)) for day, ended in states) == [
        *(("2025-03-25", True), ("2025-04-28", True), ("2025-05-28", False))
    ]


def test_a_further_date_under_an_unknown_title_is_asked_about(intake):
    text = """
        Reg,Date raised,Defect,MEL Cat,Exp. date,Squared away
        SP-LWA,2025-03-14,Pack 1 trips off,C,2025-03-25,2025-03-16
        SP-LWB,2025-03-20,Landing light out,C,2025-03-30,
        """
    assert intake.questions(text) == {"date-in-squared-away": "closed"}
    intake.send(text, "--accept")
    assert intake.live("deferrals", "due, closed") == [("2025-03-25", "2025-03-16"), ("2025-03-30", None)]


def test_a_status_closes_an_item_without_a_day(intake):
    intake.send(
        """
        Reg,Date raised,Defect,MEL Cat,Extended to,Status
        SP-LWA,2025-03-14,Pack 1 trips off,C,,Closed
        SP-LWB,2025-03-20,Landing light out,C,2025-04-09,Extended
        """
    )
    assert intake.live("deferrals", "extended, ended") == [(None, True), ("2025-04-09", None)]


@pytest.mark.parametrize("head", ["tail,fleet,engines", "Registration,Type,No. of Eng"])
def test_the_register_says_how_many_engines_an_aircraft_has(intake, head):
    intake.send(f"{head}\nSP-LWA,B737,2\nSP-LWB,B747,4 x CF6\nSP-LWC,B737,2\nSP-LWD,B737,CFM56-7B\n")
    assert intake.live("aircraft", "engines") == [2, 4, 2, None]


def test_the_kinds_of_engines_have_rates_only_where_they_are_reported(intake):
    def kinds(more=""):
        return {row["kind"] for row in intake.desk.json(f"rates {more}")}

    intake.send("date,fleet,hours\n2025-03,B737,900\n")
    assert not kinds() & {"engine_shutdown", "engine_removal"}
    assert kinds("--kind engine_removal") == {"engine_removal"}
    intake.send("date,fleet,kind\n2025-03-04,B737,IFSD\n")
    assert kinds() & {"engine_shutdown", "engine_removal"} == {"engine_shutdown"}
