"""Each file continues a source or starts one, and a correction keeps to its own."""

import pytest

from pipeline.feeds.values.file_names import name_key, named_in
from pipeline.service.context import Context
from pipeline.service.loads import ingest_files
from tests.feeds.flights import text
from tests.feeds.workbooks import xlsx

REGISTER = "tail,fleet\nEI-RAA,ATR 72\nEI-RAB,ATR 72\nEI-EMA,E190\n"
LOG = ["Date", "Reg", "ATA", "Defect"]


def defects(words, days, month="2025-03", tail="EI-RAA", ata=32):
    return [[f"{month}-{day:02}", tail, ata, f"{words} {day}"] for day in days]


def log(*rows, header=LOG):
    return text([header, *rows])


TECH, CABIN = defects("Brake worn", range(1, 11)), defects("Seat torn", range(3, 9), ata=25)


@pytest.fixture
def office(intake):
    intake.send(REGISTER, name="aircraft.csv")
    return intake


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("Techlog 2025-01.csv", "tech_log_Februar 2025 (korrigiert) v2.xlsx", True),
        ("hours Jan25.csv", "hours week 42.csv", True),
        ("september.csv", "september-late-entry.csv", True),
        ("techlog.csv", "cabin.csv", False),
        ("ATR 42 hours.csv", "ATR 72 hours.csv", False),
        ("E190.csv", "E195.csv", False),
    ],
)
def test_names_of_one_stream_differ_only_in_dates_and_editions(one, other, same):
    assert (name_key(one) == name_key(other)) == same


def test_a_name_holds_a_fleet_in_full_or_by_its_first_word():
    fleets = ["ATR 72", "E190", "F"]
    names = ("atr72_fh.csv", "ATR hours 2024.csv", "ATR 42 hours.csv", "flying.csv")
    assert [named_in(each, fleets) for each in names] == [["ATR 72"], ["ATR 72"], [], []]


def test_correcting_one_log_leaves_another_of_the_same_layout_alone(any_intake):
    any_intake.send(REGISTER)
    assert any_intake.send(log(*TECH), name="techlog 03.csv")["source"] == "techlog"
    assert any_intake.send(log(*CABIN), name="cabin 03.csv")["source"] == "cabin"
    result = any_intake.send(log(*TECH[1:]), "--replace", name="from Maria.csv")
    assert (result["source"], result["starts_source"], result["removed"]) == ("techlog", False, 1)
    assert any_intake.total("events", "count") == 15
    april = defects("Galley", [2], "2025-04")
    assert any_intake.send(log(*april), name="Cabin April.csv")["source"] == "cabin"


def test_logs_are_told_apart_by_their_titles_and_their_own_numbers(office):
    def sheet(title, rows):
        return xlsx({"Log": [[title], [], ["id", *LOG], *([n, *row] for n, row in enumerate(rows, 1))]})

    office.send(sheet("Hangar defects", TECH), name="1.xlsx")
    assert office.send(sheet("Galley defects", defects("Oven cold", range(1, 5))), name="2.xlsx")[
        "starts_source"
    ]
    assert office.total("events", "count") == 14


def test_a_late_entry_is_added_without_a_question(office):
    header = ["Log page", "Datum", "Kennzeichen", "ATA", "Beanstandung"]
    rows = [*TECH, *defects("Lamp out", [7], ata=33), *defects("Door stiff", [7], ata=52)]
    office.send(log(*([n, *row] for n, row in enumerate(rows)), header=header), name="march.csv")
    office.send(log([99, "2025-03-07", "EI-RAA", 38, "Tap drips"], header=header), name="march-late.csv")
    assert office.total("events", "count") == 13


def test_a_corrected_copy_with_a_further_column_replaces_its_source_in_the_feed_of_its_answers(office):
    rows = [[f"{day[-2:]}/03/2025", *rest] for day, *rest in TECH]
    office.send(log(*rows), "--answer date-order=day-first", name="snags.csv")
    corrected = [[*row[:2], 21 if at == 0 else 32, row[3], "x"] for at, row in enumerate(rows[2:])]
    result = office.send(log(*corrected, header=[*LOG, "Checked"]), "--replace", name="snags b.csv")
    assert (result["feed"], result["source"], office.total("events", "count")) == ("snags", "snags", 8)
    moved = [[words, tail, day, ata] for day, tail, ata, words in rows[2:9]]
    office.send(log(*moved, header=["Snag", "Reg", "Date", "ATA"]), "--replace --accept", name="snags c.csv")
    assert office.total("events", "count") == 7


def test_the_name_of_a_file_gives_its_fleet_whatever_was_answered_before(office):
    def hours(flown, month="2024-01"):
        return f"Month,Total FH flown,Landings\n{month},{flown},400\n"

    assert office.questions(hours(500), name="ATR hours 2024.csv") == {"fleet": "ATR 72"}
    office.send(hours(500), "--accept", name="ATR hours 2024.csv")
    assert office.send(hours(500), name="EI-EMA hours.csv")["starts_source"]
    assert office.questions(hours(300), name="Dash hours.csv")["fleet"] is None
    office.send(hours(300), "--answer fleet=Q400", name="Dash hours.csv")
    office.send(hours(310, "2024-02"), name="Dash hours Feb.csv")
    office.send(hours(510, "2024-02"), name="ATR hours Feb.csv")
    flown = [("ATR 72", 500), ("E190", 500), ("Q400", 300), ("Q400", 310), ("ATR 72", 510)]
    assert office.live("usage", "fleet, hours") == flown


def test_the_files_of_single_aircraft_replace_only_their_own(office):
    office.send(log(*TECH))
    office.send(log(*defects("Pack trips", range(1, 7), tail="EI-RAB")))
    assert office.send(log(*TECH[1:]), "--replace")["removed"] == 1


def test_a_file_that_would_overwrite_all_that_it_meets_is_asked_about_without_a_suggestion(office):
    def sheet(flown):
        rows = [[tail, flown + at, 20] for at, tail in enumerate(["EI-RAA", "EI-RAB", "EI-EMA"])]
        return xlsx(
            {"Hours": [["Flying in February 2025"], [], ["Aircraft", "Hours flown", "Landings"], *rows]}
        )

    office.send(sheet(70), "--accept", name="flying.xlsx")
    assert set(office.questions(sheet(80), name="flying.xlsx").values()) == {None}
    assert office.questions(sheet(80), name="flying 2025-03.xlsx") == {"title": "2025-03"}
    office.send(sheet(71), "--accept --answer title=as-it-is", name="flying corrected.xlsx")
    assert office.total("usage", "hours") == 216


def test_another_flight_of_a_day_is_added_and_a_correction_keeps_what_it_lacks(office):
    legs = ["Date", "Reg", "Flight No", "Flight Hours", "Landings"]
    office.send(log(["2025-01-31", "EI-RAA", 11, 2, 1], ["2025-01-30", "EI-RAA", 12, 2, 1], header=legs))
    office.send(log(["2025-01-31", "EI-RAA", 17, 3, 1], ["2025-02-01", "EI-RAA", 18, 3, 1], header=legs))
    result = office.send(log(["2025-01-30", "EI-RAA", 12, 2.5], header=legs[:4]))
    assert [office.total("usage", name) for name in ("hours", "cycles")] == [10.5, 4]
    assert [(c["about"], c["before"], c["after"]) for c in result["changes"]] == [
        ("2025-01-30 EI-RAA", "hours: 2", "hours: 2.5")
    ]


def test_an_export_that_gains_a_column_adds_it_to_its_rows(office):
    office.send(log(TECH[0]), name="export.csv")
    office.send(log([*TECH[0], "B-1"], header=[*LOG, "Part No"]), name="export-with-parts.csv")
    assert office.live("events", "part") == ["B-1"]


def test_a_stray_date_removes_no_other_month_unless_a_person_says_so(any_intake):
    any_intake.send(REGISTER)
    february, other = defects("Leak", range(1, 9), "2025-02"), defects("Bleed", [4], tail="EI-EMA")
    any_intake.send(log(*february, *TECH, *other))
    corrected = log(*TECH[1:], *defects("Slip of the pen", [20], "2025-02"))
    assert any_intake.questions(corrected, "--replace") == {"replace-2025-02": "no"}
    result = any_intake.send(corrected, "--replace --accept")
    assert (result["replaced"], any_intake.total("events", "count")) == ({"2025-03": 1}, 19)
    assert "It has no rows of E190, so theirs stay as they are." in result["notes"]
    assert [(c["change"], c["file"], c["row"]) for c in result["changes"]] == [
        ("removed", "file2.csv", 10),
        ("added", "file4.csv", 11),
    ]


def test_a_replacement_that_would_replace_nothing_asks_what_it_corrects(office):
    office.send(log(*TECH), name="techlog.csv")
    office.send(log(*CABIN), name="cabin.csv")
    reworded = log(
        *defects("Cover replaced", range(3, 8), ata=25), header=["Found", "Aircraft", "Chapter", "Snag"]
    )
    assert office.questions(reworded, "--replace", "new list.csv") == {"corrects": None}
    office.send(reworded, "--replace --answer corrects=cabin", "new list.csv")
    assert office.total("events", "count") == 15


def test_an_earlier_file_that_comes_again_after_its_correction_asks_whether_to_go_back(any_intake):
    any_intake.send(REGISTER)
    any_intake.send(log(*TECH))
    any_intake.send(log([*TECH[0][:2], 29, TECH[0][3]], *TECH[2:]), "--replace")
    assert any_intake.questions(log(*TECH)) == {"go-back": "no"}
    assert any_intake.send(log(*TECH), "--accept")["repeated"] and any_intake.total("events", "count") == 9
    any_intake.send(log(*TECH), "--answer go-back=yes")
    assert any_intake.live("events", "ata") == ["32"] * 10
    assert any_intake.send(log(*TECH))["repeated"]


def test_so_does_one_that_was_saved_anew(office):
    numbered = [[n, *row] for n, row in enumerate(TECH)]
    office.send(log(*numbered, header=["id", *LOG]))
    office.send(log([0, *TECH[0][:2], 29, TECH[0][3]], header=["id", *LOG]))
    saved = log(*numbered, header=["id", *LOG]).replace(b",", b";")
    assert office.questions(saved) == {"go-back": "no"}
    assert office.send(saved, "--accept")["repeated"] and "29" in office.live("events", "ata")
    assert office.send(saved, "--answer go-back=yes")["corrected"] == 1


def test_a_file_whose_name_says_corrected_is_asked_about_however_much_it_lacks(office):
    office.send(log(*TECH), name="techlog.csv")
    assert office.questions(log(*TECH[3:]), name="techlog corrected.csv") == {"resend": "replace"}
    assert office.questions(log(*TECH[7:]), name="techlog corrected.csv") == {"resend": None}


def test_a_question_at_the_terminal_is_put_again_if_the_records_changed_meanwhile(office):
    office.send(log(*TECH))
    asked = []

    def ask(question):
        asked.append(question.choices[0].text)
        if len(asked) == 1:
            office.send(log(*defects("Lamp out", [5], ata=33)))
        return "replace"

    with Context() as context:
        ingest_files(context, [office.file(log(*TECH[:4], *TECH[5:]))], ask=ask)
    assert asked == ["Yes: remove 1 stored row.", "Yes: remove 2 stored rows."]
