import gzip
import io
import json
import zipfile

import pytest

from pipeline.errors import InputError
from pipeline.feeds.formats.cells import plain
from pipeline.feeds.formats.files import open_sheets
from pipeline.jobs.inbox.endings import Ending, ending_of
from pipeline.settings.feeds import Limits

FLIGHTS = [
    {"date": "2025-03-04", "registration": "OE-KAA", "flightHours": 1.125, "cycles": 1},
    {"date": "2025-03-05", "registration": "OE-KAB", "flightHours": 2, "cycles": 2},
]
LINES = "".join(json.dumps(row) + "\n" for row in FLIGHTS)
CELLS = [list(FLIGHTS[0]), ["2025-03-04", "OE-KAA", "1.125", "1"], ["2025-03-05", "OE-KAB", "2", "2"]]


@pytest.fixture
def read(tmp_path):
    def sheets(content, **limits):
        content = content if isinstance(content, str | bytes) else json.dumps(content)
        (file := tmp_path / "export.json").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        with open_sheets(file, None, Limits(**limits)) as found:
            return {
                sheet.name: [
                    list(map(plain, row)) for batch in sheet.batches(sheet.separators[0], 2) for row in batch
                ]
                for sheet in found
            }

    return sheets


@pytest.mark.parametrize(
    "content",
    [
        FLIGHTS,
        CELLS,
        LINES,
        LINES.replace("\n", "\r\n\r\n").strip(),
        json.dumps(FLIGHTS, indent=2).encode("utf-16"),
        json.dumps(FLIGHTS).encode("utf-8-sig"),
        "\n".join(json.dumps(row, indent=1) for row in FLIGHTS),
        gzip.compress(LINES.encode(), mtime=0),
    ],
    ids=range(8),
)
def test_arrays_and_lines_give_the_same_cells(read, content):
    assert read(content) == {"": CELLS}


def test_each_array_in_an_object_is_a_sheet_below_the_texts_around_it(read):
    assert read({"count": 2, "errors": [], "result": {"items": FLIGHTS}}) == {"result.items": CELLS}
    assert read({"columns": CELLS[0], "index": [0, 1], "data": CELLS[1:]}) == {"data": CELLS}
    assert read({"aircraft": "OE-KAA", "legs": [{"n": 1}], "snags": [{"ata": "05"}]}) == {
        "legs": [["aircraft: OE-KAA"], ["n"], ["1"]],
        "snags": [["aircraft: OE-KAA"], ["ata"], ["05"]],
    }


def test_nested_objects_give_dotted_titles_and_late_keys_their_own_columns(read):
    rows = [
        {"id": 10**20, "crew": None},
        {"crew": {"base": {"code": "WAW"}}, "open": True, "kinds": ["a", "b"]},
    ]
    assert read(rows)[""] == [
        ["id", "crew.base.code", "open", "kinds"],
        ["100000000000000000000", "", "", ""],
        ["", "WAW", "TRUE", "a; b"],
    ]


def test_a_group_gives_a_row_for_each_member_but_a_defect_with_parts_stays_one(read):
    group = {"reg": "A", "total": 3, "legs": [{"day": "2025-03-04", "h": 1}, {"day": "2025-03-05", "h": 2}]}
    assert read([group])[""][1:] == [["A", "3", "2025-03-04", "1"], ["A", "", "2025-03-05", "2"]]
    defect = {"day": "2025-03-04", "parts": [{"pn": "P1", "on": "2025-03-05"}, {"pn": "P2"}]}
    assert read([defect])[""][1:] == [["2025-03-04", "pn: P1, on: 2025-03-05; pn: P2"]]


def test_values_that_no_database_takes_are_made_harmless(read):
    assert read(r'[{"a": "x\u0000\ud800", "b": NaN, "c": 1e999}]')[""][1] == ["x\ufffd", "", "#NUM!"]


@pytest.mark.parametrize("first", ["[Date],[Hours]", '{"exported": "today"}', "{draft},x"])
def test_a_csv_that_begins_with_a_bracket_is_no_json(read, first):
    assert read(f"{first}\ndate,hours\n2025-03-04,2\n")[""][-1] == ["2025-03-04", "2"]


@pytest.mark.parametrize(
    ("content", "limits", "said"),
    [
        (json.dumps(FLIGHTS)[:-20], {}, "seems cut off"),
        (LINES[:-20], {}, "line 2, column"),
        ('[{"a": 1},\n {"a": 2,}]', {}, "line 2, column"),
        ('[{"a": 1, "a": 2}]', {}, "the key 'a' twice"),
        ([{"a.b": 1, "a": {"b": 2}}], {}, "record 1: an object has the key 'a.b' twice"),
        ([{"a": 1}, 7], {}, "record 2: rows must all be objects"),
        ("[]", {}, "holds no rows"),
        ("[" * 100_000, {}, "nested over 30 levels"),
        ('{"a":' * 50 + "1" + "}" * 50, {}, "nested over 30 levels"),
        (FLIGHTS, {"columns": 3}, "limits.columns"),
        (LINES, {"cell_bytes": 9}, "limits.cell_bytes"),
        (LINES, {"unpacked_bytes": 50}, "limits.unpacked_bytes"),
        (FLIGHTS, {"workbook_bytes": 500}, "limits.workbook_bytes"),
    ],
    ids=range(13),
)
def test_a_bad_or_oversized_file_is_refused_with_its_place(read, content, limits, said):
    with pytest.raises(InputError, match=f"^export.json.*{said}"):
        read(content, **limits)


def test_lines_stream_past_the_limit_on_memory(read):
    assert len(read(LINES * 100, workbook_bytes=5000)[""]) == 201


def test_an_export_loads_also_from_an_archive_and_a_broken_one_stores_nothing(airline):
    assert "line 3" in airline.refusal(LINES + '{"date": ', name="broken.jsonl")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.json", json.dumps({"data": FLIGHTS[:1]}))
        archive.writestr("b.ndjson", LINES.splitlines()[1])
    airline.send(packed.getvalue(), name="march.zip")
    assert airline.live("usage", "hours, cycles") == [(1.125, 1), (2, 2)]


@pytest.mark.parametrize(
    ("content", "ending"),
    [(json.dumps(FLIGHTS), Ending.WHOLE), (LINES.strip(), Ending.WHOLE), ('[{"a": 1}\n', Ending.OPEN)],
)
def test_the_inbox_knows_the_end_of_json_by_its_bracket(tmp_path, content, ending):
    (tmp_path / "a.json").write_text(content)
    assert ending_of(tmp_path / "a.json") == ending
