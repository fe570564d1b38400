"""Small fleets with a rise in them, for the tests of cases."""

import html
import re

from tests.history import STEADY, load, month, one

HIGH = [31, 29, 30, 32, 28, 30]  # from 2021-07, after STEADY; so what follows starts in 2022-01
RISE = STEADY + HIGH
_EVENT = {"fleet": "Q400", "kind": "failure", "ata": "32", "part": "", "phase": "", "cause": ""}


def stream(counts, first=0, **fields):
    """Events of one sort, so many in each month."""
    return [(first + at, _EVENT | fields) for at, count in enumerate(counts) for _ in range(count)]


def load_fleet(desk, *streams, months=None, without_usage=(), code=0):
    """Each fleet flies 1,000 hours a month, from the first month with an event to the last."""
    events = [event for each in streams for event in each]
    months = months or range(min(at for at, _ in events), max(at for at, _ in events) + 1)
    fleets = sorted({fields["fleet"] for _, fields in events})
    name = f"{'-'.join(fleets)}-{months.start}-{months.stop}"
    usage = [
        (month(at), fleet, "Coastal", 1000) for fleet in fleets for at in months if at not in without_usage
    ]
    load(desk, f"usage-{name}.csv", "date,fleet,operator,hours", usage)
    rows = [
        (f"{name}-{number}", f"{month(at)}-{number % 28 + 1:02d}", "Coastal", *fields.values())
        for number, (at, fields) in enumerate(events)
    ]
    load(desk, f"events-{name}.csv", f"id,date,operator,{','.join(_EVENT)}", rows, code=code)


def open_case(desk, ata="32", fleet="Q400"):
    """Review all there is, and open a case for a chapter's alert."""
    desk.run("review --no-report")
    alert = one(desk.json("alerts --all"), fleet=fleet, ata=ata, section=None, operator=None, kind="failure")
    return desk.json(f"case open {alert['id']}")["id"]


def act(desk, effective, case=1, text="Change the valves"):
    desk.run(f"case action {case} --owner Hangar --due {effective} --effective {effective}", text)


def actions(desk, case=1):
    return desk.json(f"case show {case}")["actions"]


def page(desk, case=1):
    return (desk.folder / desk.run(f"case page {case}").out.strip()).read_text(encoding="utf-8")


def words(markup, heading=None):
    """What a reader sees of a page, or of its section under one heading."""
    if heading:
        markup = markup.split(f'<h2 id="{heading}">')[1].split("<h2")[0]
    markup = re.sub(
        r'<a href="/(?:aircraft|parts|explore|search)[/?][^>]*>([^<]*)</a>(?=[,.:;)])', r"\1", markup
    )
    markup = re.sub(r"<(style|script)>.*?</\1>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())
