"""Changing the settings file, with its comments and its order kept."""

import codecs
import copy
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Array, InlineTable

from pipeline.errors import InputError, SettingsError
from pipeline.settings.fields import Place
from pipeline.settings.in_force import keep, write_private
from pipeline.settings.workspace import Settings, settings_from

Edits = Mapping[Place, Any]
"""The new value at each place. None removes what is there, and `{}` makes an empty table."""


def edited(settings: Settings, edits: Edits) -> Settings:
    """Valid settings with these edits. Nothing is written."""
    source, wanted = settings.source, copy.deepcopy(settings.source.values)
    wide = source.content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = source.content.decode("utf-16" if wide else "utf-8-sig")
    try:
        document = tomlkit.parse(text.replace("\r\n", "\n"))
        for place, value in edits.items():
            _put(wanted, place, value, dict, list)
            _put(document, place, value, tomlkit.table, tomlkit.aot)
        written = document.as_string()
        written += "\n[review]\n" * (not tomllib.loads(written))  # a blank file would count as lost
        new = source.holding(written.replace("\n", "\r\n" if "\r\n" in text else "\n").encode())
        same = _stated(new.values) == _stated(wanted)
    except (TOMLKitError, SettingsError, ValueError):
        same = False
    if not same:
        raise InputError(f"As {source.file.name} is laid out, this must be changed in the file itself.")
    try:
        return settings_from(new)
    except SettingsError as error:
        raise InputError(str(error).replace(f"{source.shown}: ", "")) from None


def write_settings(settings: Settings) -> None:
    """The file changes at one stroke, and keeps its permissions."""
    file = settings.source.file.resolve()
    write_private(file, settings.source.content, file.stat().st_mode & 0o777 if file.exists() else 0o644)
    keep(settings)


def _put(within: Any, place: Place, value: Any, table: Any, tables: Any) -> None:
    """`table` and `tables` make the tables and lists of tables that are missing on the way."""
    key, rest = place[0], place[1:]
    there = key < len(within) if isinstance(key, int) else key in within
    if value is None and not there:
        return
    if isinstance(within, InlineTable | Array):
        table, tables = tomlkit.inline_table, tomlkit.array
    if rest and there:
        _put(within[key], rest, value, table, tables)
    elif value is None:
        del within[key]
    elif rest or (value == {} and not there):
        made = tables() if rest and isinstance(rest[0], int) else table()
        if rest:
            _put(made, rest, value, table, tables)
        if isinstance(key, int):
            within.append(made)
        else:
            within[key] = made
    elif isinstance(value, dict) and isinstance(within.get(key), InlineTable):
        line = tomlkit.inline_table()  # a table of its own would lose this line's comment
        line.update(value)
        within[key] = line
    elif value != {}:
        within[key] = value


def _stated(values: Any) -> Any:
    """Without the empty lists and tables that an entry's removal may leave behind."""
    if not isinstance(values, dict):
        return values
    return {key: held for key, each in values.items() if (held := _stated(each)) not in ({}, [])}
