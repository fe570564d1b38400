"""The page on settings, from the models that check them: their types, defaults and docstrings."""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from pipeline.settings import Settings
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
    schemas, described = model.model_json_schema()["properties"], _descriptions(model)
    fields = {
        name: each for name, each in model.model_fields.items() if (model, name) != (Settings, "folder")
    }
    rows = []
    for name, field in fields.items():
        if not _inner(field):
            key = field.alias or name
            meaning, default = meaning_and_default(path + key, described.get(name), _default(field))
            rows.append((f"`{key}`", meaning, _takes(schemas[key]), default))
    yield inspect.cleandoc(model.__doc__ or "")
    yield table(["Setting", "Meaning", "Takes", "Default"], rows)
    for name, field in fields.items():
        if inner := _inner(field):
            many = get_origin(field.annotation)
            place = path + name + (".NAME" if many is dict else "")
            yield f"## `[[{place}]]`" if many is list else f"## `[{place}]`"
            yield from _blocks(inner, f"{place}.")


def _inner(field: FieldInfo) -> type[Section] | None:
    held = (field.annotation, *get_args(field.annotation))
    return next((each for each in held if inspect.isclass(each) and issubclass(each, Section)), None)


def _descriptions(model: type[Section]) -> dict[str, str]:
    """The docstring below each field. Pydantic could read these, but would slow every command's start."""
    found = {}
    for own in reversed([each for each in model.__mro__ if issubclass(each, Section)]):
        for field, text in pairwise(ast.parse(inspect.getsource(own)).body[0].body):
            match field, text:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(description))):
                    found[name] = description
    return found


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
