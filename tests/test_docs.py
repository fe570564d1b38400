"""The commands and the Python in the docs are run, page by page, in a copy of the demo."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest

from pipeline.cli import root_command
from pipeline.settings import load_settings
from tools import reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?ms)^```(sh|python)\n(.*?)^```")


def commands_of(group, path=()):
    for name, command in group.commands.items():
        yield from commands_of(command, (*path, name)) if hasattr(command, "commands") else [(*path, name)]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_of_a_page_run(page, demo_desk):
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(block, page.name, "exec"), {})
            continue
        for line in block.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                assert words[0] == "fleetrel", line
                ran = demo_desk.run("", *words[1:], code=None)
                assert ran.code in (0, 3), f"{line}\n{ran.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_resolve(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / unquote(target) if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_settings_in_the_examples_are_valid(desk):
    for page in PAGES:
        for block in re.findall(r"(?ms)^```toml\n(.*?)^```", page.read_text("utf-8")):
            if "[columns]" not in block:  # that is a feed file
                load_settings(desk.configure(block))


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text("utf-8"))
    assert set(listed) == {page.name for page in PAGES if page.parent.name == "docs"}


@pytest.mark.parametrize("name", reference.PAGES)
def test_the_reference_is_as_the_code_has_it(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == reference.PAGES[name](), "Run: make reference"


def test_the_help_of_every_command_shows_an_example(desk):
    for command in commands_of(root_command()):
        assert "Example" in desk.run("", *command, "--help").out, command
