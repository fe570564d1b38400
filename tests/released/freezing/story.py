"""What happens in the frozen workspace, and what is asked of it afterwards."""

import json
import os
from random import Random
from unittest import mock

from tests.released.freezing import drawn, simulated
from tests.released.freezing.simulated import EVENTS, MONTHS, table
from tests.released.site import PASSWORD

FROZEN_AT = "2026-01-07T09:00"
_BY = "--by 'Reliability office'"

# Each scene starts from the frozen workspace: its moment, whether PostgreSQL plays it too, and its steps.
SCENES = {
    "reading": (
        FROZEN_AT,
        True,
        [
            "loads",
            "set-aside list",
            "feeds list",
            "rates --from 2025-09",
            "rates --from 2025-11 --by fleet,operator --kind failure --kind delay",
            "rates --from 2025-10 --by fleet,ata --kind failure --fleet Q400",
            "rates --from 2025-Q3 --every quarter --by fleet,tail --kind failure --basis cycles"
            " --operator Skerry",
            "rates --every year --fleet Q400 --ata 32",
            "evidence 2025-09 --kind failure --fleet Q400 --ata 32",
            "alerts",
            "alerts --all",
            "reviews",
            "reviews 2025-09 --revision 1",
            "reviews 2025-12",
            "backtest --from 2025-01 --rule confirmed --rule sigma --rule w --rule poisson",
            "case list --all",
            "case show 1",
            "case show 2",
            "case show 3",
            "life --part HP-4120 --at 1000",
            "wear --part HP-4120 --at 1000",
            "repeats --from 2025-09",
            "comments --all",
            "releases",
            "user list",
            "status",
            "check",
        ],
    ),
    "next run": (FROZEN_AT, True, ["run", "send", "alerts --all", "reviews"]),
    "next files": (
        "2026-02-02T09:00",
        True,
        [
            "ingest next/techlog.csv --dry-run",
            "ingest next/techlog.csv --feed techlog",
            "ingest next/usage.csv next/counters.csv next/events.csv",
            "rates --from 2025-12 --by fleet,operator",
            "set-aside retry",
        ],
    ),
    "kept answers": (
        "2026-02-02T09:00",
        True,
        [
            *(f"ingest 'next/{name}'" for name in drawn.files("2026-01")),
            "ingest 'next/ATR landings 2025-12.xlsx'",
            "ingest next/hangar.csv --feed hangar",
            "evidence 2026-01 --kind incident --no-usage",
            "rates --from 2025-12 --fleet ATR --by fleet,tail --kind failure --kind delay",
            "evidence 2026-01 --fleet ATR --kind failure",
        ],
    ),
    "waiting files": (
        FROZEN_AT,
        False,
        [
            "engineer GET /upload/{own}",
            "engineer POST /upload/{own}/read",
            "engineer POST /upload/{own}/load",
            "engineer GET /upload/{held}",
            "ingest inbox/cabin.csv --dry-run",
            "ingest inbox/cabin.csv --answer date-order=day-first",
            "evidence 2025-12 --fleet Q400 --kind failure --ata 25",
            "evidence 2025-12 --fleet Q400 --kind failure --ata 33",
            "engineer POST /upload/{held}/discard",
            "engineer GET /upload/{held}?again",
        ],
    ),
    "accounts": (
        FROZEN_AT,
        True,
        [
            "nobody GET /healthz",
            "nobody GET /reviews",
            "nobody POST /feeds/coastal file=@next/coastal.csv",
            "token POST /feeds/standard file=@next/coastal.csv",
            "token POST /feeds/coastal file=@next/coastal.csv dry_run=yes",
            "token POST /feeds/coastal file=@next/coastal.csv",
            "token POST /feeds/coastal file=@next/unclear.csv",
            "token POST /feeds/coastal file=@next/unclear.csv answer=date-order=day-first",
            "token POST /feeds/coastal file=@next/empty.csv",
            "support GET /",
            "support GET /cases?csv",
            "support GET /explore",
            "support GET /reports/2025-11.1/manufacturer.html",
            "support GET /reports/2025-11.1/manufacturer.xlsx",
            "support GET /reports/2025-11.1/experts.html",
            "support GET /reports/2025-12.1/manufacturer.html",
            "removed GET /",
        ],
    ),
    "pages": (
        FROZEN_AT,
        False,
        [
            *(
                f"engineer GET {path}"
                for path in (
                    *("/", "/loads", "/loads/1", "/set-aside", "/upload", "/explore", "/repeats", "/people"),
                    *("/alerts", "/alerts/1", "/cases", "/cases/1", "/reviews", "/reviews/2025-11"),
                    *("/alerts?csv&all", "/cases?csv", "/reviews?csv", "/reports/cases/1.html"),
                    *("/explore/periods.csv?fleet=ATR", "/explore/events.csv?fleet=ATR"),
                    "/reports/2025-11.1/experts.html",
                    "/reviews/2025-12",
                )
            ),
            "engineer POST /reviews/2025-12/preview",
            "engineer POST /reviews/2025-12/release",
            "releases",
        ],
    ),
    "sign-off": (
        FROZEN_AT,
        False,
        [
            f"release 2025-12 {_BY}",
            f"comment 2025-12 'The seals are on order.' --audience manufacturer {_BY}",
            f"withdraw-comment 1 {_BY}",
            "releases",
        ],
    ),
    "casework": (
        FROZEN_AT,
        False,
        [
            "case open {free_alert} --title 'Looked at again' --by 'Reliability office'",
            "case action 1 'Seal the connectors' --owner Hangar --due 2026-02-28 --by 'Reliability office'",
            f"case open --title 'Radar' --fleet ATR --from 2025-09 --ata 34 {_BY}",
            f"case embodied 1 2 data/embodied.csv {_BY}",
            "review 2025-12 --no-report --no-send",
        ],
    ),
    "settings from init": (
        FROZEN_AT,
        False,
        [
            "--config initial ingest data/aircraft.csv data/usage.csv data/counters.csv data/events.csv",
            "--config initial rates --from 2025-08",
            "--config initial review --no-report --no-send",
            "--config initial alerts --all",
        ],
    ),
    "one-off": (
        FROZEN_AT,
        False,
        [
            "interval --events 5 --exposure 1000 --reference 0.002",
            "interval --events 0 --exposure 20000 --prior 0 0.0001 --confidence 0.9",
            "interval --events 3 --exposure 500 --lower-confidence 0.8 --upper-confidence 0.99",
            "survival --units 200 --failed 20",
            "survival --units 30 --failed 0 --confidence 0.9",
            "life data/lives.csv --at 500 --at 1000 --compare",
            "life data/lives.csv --method rank --b-life 5",
            "life data/lives.csv --distribution lognormal --at 500",
            "wear data/wear.csv --limit 7 --at 400",
            "wear data/wear.csv --limit 7 --alpha fit --at 400",
            "wear --drift 0.0166 --variance 0.00051 --sudden 1e-5 --limit 7 --at 400",
            "growth data/growth.csv",
        ],
    ),
}

# The month after the upgrade. With the other pages, it uses every template.
NEXT_MONTH = {
    "moment": "2026-02-06T09:00",
    "commands": [
        f"release 2025-12 {_BY}",
        "ingest next/techlog-2026-01.csv next/usage.csv next/counters.csv next/events.csv",
        "ingest " + " ".join(f"'next/{name}'" for name in drawn.files("2026-01")),
        "run",
    ],
}
OTHER_PAGES = ["case page 1", "life data/lives.csv --html out/life.html"]


def blanks(workspace):
    """What the scenes leave open, in braces."""
    free = "SELECT MIN(id) AS free_alert FROM alerts WHERE NOT retracted AND ata = ''"
    waiting = [
        json.loads(file.read_bytes()) for file in workspace.folder.glob(".fleetrel/uploads/*/about.json")
    ]
    return workspace.rows(free)[0] | {"held" if each["held"] else "own": each["id"] for each in waiting}


def live_through(workspace):
    """Three months of use. At their end a draft, three files, and a mail to one of two recipients wait."""
    with mock.patch("secrets.token_bytes", Random(0).randbytes):  # both engines get the same pseudonyms
        workspace.run("init initial")
        (workspace.folder / "exports").mkdir()
        _first_load(workspace)
        _answers(workspace)
        _accounts(workspace)
        _run(workspace, "2025-10-08T08:00")
        _cases(workspace)
        _mistake(workspace)
        _run(workspace, "2025-10-30T09:00")  # September is made final without its technical log
        _month(workspace, "2025-10", "2025-11-06T09:00")  # without the ATR's files, which never come
        _corrections(workspace)
        _sign_off(workspace)
        workspace.server.refuse = {"hangar@example.org": "451 Try again later"}
        _month(workspace, "2025-12", "2026-01-06T09:00", drawn.files("2025-12"))
        _waiting(workspace)
        workspace.server.refuse = {}
        _next_files(workspace)


def _answers(workspace):
    files = {"ATR.csv": drawn.REGISTER} | drawn.files("2025-09")
    answers = ["", "hours-flight-hours=h.mm", "counts=cycles", "date-order=day-first", "", ""]
    for (name, content), answer in zip(files.items(), answers, strict=True):
        workspace.write(f"data/{name}", content)
        workspace.run(f"ingest 'data/{name}'" + f" --answer {answer}" * bool(answer))
    workspace.write("data/hangar.csv", table(EVENTS, [("H1", "02/09/2025", "SP-EQC", "incident")]))
    workspace.run("ingest data/hangar.csv --feed hangar --answer date-order=day-first")


def _accounts(workspace):
    with mock.patch.dict(os.environ, PASSWORD=PASSWORD):
        for account in (
            "admin --role admin",
            "engineer --role engineer",
            "support --role reader --audience manufacturer",
            "coastal --role sender --feed coastal",
            "removed --role engineer",
        ):
            workspace.run(f"user add {account} --password-env PASSWORD")
    workspace.run("user remove removed")
    printed = workspace.run("user token coastal").out.split()
    workspace.write("token.txt", next(word for word in printed if word.startswith("fleetrel_")))


def _sign_off(workspace):
    """From November on, reports wait for a release."""
    workspace.write(
        "fleetrel.toml", workspace.read("fleetrel.toml").replace("approval = false", "approval = true")
    )
    workspace.moment, files = "2025-12-02T09:00", drawn.files("2025-11")
    workspace.write("data/MEL list 2025-11.csv", files.pop("MEL list 2025-11.csv"))
    workspace.run("ingest 'data/MEL list 2025-11.csv' --answer open-items=yes")
    _month(workspace, "2025-11", "2025-12-06T09:00", files)
    alert = next(each["id"] for each in workspace.json("alerts") if each["ata"] == "32")
    for command in (
        f"alerts explain {alert} --reason 'Connectors are being dried.' --until 2026-03",
        f"comment 2025-11 'New valves are due in March.' --alert {alert} --audience manufacturer",
        "comment 2025-11 'This belongs to another month.'",
        "withdraw-comment 2",
        "release 2025-11",
    ):
        workspace.run(f"{command} {_BY}")


def _waiting(workspace):
    """A file in the inbox, an engineer's upload with its answer, a sender's upload, and a report's file."""
    cabin = table("Found;Reg;ATA;Defect", [("03/12/2025", "SP-EQA", 25, "Seat 4C torn")])
    _run(workspace, "2026-01-06T09:05", {"inbox/cabin.csv": cabin})
    workspace.write(
        "data/lights.csv", table("Date;Tail;ATA;Complaint", [("04/12/2025", "SP-EQB", 33, "Lamp out")])
    )
    workspace.write("data/other.csv", table(EVENTS, [("C9", "2025-12-20", "SP-EQC", "failure", 1, "29")]))
    workspace.answers(
        ["engineer POST /upload file=@data/lights.csv", "token POST /feeds/coastal file=@data/other.csv"]
    )
    own = "/upload/{own}".format(**blanks(workspace))
    workspace.answers([f"engineer POST {own}/read answer:date-order=day-first"])
    blocked = workspace.folder / "out/2025-12/experts.xlsx"
    blocked.unlink()
    blocked.mkdir()
    workspace.run(f"comment 2025-12 'The winter was mild.' {_BY}")


def _first_load(workspace):
    months, (components, measurements) = MONTHS[:-3], simulated.pumps()
    faulty = [("X1", "2025-02-30", "SP-EQA", "failure"), ("X2", "2025-03-04", "SP-ZZZ", "failure")]
    files = {
        "aircraft.csv": simulated.aircraft(),
        "usage.csv": simulated.usage(months),
        "counters.csv": simulated.counters(["2023-12", *months]),
        "events.csv": simulated.events(months, faulty),
        "components.csv": components,
        "measurements.csv": measurements,
        "techlog.csv": simulated.techlog(months[:-1]),
    }
    for name, text in (files | simulated.one_off_files()).items():
        workspace.write(f"data/{name}", text)
    workspace.moment = "2025-10-02T09:00"
    workspace.run("ingest " + " ".join(f"data/{name}" for name in files))
    # An aircraft whose entry is then cut short, which holds its stored row back.
    for name, text in {
        "leased.csv": "tail,fleet,operator,from,to\nSP-EQE,Q400,CST,2024-01-01,2024-06-30\n",
        "leased-events.csv": table(EVENTS, [("L1", "2024-05-05", "SP-EQE", "failure")]),
        "leased-corrected.csv": "tail,fleet,operator,from,to\nSP-EQE,Q400,CST,2024-01-01,2024-03-31\n",
    }.items():
        workspace.write(f"data/{name}", text)
        workspace.run(f"ingest data/{name}")


def _run(workspace, moment, files=()):
    workspace.moment = moment
    for number, (name, text) in enumerate(dict(files).items()):
        os.utime(workspace.write(name, text), (workspace.now.timestamp() - 600 + number,) * 2)
    workspace.run("run")


def _month(workspace, month, moment, more=()):
    files = {
        f"inbox/{make.__name__}-{month}.csv": make([month])
        for make in (simulated.usage, simulated.counters, simulated.events)
    }
    files |= {f"inbox/{name}": content for name, content in dict(more).items()}
    _run(workspace, moment, files | {f"exports/techlog-{month}.csv": simulated.techlog([month])})


def _cases(workspace):
    alert = {each["ata"]: each["id"] for each in workspace.json("alerts --all") if each["fleet"] == "Q400"}
    workspace.write("data/matrix.csv", ",valve,wiring,runway\nvalve,4,0,0\nwiring,5,3,0\nrunway,2,3,2\n")
    workspace.moment = "2025-10-08T09:00"
    for command in (
        f"open {alert['32']} --title 'Anti-skid cautions on landing'",
        "team 1 --operations 'Line maintenance' --research 'Systems engineering' --data 'Reliability office'",
        "cause 1 aircraft/design 'Water gets into the connector.'",
        "cause 1 environment --ruled-out",
        "assumption 1 'The valve is at fault.' --opposite 'The wiring is.'",
        "matrix 1 data/matrix.csv",
        "note 1 'The wiring is sound.'",
        "action 1 'Dry the connectors' --owner Hangar --due 2025-10-31 --method matrix",
        "update 1 1 --done --effective 2025-10-01",
        "action 1 'Strip three valves' --owner 'Product support' --due 2025-12-12 --method autopsy",
        "action 1 'Brief the crews' --owner 'Flight operations' --due 2025-11-01",
        "update 1 3 --dropped",
        f"open {alert['36']} --title 'Bleed valves stick'",
        "action 2 'Fit new seals' --owner Hangar --due 2025-02-28 --effective 2025-03-01",
        "close 2 --reason 'The new seals worked.'",
        "reopen 2 --reason 'One more valve stuck.'",
        "close 2 --reason 'That one had an old seal.'",
        f"open {alert['21']} --title 'Packs trip'",
        "accept 3 --reason 'Crews now log every trip.'",
    ):
        workspace.run(f"case {command} --by 'Reliability office'")


def _mistake(workspace):
    """A wrong file raises an alert, whose mail is refused. Withdrawing the file retracts the alert."""
    rows = [("W1", "2025-09-09", "SP-EQA", "delay", 60, "", 45), ("W2", "2025-09-31", "SP-EQA", "delay")]
    workspace.server.refuse = {"support@example.com": "550 No such mailbox"}
    _run(workspace, "2025-10-13T09:00", {"inbox/wrong.csv": table(EVENTS, rows)})
    workspace.server.refuse = {}
    workspace.run("send --dismiss")
    workspace.moment = "2025-10-14T09:00"
    workspace.run(f"withdraw {max(load['id'] for load in workspace.rows('SELECT id FROM loads'))}")
    _run(workspace, "2025-10-14T10:00")


def _corrections(workspace):
    rows = [
        ("2025-09/0", "2025-09-10", "SP-EQB", "failure", 2, "3242", "", "", "worn", "pirep", "Brake drags"),
        ("2025-10/1", "2025-10-10", "SP-EQB", "failure", *[""] * 7, "withdrawn"),
        ("A1", "2025-11-11", "SP-EQC", "accident", 1, "32", "", "landing", "weather", "", "Runway excursion"),
        ("X3", "2025-11-12", "SP-EQC", "mishap"),
    ]
    files = {"inbox/late.csv": table(EVENTS, rows), "inbox/menu.csv": "soup,price\nleek,4\n"}
    _run(workspace, "2025-11-13T09:00", files)
    workspace.run(f"set-aside dismiss {workspace.rows('SELECT MAX(id) AS id FROM set_aside')[0]['id']}")


def _next_files(workspace):
    """Each repeats December, so that its rows must be recognised; the log also corrects one."""
    for make in (simulated.usage, simulated.counters, simulated.events):
        workspace.write(f"next/{make.__name__}.csv", make(["2025-12", "2026-01"]))
    for name, content in (
        drawn.files("2026-01") | {"ATR landings 2025-12.xlsx": drawn.landings("2025-12")}
    ).items():
        workspace.write(f"next/{name}", content)
    for name, day in {"coastal": "2026-01-02", "unclear": "05/01/2026"}.items():
        workspace.write(f"next/{name}.csv", table(EVENTS, [(name, day, "SP-EQA", "incident", 1, "29")]))
    workspace.write("next/hangar.csv", table(EVENTS, [("H2", "02/01/2026", "SP-EQC", "incident")]))
    workspace.write("next/empty.csv", "")
    workspace.write("data/embodied.csv", "tail,date\nSP-EQA,2025-11-01\nSP-EQB,2025-12-01\n")
    workspace.write("next/techlog-2026-01.csv", simulated.techlog(["2026-01"]))
    correction = ("2025-11/7/LWA", "07.11.2025", "LWA", "590,5", "", "DEF", "27", "Flap slow", "WAW")
    workspace.write("next/techlog.csv", simulated.techlog(["2025-12", "2026-01"], [correction]))
