from dataclasses import fields
from datetime import UTC, date, datetime

import pytest

from pipeline.delivery.message import composed
from pipeline.render.mail import dangerous_letter
from pipeline.review.data.events import Event
from pipeline.settings import Settings
from tests.mailserver import parsed


def event(text):
    texts = {field.name: text for field in fields(Event) if field.type is str}
    return Event(**texts, day=date(2024, 3, 7), grain=0, count=1, row=2)


@pytest.mark.parametrize("text", ["Q400", '<&">' * 2000, "𝔸" * 9000])
def test_the_html_stays_under_90_kb_as_sent_and_says_what_it_leaves_out(text):
    letter = dangerous_letter([event(text)] * 500, Settings())
    message = parsed(composed(letter, "name", {}, Settings(), datetime(2024, 3, 8, tzinfo=UTC)))
    assert len(message.get_body(("html",)).as_bytes()) < 90_000
    shown = letter.html.count("! Dangerous")
    assert shown and f"And {500 - shown} more." in letter.html


def test_text_from_a_log_stays_text():
    html = dangerous_letter([event("<img src=x onerror=alert(1)>")], Settings()).html
    assert "<img" not in html and "&lt;img" in html
