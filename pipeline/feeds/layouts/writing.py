"""A layout as the text of a feed file."""

from collections.abc import Mapping
from typing import Any

import tomlkit

from pipeline.feeds.formats.cells import as_toml

_SECTIONS = ("files", "tables", "records")  # lists that are written as [[name]]
_ALWAYS_LISTS = ("header", "reports", "across")


def toml_text(value: str) -> str:
    return as_toml(_printable(value))


def feed_text(values: Mapping[str, Any], before: str = "") -> str:
    """`values` are those of a dumped layout. They are laid over the file `before`, whose comments stay."""
    document = tomlkit.parse(before)
    for key, value in values.items():
        if value:
            document[key] = _entry(key, value)
        else:
            document.pop(key, None)
    return tomlkit.dumps(document)


def _entry(key: str, value: Any) -> Any:
    if key in _SECTIONS and value:
        sections = tomlkit.aot()
        for each in value:
            sections.append(_section(each))
        return sections
    return _section(value) if key in ("answers", "columns") else _inline(value, key not in _ALWAYS_LISTS)


def _section(values: Mapping[str, Any]) -> Any:
    section = tomlkit.table()
    for key, value in values.items():
        section[key] = _entry(key, value)
    return section


def _inline(value: Any, short: bool = True) -> Any:
    """A list of one title is that title, and so is a field that has only its column."""
    if isinstance(value, dict) and set(value) != {"column"}:
        table = tomlkit.inline_table()
        table.update(
            {_printable(key): _inline(each, key not in _ALWAYS_LISTS) for key, each in value.items()}
        )
        return table
    if isinstance(value, dict):
        return _inline(value["column"])
    if isinstance(value, list):
        items = tomlkit.array()
        items.extend(map(_inline, value))
        return items[0] if short and len(value) == 1 and isinstance(value[0], str) else items
    return _printable(value) if isinstance(value, str) else value


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))
