"""The pages in real Chromium."""

import re
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

from tests.history import STEADY, load, load_months, month

PAGES = ["2025-12/experts.html", "2025-12/manufacturer.html", "index.html", "cases/2.html"]
MARKUP = "<img src=x onerror=alert(1)></td></svg><script>alert(2)</script>"
UNFOLD = "document.querySelectorAll('details').forEach(section => section.open = true)"


@contextmanager
def opened(browser, file, width=1200, scripts=True):
    """The page; whatever it logs, raises, shows in a dialog or fetches fails the test."""
    with browser.new_context(
        viewport={"width": width, "height": 800}, java_script_enabled=scripts
    ) as context:
        page, faults = context.new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
        page.goto(file.as_uri())
        yield page
        assert faults == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fetches_nothing_and_its_links_resolve(browser, built_demo, name):
    file = built_demo / "out" / name
    with opened(browser, file) as page:
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
        links = [urlparse(link) for link in page.evaluate("[...document.links].map(link => link.href)")]
    assert len(ids) == len(set(ids))
    assert [link for link in links if not Path(url2pathname(link.path)).is_file()] == []
    assert {link.fragment for link in links if link.path == urlparse(file.as_uri()).path} <= set(ids)


@pytest.mark.parametrize("name", PAGES)
def test_nothing_overflows_a_phone_or_an_a4_page(browser, built_demo, name):
    for media, width in (("screen", 390), ("print", 703)):  # A4 less its margins
        with opened(browser, built_demo / "out" / name, width) as page:
            page.emulate_media(media=media)
            page.evaluate(UNFOLD)
            assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_first_screen_says_what_needs_action_without_scripts(browser, built_demo):
    with opened(browser, built_demo / "out" / PAGES[0], scripts=False) as page:
        links = partial(page.locator(".actions").first.get_by_role, "link")
        assert links(name="B737: air conditioning failures").first.bounding_box()["y"] < 800
        links(name="Q400: landing gear failures").first.click()
        card = page.locator(":target")
        card.locator("summary").click()
        assert re.search(r"events\.csv, row \d+", card.inner_text())


def test_the_first_page_prints_on_one_and_the_whole_report_on_twelve(browser, built_demo):
    with opened(browser, built_demo / "out" / PAGES[0], width=703) as page:
        page.emulate_media(media="print")
        first = page.locator(".first").bounding_box()
        assert first["y"] + first["height"] < 1016  # A4 less its margins
        printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) <= 12


def test_a_long_table_filters_and_sorts(browser, built_demo):
    with opened(browser, built_demo / "out" / PAGES[0]) as page:
        fleet = page.locator("#quiet ~ details").first
        fleet.locator("summary").click()
        everything = fleet.locator("tbody tr:visible").count()
        fleet.get_by_label("Filter rows").fill("failures ata")
        assert 0 < fleet.locator("tbody tr:visible").count() < everything
        fleet.get_by_role("button", name="Events").click()
        events = [int(cell) for cell in fleet.locator("tbody tr:visible td:nth-child(3)").all_inner_texts()]
        assert events == sorted(events)
        assert len(set(events)) > 3


def test_markup_in_a_log_shows_as_text(browser, desk):
    load_months(desk, [*STEADY, 10], fleet=MARKUP, operator=MARKUP.upper())
    rows = [
        (f"{month(len(STEADY))}-05", MARKUP, MARKUP.upper(), kind, MARKUP, MARKUP)
        for kind in ["failure"] * 40 + ["accident"]
    ]
    load(desk, "log.csv", "date,fleet,operator,kind,part,description", rows)
    desk.run("review")
    for name in ("experts", "manufacturer"):
        with opened(browser, desk.folder / "out" / month(len(STEADY)) / f"{name}.html") as page:
            assert MARKUP in page.locator(".actions").first.inner_text()
            assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
