"""The technical log, the delay log and the list of removals, with no feed file."""

import pytest

from tests.feeds.flights import FLIGHTS, HOURS, monthly, text

FLYING = text([["date", "tail", "hours", "cycles"], *([f.day, f.tail, f.hours, 1] for f in FLIGHTS)])


def reported(intake, kind):
    return [row["events"] for row in intake.desk.json(f"rates --kind {kind}")]


@pytest.mark.parametrize("title", ["Hours", "A/C hours", "Man-hours"])
def test_a_log_without_kinds_holds_failures_and_its_hours_are_no_flying(airline, title):
    airline.send(FLYING)
    rows = [[f"T{n}", f.day, f.tail, "32-42", "Brake worn", 1.5] for n, f in enumerate(FLIGHTS[:6])]
    result = airline.send(text([["Log page", "Date", "Reg", "ATA", "Snag", title], *rows]))
    assert "failure" in " ".join(result["notes"])
    assert result["summary"] == "6 failures of 1 aircraft, January to February 2025."
    assert (monthly(airline, "hours"), reported(airline, "failure")) == (HOURS, [4, 2, 0])


def delays(*rows, month=1):
    lines = ([f"2025-0{month}-{13 + n}", "OE-KAA", f"AL{n}", *row] for n, row in enumerate(rows))
    return text([["Date", "Reg", "Flight", "Delay code", "Delay minutes", "Cancelled"], *lines])


def test_a_delay_log_charges_long_technical_delays_and_keeps_the_rest(any_airline):
    any_airline.send(FLYING)
    charged = [("41", 40, ""), ("43C", 16, ""), ("TD", 95, ""), ("93/46/0010/0030", "", "")]
    others = [("41", 15, ""), ("93", 120, ""), ("41/93/0010/0045", "", ""), ("71", "", "Y")]
    any_airline.send(delays(*charged, *others, ("41", 200, "Y")))
    assert (reported(any_airline, "delay")[0], reported(any_airline, "cancellation")[0]) == (4, 1)
    assert len(any_airline.live("events", "id")) == 9


def test_the_technical_codes_are_a_setting(airline):
    airline.desk.configure('[programme]\ntechnical_codes = ["41", "52"]')
    airline.send(delays(("52", 40, ""), ("43", 40, ""), ("41", 40, "")))
    assert airline.live("events", "kinds") == ["delay", "", "delay"]


def test_a_month_of_late_flights_without_any_cause_is_not_reported(any_airline):
    any_airline.send(FLYING)
    log = (
        delays(("", 40, ""), ("", "", "Y"))
        + delays(("41", 40, ""), ("43", "", "Y"), month=2).partition(b"\n")[2]
    )
    assert "not reported" in " ".join(any_airline.send(log)["notes"])
    assert [reported(any_airline, kind)[:2] for kind in ("delay", "cancellation")] == [[None, 1]] * 2


def test_the_same_holds_for_the_published_flights(intake):
    header = "FlightDate,Reporting_Airline,Tail_Number,AirTime,ArrDelay,Cancelled,"
    header += "CancellationCode,Diverted,CarrierDelay"
    intake.send("tail,fleet\nN1AA,B737\n")
    rows = [
        "2025-01-05,XX,N1AA,90,50,0,,0,",
        "2025-01-06,XX,N1AA,,,1,,0,",
        "2025-02-05,XX,N1AA,90,50,0,,0,50",
        "2025-02-06,XX,N1AA,,,1,A,0,",
    ]
    intake.send("\n".join([header, *rows, ""]))
    assert [reported(intake, kind) for kind in ("delay", "cancellation")] == [[None, 1]] * 2


def test_more_delays_than_flights_need_a_person(airline):
    airline.send(FLYING)
    result = airline.send("date,fleet,kind,count\n2025-01,AT72,delay,340\n", code=3)
    assert "more delays than flights in January 2025: 340 against 12" in result["problems"][0]


def test_a_removal_ends_one_installation_and_begins_the_next(any_airline):
    result = any_airline.send(
        """
        Removal date,Reg,P/N,S/N off,S/N on,Pos,TSI,Reason,Shop finding
        2025-01-14,OE-KAA,GV-20,A1,A7,LH,812.5,Unscheduled,Confirmed
        2025-02-20,OE-KAB,GV-20,A2,A8,RH,1490,U,NFF
        2025-03-18,OE-KAC,GV-20,A3,A9,LH,3000,Scheduled,
        """.rstrip(" ")
    )
    assert result["summary"].startswith("3 removals")
    rows = any_airline.live("components", "serial, removed, hours_on_wing, reason, finding")
    assert [row for row in rows if row[1]] == [
        ("A1", "2025-01-14", 812.5, "unscheduled", "confirmed"),
        ("A2", "2025-02-20", 1490, "unscheduled", "no_fault_found"),
        ("A3", "2025-03-18", 3000, "scheduled", None),
    ]
    assert [row[0] for row in rows if not row[1]] == ["A7", "A8", "A9"]


@pytest.mark.parametrize("title", ["Nr.", "Lp.", "Defect #", "No. défaut"])
def test_a_running_number_counts_nothing(airline, title):
    rows = [[n, f.day, f.tail, "32", "Brake worn"] for n, f in zip([3, 1, 2, 6, 5, 4], FLIGHTS, strict=False)]
    airline.send(text([[title, "Date", "Reg", "ATA", "Description"], *rows]))
    assert airline.total("events", "count") == 6


def test_each_delay_code_may_have_its_time_beside_it(airline):
    rows = [
        [41, "0:20", 93, "0:50"],
        [93, "0:50", 43, "0:10"],
        [89, "0:04", 46, "0:18"],
        [71, "1:00", "", ""],
    ]
    header = ["Date", "Reg", "DL1", "Time1", "DL2", "Time2"]
    airline.send(text([header, *([f.day, f.tail, *row] for f, row in zip(FLIGHTS, rows, strict=False))]))
    assert airline.live("events", "kinds") == ["delay", "", "delay", ""]


@pytest.mark.parametrize(
    ("titles", "long", "short", "cancelled"),
    [
        (
            ["Kod opóźnienia", "Opóźn. [min]", "Status"],
            [41, 47, "wykonany"],
            [41, 9, "wykonany"],
            [41, "", "odwołany"],
        ),
        (["DL", "Remarks"], ["41/0047", "Crew from cancelled flight"], ["41/0009", ""], [41, "CANCELLED"]),
        (
            ["Delay code", "Sched dep", "Actual dep", "Note"],
            [41, "23:40", "00:27", ""],
            [41, "08:20", "08:15", ""],
            [41, "09:00", "", "CNX"],
        ),
    ],
)
def test_the_length_of_a_delay_is_found_wherever_it_stands(airline, titles, long, short, cancelled):
    rows = ([f.day, f.tail, *row] for f, row in zip(FLIGHTS, [long, short, cancelled], strict=False))
    airline.send(text([["Date", "Reg", *titles], *rows], ";"))
    assert airline.live("events", "kinds") == ["delay", "", "cancellation"]


def test_a_delay_log_without_lengths_counts_nothing_unasked(airline):
    assert airline.questions("Date,Reg,Delay code\n2025-01-05,OE-KAA,41\n") == {"minutes": "all"}
