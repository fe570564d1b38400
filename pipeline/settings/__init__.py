"""The settings of a workspace, one module for each part of the settings file."""

from pipeline.settings.workspace import SETTINGS_FILE, Settings, database_url, load_settings

__all__ = ["SETTINGS_FILE", "Settings", "database_url", "load_settings"]
