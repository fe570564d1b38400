import math
from datetime import UTC, date
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.feeds.formats.cells import TYPED, Refusal
from pipeline.feeds.values import codes
from pipeline.feeds.values.column import Column, objects
from pipeline.feeds.values.dates import When, date_signs, parse_date
from pipeline.feeds.values.numbers import number_signs, parse_duration, parse_number
from pipeline.settings import Settings

WORDS = codes.kind_words(Settings())


def never(*_):
    raise AssertionError("the value speaks for itself")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *[("2:30", 2.5), ("1500:00", 1500), ("2,5", 2.5), ("1 234,5", 1234.5), ("7,298,799", 7298799)],
        *[
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1\u00a0234", 1234),
            ("1'234.5", 1234.5),
            ("0,125", 0.125),
        ],
        *[(".5", 0.5), ("1e3", 1000), ("2.5 h", 2.5), ("90 min", 1.5), ("2h30", 2.5), ("02:30:36", 2.51)],
        *[("1 day, 1:30:00", 25.5), ("12,345:30", 12345.5), ("−2", -2)],
        *[("", None), ("-", None), ("N/A", None), (" -   ", None)],
    ],
)
def test_hours_are_read_as_people_write_them(text, hours):
    assert parse_duration(text, "hours", "hours", never, never) == hours


@pytest.mark.parametrize(
    "text", ["2:75", "1,2,3", "12 34", "inf", "1e999", "1_000", "two", "5%", "(5)", "2-3"]
)
def test_what_is_no_number_is_refused(text):
    assert isinstance(parse_duration(text, "hours", "hours", never, never), Refusal)


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-05", "2024/3/5", "5-Mar-24", "05MAR2024", "20240305", "March 5th, 2024", "5. März 2024"],
        *["Tue, 5 Mar 2024", "2024-03-05T23:59:59.5", "2024-03-05 11:59 PM", "45356", f"{TYPED}2024-03-05"],
    ],
)
def test_a_day_is_read_as_people_write_it(text):
    assert parse_date(text, UTC, never) == When(date(2024, 3, 5))


@pytest.mark.parametrize(
    ("text", "month", "grain"),
    [
        *[(text, 3, 1) for text in ("Mar 2024", "2024-03", "202403", "03/2024", "Mar-24", "2024M03")],
        *[("2024-Q2", 4, 3), ("Q2 2024", 4, 3), ("2024", 1, 12)],
    ],
)
def test_a_whole_period_is_read(text, month, grain):
    assert parse_date(text, UTC, never) == When(date(2024, month, 1), grain)


@pytest.mark.parametrize(
    "text", ["2024-02-30", "2024-13", "5 Foo 2024", "1900-01-01", "12", "08:15", "2024.1"]
)
def test_what_is_no_date_is_refused(text):
    assert isinstance(parse_date(text, UTC, never), Refusal)


def test_only_a_timestamp_with_an_offset_moves_into_the_zone():
    def day(text):
        return parse_date(text, ZoneInfo("Europe/Warsaw"), never).day.day

    assert [day(f"2024-03-31T23:30{offset}") for offset in ("Z", "-05:00", "+0900", " UTC", "")] == [
        1,
        1,
        31,
        1,
        31,
    ]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        *[
            ("32", "32"),
            ("3240", "3240"),
            ("32-40-01", "3240"),
            ("ATA 32", "32"),
            ("5", "05"),
            ("0510", "0510"),
        ],
        *[("510", "0510"), ("324001", "3240"), (f"{TYPED}32.4", "3240"), ("32 - Landing gear", "32")],
        *[("32.0", "32"), ("3240.0", "3240"), ("N/A", None)],
    ],
)
def test_an_ata_code_keeps_its_chapter_and_section(text, code):
    assert codes.parse_ata(text) == code


@pytest.mark.parametrize("text", ["324", "gear", "2024-05-10", f"{TYPED}2024-05-10"])
def test_what_is_no_ata_code_is_refused(text):
    assert isinstance(codes.parse_ata(text), Refusal)


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        *[("Failure", "failure"), ("In-flight damage", "in_flight_damage"), ("CNX", "cancellation")],
        *[("Serious incident", "incident"), ("failure + Delay; delay", "delay;failure")],
    ],
)
def test_kinds_are_read_through_their_aliases(text, kinds):
    assert codes.parse_kinds(text, WORDS) == kinds


PIECES = [*"0123456789", *".,:-/+ eETZq'\t", "2024", "12", "31", "Mar", "PM", "h", TYPED, "²", "٣"]


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join), st.sampled_from(".,"), st.booleans())
def test_any_text_gives_a_value_or_a_named_refusal(text, mark, flag):
    order = "day-first" if flag else "year-first"
    outcomes = [
        (parse_number(text, lambda _: mark), float),
        (parse_duration(text, "minutes", "hours", lambda _: mark, lambda: flag), float),
        (parse_date(text, ZoneInfo("Pacific/Auckland"), lambda _: order), When),
        (codes.parse_kinds(text, WORDS), str),
        (codes.parse_word(text, "reason"), str),
        *(
            (parse(text), str)
            for parse in (codes.parse_ata, codes.parse_tail, codes.parse_name, codes.parse_id)
        ),
    ]
    for value, expected in outcomes:
        assert value is None or isinstance(value, expected) or value.reason
        assert not isinstance(value, float) or math.isfinite(value)
    assert all(isinstance(sign, str) for sign in date_signs(text) + number_signs(text))


@given(st.integers(0, 10**11), st.sampled_from([",.", ".,", " ,", "'."]), st.integers(0, 4))
def test_a_written_number_reads_back(digits, marks, places):
    number = digits / 10**places
    text = f"{number:,.{places}f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, lambda _: marks[1]) == number


def test_the_hash_behind_stored_keys_has_not_changed():
    # If pandas changes it, rows loaded before the upgrade are no longer recognised when sent again.
    assert Column.of(objects(["SPLWA"])).hashed("tail").tolist() == [5921346688476831481]
