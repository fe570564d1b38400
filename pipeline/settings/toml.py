"""Reading a TOML file into a model, with every mistake named by its place."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from pipeline.errors import SettingsError, suggest


class Section(BaseModel):
    """A table of a TOML file. Unknown keys are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


Model = TypeVar("Model", bound=Section)


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{path}: cannot be read ({error.strerror}). Check the name.") from None


def parse_toml(raw: bytes, path: Path) -> dict[str, Any]:
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"))
    except UnicodeDecodeError:
        raise SettingsError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(
            f"{path}: {error}. Text needs quotes, and a Windows path single ones: 'C:\\fleet\\inbox'."
        ) from None


def validated(model: type[Model], values: dict[str, Any], origin: Path | str) -> Model:
    """`values` as a `model`, or an error with one line for each mistake."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = [f"{origin}: {_explain(model, mistake)}" for mistake in error.errors()]
        raise SettingsError("\n".join(dict.fromkeys(lines))) from None


def _explain(model: type[BaseModel], mistake: ErrorDetails) -> str:
    """Values are not repeated unless they are a choice or a number: one might be a password."""
    steps, value = mistake["loc"], mistake["input"]
    place = "".join(f" no. {step + 1}" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
    if mistake["type"] == "extra_forbidden":
        return f"{place} is not a setting. {suggest(str(steps[-1]), _keys_at(model, steps[:-1]))}"
    if mistake["type"] == "missing":
        return f"{place} is missing. Add it."
    if mistake["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", mistake.get("ctx", {}).get("expected", ""))
        return f"{place} cannot be {value!r}. {suggest(str(value), choices)}"
    message = mistake["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if mistake["type"] != "value_error":
        message += f", not {value}." if isinstance(value, int | float) else "."
    return f"{place}: {message}" if place else message


def _keys_at(model: type[BaseModel], steps: tuple[int | str, ...]) -> list[str]:
    """The keys of the table that `steps` lead to. A step into a list or a named table keeps its model."""
    skip = False
    for step in steps:
        field = None if skip or isinstance(step, int) else model.model_fields.get(step)
        skip = False
        if field and (inner := _model_in(field.annotation)):
            model, skip = inner, getattr(field.annotation, "__origin__", None) is dict
    return [field.alias or name for name, field in model.model_fields.items() if not field.exclude]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
