import re
from xml.etree import ElementTree

import pytest

from pipeline.render.analysis import probability

LIVES = "time,event,count\n120,1,1\n340,1,2\n410,1,1\n650,1,1\n700,0,6"


def charts(path):
    return [ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", path.read_text("utf-8"))]


@pytest.mark.parametrize(
    ("command", "text", "styles"),
    [
        ("life", LIVES, [{"band", "line", "point"}, {"band", "line", "dashed"}]),
        ("life --distribution normal --compare", LIVES, [{"band", "line", "point"}, {"line"}]),
        ("life", "time,event,count\n0.2,1,1\n7,1,1\n210,1,1\n2000,0,3000", [{"point"}, {"line"}]),
        ("life --distribution exponential", "time\n5", [{"point"}, {"line"}]),
        ("wear --limit 7", "unit,time,value\na,1,1\na,2,2.5\nb,1,0.8", [{"thin", "band", "limit"}, {"line"}]),
        ("wear --limit 7", "time,value\n1,0\n2,0", [{"limit"}, {"line"}]),
        ("growth", "time\n10\n50\n70\n75", [{"line", "point"}]),
    ],
)
def test_each_page_has_its_plots(desk, command, text, styles):
    desk.run(f"{command} --html pages/page.html", desk.write("data.csv", text))
    for chart, expected in zip(charts(desk.folder / "pages" / "page.html"), styles, strict=True):
        assert expected <= {path.get("class") for path in chart.iter("path")}
        assert not any(re.search("nan|inf", path.get("d")) for path in chart.iter("path"))


def test_a_units_name_stays_text(desk):
    desk.write("wear.csv", "unit,time,value\n<b>,1,1\n<b>,2,2.5")
    desk.run("wear wear.csv --limit 7 --html wear.html")
    page = (desk.folder / "wear.html").read_text("utf-8")
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_a_probability_shows_how_far_it_is_from_0_and_1():
    shown = [probability(value) for value in (0.0, 3e-7, 0.97204, 0.999987, 1.0)]
    assert shown == ["0.0000", "3.00e-07", "0.9720", "0.999987", "1.0000"]
