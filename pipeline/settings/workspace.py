"""The settings file as a whole, and where it is found."""

import re
from datetime import datetime
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, PrivateAttr, field_validator, model_validator

from pipeline.errors import SettingsError, suggest
from pipeline.periods import Every, Period
from pipeline.settings.cases import Cases
from pipeline.settings.feeds import Aliases, Feed, Limits, alias
from pipeline.settings.mail import Mail
from pipeline.settings.maintenance import Oil, Tasks
from pipeline.settings.parts import Part
from pipeline.settings.programme import Costs, Levels, Symptom, standard_symptoms
from pipeline.settings.reports import Audience, Programme, Reports
from pipeline.settings.review import RARE_KINDS, STANDARD_KINDS, Alerts, Kind, Prior, Reference, Review
from pipeline.settings.schedule import Schedule
from pipeline.settings.source import OWN_FOLDER, SETTINGS_FILE, Source, database_url, read_source
from pipeline.settings.toml import Section, validated
from pipeline.settings.web import Web

__all__ = ["SETTINGS_FILE", "Settings", "database_url", "load_settings", "settings_from"]


class Settings(Section):
    """The keys that belong to no table stand at the top of the file."""

    folder: Path = Field(default_factory=Path.cwd, exclude=True)
    database: str = Field(default="fleetrel.db", repr=False)
    """A SQLite file or a `postgresql://` URL. `--db`, else `FLEETREL_DB`, overrides it."""
    timezone: str = "UTC"
    """Places timestamps in their day, and times the schedule. Such as `Europe/Warsaw`."""
    review: Review = Field(default_factory=Review)
    kinds: dict[str, Kind] = Field(default={}, validate_default=True)
    references: list[Reference] = []
    priors: list[Prior] = []
    alerts: Alerts = Field(default_factory=Alerts)
    levels: Levels = Field(default_factory=Levels)
    symptoms: dict[str, Symptom] = Field(default={}, validate_default=True)
    costs: Costs = Field(default_factory=Costs)
    feeds: dict[str, Feed] = {}
    aliases: Aliases = Field(default_factory=Aliases)
    limits: Limits = Field(default_factory=Limits)
    parts: dict[str, Part] = {}
    oil: Oil = Field(default_factory=Oil)
    tasks: Tasks = Field(default_factory=Tasks)
    cases: Cases = Field(default_factory=Cases)
    programme: Programme = Field(default_factory=Programme)
    reports: Reports = Field(default_factory=Reports)
    audiences: dict[str, Audience] = Field(default={}, validate_default=True)
    mail: Mail = Field(default_factory=Mail)
    schedule: Schedule = Field(default_factory=Schedule)
    web: Web = Field(default_factory=Web)

    _source: Source = PrivateAttr(default_factory=Source)

    @property
    def source(self) -> Source:
        return self._source

    def own_file(self, name: str) -> Path:
        """For what fleetrel must have at hand without the database."""
        return self.folder / OWN_FOLDER / name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def period_at(self, moment: datetime, every: Every) -> Period:
        """The period that is running then, in the configured zone."""
        return Period.of(moment.astimezone(self.zone).date(), every)

    def path(self, path: Path | str) -> Path:
        """A path from the settings; a relative one starts at the settings file."""
        return self.folder / Path(path).expanduser()

    @property
    def dormant_kinds(self) -> set[str]:
        """Those that are left out until a feed reports them, since these settings say nothing of them."""
        return {kind for kind in RARE_KINDS if self.kinds[kind] == Kind.model_validate(STANDARD_KINDS[kind])}

    @property
    def levels_rule(self) -> bool:
        """For some kind, exceeding a fixed level is what opens an alert."""
        return "levels" in (self.alerts.rule, *(kind.rule for kind in self.kinds.values()))

    @property
    def has_levels(self) -> bool:
        return self.levels_rule or "levels" in self.model_fields_set

    def of_fleet(self, figure: float | dict[str, float] | None, fleet: str) -> float | None:
        """Of a setting that is one number, or a table by fleet."""
        if not isinstance(figure, dict):
            return figure
        named = {alias(name, self.aliases.fleet).casefold(): own for name, own in figure.items()}
        return named.get(fleet.casefold())

    def without_stated_rates(self) -> Self:
        """For some of a log's reports, of which a requirement or a prior for all of them says nothing."""
        references = [each for each in self.references if each.rate is None]
        return self.model_copy(update={"references": references, "priors": []})

    def per(self, kind: str) -> float:
        """The hours or cycles that a kind's rates are stated per."""
        return float(self.kinds.get(kind, Kind()).per)

    def label(self, kind: str) -> str:
        """The plural that sentences use for a kind."""
        known = self.kinds.get(kind)
        return known.label if known and known.label else f"{kind.replace('_', ' ')} events"

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"'{name}' is no time zone. {suggest(name, available_timezones())}") from None
        return name

    @field_validator("kinds", mode="before")
    @classmethod
    def _with_standard_kinds(cls, kinds: Any) -> Any:
        return _over_defaults(STANDARD_KINDS, kinds, r"[a-z][a-z0-9_]*", "small letters, digits and _")

    @field_validator("symptoms", mode="before")
    @classmethod
    def _with_standard_symptoms(cls, symptoms: Any) -> Any:
        return _over_defaults(standard_symptoms(), symptoms, r"\w[\w -]*", "letters, digits, spaces, - and _")

    @field_validator("audiences", mode="before")
    @classmethod
    def _with_standard_audiences(cls, audiences: Any) -> Any:
        standard = {name: {"report": name} for name in ("experts", "manufacturer")}
        return _over_defaults(standard, audiences, r"[a-z0-9][a-z0-9_-]*", "small letters, digits, - and _")

    @model_validator(mode="after")
    def _names_known_kinds(self) -> Self:
        named = [
            *((f"references no. {n}", entry.kind) for n, entry in enumerate(self.references, 1)),
            *((f"priors no. {n}", entry.kind) for n, entry in enumerate(self.priors, 1)),
            *((f"levels.stated no. {n}", entry.kind) for n, entry in enumerate(self.levels.stated, 1)),
            *((f"feeds.{name}.reports", kind) for name, feed in self.feeds.items() for kind in feed.reports),
        ]
        for place, kind in named:
            if kind is not None and kind not in self.kinds:
                raise ValueError(f"{place}: '{kind}' is not a kind. {suggest(kind, self.kinds)}")
        return self


def load_settings(config: Path | str | None = None, db: Path | str | None = None) -> Settings:
    """The settings from `config`, else FLEETREL_CONFIG, else ./fleetrel.toml, else the defaults.

    `db`, else FLEETREL_DB, replaces the database that they name.
    """
    return settings_from(read_source(Source.named(config, db)))


def settings_from(source: Source) -> Settings:
    path, values = source.shown, source.values
    if "folder" in values:
        raise SettingsError(f"{path}: folder is not a setting. Did you mean 'folder' under [reports]?")
    settings = validated(Settings, {**values, "folder": source.file.resolve().parent}, path)
    settings._source = source
    return settings.model_copy(update={"database": source.database}) if source.database else settings


def _over_defaults(defaults: dict[str, Any], given: Any, pattern: str, rule: str) -> Any:
    if not isinstance(given, dict):
        return given
    merged = dict(defaults)
    for name, table in given.items():
        if not re.fullmatch(pattern, name):
            raise ValueError(f"'{name}' cannot be a name here. Use {rule}.")
        merged[name] = {**defaults.get(name, {}), **table} if isinstance(table, dict) else table
    return merged
