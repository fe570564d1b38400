"""The settings of a workspace, one module for each part of the settings file.

The docstrings of the models and of their fields are the manual's reference: `make reference` writes it.
"""

from pipeline.settings.workspace import SETTINGS_FILE, Settings, database_url, load_settings

__all__ = ["SETTINGS_FILE", "Settings", "database_url", "load_settings"]
