"""A table of the settings as a form, built from its model: each value as text, and back."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, get_origin

from pydantic.fields import FieldInfo

from pipeline.errors import InputError
from pipeline.settings.fields import Place, descriptions, fields_of, inner, is_path
from pipeline.settings.toml import Section
from pipeline.settings.workspace import Settings

Schema = dict[str, Any]

_FILE_ONLY = ("database", "web")
_LABELS = {
    "feeds": "Sources",
    "aliases": "Names",
    "references": "Requirements",
    "programme": "Programme and targets",
    "kinds": "Kinds of event",
    "priors": "Known ranges",
    "timezone": "Time zone",
    "ata": "ATA",
    "every": "Period",
    "by": "Groups",
    "admin": "Administrators' addresses",
    "token_url": "Token URL",
    "guaranteed_mtbur": "Guaranteed MTBUR",
}


@dataclass(frozen=True)
class Setting:
    key: str
    help: str
    schemas: list[Schema]  # of each sort of value that it takes
    text: str  # what the file states; for a list or a table, what holds
    default: str
    needed: bool

    @property
    def choices(self) -> list[str]:
        if self.schemas[0].get("type") == "boolean":
            return ["yes", "no"]
        return list(map(str, self.schemas[0].get("enum", ()))) if len(self.schemas) == 1 else []

    @property
    def lines(self) -> str:
        """How to write it, if it takes several lines."""
        types = [each.get("type") for each in self.schemas]
        if "object" in types:
            return "One to a line, as: name = value"
        return "One to a line." * ("array" in types)

    def parsed(self, text: str) -> Any:
        """None for an empty text, which leaves the setting to its default."""
        try:
            return _parsed(text, self.schemas) if text else None
        except ValueError as error:
            raise InputError(f"{label_of(self.key)}: {error}") from None


@dataclass(frozen=True)
class Subtable:
    key: str
    help: str
    entries: dict[str | int, str] | None  # of a list of tables, or of tables by name: what each states
    named: bool


@dataclass(frozen=True)
class Form:
    place: Place
    help: str
    settings: list[Setting]
    subtables: list[Subtable]
    stated: dict[str, Any]  # all that the file has here
    exists: bool
    locked: list[str]  # the keys that only the file can change

    @property
    def is_entry(self) -> bool:
        """Of a list of tables, or of tables by name. Those may lie within one plain table."""
        return len(self.place) > 1

    @property
    def above(self) -> Place:
        return self.place[:-2]


def label_of(key: str) -> str:
    return _LABELS.get(key, key.replace("_", " ").capitalize())


def form_at(settings: Settings, steps: Place) -> Form:
    """An entry that does not exist yet has an empty form. An index may be given as text."""
    model: type[Section] = Settings
    held: Any = settings
    stated: Any = settings.source.values
    place: list[str | int] = []
    rest = list(steps)
    while rest:
        key = str(rest.pop(0))
        name, field = fields_of(model).get(key, ("", FieldInfo()))
        many = get_origin(field.annotation)
        if not (within := inner(field)) or _is_locked(key, field) or (many in (dict, list) and not rest):
            raise InputError("There are no such settings here.")
        model, held, stated = within, getattr(held, name, None), stated.get(key, {})
        place.append(key)
        if many in (dict, list):
            entry = rest.pop(0)
            if many is list:
                held, stated = dict(enumerate(held or ())), dict(enumerate(stated))
                entry = min(int(entry), len(held)) if str(entry).isdecimal() else len(held)
            held, stated = (held or {}).get(entry), stated.get(entry, {})
            place.append(entry)
    return _form(tuple(place), model, held, stated)


def text_of(value: Any, between: str = "\n") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return between.join(f"{name} = {text_of(each, ', ')}" for name, each in value.items())
    if isinstance(value, list) and value:
        items = (text_of(each, ", ") for each in value)
        return between.join(f'"{each}"' if "," in each and between != "\n" else each for each in items)
    return "" if value is None else str(value).removesuffix(".0" if isinstance(value, float) else "")


def _form(place: Place, model: type[Section], held: Section | None, stated: dict[str, Any]) -> Form:
    schemas, helps = model.model_json_schema()["properties"], descriptions(model)
    form = Form(place, _plain(model.__doc__), [], [], stated, held is not None, [])
    for key, (name, field) in fields_of(model).items():
        many = get_origin(field.annotation)
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        value = getattr(held, name, default)
        if _is_locked(key, field):
            form.locked.append(key)
        elif within := inner(field):
            own = dict(enumerate(stated.get(key, ()))) if many is list else stated.get(key, {})
            names: Any = value if many is dict else own
            entries = {each: text_of(own.get(each), "; ") for each in names} if many in (dict, list) else None
            form.subtables.append(Subtable(key, _plain(within.__doc__), entries, many is dict))
        else:
            told, default = _plain(helps.get(name)), default if key in stated else value
            several = isinstance(default, list | dict)
            text = text_of(stated.get(key, default if several and default else None))
            usual = "" if several or "Default:" in told else text_of(default)
            needed = field.is_required() and not (usual or text)
            form.settings.append(Setting(key, told, _sorts(schemas[key]), text, usual, needed))
    return form


def _is_locked(key: str, field: FieldInfo) -> bool:
    """What reaches into the server's files, environment or network address."""
    return key in _FILE_ONLY or key.endswith("_env") or is_path(field)


def _plain(markdown: str | None) -> str:
    """Help as the manual has it, without its links and marks."""
    text = re.sub(r'`[^`]*[="][^`]*`', lambda code: re.sub(r'{ | }|[][{}"]', "", code[0]), markdown or "")
    return " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).replace("`", "").split())


def _sorts(schema: Any) -> list[Schema]:
    own = schema if isinstance(schema, dict) else {}
    return [each for each in own.get("anyOf", [own]) if each.get("type") != "null"]


def _parsed(text: str, schemas: list[Schema], outer: bool = True) -> Any:
    """The outer list or table has a line for each item, and an inner list has commas."""
    by_type = {each.get("type"): each for each in schemas}
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if table := by_type.get("object"):
        values = _sorts(table.get("additionalProperties"))
        if all("=" in line for line in lines):
            pairs = (line.split("=", 1) for line in lines)
            parsed = {name.strip(): _parsed(value.strip(), values, False) for name, value in pairs}
            if len(parsed) < len(lines) or "" in parsed:
                raise ValueError("give each line a name of its own.")
            return parsed
        if len(lines) > 1 or values[0].get("type") == "array":
            raise ValueError("write each line as: name = value")
        return _parsed(text, values, False)  # one figure for every fleet
    if array := by_type.get("array"):
        items = lines if outer else next(csv.reader(lines, skipinitialspace=True), [])
        return [_parsed(item.strip(), _sorts(array["items"]), False) for item in items if item != "[]"]
    if "boolean" in by_type:
        return {"yes": True, "no": False}.get(text, text)
    if schemas[0].get("format") == "date":
        return date.fromisoformat(text)
    if by_type.keys() & {"number", "integer"}:
        with suppress(ValueError):
            return int(text)
        with suppress(ValueError):
            return round(float(text[:-1]) / 100, 12) if text.endswith("%") else float(text)
        if "string" not in by_type:
            raise ValueError(f"'{text}' is no number. Write it like 1500 or 0.99, with no comma.")
    return text
