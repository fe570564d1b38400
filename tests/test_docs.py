"""The commands and the Python in the docs are run, page by page, in a copy of the demo."""

import re
import shlex
from pathlib import Path

import pytest

from pipeline.cli import app, main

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
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_help_of_every_command_shows_an_example(desk):
    from typer.main import get_command

    main(["--help"])
    for command in commands_of(get_command(app)):
        assert "Example" in desk.run("", *command, "--help").out, command
