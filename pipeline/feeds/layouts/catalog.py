"""The feeds of a workspace: shipped ones, files in its feeds folder, and those in its settings."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from pipeline.errors import SettingsError, suggest
from pipeline.feeds.layouts.layout import Layout, Source
from pipeline.resources import bundled
from pipeline.settings import Settings
from pipeline.settings.feeds import Conventions, Feed
from pipeline.settings.toml import read_toml, validated

STANDARD = "standard"
FEEDS_FOLDER = "feeds"
# Fingerprints are stored, so what the standard layout gains must not change them: a file would be read anew.
_LATER_TYPES = ("oil", "tasks", "task_results")
_LATER_FIELDS = (
    "action",
    "station",
    "flight",
    "cost",
    "name",
    "unit",
    "quantity",
    "task",
    "interval",
    "title",
    "restricted",
    "since",
)


@dataclass(frozen=True)
class NamedLayout:
    """A feed's layout, with what the settings and the command line say laid over it."""

    name: str
    layout: Layout
    file: Path
    distinct: bool  # it has records of its own, so a header can point to it

    def fingerprint(self, settings: Settings) -> str:
        """Changes whenever the same bytes might be read differently, unless by other tables."""
        aside: dict[str, Any] = dict.fromkeys(
            ("title", "unused", "header", "answers", "loads_as", "tables"), True
        )
        aside["records"] = {"__all__": {"needs_cause"}}
        if self.layout.one_record:
            standard, records = standard_layout().columns, enumerate(self.layout.records)
            aside["columns"] = {
                name for name in _LATER_FIELDS if self.layout.columns.get(name) == standard[name]
            }
            later = {
                at for at, each in records if each.type in _LATER_TYPES and each in standard_layout().records
            }
            aside["records"] = {at: at in later or {"needs_cause"} for at in range(len(self.layout.records))}
        text = self.layout.model_dump_json(exclude=aside, exclude_defaults=True) + settings.timezone
        return hashlib.sha256(text.encode()).hexdigest()

    def with_tables(self, own: Layout | None, conventions: Mapping[str, Any] | None = None) -> "NamedLayout":
        """With the tables and conventions of `own`, or else with no tables. `conventions` win."""
        stated = own.model_dump(include=set(Conventions.model_fields), exclude_none=True) if own else {}
        update = {**stated, **(conventions or {}), "tables": own.tables if own else []}
        return replace(self, layout=self.layout.model_copy(update=update))


def feed_names(settings: Settings) -> list[str]:
    return sorted({*_files(settings), *settings.feeds})


def find_feed(settings: Settings, name: str, conventions: Mapping[str, Any] | None = None) -> NamedLayout:
    files = _files(settings)
    if name not in files and name not in settings.feeds:
        raise SettingsError(f"'{name}' is not a feed. {suggest(name, feed_names(settings))}")
    feed = settings.feeds.get(name, Feed())
    file = files.get(name, files[STANDARD])
    if feed.layout:
        file = files.get(str(feed.layout), settings.path(feed.layout))
    own = standard_layout() if file == _shipped()[STANDARD] else _layout_in(file)
    layout = own if own.records else _over_standard(own)
    for kind in layout.reports:
        if kind not in settings.kinds:
            raise SettingsError(f"{file}: reports: '{kind}' is not a kind. {suggest(kind, settings.kinds)}")
    stated = feed.model_dump(include=set(Conventions.model_fields), exclude_none=True) | dict(
        conventions or {}
    )
    columns = dict(layout.columns)
    for field, constant in (("fleet", feed.fleet), ("operator", feed.operator)):
        if constant:
            source = columns.get(field, Source())
            from_column = source.value is None and not source.fallback and bool(source.column)
            update = {"default": constant, "optional": True}
            columns[field] = source.model_copy(update=update) if from_column else Source(value=constant)
    layout = layout.model_copy(update={**stated, "columns": columns})
    return NamedLayout(name, layout, file, bool(own.records) and not own.one_record)


def _layout_in(file: Path) -> Layout:
    """A workspace's own files may change while a server runs."""
    return _shipped_layout(file) if file in _shipped().values() else _read(file)


@cache
def _shipped_layout(file: Path) -> Layout:
    return _read(file)


@cache
def standard_layout() -> Layout:
    """In the standard layout any column may be left out."""
    layout = _read(_shipped()[STANDARD])

    def optional(sources: dict[str, Source]) -> dict[str, Any]:
        return {"columns": {name: s.model_copy(update={"optional": True}) for name, s in sources.items()}}

    records = [record.model_copy(update=optional(record.columns)) for record in layout.records]
    return layout.model_copy(update={**optional(layout.columns), "records": records})


def _read(file: Path) -> Layout:
    return validated(Layout, read_toml(file), file)


def _over_standard(own: Layout) -> Layout:
    standard = standard_layout()

    def merged(sources: dict[str, Source], names: Any) -> dict[str, Source]:
        changes = {
            name: own.columns[name].model_dump(exclude_unset=True) for name in names if name in own.columns
        }
        for change in changes.values():
            if "column" in change or "value" in change:
                change.update({"column": [], "otherwise": []} | change)
        return sources | {
            name: sources.get(name, Source(optional=True)).model_copy(update=change)
            for name, change in changes.items()
        }

    records = [r.model_copy(update={"columns": merged(r.columns, r.columns)}) for r in standard.records]
    update = {"columns": merged(standard.columns, own.columns), "records": records, "one_record": True}
    return own.model_copy(update=update)


@cache
def _shipped() -> dict[str, Path]:
    return {file.stem: file for file in (bundled("config") / FEEDS_FOLDER).glob("*.toml")}


def _files(settings: Settings) -> dict[str, Path]:
    return _shipped() | {file.stem: file for file in settings.path(FEEDS_FOLDER).glob("[!.~]*.toml")}
