"""Every tail, part, serial number and chapter on a page leads to its own."""

import html
import re
from collections.abc import Mapping

from flask import url_for
from markupsafe import Markup

_TAG = re.compile(r"(<[^>]*>)")
_UNLINKED = re.compile(r"<(/?)(?:a|button|code|label|legend|option|pre|summary|svg|textarea|thead|h1)\b")
# A name of digits alone could be any figure, so only a table that knows what it shows links it.
_NAME = re.compile(r"(?:ATA|section|chapter) (\d\d(?:-\d\d)?)\b|(?<![\w&#.-])(?=[\d/.-]*[^\W\d])\w[\w/.-]+\w")


def address_of(sort: str, name: str, part: str = "", fleet: str = "") -> str:
    """`sort` is tail, part, serial or ata."""
    if sort == "tail":
        return url_for("aircraft.one", tail=name)
    if sort == "ata":
        return url_for("explore.view", ata=name, fleet=fleet or None)
    if sort == "part" or part:
        return url_for("parts.one", part=part or name, serial=name if sort == "serial" else None)
    return url_for("search.results", q=name, go="yes")


def link_to(sort: str, name: str | None, part: str = "", fleet: str = "") -> Markup:
    return (
        Markup('<a href="{}">{}</a>').format(address_of(sort, name, part, fleet), name) if name else Markup()
    )


def with_links(page: str, names: Mapping[str, str]) -> Markup:
    """For HTML whose text is escaped already. `names` has the sort of each name."""

    def linked(found: re.Match[str]) -> str:
        sort, name = ("ata", found[1]) if found[1] else (names.get(found[0]), found[0])
        return (
            f'<a href="{html.escape(address_of(sort, name))}" class="whole">{found[0]}</a>'
            if sort
            else found[0]
        )

    pieces, depth = _TAG.split(page), 0
    for at, piece in enumerate(pieces):
        if at % 2 == 0 and not depth:
            pieces[at] = _NAME.sub(linked, piece)
        elif at % 2 and (tag := _UNLINKED.match(piece)):
            depth += -1 if tag[1] else 1
    return Markup("".join(pieces))
