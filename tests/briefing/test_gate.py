"""No audience reads a name that is hidden from it, in any part of anything that it gets."""

import os
import re
import unicodedata
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime
from itertools import product
from random import Random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.briefing import Briefing, Gate, briefing_of
from pipeline.briefing.mentions import Mentions, folded
from pipeline.periods import Period
from pipeline.render import mail_chart
from pipeline.review.data.snapshot import Snapshot
from pipeline.review.quality import NOT_ARRIVED, Note
from pipeline.settings.reports import Audience
from pipeline.store.reviewing import reviews
from tests.history import STEADY, load, load_months, month
from tests.mailserver import everything_in, parsed

LAST = month(len(STEADY))
NOW = datetime(2021, 8, 6, tzinfo=UTC)
EVENTS = "id,date,tail,fleet,operator,kind,ata,part,serial,phase,cause,description"
SPELLINGS = [
    str,
    str.upper,
    str.lower,
    lambda name: re.sub(r"\W", "", name),
    lambda name: re.sub(r"\W", "_", name),
    lambda name: name.replace("-", " "),
    lambda name: name.replace("-", "\u2011"),
    lambda name: f"{name[:2]}\u200b{name[2:]}",
    lambda name: unicodedata.normalize("NFD", name),
    lambda name: f"({name}'s)",
    lambda name: f"log_{name}_2021",
]

# Every name has a q and an x next to each other, so that no ordinary word or code can pass for one.
STEMS = ["".join(each) for each in product("KŻ", "aoé", "lmr", ["qx"], "aiu", "nst")]


def bare(text):
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


@pytest.mark.parametrize("seed", range(int(os.environ.get("FLEETREL_SEEDS", "1"))))
def test_no_hidden_name_is_in_any_mail_page_chart_or_workbook(any_desk, monkeypatch, seed):
    desk, random = any_desk, Random(f"{seed} {'FLEETREL_DB' in os.environ}")
    stems = random.sample(STEMS, 12)
    other, others_alias, registered = f"{stems[0]} 190", f"{stems[1]}-E2", stems[2]
    operator, operators_alias, rival = f"{stems[3]} Air", stems[4], f"{stems[5]} Cargo"
    tail, rival_tail, parked = (f"SP-{stem.upper()}" for stem in stems[6:9])
    serial, rival_serial, logged_serial = (f"{stem}-77" for stem in stems[9:12])
    of_others = [other, others_alias, registered, rival, rival_tail, parked, rival_serial]
    of_its_own = [operator, operators_alias, tail, serial, logged_serial]

    def text():
        names = random.sample([*of_others, *of_its_own], 12)
        return " ".join(random.choice(SPELLINGS)(name) + random.choice(["", " and", "."]) for name in names)

    audiences = {
        "maker": 'report = "manufacturer"\nfleets = ["Q400"]\nanonymise = true\nfree_text = true',
        "lessor": 'report = "experts"\nfleets = ["Q400"]',
        "authority": 'report = "experts"\nanonymise = true',
    }
    desk.configure(f"""
        aliases.fleet."{other}" = ["{others_alias}"]
        aliases.operator."{operator}" = ["{operators_alias}"]
        review.by = [["fleet"], ["fleet", "operator"], ["fleet", "ata"], ["fleet", "tail"]]
        kinds.failure.label = "failures as {stems[5]} counts them"
        parts.BCV-1.name = "Valve from {rival}"
        audiences.experts.to = ["team@example.org"]
        """)
    with (desk.folder / "fleetrel.toml").open("a", encoding="utf-8") as file:
        file.writelines(f'[audiences.{n}]\nto = ["{n}@example.com"]\n{t}\n' for n, t in audiences.items())
    flying = [(tail, "Q400", operator), (rival_tail, other, rival)]
    load(desk, "aircraft.csv", "tail,fleet,operator", [*flying, (parked, registered, rival)])
    counts = list(enumerate([*STEADY[:-1], 40, 40]))
    load(
        desk,
        "usage.csv",
        "date,tail,hours",
        [(month(at), each[0], 500) for at, _ in counts for each in flying],
    )
    rows = [
        (f"{each[0]}/{at}/{n}", f"{month(at)}-{n % 28 + 1:02d}", *each, "failure", 3242, "BCV-1", unit, *told)
        for each, unit in zip(flying, (logged_serial, rival_serial), strict=True)
        for at, number in counts
        for n in range(number)
        for told in [(text(), text(), text()) if number > 20 else ("", "", "")]
    ]
    rows.append(("A1", f"{LAST}-09", *flying[0], "accident", 32, "", serial, text(), text(), text()))
    load(desk, f"{operator} and {other}.csv", EVENTS, rows)
    units = [
        ("BCV-1", unit, on, f"{month(at)}-01", f"{month(at)}-20", "unscheduled", stems[7])
        for unit, on in ((serial, tail), (rival_serial, rival_tail))
        for at in range(14, 19)
    ]
    load(desk, "units.csv", "part,serial,tail,installed,removed,reason,position", units)
    deferred = [(each, f"{LAST}-01", "B", "D1", text()) for each in (tail, rival_tail, parked)]
    load(desk, f"MEL of {rival}.csv", "tail,raised,category,id,description", deferred)
    desk.run("review --no-report")
    alert = next(each for each in desk.json("alerts") if each["fleet"] == "Q400")
    desk.run("case open", alert["id"], "--title", text())
    desk.run("case action 1 --due 2021-07-01 --owner", text(), text())
    desk.run(f"comment {LAST} --audience maker,lessor,authority --by", text(), text())
    desk.run(f"comment {LAST} --audience maker,lessor,authority --alert", alert["id"], text())
    drawn = set()
    monkeypatch.setattr("PIL.ImageDraw.ImageDraw.text", lambda _, at, text, *more: drawn.add(text))
    mail_chart._picture.cache_clear()
    desk.run("review --no-send")
    desk.run(f"release {LAST} --by", text())

    def read_by(audience):
        (mail,) = (desk.folder / "out/mail").glob(f"*-{audience}-*.eml")
        page = (desk.folder / f"out/{LAST}/{audience}.html").read_text("utf-8")
        return bare(mail.name + everything_in(parsed(mail.read_bytes())) + page)

    assert all(bare(stem) in read_by("experts") for stem in stems)
    for audience, hidden in {
        "maker": [*of_others, *of_its_own],
        "lessor": of_others,
        "authority": [*of_its_own, rival, rival_tail, parked, rival_serial],
    }.items():
        seen = read_by(audience)
        assert [stem for stem in stems if bare(stem) in bare(" ".join(hidden)) and bare(stem) in seen] == []
        assert "q400" in seen and "bcv1" in seen
    assert bare(tail) in read_by("lessor") and bare(other) in read_by("authority")
    assert {text for text in drawn if re.search("[^-.,0-9]", text)} == {"expected"}


@given(
    st.sampled_from(STEMS),
    st.sampled_from(["{} Air", "SP-{}", "{}-0412", "北{}"]),
    st.sampled_from(SPELLINGS),
    st.text(),
)
def test_a_name_is_found_in_any_spelling_beside_any_text(stem, shape, spelled, around):
    name = shape.format(stem)
    text = Mentions({folded(name): "someone"}).replaced(f"{around} {spelled(name)} {around}")
    assert bare(stem) not in bare(text) and "someone" in text


@dataclass(frozen=True)
class Novelty:
    fleet: str
    remark: str = ""
    tails: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    inner: object = None


@dataclass(frozen=True)
class Unplaced:
    remark: str


@dataclass(frozen=True, kw_only=True)
class LaterBriefing(Briefing):
    novelties: list = field(default_factory=list)
    by_fleet: dict = field(default_factory=dict)
    single: object = None


@pytest.fixture
def two_fleets(desk):
    load_months(desk, STEADY[:2], operator="Kestrel Air")
    load_months(desk, STEADY[:2], fleet="E190", operator="Meridian")
    units = [("HP-1", "2021", "SP-KAB", "2020-01-01"), ("HP-1", "17", "SP-KAB", "2020-01-01")]
    load(desk, "aircraft.csv", "tail,fleet,operator", [("SP-KAB", "Q400", "Kestrel Air")])
    load(desk, "units.csv", "part,serial,tail,installed", units)
    desk.run("review --no-report")
    with desk.database().write("reviews") as connection:
        audience = Audience(report="manufacturer", fleets=["Q400"], anonymise=True)
        yield Gate(audience, Snapshot(connection, desk.settings))


def test_parts_of_a_briefing_that_the_gate_has_never_heard_of_are_safe(two_fleets):
    snapshot = two_fleets.snapshot
    whole = briefing_of(snapshot, reviews.current(snapshot.connection)[Period.parse(month(1))], NOW)
    own = Novelty("Q400", "As on e-190", ("SP-NEW",), ("smoke",), {"SP-KAB": [Novelty("E190")]})
    later = LaterBriefing(
        **{each.name: getattr(whole, each.name) for each in fields(whole)},
        novelties=[own, Novelty("E190"), Unplaced("Of any fleet"), Novelty("Q400", inner=Novelty("E190"))],
        by_fleet={"Q400": 0.99, "E190": 0.98},
        single=Novelty("E190"),
    )
    seen = two_fleets.briefing(later)
    (novelty,) = seen.novelties
    assert (novelty.remark, novelty.words) == ("As on another fleet", ())
    assert re.fullmatch(r"\('Aircraft \w{8}',\){'Aircraft \w{8}': \[\]}", f"{novelty.tails}{novelty.inner}")
    assert (seen.by_fleet, seen.single) == ({"Q400": 0.99}, None)
    with pytest.raises(TypeError, match="cannot be searched"):
        two_fleets.briefing(replace(later, single=pd.DataFrame({"tail": ["SP-KAB"]})))


def test_an_anonymised_audience_learns_no_record_number_or_file(two_fleets):
    seen = two_fleets.passed({"ref": "WO-7731", "places": ["march row 4"], "ata": "32"})
    assert seen == {"ref": "", "places": [], "ata": "32"}


@pytest.mark.parametrize(("fleet", "provisional"), [("Q400", True), ("E190", False)])
def test_a_report_is_provisional_only_for_the_fleets_that_its_audience_sees(two_fleets, fleet, provisional):
    snapshot = two_fleets.snapshot
    whole = briefing_of(snapshot, reviews.current(snapshot.connection)[Period.parse(month(1))], NOW)
    awaiting = replace(whole, provisional=True, notes=[Note(fleet, NOT_ARRIVED, "", True)])
    assert two_fleets.briefing(awaiting).provisional == provisional


def test_hiding_leaves_days_counts_and_common_words_alone(two_fleets):
    text = (
        "By 2021-03-05 bleed the air from 17 valves on the Q400: unit 17, 2021, S/N X-99; see kab-list.xlsx"
    )
    assert re.sub(r"Unit \w{8}", "UNIT", two_fleets.passed(Unplaced(text)).remark) == (
        "By 2021-03-05 bleed the air from 17 valves on the Q400: unit UNIT, UNIT, S/N (hidden); see a file"
    )


def stand_ins(desk):
    with desk.database().write("reviews") as connection:
        gate = Gate(Audience(report="experts", anonymise=True), Snapshot(connection, desk.settings))
        names = sorted(set(gate.snapshot.names.groups["shown_operator"]))
        return gate.passed({"operators": names, "tail": "SP-EQA"}) | {"real": names}


def test_pseudonyms_outlast_older_data_and_new_aliases(any_desk):
    def numbers():
        found = stand_ins(any_desk)
        return dict(zip(found["real"], found["operators"], strict=True)), found["tail"]

    load_months(any_desk, [0], operator="Coastal", first=12)
    first, tail = numbers()
    load_months(any_desk, [0], operator="Alpine")
    assert numbers() == ({"Coastal": "Operator 1", "Alpine": "Operator 2"}, tail)
    any_desk.configure('[aliases.operator]\n"Coastal Airways" = ["Coastal"]')
    assert numbers() == ({"Coastal Airways": first["Coastal"], "Alpine": "Operator 2"}, tail)


def test_the_same_data_loaded_at_the_same_moment_give_other_pseudonyms_in_another_workspace(
    office, monkeypatch
):
    found = []
    for name in ("one.db", "two.db"):
        monkeypatch.setenv("FLEETREL_DB", name)
        load(
            office.desk,
            "usage.csv",
            "date,fleet,operator,hours",
            [("2024-01", "Q400", f"O{n}", 1) for n in range(20)],
        )
        found.append(stand_ins(office.desk))
    assert found[0]["tail"] != found[1]["tail"] and found[0]["operators"] != found[1]["operators"]
