"""The layout editor, on files whose titles no language of the product has."""

import re

import pytest

from tests.feeds.intake import Intake
from tests.feeds.workbooks import xlsx
from tests.web.site import attached

FLYING = """Päev,Lennuk,Liik,Kestus,Maandumisi
2025-01-04,ES-KAA,Tegelik,90,2
2025-01-04,ES-KAA,Kava,120,3
2025-02-06,ES-KAB,Tegelik,150,1
2025-02-06,ES-KAB,Kava,60,1
"""


class Editing:
    def __init__(self, site):
        self.person, self.intake = site.person(), Intake(site.desk)
        self.intake.send("tail,fleet\nES-KAA,Q400\nES-KAB,Q400\n")

    def send(self, content, name="log.csv"):
        self.person.open("/upload").send("upload", file=attached(name, content))
        return self

    def open(self, content, name="log.csv"):
        if "editor" not in self.send(content, name).person.page.forms:
            self.person.follow("Change how it is read")
        return self

    def set(self, **values):
        """One at a time, as a browser sends them. `field_2` is the field of the third column."""
        for name, value in values.items():
            name = re.sub(r"(?:_(?=\d)|(?<=^typed)_|(?<=^context)_)", "-", name)
            self.person.send("editor", {name: value})
            assert 'role="alert"' not in self.person.html
        return self

    @property
    def totals(self):
        return re.search(r"What the file gives (.*?) Use this layout", self.person.text)[1]

    def load(self):
        self.person.send("editor", done="yes").send("load")
        return self.intake

    def flying(self):
        self.open(FLYING).set(
            holds="usage", field_0="date", field_1="tail", field_3="hours", field_4="cycles"
        )
        return self.set(unit_3="minutes", count_2=["1"])


@pytest.fixture
def editing(site):
    return Editing(site)


def test_totals_follow_each_change_and_the_load_has_them(editing):
    editing.flying()
    assert (
        "January 2025 1.50 2 February 2025 2.50 1 All 4 3 2 rows read. 2 rows not counted" in editing.totals
    )
    assert "90 → 1.5" in editing.person.text
    assert editing.load().live("usage", "tail, hours, cycles") == [("ESKAA", 1.5, 2), ("ESKAB", 2.5, 1)]


def test_next_month_is_read_in_the_same_way_unasked(editing):
    editing.flying().load()
    editing.send(FLYING.replace("-01-", "-03-").replace("-02-", "-04-"), "next.csv").person.send("load")
    assert editing.intake.live("usage", "hours") == [1.5, 2.5] * 2


def test_a_kept_layout_is_changed_and_its_loads_are_read_again(editing):
    editing.flying().load()
    editing.send(FLYING.replace("-01-", "-03-").replace("-02-", "-04-"), "next.csv").person.send("load")
    editing.person.open("/layouts").send("change-1", others="yes")
    editing.set(count_2=["0"]).load()
    editing.person.send("load")
    assert sorted(editing.intake.live("usage", "hours")) == [1, 1, 2, 2]
    assert editing.intake.query("SELECT count(*) FROM loads") == [(3,)]


def test_a_withdrawal_can_forget_the_layout(editing):
    editing.flying().load()
    assert "layout is forgotten" in editing.person.send("withdraw", forget="yes").text
    assert "None is kept yet" in editing.person.open("/layouts").text
    assert "load" not in editing.send(FLYING).person.page.forms


def test_a_file_that_nothing_recognises_opens_in_the_editor(editing):
    editing.send("Aruanne\nÜks,Kaks,Kolm\nx,y,z\n")
    assert "none of the known records" in editing.person.text
    editing.person.send("editor", done="yes")
    assert "No row is read" in editing.person.text


def test_the_header_is_picked_and_a_total_left_out_by_its_label(editing):
    rows = "Lennuk,Tunnid\nES-KAA,100.5\nES-KAB,80.5\nKokku,181\n"
    editing.open(f"Aruanne,Koostas\n{rows}").set(
        header_row="2", holds="usage", field_0="tail", field_1="hours"
    )
    editing.set(typed_period="2025-03", skip=["5"])
    assert editing.load().live("usage", "day, grain, hours") == [
        ("2025-03-01", 1, 100.5),
        ("2025-03-01", 1, 80.5),
    ]

    editing.send(f"Aruanne,Koostas\n\n{rows}".replace("0.5", "9.5"), "next.csv")
    editing.person.send("answers", {"own:month": "2025-04"}).send("load")
    assert editing.intake.total("usage", "hours", "day = '2025-04-01'") == 199


def test_months_that_run_across_in_unknown_words_are_mapped(editing):
    editing.open("Lennuk,Talvekuu,Küünlakuu\nES-KAA,10.5,20.5\nES-KAB,30.5,\n")
    editing.set(header_row="1", across="date", holds="usage", field_0="tail", field_1="date", field_2="hours")
    editing.set(map_1_0="2025-02", map_1_1="2025-01")
    assert "January 2025 41 February 2025 20.50" in editing.totals
    assert editing.load().total("usage", "hours") == 61.5


def test_days_get_their_month_and_aircraft_from_the_title(editing):
    editing.open("ES-KAB March 2025\nPäev,Algus,Lõpp\n3,1200.5,1202\n7,1202,1205\n")
    editing.set(header_row="2", holds="usage", field_1="", field_2="hours")
    editing.set(field_1="-hours", field_0="day", context_tail="title")
    assert editing.load().live("usage", "day, tail, hours") == [
        ("2025-03-03", "ESKAB", 1.5),
        ("2025-03-07", "ESKAB", 3),
    ]


def test_steps_count_once_for_each_work_order_and_blanks_are_filled_down(editing):
    log = "Töö,Päev,Lennuk,Sisu,Tehtud\nA1,2025-01-04,ES-KAA,Leke,Otsitud\n"
    log += "A1,,,Leke,Vahetatud\nA2,2025-01-09,ES-KAB,Õli lisatud,\n"
    editing.open(log).set(holds="events", field_0="", field_1="date", field_2="tail", field_3="description")
    editing.set(field_4="action", fill_down=["1", "2"], once_per=["0"])
    editing.person.send("editor", {"always-kind": "failure"})
    editing.person.send("editor", {"test_column": "Sisu", "test": "lacks", "test_value": "õli"})
    assert editing.load().live("events", "kinds, description, action") == [
        ("failure", "Leke", "Otsitud; Vahetatud")
    ]


def test_one_of_several_sheets_is_left_out(editing):
    rows = [["Date", "Reg", "Flight hours"], ["2025-01-04", "ES-KAA", 2]]
    editing.open(xlsx({"Tegelik": rows, "Kava": [rows[0], ["2025-01-05", "ES-KAA", 7]]}), "log.xlsx")
    assert editing.set(show_table="1", holds="").load().live("usage", "hours") == [2]


def test_a_change_that_cannot_be_made_loses_none_before_it(editing):
    editing.flying().person.send("editor", {"test_column": "Kestus", "test": "above", "test_value": "many"})
    assert "'many' is no number" in editing.person.text
    assert "All 4 3" in editing.totals


def test_cells_stay_text(editing):
    editing.open(FLYING.replace("Kava", "<script>x</script>").replace("Liik", "'><b>"))
    assert "<script>x" not in editing.set(holds="usage").person.html
