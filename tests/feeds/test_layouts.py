import pytest

from pipeline.feeds import STANDARD_COLUMNS, standard_header

LAYOUT = """
    date_order = "day-first"
    reports = ["incident"]
    key = ["Base"]

    [columns]
    date = ["Flown", "Datum"]
    tail = { column = "Ship", prefix = "N" }
    fleet = { value = "Q400" }

    [[records]]
    type = "usage"
    where = [{ column = "Leg", differs = "SIM" }]
    columns.hours = { column = "Mins", unit = "minutes" }

    [[records]]
    type = "events"
    optional = true
    where = [{ column = "Late", above = 15 }]
    columns.kind = { value = "delay" }

    [[records]]
    type = "events"
    optional = true
    where = [{ column = "Code", filled = true }]
    columns.kind = { column = "Code", map = { T = "failure", X = "failure;cancellation" } }
"""


@pytest.fixture
def legs(intake):
    intake.desk.write("feeds/legs.toml", LAYOUT)
    return intake


def test_one_row_gives_several_records_and_the_header_picks_the_feed(legs):
    result = legs.send("""
        Flown,Ship,Leg,Mins,Late,Code
        03/04/2024,123,1,90,16,x
        03/04/2024,N123,2,30,15,
        03/04/2024,123,sim,600,,
    """)
    assert (result["feed"], result["added"], result["filtered"]) == ("legs", 4, 1)
    assert legs.live("usage", "day, tail, fleet, hours") == [
        ("2024-04-03", "N123", "Q400", h) for h in (1.5, 0.5)
    ]
    assert legs.live("events", "kinds") == ["delay", "cancellation;failure"]
    assert legs.query("SELECT reports, mixed FROM sheets") == [("delay;incident", 1)]


def test_a_kind_is_declared_only_where_its_column_exists(legs):
    legs.send("Datum,Ship,Leg,Mins\n03/04/2024,123,1,90\n")
    assert legs.query("SELECT reports, mixed FROM sheets") == [("incident", 0)]


def test_a_row_with_a_fault_in_one_record_gives_none(legs):
    legs.send("Flown,Ship,Leg,Mins,Late\n03/04/2024,1,1,90,soon\n04/04/2024,1,1,60,0\n", code=3)
    assert legs.live("usage", "hours") == [1]


def test_a_key_column_keeps_files_from_restating_each_other(legs):
    for base, minutes in (("WAW", 60), ("KRK", 120), ("WAW", 180)):
        legs.send(f"Flown,Ship,Leg,Mins,Base\n03/04/2024,123,1,{minutes},{base}\n", code=None)
    assert legs.live("usage", "hours") == [2, 3]


def test_a_file_that_lacks_a_column_of_its_feed_is_refused_naming_it(legs):
    assert "lacks a column for 'Mins'" in legs.refusal(
        "Flown,Ship,Leg,Min\n03/04/2024,1,1,90\n", "--feed legs"
    )


def test_a_header_that_fits_two_feeds_asks_for_a_choice(legs):
    legs.desk.configure('[feeds.copy]\nlayout = "feeds/legs.toml"\noperator = "Beta"')
    text = "Flown,Ship,Leg,Mins\n03/04/2024,1,1,90\n"
    assert "copy and legs" in legs.refusal(text)
    legs.send(text, "--feed copy")
    assert legs.live("usage", "operator") == ["Beta"]


def test_a_small_layout_does_not_capture_standard_files(intake):
    columns = 'columns = { date = "date", fleet = "fleet", kind = { value = "delay" } }'
    intake.desk.write("feeds/small.toml", f'[[records]]\ntype = "events"\n{columns}')
    assert "small and standard" in intake.refusal("date,fleet,hours\n2024-03-05,F,1\n")


def test_the_settings_give_a_feed_its_fleet_and_operator(intake):
    intake.desk.configure('[feeds.alpha]\nfleet = "B737"\noperator = "Alpha"')
    intake.send("date,operator,hours\n2024-03,,100\n2024-03,Beta,50\n", "--feed alpha")
    assert intake.live("usage", "fleet, operator") == [("B737", "Alpha"), ("B737", "Beta")]


def test_a_feed_file_without_records_adjusts_the_standard_layout(intake):
    intake.desk.write("feeds/own.toml", '[columns]\ncycles = "FC"\nkind.map = { PIREP = "failure" }')
    intake.send("date,fleet,Landings,FC\n2024-03-05,F,5,2\n", "--feed own")
    intake.send("date,fleet,kind\n2024-03-05,F,pirep + delay\n", "--feed own")
    assert (intake.live("usage", "cycles"), intake.live("events", "kinds")) == ([2], ["delay;failure"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[columns]\nhuors = "X"', "Did you mean 'hours'?"),
        ('[columns]\nhours = { colum = "X" }', "Did you mean 'column'?"),
        ('[[records]]\ntype = "event"', "Did you mean 'events'?"),
        ('[[records]]\ntype = "usage"\nwhere = [{ column = "X" }]', "say what to test"),
        ('reports = ["dealy"]', "Did you mean 'delay'?"),
        ('encoding = "klingon"', "no encoding"),
    ],
)
def test_a_mistake_in_a_feed_file_is_named(intake, text, words):
    intake.desk.write("feeds/own.toml", text)
    message = intake.refusal("date,fleet,hours\n2024,F,1\n", "--feed own")
    assert "own.toml" in message
    assert words in message


@pytest.mark.parametrize("record", STANDARD_COLUMNS)
def test_each_standard_header_is_recognised_in_full(intake, record):
    (reading,) = intake.send(",".join(standard_header(record)) + "\n")["readings"]
    assert (reading["records"], reading["unread"]) == ([record], [])
