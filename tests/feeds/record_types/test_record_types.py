"""What every declaration is held to."""

import pytest

from pipeline.feeds.record_types import BY_TABLE, RECORD_TYPES
from pipeline.store.loading.bulk import TABLES


def test_each_table_of_records_has_its_declaration():
    assert BY_TABLE.keys() == TABLES.keys()


@pytest.mark.parametrize("declared", RECORD_TYPES.values(), ids=RECORD_TYPES)
def test_a_declaration_is_fit_for_the_screen(declared):
    labels = [field.label for field in declared.fields.values()]
    assert len(set(labels)) == len(labels)
    assert {name for group in declared.needs for name in group} <= declared.fields.keys()
    assert all(
        field.words or field.name == "kind" for field in declared.fields.values() if field.sort == "word"
    )


# Keys and digests as release 0.2.0 stored them. A file that is sent again must meet its rows.
STORED = {
    """
        tail,fleet,operator,from,to,msn,engines
        ZZ-A,Q400,Alpha,2020-01,2025-06,04001,2
        """: ("aircraft", [(-8225350278734402443, 97340389)]),
    """
        date,id,tail,fleet,operator,hours,cycles
        2025-01-13,,ZZ-A,Q400,,5:30,4
        2025-01,,,Q400,Alpha,50,
        2025-01-14,U1,ZZ-A,Q400,,1,1
        """: (
        "usage",
        [
            (-3951838509311224049, 1022317158),
            (2139762913063097932, 197670264),
            (3284261419327200871, 104075229),
        ],
    ),
    """
        date,tail,fleet,total_hours
        2025-01,ZZ-B,Q400,900
        """: ("counters", [(1018902505811136096, 1372580059)]),
    """
        date,kind,id,tail,fleet,count,ata,part,serial,minutes,phase,cause,source,description
        2025-01-13,delay,,ZZ-A,Q400,1,3240,b-1,007,20,taxi,wear,PIREP,Brake worn
        2025-01,failure,,,Q400,4,,,,,,,,Sum
        2025-01-14,failure,E1,ZZ-A,Q400,,,,,,,,,
        """: (
        "events",
        [
            (-3951782729769773478, 1603339737),
            (2147225361994760781, 1393485373),
            (-2207682577130347995, 1926018357),
        ],
    ),
    """
        part,serial,tail,installed,position,removed,reason,finding,last_good
        b-1,007,ZZ-A,2025-01-02,1,2025-01-13,U,NFF,2025-01-10
        """: ("components", [(-8308669839089452513, 1335511036)]),
    """
        Removal date,Reg,P/N off,S/N off,S/N on,Hours since install
        2025-01-13,ZZ-A,G-1,S1,S2,310
        """: ("components", [(-2167227787498734184, 240414640), (-6558340166767325298, 912610957)]),
    """
        part,serial,date,parameter,value,age
        b-1,007,2025-01-13,Wear,-0.5,12:30
        """: ("measurements", [(582517766938318640, 673146669)]),
    """
        tail,raised,category,id,ata,due,closed,description
        ZZ-A,2025-01-13,C,11,21,2025-01-23,2025-01-15,Pack
        ZZ-A,2025-01-14,B,,33,,,Lamp
        """: ("deferrals", [(-7096930411482314491, 1506643746), (-3223976460078800949, 1688176749)]),
}


@pytest.mark.parametrize("file", STORED, ids=[table for table, _ in STORED.values()])
def test_keys_and_digests_are_those_that_releases_stored(intake, file):
    table, stored = STORED[file]
    intake.send(file, "--accept", code=None)
    assert intake.query(f"SELECT key, digest FROM {table} ORDER BY id") == stored
