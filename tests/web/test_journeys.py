"""Whole journeys in Chromium, against `fleetrel serve` itself: by keyboard alone, on a phone's screen."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.casework import RISE, load_fleet, stream
from tests.web.site import PASSWORD

MARKUP = "<img src=x onerror=alert(1)></textarea><script>alert(2)</script>"
WIDTH = 360
PAGES = {"This month": "W compares", "Parts": "no installations", "Status": "timezone", "Settings": "Names"}
DOCS = Path(__file__).parents[2] / "docs"
PICTURES = bool(os.environ.get("FLEETREL_PICTURES"))  # set by `make pictures`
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
        self.page, self.faults, self.seen = page, [], ""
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
        if name in self.page.locator("#menu a").all_text_contents():
            self.reach(self.page.get_by_role("button", name="Menu"))
            self.page.keyboard.press("Enter")
        self.reach(self.page.locator("a, button").filter(has_text=name, visible=True).first)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.page.wait_for_url(lambda address: "/work/" not in address)
        text = " ".join(self.page.inner_text("body").split())
        assert until in text
        self.seen += text + " ".join(self.page.text_content("body").split())  # with what is folded
        assert self.page.evaluate(CHECK) == {"width": WIDTH, "injected": 0, "unlabelled": 0}, self.page.url

    def with_large_text(self):
        """At twice the size, the page is no wider."""
        self.page.evaluate("document.documentElement.style.fontSize = '200%'")
        assert self.page.evaluate(CHECK)["width"] == WIDTH, self.page.url

    def picture(self, name, until):
        """For the manual: the page on a desk's screen, from its title to the end of the element `until`."""
        if PICTURES:
            phone = self.page.viewport_size
            self.page.set_viewport_size({"width": 860, "height": 1400})
            title, last = (self.page.locator(each).first.bounding_box() for each in ("h1", until))
            top, bottom = title["y"] - 12, last["y"] + last["height"] + 8
            shown = {"x": 0, "y": top, "width": 860, "height": bottom - top}
            self.page.screenshot(path=DOCS / "pictures" / f"{name}.png", clip=shown)
            self.page.set_viewport_size(phone)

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


def test_the_tutorial_from_an_offices_files_to_a_released_report(first_visit, desk):
    """It needs one command and no editor, and all that it quotes must be seen on the way."""
    told = (DOCS / "tutorial.md").read_text("utf-8")
    assert re.findall(r"(?m)^fleetrel (.*)", told) == ["serve --open"] and "```toml" not in told
    files = [DOCS / unquote(link) for link in re.findall(r"\]\((tutorial/.*?)\)", told)]
    markup = "" if PICTURES else MARKUP

    with first_visit(desk) as keys:
        keys.type("Organisation", "Tutorial office")
        keys.go("Go on", "Choose the files")
        keys.drop(*files)
        keys.go("Read it", "A register of 6 aircraft")
        keys.go("That is right", "The file leaves a question open")
        keys.picture("question", until="h3 ~ .scroll tr:nth-child(2)")
        keys.go("Go on with these answers", "as it was understood")
        for file in files[1:]:
            keys.go("That is right", f"{file.name} is loaded")

        keys.go("This month", "1 row set aside")
        keys.go("Rows set aside", "Tech log.csv")
        keys.go("Mend", "Load the mended row")
        keys.page.get_by_label("Date", exact=True).fill("28.11.2025")
        keys.type("Defect", markup)
        keys.go("Load the mended row", "mended and stored")
        keys.go("Explore", markup)

        keys.go("This month", "nothing has been reviewed yet")
        keys.go("Back to the guide", "Flying hours are in")
        keys.go("Go on", "have flying to go with them")
        keys.go("Go on", "Fleets and targets")
        keys.reach(keys.page.get_by_label("Target of"))
        keys.page.keyboard.insert_text("99.5")
        keys.tick("Cancellations")
        keys.type("The manufacturer's addresses", "support@example.com")
        keys.go("Go on", "A review works out")
        keys.go("Review December 2025", "Draft")
        keys.go("This month", "Target 99.5%")
        keys.picture("finding", until=".finding")
        keys.go("Open a case, or explain it", "The rise began in October 2025")
        keys.picture("alert", until="figure")
        keys.type("Title", "Anti-skid cautions on landing")
        keys.go("Open the case", "Case 1 is open")
        keys.unfold("Add an action")
        keys.type("What is to be done", "Inspect the wheel speed sensors")
        keys.type("Owner", "Line maintenance")
        keys.day("Due", f"{date.today() + timedelta(days=30)}")
        keys.go("Add the action", "Line maintenance")

        for page, told_there in PAGES.items():
            keys.go(page, told_there)
            keys.with_large_text()
        keys.go("Aircraft", "Against the fleet")
        keys.go("ZZ-T", "Timeline")
        keys.go("This month", "Case 1")
        keys.go("Comments and release", "A new comment")
        keys.type("A new comment", comment := f"All six aircraft are affected. {markup}".strip())
        keys.tick("manufacturer")
        keys.go("Add the comment", comment)
        keys.go("Preview", "It is mailed to support@example.com")
        keys.go("Release revision", "released by Reliability office")
        keys.go("Read the report", comment)
        keys.picture("released", until="#release")

    quoted = [*re.findall(r"(?s)\*\*(.*?)\*\*", told), *re.findall(r"(?m)^> (.*)", told)]
    assert [words for words in quoted if " ".join(words.split()) not in keys.seen] == []
    assert "No usage has arrived since 2025-12" in keys.seen
    assert not re.search(
        "ZZ-T|Tutorial Air", (desk.folder / "out/2025-12/manufacturer.html").read_text("utf-8")
    )
    assert len(list(desk.folder.glob("out/mail/*manufacturer*.eml"))) == 1


@pytest.mark.parametrize("any_desk", ["postgresql"], indirect=True)  # the other journey is on SQLite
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


def test_each_type_of_finding_from_the_first_page_to_its_end(first_visit, demo_desk):
    desk, office = demo_desk, "Reliability office"
    case = desk.json("case open --title Lamps --fleet E190 --from 2025-06 --ata 33")["id"]
    desk.run(f"case action {case} --owner Stores --due 2025-11-01", "Order lamps")
    found = {each["type"]: each for each in reversed(desk.json("findings"))}
    assert found.keys() >= {"dangerous", "alert", "deferral", "chronic", "component", "action"}
    shutdown = found.pop("significant")["title"]

    with first_visit(desk) as keys:
        keys.go("This month", shutdown)
        keys.go(shutdown, "What was it?")
        keys.go("Confirm it", "Confirmed as engine shutdown")
        keys.go("This month", "Findings")
        assert shutdown not in keys.page.inner_text("main")

        for finding in found.values():
            title = finding["title"]
            keys.go("This month", title)
            keys.go(title, "Evidence")
            assert keys.page.locator("main svg").count(), title
            keys.type("Assign to", office)
            keys.go("Assign it", f"It is with {office}")
            keys.type("A new comment", MARKUP)
            keys.go("Add the comment", MARKUP)
            keys.type("The cause", "A bad batch")
            keys.go("Record the cause", "Known cause: A bad batch")
            keys.go("This month", "with a known cause")
            assert title not in keys.page.inner_text("main").partition("What waits for you")[0]
            keys.unfold("with a known cause")
            keys.go(title, "◇ Explained")
            keys.go("Take it back", "The finding is open again")

            if finding["case"]:
                keys.go("Go on with case", "Order lamps")
                desk.run(f"case update {case} 1 --done")
            else:
                keys.go("Open the case", "is open")
            keys.unfold("Close the case")
            keys.type("Why", "It is understood")
            keys.go("Close the case", "The case is closed")
            keys.go("Findings", "Repeated defects")
            keys.go("All, with those that ended", title)
            keys.go(title, "was closed on")
            if finding["type"] not in ("dangerous", "action"):  # the data still show the others
                keys.type("The cause", "See the case")
                keys.go("Record the cause", "◇ Explained")
            keys.go("This month", "Findings")
            assert title not in keys.page.inner_text("main").partition("What waits for you")[0]

    after = {each["id"]: each for each in desk.json("findings --all")}
    assert all(after[each["id"]]["owner"] == office and after[each["id"]]["case"] for each in found.values())
    assert [name for name, each in found.items() if after[each["id"]]["state"] == "ended"] == [
        "action",
        "dangerous",
    ]
