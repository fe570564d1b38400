"""Whole journeys in Chromium, against `fleetrel serve` itself: by keyboard alone, on a phone's screen."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import xlsxwriter

from tests.casework import RISE, load_fleet, stream
from tests.history import STEADY, month
from tests.web.site import PASSWORD

MARKUP = "<img src=x onerror=alert(1)></textarea><script>alert(2)</script>"
WIDTH = 360
CHECK = """() => ({
    width: document.documentElement.scrollWidth,
    injected: document.querySelectorAll("main img[src=x], main script").length,
    unlabelled: [...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
        .filter(field => !field.labels.length && !field.ariaLabel).length,
})"""


@contextmanager
def serving(desk):
    """Gives the address of the first account."""
    command = [sys.executable, "-m", "pipeline", "serve", "--port", "0"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    with subprocess.Popen(
        command, cwd=desk.folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield next(line.strip() for line in server.stdout if "/first/" in line)
        finally:
            server.terminate()
        assert server.wait(20) == 0


class Keys:
    """Whatever a page logs, raises, shows in a dialog or fetches from elsewhere fails the test."""

    def __init__(self, page, address):
        self.page, self.faults = page, []
        origin = re.match(r"http://127\.0\.0\.1:\d+", address)[0]
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda fault: self.faults.append(fault))
        page.on("request", lambda asked: asked.url.startswith(origin) or self.faults.append(asked.url))
        page.set_default_timeout(60_000)
        page.goto(address)

    def reach(self, element):
        """It takes the focus, and lies in the order of the Tab key."""
        assert element.evaluate("own => (own.focus(), own === document.activeElement && own.tabIndex >= 0)")

    def type(self, label, text):
        self.reach(self.page.get_by_label(label, exact=True).filter(visible=True).last)
        self.page.keyboard.insert_text(text)

    def day(self, label, day):
        self.reach(self.page.get_by_label(label, exact=True).filter(visible=True).last)
        self.page.keyboard.type(day[5:7] + day[8:] + day[:4])

    def tick(self, label):
        self.reach(self.page.get_by_label(label).first)
        self.page.keyboard.press("Space")

    def unfold(self, name):
        self.reach(self.page.locator("summary", has_text=name))
        self.page.keyboard.press("Enter")

    def go(self, name, until):
        """Press a link or a button, and wait for the page that says `until`."""
        self.reach(self.page.locator("a, button").filter(has_text=name, visible=True).first)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.page.wait_for_url(lambda address: "/work/" not in address)
        assert until in " ".join(self.page.inner_text("body").split())
        assert self.page.evaluate(CHECK) == {"width": WIDTH, "injected": 0, "unlabelled": 0}, self.page.url

    def drop(self, *files):
        self.go("Load a file", "Drop files here")
        self.reach(field := self.page.get_by_label("Drop files here"))
        field.set_input_files(files)


@pytest.fixture
def first_visit(browser):
    @contextmanager
    def visit(desk):
        screen = {"viewport": {"width": WIDTH, "height": 740}, "locale": "en-US"}
        with serving(desk) as address, browser.new_context(**screen) as context:
            keys = Keys(context.new_page(), address)
            keys.page.keyboard.press("Tab")
            assert keys.page.evaluate("document.activeElement.innerText") == "Skip to the page"
            keys.type("Name", "Reliability office")
            keys.type("Password", PASSWORD)
            keys.type("The password again", PASSWORD)
            keys.go("Make the account", "Welcome")
            yield keys
            assert keys.faults == []

    return visit


def office_files(desk):
    """Hours in a sheet with a column for each month, and a log with its own titles and one bad row."""
    months = [month(at) for at in range(len(STEADY))]
    with xlsxwriter.Workbook(hours := desk.folder / "Utilisation.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Flight hours by aircraft"])
        for at, row in enumerate(
            [["Reg", "Type", *months], *([t, "Q400", *[250] * len(months)] for t in ("SP-AAA", "SP-AAB"))]
        ):
            sheet.write_row(at + 2, 0, row)
    rows = [f"{m}-{day:02d};SP-AAA;Q400;32-42;{MARKUP} {day}" for m in months for day in (3, 14, 25)]
    rows.append(f"{months[-1]}-32;SP-AAB;Q400;21-10;Pack trip")
    return hours, desk.write("Tech log.csv", "\n".join(["Date;Reg;Type;ATA;Defect", *rows]))


def test_from_an_offices_files_to_a_released_report(first_visit, desk):
    desk.configure('[review]\napproval = true\n[audiences.manufacturer]\nto = ["support@example.com"]')
    with first_visit(desk) as keys:
        keys.drop(*office_files(desk))
        keys.go("Read it", "as it was understood")
        for told in ("Utilisation.xlsx is loaded", "Tech log.csv is loaded"):
            while keys.page.get_by_role("button", name="Go on with these answers").count():
                keys.go("Go on with these answers", "as it was understood")
            keys.go("That is right", told)
        keys.go("This month", "1 row set aside")
        keys.go("Rows set aside", "Tech log.csv")
        keys.go("Mend", "Load the mended row")
        keys.page.get_by_label("Date", exact=True).fill(f"{month(len(STEADY) - 1)}-23")
        keys.go("Load the mended row", "mended and stored")
        keys.go("Explore", f"Failures: {3 * len(STEADY) + 1 - 3 * (len(STEADY) - 12)} from")
        keys.go("This month", "nothing has been reviewed yet")
        keys.go(re.compile(r"Review \w+ \d"), "Draft")
        keys.type("A new comment", MARKUP)
        keys.tick("manufacturer")
        keys.go("Add the comment", MARKUP)
        keys.go("Preview", "It is mailed to support@example.com")
        keys.go("Release revision", "released by Reliability office")
        keys.go("Read the report", MARKUP)
    assert len(list(desk.folder.glob("out/mail/*manufacturer*.eml"))) == 1


def test_from_an_alert_to_a_proven_fix(first_visit, any_desk):
    load_fleet(any_desk, stream(RISE))
    any_desk.run("review --no-report")
    with first_visit(any_desk) as keys:
        keys.go("Open a case, or explain it", "The rise began in")
        keys.type("Title", MARKUP)
        keys.go("Open the case", "Case 1 is open")
        keys.unfold("Add an action")
        keys.type("What is to be done", "Change the valves")
        keys.type("Owner", "Hangar")
        keys.day("Due", "2022-01-01")
        keys.day("In effect from", "2022-01-01")
        keys.go("Add the action", "Too early")
        load_fleet(any_desk, stream([10, 9, 11, 10, 10, 9], len(RISE)))
        any_desk.run("review --no-report")
        keys.go("Cases", "✓ Effective")
        keys.go("Case 1", "times the rate before it")
        keys.unfold("Close the case")
        keys.type("Why", "The valves were the cause")
        keys.go("Close the case", "The case is closed")
    assert any_desk.json("case show 1")["state"] == "closed"
