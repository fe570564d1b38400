"""What the models say of themselves: their tables, their help, and where they hold paths."""

import ast
import inspect
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import get_args

from pydantic.fields import FieldInfo

from pipeline.settings.toml import Section

Place = tuple[str | int, ...]
"""The keys that lead to a table or a setting; in a list of tables, its index."""


def fields_of(model: type[Section]) -> dict[str, tuple[str, FieldInfo]]:
    """By their keys in the file, each with its name in Python. The workspace's own folder is no setting."""
    fields = model.model_fields.items()
    return {each.alias or name: (name, each) for name, each in fields if not (each.exclude and is_path(each))}


def inner(field: FieldInfo) -> type[Section] | None:
    """The model of a field that is a table, a list of tables, or tables by name."""
    held = (field.annotation, *get_args(field.annotation))
    return next((each for each in held if inspect.isclass(each) and issubclass(each, Section)), None)


def is_path(field: FieldInfo) -> bool:
    return Path in (field.annotation, *get_args(field.annotation))


@cache
def descriptions(model: type[Section]) -> dict[str, str]:
    """The docstring below each field. Pydantic could read these, but would slow every command's start."""
    found = {}
    for own in reversed([each for each in model.__mro__ if issubclass(each, Section)]):
        (definition,) = ast.parse(inspect.getsource(own)).body
        for field, text in pairwise(getattr(definition, "body", [])):
            match field, text:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(description))):
                    found[name] = description
    return found


def paths_in(held: object, place: Place = ()) -> Iterator[tuple[Place, Path]]:
    """Every file and folder that settings name."""
    if isinstance(held, Path):
        yield place, held
    elif isinstance(held, Section):
        for key, (name, _) in fields_of(type(held)).items():
            yield from paths_in(getattr(held, name), (*place, key))
    elif isinstance(held, dict):
        for key, each in held.items():
            yield from paths_in(each, (*place, key))
