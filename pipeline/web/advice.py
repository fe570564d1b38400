"""The services' messages name the command that helps. Here that becomes a link to the page that does."""

import re

from flask import g, request
from markupsafe import Markup, escape

_PAGES = {
    r"case (?:show|page|close|reopen|action|update|matrix|embodied) (\d+)": ("case {0}", "/cases/{0}"),
    r"case": ("Cases", "/cases"),
    r"alerts": ("Alerts", "/alerts"),
    r"withdraw (\d+)": ("withdraw load {0}", "/loads/{0}"),
    r"loads|withdraw": ("Loads", "/loads"),
    r"set-aside": ("Rows set aside", "/set-aside"),
    r"ingest": ("Load a file", "/upload"),
    r"(?:release|comments?|review) (\d{4}(?:-Q?\d+)?)": ("the review of {0}", "/reviews/{0}"),
    r"reviews?\b": ("Reviews", "/reviews"),
    r"status|send": ("This month", "/#waiting"),
    r"rates|evidence|repeats": ("Explore", "/explore"),
}
_FIELDS = {
    "--feed": "the field “Feed”",
    "--date-order": "the field “Order of dates”",
    "--encoding": "the field “Code page”",
    "--replace": "“This is a corrected copy” ticked",
    "--answer": "the further answer",
    "pass --period month": "say that each row is the total of a month",
    "--period": "the field “Each row is the total of a”:",
}
_OPTION = re.compile("|".join(map(re.escape, _FIELDS)))
_ALSO_AN_OPTION = re.compile(
    r"(?<=[.?]) (?:The feed's \w+(?:(?!\. ).)*?)?--[^.]*?(?:says so|settles this) too[^.]*\."
)
_DRAFT_A_FEED = re.compile(r', or describe it in a feed file: fleetrel feeds draft ".*"')
_COMMAND = re.compile(r"(?<=: )fleetrel ([^\n]+?)(?=\.? *$|\. [A-Z])", re.MULTILINE)


def linked(text: str) -> Markup:
    """Safe to show, whatever the text holds."""
    pieces = _COMMAND.split(
        _DRAFT_A_FEED.sub(
            " like those of the empty sheets under Load a file.", _ALSO_AN_OPTION.sub("", str(text))
        )
    )
    return Markup("").join(
        _link(piece) if at % 2 else _OPTION.sub(lambda found: _FIELDS[found[0]], piece)
        for at, piece in enumerate(pieces)
    )


def unstored(text: str) -> str:
    """Without its advice to withdraw the load, for a file that is only being tried."""
    return re.sub(r"(?<=\.) If [^.:]*: fleetrel withdraw \d+$", "", text)


def _link(command: str) -> Markup:
    account = g.get("account")
    for pattern, (label, path) in _PAGES.items() if account and account.is_expert else ():
        if found := re.match(pattern, command):
            address = request.script_root + path.format(*found.groups())
            return Markup('<a href="{}">{}</a>').format(address, label.format(*found.groups()))
    return escape(f"fleetrel {command}")
