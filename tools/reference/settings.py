"""The page on settings, from the models that check them: their types, defaults and docstrings."""

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_origin

from pydantic.fields import FieldInfo

from pipeline.settings import Settings
from pipeline.settings.fields import descriptions, fields_of, inner
from pipeline.settings.toml import Section
from tools.reference.markdown import either, meaning_and_default, page, table

_OPENING = """
Settings come from `--config`, else the variable `FLEETREL_CONFIG`, else `fleetrel.toml` in the current
folder. Any table may be left out. Relative paths start at the settings file. An unknown key or a wrong
value is refused with its place. After a change that affects figures, the next review
[revises](methods.md#reviews-and-revisions) the stored ones. [Setting up your programme](set-up.md) has
examples.
"""
_TYPES = {"string": "text", "integer": "whole number", "boolean": "`true` or `false`", "object": "table"}
_BOUNDS = {"minimum": "from", "exclusiveMinimum": "over", "maximum": "up to", "exclusiveMaximum": "under"}


def settings_page() -> str:
    return page("Settings", "the docstrings in pipeline/settings", [_OPENING, *_blocks(Settings, "")])


def _blocks(model: type[Section], path: str) -> Iterator[str]:
    """A model's own keys, and then each table within it."""
    schemas, described = model.model_json_schema()["properties"], descriptions(model)
    fields = dict(fields_of(model).values())
    rows = []
    for name, field in fields.items():
        if not inner(field):
            key = field.alias or name
            meaning, default = meaning_and_default(path + key, described.get(name), _default(field))
            rows.append((f"`{key}`", meaning, _takes(schemas[key]), default))
    yield inspect.cleandoc(model.__doc__ or "")
    yield table(["Setting", "Meaning", "Takes", "Default"], rows)
    for name, field in fields.items():
        if held := inner(field):
            many = get_origin(field.annotation)
            place = path + name + (".NAME" if many is dict else "")
            yield f"## `[[{place}]]`" if many is list else f"## `[{place}]`"
            yield from _blocks(held, f"{place}.")


def _takes(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return either([_takes(each) for each in schema["anyOf"] if each.get("type") != "null"])
    if "enum" in schema or "const" in schema:
        return either([f"`{choice}`" for choice in schema.get("enum") or [schema["const"]]])
    if schema["type"] == "array":
        return f"list of {_takes(schema['items'])}".replace("of list", "of lists").replace(
            "of text", "of texts"
        )
    bounds = [f"{word} {schema[key]:,g}" for key, word in _BOUNDS.items() if key in schema]
    name = schema.get("format") or _TYPES.get(schema["type"], schema["type"])
    return f"{name} {', '.join(bounds)}".strip()


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.default.as_posix() if isinstance(field.default, Path) else field.default
    if value in (None, "", [], {}):
        return ""
    if isinstance(value, dict):
        return ", ".join(f"`{_key(key)} = {json.dumps(each)}`" for key, each in value.items())
    return f"`{json.dumps(value)}`"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name) else json.dumps(name)
