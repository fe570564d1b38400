"""Remedies as the browser offers them: a link to the page that helps, or the name of a form's field."""

from flask import g, request
from markupsafe import Markup, escape

from pipeline.errors import Message, Remedy

_CASE = "case {0}", "/cases/{0}"
_REVIEW = "the review of {0}", "/reviews/{0}"
_PAGES = {
    "alerts": ("Alerts", "/alerts"),
    "case close": _CASE,
    "case embodied": _CASE,
    "case list": ("Cases", "/cases"),
    "case open": ("Cases", "/cases"),
    "case reopen": _CASE,
    "case show": _CASE,
    "case update": _CASE,
    "comments": ("Reviews", "/reviews"),
    "findings": ("Findings", "/findings"),
    "ingest": ("Load a file", "/upload"),
    "loads": ("Loads", "/loads"),
    "release": _REVIEW,
    "review": _REVIEW,
    "reviews": ("Reviews", "/reviews"),
    "send": ("This month", "/#waiting"),
    "set-aside export": ("Rows set aside", "/set-aside"),
    "set-aside list": ("Rows set aside", "/set-aside"),
    "sources": ("Sources", "/sources"),
    "status": ("This month", "/#waiting"),
    "withdraw": ("withdraw load {0}", "/loads/{0}"),
}
_FIELDS = {
    "--cost-ratio": "what a failure costs",
    "--date-order": "the field “Order of dates”",
    "--encoding": "the field “Code page”",
    "--feed": "the field “Feed”",
    "--replace": "“This is a corrected copy” ticked",
}


def linked(text: str) -> Markup:
    """Safe to show, whatever the text holds. A remedy that the browser cannot offer is left out."""
    message = Message(text)
    return Markup(" ").join([message.text, *filter(None, map(_offered, message.remedies))])


def _offered(remedy: Remedy) -> Markup | None:
    account = g.get("account")
    if remedy.name in _FIELDS:
        way = escape(_FIELDS[remedy.name])
    elif remedy.name in _PAGES and account and account.is_expert:
        label, path = (each.format(*remedy.arguments) for each in _PAGES[remedy.name])
        way = Markup('<a href="{}">{}</a>').format(request.script_root + path, label)
    else:
        return None
    return escape(remedy.sentence).replace("{}", way)
